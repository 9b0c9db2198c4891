package ledger

import (
	"context"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// forkState is what a ledger needs besides when its store has a base, whose reads
// may be slow or fail. Its methods do nothing on nil.
type forkState struct {
	last uint32 // the base's head
	// turn is held from the start of an update until its commit. Unlike the
	// store's lock, one can give up waiting for it.
	turn chan struct{}
}

// standInBlocks is how many blocks from before a fork or a snapshot have a header, made
// up so that clients can refer to a block some way behind the head.
const standInBlocks = genesisBlock

// renameFork gives the chain in a store's base another id.
func renameFork(s *store.Store, id antelope.Checksum256) error {
	commit, err := s.Update(func(o *store.Overlay) error {
		c, err := ReadChain(o)
		if err != nil {
			return err
		}
		c.ID = id
		o.Set(newKey(prefixChain), c.append(nil))
		return nil
	})
	if err != nil {
		return err
	}
	return commit.Wait(context.Background())
}

// startFork sets the clock to the block after the base's last, so that the head
// is always one of the fork's own.
func (l *Ledger) startFork(last uint32) {
	l.fork = &forkState{last: last, turn: make(chan struct{}, 1)}
	l.clock.set(l.chain.BlockTime(last + 1).Time())
}

// Forked reports whether the chain reads what it lacks from another.
func (l *Ledger) Forked() bool { return l.fork != nil }

func (f *forkState) enter(ctx context.Context) error {
	if f == nil {
		return nil
	}
	select {
	case f.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (f *forkState) leave() {
	if f != nil {
		<-f.turn
	}
}

// firstOwnBlock is 0 unless the chain took over another's state, whose blocks it lacks.
func (l *Ledger) firstOwnBlock() uint32 {
	if l.fork != nil {
		return l.fork.last + 1
	}
	return l.chain.inheritedAt
}

// refuseInherited refuses the other chain's blocks, but for the last spared of them.
func (l *Ledger) refuseInherited(num, spared uint32) error {
	first := l.firstOwnBlock()
	if num >= first-min(spared, first) {
		return nil
	}
	return fault.UnknownBlock.Errorf("there is no block %d: this chain began as a copy of another, and its own blocks start at %d", num, first)
}

// catchUpOrLeave is catchUp for a reader, who makes do with an older head while
// the writer waits for the base.
func (l *Ledger) catchUpOrLeave(ctx context.Context) error {
	waiting, stop := context.WithCancel(ctx)
	defer stop()
	done := make(chan error, 1)
	l.ticking.Go(func() { done <- l.catchUp(waiting) })
	select {
	case err := <-done:
		return err
	case <-time.After(limits.ForkHeadWait):
		return nil
	}
}
