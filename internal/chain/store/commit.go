package store

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2"

	"github.com/topi-auth/topi/internal/limits"
)

// Write is one change in a batch. A nil Value deletes the key.
type Write struct {
	Key   string
	Value []byte
}

// Commit is a batch on its way to being durable.
type Commit struct {
	done chan struct{}
	err  error
}

func newCommit() *Commit { return &Commit{done: make(chan struct{})} }

// settled is the Commit of an update that neither wrote nor could have read
// anything that is not durable.
var settled = func() *Commit { c := newCommit(); close(c.done); return c }()

// Wait returns nil once the batch is durable and in every new Snapshot, or else
// why it failed. Batches finish in order. If ctx ends first, the batch may
// still commit.
func (c *Commit) Wait(ctx context.Context) error {
	select {
	case <-c.done:
		return c.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Update runs fn as the single writer. If fn returns an error or panics, its
// writes are undone. Otherwise they join the open batch, and Update returns
// without waiting for the disk.
//
// The Commit is never nil. It covers all that fn wrote or could have read, so
// wait for it before telling anyone of the outcome, even of a refusal. Update
// does not run fn, and returns ErrBusy, ErrFollower, ErrStopped or ErrClosed,
// when the store takes no writes.
func (s *Store) Update(fn func(*Overlay) error) (*Commit, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.reverting {
		s.idle.Wait()
	}
	if err := s.refusal(); err != nil {
		return settled, err
	}
	err := s.overlay.atomically(fn)
	switch {
	case len(s.overlay.dirty) > 0:
		if s.open == nil {
			s.open = newCommit()
			s.wake.Signal()
		}
		return s.open, err
	case s.flying != nil:
		return s.flying, err
	}
	return settled, err
}

func (o *Overlay) atomically(fn func(*Overlay) error) (err error) {
	start, keep := o.Savepoint(), false
	defer func() {
		if !keep {
			o.Rollback(start)
		}
		o.settle()
	}()
	err = fn(o)
	keep = err == nil
	return err
}

// refusal says why the store takes no update now.
func (s *Store) refusal() error {
	switch {
	case s.Err() != nil:
		return s.Err()
	case s.closing, s.readOnly:
		return ErrClosed
	case s.replicated && s.journal == nil:
		return ErrFollower
	case s.overlay.bytes > limits.UnsyncedBytes:
		return ErrBusy
	}
	return nil
}

// commitLoop makes one batch durable while the next fills.
func (s *Store) commitLoop() {
	defer close(s.drained)
	for {
		s.mu.Lock()
		for s.open == nil && !s.closing {
			s.wake.Wait()
		}
		if s.open == nil {
			s.mu.Unlock()
			return
		}
		s.gather()
		if s.open == nil { // abandoned meanwhile
			s.mu.Unlock()
			continue
		}
		s.flying, s.open = s.open, nil
		writes, entries := s.overlay.cut()
		journal := s.journal
		s.mu.Unlock()

		err := s.commit(journal, writes)

		s.mu.Lock()
		if err != nil {
			s.abandon(err)
		} else if s.flying != nil {
			close(s.flying.done)
			s.flying = nil
			s.overlay.retire(entries)
		}
		s.idle.Broadcast()
		s.mu.Unlock()
	}
}

// gatherYields bounds how often a batch lets others go first.
const gatherYields = 8

// gather lets the goroutines that are ready to run join the open batch, for as
// long as some do: a sync costs as much processor time as several transactions.
// With nothing else to run it returns at once, so a lone update never waits for
// company. The caller holds mu, which is released meanwhile.
func (s *Store) gather() {
	for seen, n := 0, 0; n < gatherYields && seen != len(s.overlay.dirty); n++ {
		seen = len(s.overlay.dirty)
		s.mu.Unlock()
		runtime.Gosched()
		s.mu.Lock()
	}
}

func (s *Store) commit(journal Journal, writes []Write) error {
	// Sorted keys go into the database's skip list several times faster.
	slices.SortFunc(writes, func(a, b Write) int { return strings.Compare(a.Key, b.Key) })
	if s.base != nil {
		markChanges(writes)
	}
	s.applying.Lock()
	defer s.applying.Unlock()
	last := s.Position()
	at := Position{Seq: last.Seq + 1}
	if journal != nil {
		at.Term = journal.Term()
		if err := journal.Append(last, writes); err != nil {
			return err
		}
	}
	return s.apply(at, writes)
}

// abandon fails the batch in flight with err, and the open one, which was
// built on it. The caller holds mu.
func (s *Store) abandon(err error) {
	if s.flying != nil {
		s.flying.err = err
		close(s.flying.done)
	}
	if s.open != nil {
		s.open.err = err
		if !errors.Is(err, ErrStopped) {
			s.open.err = ErrFollower // it never left this process
		}
		close(s.open.done)
	}
	s.flying, s.open, s.journal = nil, nil, nil
	s.resetOverlay()
}

func (s *Store) resetOverlay() {
	if s.Err() == nil {
		s.overlay.closeSpare()
	}
	s.overlay = s.newOverlay(s.overlay.epoch + 1)
}

// apply writes a batch to the database and publishes it. The caller holds
// applying.
func (s *Store) apply(at Position, writes []Write) error {
	if err := s.write(writes, &at, s.syncing); err != nil {
		return err
	}
	s.noteWritten(at.Seq, writes)
	s.stats.batches.Add(1)
	s.stats.writes.Add(uint64(len(writes)))
	s.publish(at)
	return nil
}

// write commits writes, and the position unless it is nil, atomically. The
// caller holds applying.
func (s *Store) write(writes []Write, at *Position, opts *pebble.WriteOptions) error {
	if err := s.Err(); err != nil {
		return err
	}
	b := s.db.NewBatch()
	defer b.Close()
	for _, w := range writes {
		var op *pebble.DeferredBatchOp
		if w.Value == nil {
			op = b.DeleteDeferred(len(w.Key))
		} else {
			op = b.SetDeferred(len(w.Key), len(w.Value))
			copy(op.Value, w.Value)
		}
		copy(op.Key, w.Key)
		if err := op.Finish(); err != nil {
			return s.stop(err)
		}
	}
	if at != nil {
		if err := b.Set(positionKey, at.encode(), nil); err != nil {
			return s.stop(err)
		}
	}
	if err := s.commitMarked(b, opts); err != nil {
		return s.stop(err)
	}
	return s.Err()
}

// stop ends all writing for good, and returns the reason.
func (s *Store) stop(cause error) error {
	remedy := "free some space or repair the disk, then restart"
	if IsDamage(cause) {
		remedy = damageRemedy(s.replicated)
	}
	err := fmt.Errorf("%w: %w; %s", ErrStopped, cause, remedy)
	if s.failure.CompareAndSwap(nil, &err) {
		s.log.Error("writes have stopped", "cause", cause, "remedy", remedy)
		close(s.stopped)
		go func() { // the caller may be inside the database, under any lock
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.overlay != nil {
				s.abandon(err)
			}
			s.idle.Broadcast()
		}()
	}
	return s.Err()
}
