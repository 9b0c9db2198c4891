package store

import "errors"

// A Saved is a state that Revert can return to.
type Saved struct{ snapshot *Snapshot }

// Save keeps the newest durable state, and copies none of it. From then on the
// store remembers which keys are written. The caller must Close it.
func (s *Store) Save() (Saved, error) {
	if s.dir != "" || s.replicated {
		return Saved{}, errors.New("only a store in memory, and on its own, can be saved")
	}
	s.applying.Lock()
	defer s.applying.Unlock()
	if s.written == nil {
		s.written = map[string]uint64{}
	}
	snapshot, err := s.Snapshot()
	return Saved{snapshot}, err
}

// Reader reads the state.
func (v Saved) Reader() Reader { return v.snapshot }

// Close forgets the state.
func (v Saved) Close() { v.snapshot.Close() }

// noteWritten is called with applying held.
func (s *Store) noteWritten(seq uint64, writes []Write) {
	if s.written == nil {
		return
	}
	for _, w := range writes {
		s.written[w.Key] = seq
	}
}

// Revert returns to a saved state, in one batch that follows those under way, and
// starts a new epoch. It then calls reverted, before any other update runs. Every
// Saved stays valid. Its cost follows the keys written since the first Save.
func (s *Store) Revert(to Saved, reverted func()) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.reverting {
		s.idle.Wait()
	}
	s.reverting = true
	for s.open != nil || s.flying != nil {
		s.idle.Wait()
	}
	s.reverting = false
	s.idle.Broadcast()
	if err := s.refusal(); err != nil {
		return err
	}
	if err := s.restore(to.snapshot); err != nil {
		return err
	}
	s.resetOverlay()
	reverted()
	return nil
}

// restore gives each key that was written since a snapshot what Pebble held for
// it then, so that a base is never asked.
func (s *Store) restore(to *Snapshot) error {
	s.applying.Lock()
	defer s.applying.Unlock()
	var writes []Write
	for key, seq := range s.written {
		if seq <= to.at.Seq {
			continue
		}
		then, err := get(to.snap, []byte(key))
		if err != nil {
			return err
		}
		now, err := get(s.db, []byte(key))
		if err != nil {
			return err
		}
		if (then == nil) != (now == nil) || string(then) != string(now) {
			writes = append(writes, Write{key, then})
		}
	}
	return s.apply(Position{Seq: s.Seq() + 1}, writes)
}
