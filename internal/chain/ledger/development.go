package ledger

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// ErrNotDevelopment refuses Advance, Save and Revert without Config.Development.
var ErrNotDevelopment = errors.New("this chain is not one for development")

// saves holds the states that a chain for development can return to.
type saves struct {
	mu   sync.Mutex // also held while the clock is set
	kept []*save    // the one least recently made or used first
	made uint32

	restored *save // by the last Revert; used only as the single writer
}

type save struct {
	id    uint32
	state store.Saved
	now   time.Time
	head  uint32
	tip   header
}

func (s *saves) close() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, saved := range s.kept {
		saved.state.Close()
	}
	s.kept = nil
}

// Development reports whether Advance, Save and Revert are allowed.
func (l *Ledger) Development() bool { return l.saves != nil }

// Advance moves the clock forward by d, and returns once all that fell due has run.
func (l *Ledger) Advance(ctx context.Context, d time.Duration) error {
	return l.moveClock(ctx, func(now time.Time) time.Time { return now.Add(d) })
}

// AdvanceTo is Advance to the first block whose time is not before t.
func (l *Ledger) AdvanceTo(ctx context.Context, t time.Time) error {
	return l.moveClock(ctx, func(time.Time) time.Time { return t.Add(BlockInterval - 1).Truncate(BlockInterval) })
}

func (l *Ledger) moveClock(ctx context.Context, to func(now time.Time) time.Time) error {
	if l.saves == nil {
		return ErrNotDevelopment
	}
	l.saves.mu.Lock()
	now := l.Now()
	then := to(now)
	err := l.chain.checkLeap(now, then)
	if err == nil {
		l.clock.ahead.Add(int64(then.Sub(now)))
	}
	l.saves.mu.Unlock()
	if err != nil {
		return err
	}
	return l.catchUp(ctx)
}

func (c *Chain) checkLeap(from, to time.Time) error {
	if to.Before(from) {
		return fault.InvalidHTTPRequest.Errorf("a chain's time never runs backwards, and its clock is already at %s", antelope.NewTimePoint(from))
	}
	if end := c.BlockTime(lastBlock); to.After(end.Time()) {
		return fault.InvalidHTTPRequest.Errorf("the clock cannot go beyond %s, where this chain runs out of block numbers", end)
	}
	return nil
}

// Save keeps the state, the blocks and the clock for Revert, in a time that does
// not depend on their size. Beyond limits.Saves, the save that has gone unused
// longest is forgotten.
func (l *Ledger) Save(ctx context.Context) (id uint32, err error) {
	s := l.saves
	if s == nil {
		return 0, ErrNotDevelopment
	}
	if err := l.catchUp(ctx); err != nil {
		return 0, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	saved, err := l.save()
	if err != nil {
		return 0, err
	}
	if len(s.kept) == limits.Saves {
		s.kept[0].state.Close()
		s.kept = slices.Delete(s.kept, 0, 1)
	}
	s.made++
	saved.id = s.made
	s.kept = append(s.kept, saved)
	return saved.id, nil
}

func (l *Ledger) save() (*save, error) {
	state, err := l.store.Save()
	if err != nil {
		return nil, err
	}
	saved := &save{state: state, now: l.Now()} // read second, so that no block is ahead of it
	if saved.head, err = readSeal(state.Reader()); err == nil {
		saved.tip, err = headerAt(state.Reader(), lastBlock)
	}
	if err != nil {
		state.Close()
		return nil, err
	}
	return saved, nil
}

// Revert returns to what Save kept. Every save stays valid, later ones too.
func (l *Ledger) Revert(ctx context.Context, id uint32) error {
	s := l.saves
	if s == nil {
		return ErrNotDevelopment
	}
	if err := l.fork.enter(ctx); err != nil {
		return err
	}
	defer l.fork.leave()
	s.mu.Lock()
	defer s.mu.Unlock()
	saved, err := s.use(id)
	if err != nil {
		return err
	}
	// The store's new epoch makes the writer forget all that it remembers.
	return l.store.Revert(saved.state, func() {
		l.clock.set(saved.now)
		s.restored = saved
	})
}

// use finds a save, and makes it the last to be forgotten.
func (s *saves) use(id uint32) (*save, error) {
	i := slices.IndexFunc(s.kept, func(saved *save) bool { return saved.id == id })
	if i < 0 && (id == 0 || id > s.made) {
		return nil, fault.InvalidHTTPRequest.Errorf("there is no save %d: this chain has made %d", id, s.made)
	} else if i < 0 {
		return nil, fault.InvalidHTTPRequest.Errorf("save %d is forgotten: only the %d most recently made or used are kept", id, limits.Saves)
	}
	saved := s.kept[i]
	s.kept = append(slices.Delete(s.kept, i, i+1), saved)
	return saved, nil
}

// refersToUndone reports whether the transaction refers to one of the empty blocks
// that followed the save last reverted to. They held nothing that was undone, and
// on a running clock a transaction made after the save has no others to refer to.
func (x *execution) refersToUndone() bool {
	if x.saves == nil || x.saves.restored == nil {
		return false
	}
	saved := x.saves.restored
	num := saved.head + uint32(x.trx.RefBlockNum-uint16(saved.head))
	return x.chain.identify(num, &saved.tip).RefPrefix() == x.trx.RefBlockPrefix
}
