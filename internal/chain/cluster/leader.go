package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// newTerm is random rather than counted, so that a database that has gone back
// in time cannot give two histories the same name.
func newTerm() uint64 { return 1 + rand.Uint64N(math.MaxInt64) }

// reign is one spell of leadership. It is the store's Journal.
type reign struct {
	node *Node
	term uint64
	end  context.CancelFunc

	sending atomic.Pointer[time.Time] // when the append under way began
}

// lead takes transactions until the term ends or the node closes.
func (n *Node) lead(term uint64) {
	ctx, end := context.WithCancel(n.ctx)
	r := &reign{node: n, term: term, end: end}
	n.store.Lead(r)
	n.update(func(st *status) { st.leading, st.term, st.leader = true, term, n.Address })
	n.Log.Info("leading", "batch", n.store.Seq())

	var chores sync.WaitGroup
	chores.Go(func() { every(ctx, n.Lease/3, func() { r.checkpoint(ctx) }) })
	every(ctx, min(n.Lease, n.MaxLag)/8, func() { r.renew(ctx) })

	n.update(func(st *status) { st.leading, st.leader = false, "" })
	n.store.Follow()
	chores.Wait()
	if n.ctx.Err() != nil {
		// Free the lease, so that nobody waits for it. It runs out anyway.
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = n.db.renew(ctx, term, 0)
	}
	n.Log.Info("no longer leading", "batch", n.store.Seq())
}

func every(ctx context.Context, period time.Duration, do func()) {
	for pause(ctx, period) {
		do()
	}
}

// pause waits that long, and reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

func (r *reign) renew(ctx context.Context) {
	n := r.node
	if n.store.Err() != nil {
		n.cancel(n.store.Err())
		return
	}
	asked := time.Now()
	held, err := n.db.renew(ctx, r.term, n.Lease)
	if ctx.Err() != nil {
		return
	}
	n.report(err)
	if held {
		if began := r.sending.Load(); began != nil && began.Before(asked) {
			asked = *began // that batch may be committed, and is not applied here yet
		}
		n.update(func(st *status) { st.asOf = asked })
	} else if err == nil {
		r.end()
	}
}

func (r *reign) checkpoint(ctx context.Context) {
	n := r.node
	var made bool
	c, err := n.db.unconfirmedChain(ctx)
	if err == nil && c.term == r.term {
		n.noteDurability(c.durability)
		made, err = n.db.checkpointIfDue(ctx, n.store, r.term, c.written, n.CheckpointBytes)
	}
	if _, isFatal := errors.AsType[fatal](err); isFatal {
		n.report(err)
	} else if st, _ := n.observe(); err != nil && ctx.Err() == nil && st.problem == nil {
		n.Log.Warn("a checkpoint failed and will be tried again", "error", err)
	} else if made {
		n.Log.Info("saved a checkpoint")
	}
}

func (r *reign) Term() uint64 { return r.term }

// ErrTooLarge refuses a batch, such as the genesis of very many accounts.
var ErrTooLarge = fmt.Errorf("over the limit of %d MiB for PostgreSQL", limits.ClusterBatchBytes>>20)

// Append sends the batch until it learns what became of it. The store sends
// nothing else meanwhile. If the time runs out the term ends here, and the
// next, whoever leads it, begins by reading the journal.
func (r *reign) Append(last store.Position, writes []store.Write) error {
	size := 0
	for _, w := range writes {
		size += len(w.Key) + len(w.Value)
	}
	if size > limits.ClusterBatchBytes {
		r.end()
		return fmt.Errorf("one commit of %d MiB is %w", size>>20, ErrTooLarge)
	}
	r.sending.Store(new(time.Now()))
	if err := r.append(last, store.EncodeChunk(writes)); err != nil {
		r.end()
		return err
	}
	r.sending.Store(nil)
	return nil
}

func (r *reign) append(last store.Position, data []byte) error {
	n := r.node
	ctx, cancel := context.WithTimeout(context.Background(), limits.ClusterResolve+transferTime(len(data)))
	defer cancel()
	for doubt := false; ; doubt = true {
		ok, err := n.db.append(ctx, r.term, last, data)
		switch {
		case ok:
			return nil
		case err == nil && !doubt:
			return store.ErrFollower
		case err == nil:
			err = n.db.outcome(ctx, store.Position{Seq: last.Seq + 1, Term: r.term})
			if err == nil || store.Unavailable(err) {
				return err
			}
		}
		if !doubt {
			n.Log.Warn("a commit failed; finding out whether it took effect", "batch", last.Seq+1, "error", err)
		}
		select {
		case <-time.After(limits.ClusterPoll):
		case <-ctx.Done():
			return store.ErrUnknownOutcome
		case <-n.ctx.Done():
			return store.ErrUnknownOutcome
		}
	}
}
