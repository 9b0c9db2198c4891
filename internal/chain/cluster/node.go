package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// Options configure Join. Zero durations and sizes mean the defaults.
type Options struct {
	URL     string // of PostgreSQL
	Address string // the URL at which the other nodes reach this one
	MaxLag  time.Duration
	Log     *slog.Logger
	// Unreachable, if set, is told of the first failure to forward to each leader.
	Unreachable func(leader string, err error)

	Lease           time.Duration
	CheckpointBytes int64
}

// Node keeps one replica in step with the journal, and leads when it can.
type Node struct {
	Options
	db    *Database
	store *store.Store

	ctx    context.Context // ends with Close, or with a fatal error as its cause
	cancel context.CancelCauseFunc
	done   chan struct{}
	kick   chan struct{} // asks a follower to look for batches now

	mu      sync.Mutex
	status  status
	changed chan struct{} // closed and replaced whenever status changes

	durability atomic.Pointer[durability] // as last logged

	forwarder  forwarder
	complained atomic.Uint64 // the last term whose leader was out of reach
}

// status is what a node last learned from the database.
type status struct {
	leading  bool
	term     uint64
	leader   string          // empty when the lease has run out
	asOf     time.Time       // the node holds all that was confirmed before this
	reign    context.Context // ends when the node learns of another term
	endReign context.CancelFunc
	problem  error // why the last attempt to learn more failed
}

// Join connects the replica s to the journal. It returns after AwaitChain.
func Join(ctx context.Context, s *store.Store, o Options) (*Node, error) {
	o.MaxLag = cmp.Or(o.MaxLag, limits.ClusterMaxLag)
	o.Lease = cmp.Or(o.Lease, limits.ClusterLease)
	o.CheckpointBytes = cmp.Or(o.CheckpointBytes, limits.CheckpointBytes)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	n := &Node{
		Options: o, store: s, forwarder: newForwarder(),
		done: make(chan struct{}), kick: make(chan struct{}, 1), changed: make(chan struct{}),
	}
	n.ctx, n.cancel = context.WithCancelCause(context.WithoutCancel(ctx))
	if err := n.connect(ctx); err != nil {
		n.cancel(err)
		return nil, err
	}
	go n.run()
	if err := n.AwaitChain(ctx); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Node) connect(ctx context.Context) (err error) {
	patience := min(limits.ClusterStandbyWait, n.MaxLag/2) // so that the reason is known before the node refuses to answer
	n.db, err = connect(ctx, n.URL, true, patience, func() { n.report(errNoStandby) })
	if err != nil {
		return err
	}
	err = errors.Join(adopt(n.store, n.db), n.db.logOverrides(ctx, n.Log))
	if err != nil {
		n.db.Close()
	}
	return err
}

// AwaitChain blocks until the replica is up to date and either holds a chain or
// may start one.
func (n *Node) AwaitChain(ctx context.Context) error {
	return n.await(ctx, func(st status) bool {
		return n.ready(st) == nil && (n.store.Seq() > 0 || st.leading && n.store.Leading())
	})
}

// ErrOtherChain refuses a replica that follows another database.
var ErrOtherChain = errors.New("is a copy of another chain")

// adopt ties a replica to one journal for good.
func adopt(s *store.Store, db *Database) error {
	origin, err := s.Origin()
	switch {
	case err != nil || origin == db.origin:
		return err
	case s.Seq() == 0:
		return s.SetOrigin(db.origin)
	}
	return fmt.Errorf("data directory %s %w than the one in %s", s.Dir(), ErrOtherChain, db)
}

// Close hands over the lead, if the node has it, and disconnects. It leaves
// the store open.
func (n *Node) Close() {
	n.cancel(store.ErrClosed)
	<-n.done
	n.forwarder.transport.CloseIdleConnections()
	n.db.Close()
}

// Done is closed when the node has stopped, by Close or for good reason.
func (n *Node) Done() <-chan struct{} { return n.done }

// Err says why the node has stopped.
func (n *Node) Err() error { return context.Cause(n.ctx) }

// Leading reports whether this node takes transactions itself.
func (n *Node) Leading() bool { st, _ := n.observe(); return st.leading }

// Lag is how long ago the node last knew that it held the whole journal.
func (n *Node) Lag() time.Duration { st, _ := n.observe(); return age(st.asOf) }

// Ready is nil while the node may answer.
func (n *Node) Ready() error { st, _ := n.observe(); return n.ready(st) }

