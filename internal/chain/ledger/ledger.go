// Package ledger runs transactions as nodeos does, and keeps their results in
// a store: accounts, contracts, blocks and delayed transactions.
//
// Submit is the way to change a chain, and View the only way to read one.
// A transaction's effect depends only on the state, the transaction and its
// block's time.
package ledger

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/limits"
)

// ErrBusy says that too many transactions are waiting, and that this one was
// not run. It is a store.ErrBusy.
var ErrBusy = fmt.Errorf("%d transactions are already waiting: %w", limits.WaitingTransactions, store.ErrBusy)

// Config configures Open. The zero value is a chain with the development key, on the system clock.
type Config struct {
	Genesis

	// KeepBlocks is how many of the latest blocks keep their transactions.
	// Zero keeps all.
	KeepBlocks uint32
	// Now is the clock. It may step either way, and is called concurrently.
	Now func() time.Time
	Log *slog.Logger

	// Development allows Advance, Save and Revert. The store must be in memory.
	Development bool
	// Impersonate waives the signatures of a transaction's own authorizations.
	Impersonate bool
}

// Ledger is an open chain. It is safe for concurrent use.
type Ledger struct {
	store  *store.Store
	chain  *Chain
	clock  clock
	log    *slog.Logger
	keep   uint32
	engine *wasm.Engine
	abis   abiCache

	fork        *forkState // nil unless the store has a base
	saves       *saves     // nil unless the chain is for development
	impersonate bool

	writer  *writer       // used only inside store.Update
	sealed  atomic.Uint32 // the newest block that readers may see, unless sealsExactly
	waiting atomic.Int32

	stop    context.CancelFunc
	ticking sync.WaitGroup
}

// Open opens the chain in s, and starts one if s is empty. Opening an existing
// chain writes nothing. If s has a base, the chain is a fork of the one in it,
// which takes c.ChainID if that is set. The caller closes the Ledger, and then s.
func Open(s *store.Store, c Config) (*Ledger, error) {
	l := &Ledger{store: s, log: cmp.Or(c.Log, slog.New(slog.DiscardHandler)), keep: c.KeepBlocks, impersonate: c.Impersonate}
	l.clock.source = c.Now
	if c.Now == nil {
		l.clock.source = time.Now
	}
	if c.Development {
		l.saves = &saves{}
	}
	if s.Base() != nil && c.ChainID != nil {
		if err := renameFork(s, *c.ChainID); err != nil {
			return nil, err
		}
	}
	var err error
	if l.chain, err = openChain(s, &c.Genesis, l.Now()); err != nil {
		return nil, err
	}
	// Readers need a head before the writer has run.
	sealed, err := readDurable(s, readSeal)
	if err != nil {
		return nil, err
	}
	l.sealed.Store(sealed)
	if s.Base() != nil {
		l.startFork(sealed)
	}
	l.engine = wasm.NewEngine()
	l.writer = &writer{Ledger: l}
	ctx, stop := context.WithCancel(context.Background())
	l.stop = stop
	l.ticking.Go(func() { l.tickLoop(ctx) })
	return l, nil
}

func readDurable[T any](s *store.Store, read func(store.Reader) (T, error)) (none T, _ error) {
	snapshot, err := s.Snapshot()
	if err != nil {
		return none, err
	}
	defer snapshot.Close()
	return read(snapshot)
}

// Close stops the ledger. No Submit may be under way.
func (l *Ledger) Close() error {
	l.stop()
	l.ticking.Wait()
	err := l.release()
	l.saves.close()
	l.engine.Close()
	return err
}

// Chain is what was fixed when the chain started. The caller must not change it.
func (l *Ledger) Chain() *Chain { return l.chain }

// Waiting counts the transactions that are being run or synced.
func (l *Ledger) Waiting() int { return int(l.waiting.Load()) }

// Submit runs a transaction in the pending block, and returns once its outcome
// is durable.
//
// A refused transaction changes nothing, and gives an error that fault.KindOf
// names, together with the trace as far as it got. The trace is nil only if
// the ledger could not decide: see store.Unavailable and store.FromBase. If ctx
// ends first, the transaction may still be accepted.
func (l *Ledger) Submit(ctx context.Context, r *Request) (*Trace, error) {
	defer l.waiting.Add(-1)
	if l.waiting.Add(1) > limits.WaitingTransactions {
		return nil, ErrBusy
	}
	var (
		trace   *Trace
		refusal error
	)
	err := l.update(ctx, func(w *writer) (err error) {
		trace, refusal, err = w.submit(r)
		return err
	})
	if err != nil {
		return nil, err
	}
	if store.FromBase(refusal) {
		return nil, refusal
	}
	return trace, refusal
}

// update brings the chain up to the clock, runs fn as the single writer, and
// waits until all that it wrote or read is durable.
func (l *Ledger) update(ctx context.Context, fn func(*writer) error) error {
	if err := l.fork.enter(ctx); err != nil {
		return err
	}
	defer l.fork.leave()
	for {
		var current bool
		commit, err := l.store.Update(func(o *store.Overlay) (err error) {
			current, err = l.writer.update(o, fn)
			return err
		})
		if err != nil {
			return err
		}
		if err := commit.Wait(ctx); err != nil || current {
			return err
		}
	}
}