func (n *Node) ready(st status) error {
	const stale = "so its answers could be out of date"
	switch {
	case n.Err() != nil:
		return errors.New("this node is stopping")
	case age(st.asOf) <= n.MaxLag:
		return nil
	case errors.Is(st.problem, errNoStandby):
		return fmt.Errorf("this node has waited over %v for a standby of its database, %s", n.MaxLag, stale)
	case st.problem != nil: // the details name hosts and users, and are in the log
		return fmt.Errorf("this node has not reached its database for over %v, %s", n.MaxLag, stale)
	}
	return fmt.Errorf("this node may be over %v behind, %s", n.MaxLag, stale)
}

// age is the time since t by the monotonic clock or the wall clock, whichever
// says more: the first stands still while a machine is suspended.
func age(t time.Time) time.Duration {
	now := time.Now()
	return max(now.Sub(t), now.Round(0).Sub(t))
}

func (n *Node) observe() (status, <-chan struct{}) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.status, n.changed
}

func (n *Node) update(change func(*status)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	st := &n.status
	term := st.term
	change(st)
	if st.term != term {
		if st.endReign != nil {
			st.endReign()
		}
		st.reign, st.endReign = context.WithCancel(n.ctx)
	}
	close(n.changed)
	n.changed = make(chan struct{})
}

// await blocks until ok holds.
func (n *Node) await(ctx context.Context, ok func(status) bool) error {
	for {
		st, changed := n.observe()
		if ok(st) {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		case <-n.ctx.Done():
			return n.Err()
		}
	}
}

// report records how an attempt to reach the database went, and logs changes.
func (n *Node) report(err error) {
	if n.ctx.Err() != nil {
		return
	}
	if _, ok := errors.AsType[fatal](err); ok {
		n.cancel(fmt.Errorf("%s: %w", n.db, err))
		return
	}
	n.update(func(st *status) {
		n.logChange(st.problem, err)
		st.problem = err
	})
}

func (n *Node) logChange(before, now error) {
	waited, waits := errors.Is(before, errNoStandby), errors.Is(now, errNoStandby)
	switch {
	case waits && !waited:
		n.Log.Warn("waiting for a standby: the primary answers, but nothing counts until it is confirmed", "error", now)
	case !waits && now != nil && (before == nil || waited):
		n.Log.Warn("the database is out of reach", "error", now)
	case now == nil && waited:
		n.Log.Info("no longer waiting for a standby")
	case now == nil && before != nil:
		n.Log.Info("the database is back")
	}
}

func (n *Node) noteDurability(now durability) {
	now.logChanges(n.durability.Swap(&now), n.Log)
}

func (n *Node) run() {
	defer close(n.done)
	var term uint64 // the last that this node asked for
	for n.ctx.Err() == nil {
		if err := n.store.Err(); err != nil {
			n.cancel(err)
			return
		}
		applied := n.store.Seq()
		won, err := n.follow(&term)
		n.report(err)
		if won {
			n.lead(term)
		}
		kick, wait := n.kick, n.pollPeriod(n.store.Seq() > applied)
		if err != nil {
			kick, wait = nil, 4*limits.ClusterPoll
		}
		select {
		case <-kick:
		case <-time.After(wait):
		case <-n.ctx.Done():
		}
	}
}

// pollPeriod is shorter where standbys are required, to make up for the time
// that a barrier adds to a follower's lag. But while batches keep coming each
// look costs a barrier, and more of those would slow the leader.
func (n *Node) pollPeriod(foundBatches bool) time.Duration {
	if d := n.durability.Load(); d != nil && d.standbys != "" && !foundBatches {
		return limits.ClusterPoll / 2
	}
	return limits.ClusterPoll
}

// follow applies what is new, and tries for the lead if it is free.
func (n *Node) follow(term *uint64) (won bool, err error) {
	asked := time.Now()
	c, err := n.db.confirmedChain(n.ctx)
	if err != nil {
		return false, err
	}
	n.noteDurability(c.durability)
	free := c.vacant || c.term == *term
	if free {
		c.leader = ""
	}
	err = n.db.catchUp(n.ctx, n.store, c.head, func(done, total int) {
		if done == 1 || done%256 == 0 {
			n.Log.Info("loading a checkpoint", "part", done, "of", total)
		}
	})
	if err != nil {
		return false, err
	}
	n.update(func(st *status) { st.asOf, st.term, st.leader = asked, c.term, c.leader })
	if !free {
		return false, nil
	}
	previous := *term
	*term = newTerm()
	won, err = n.db.acquire(n.ctx, *term, previous, n.store.Position(), n.Address, n.Lease)
	if !won && err == nil {
		*term = previous
	}
	return won, err
}
