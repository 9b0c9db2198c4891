package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"github.com/cockroachdb/pebble/v2"
)

// Journal makes batches durable somewhere other than the store's directory.
type Journal interface {
	// Term names this spell of leadership.
	Term() uint64

	// Append returns nil once the batch that follows last is durable. Any
	// error ends the store's lead: it should be ErrFollower if the batch is
	// surely not in the journal, and ErrUnknownOutcome if it may be.
	Append(last Position, writes []Write) error
}

// Position names a batch. Two replicas at one Position hold the same state.
type Position struct {
	Seq  uint64 // the number of batches so far
	Term uint64 // of the Journal that took the last; zero without one
}

func (p Position) encode() []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, p.Seq), p.Term)
}

const positionBytes = 16

func parsePosition(b []byte) Position {
	return Position{binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:])}
}

// Position is the last durable batch.
func (s *Store) Position() Position { return *s.position.Load() }

// Replicated reports whether the store is a copy of a journal shared with
// other nodes, any of which may be the next to write.
func (s *Store) Replicated() bool { return s.replicated }

// Lead lets a replica take updates, which it appends to j. It must have
// applied the whole journal.
func (s *Store) Lead(j Journal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.resetOverlay()
	s.journal = j
}

// Leading reports whether Update would be tried rather than refused with
// ErrFollower.
func (s *Store) Leading() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.replicated || s.journal != nil
}

// Follow ends a replica's lead. It waits for the batch in flight and fails
// the open one.
func (s *Store) Follow() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.journal = nil
	if s.open != nil {
		s.open.err = ErrFollower
		close(s.open.done)
		s.open = nil
	}
	for s.flying != nil {
		s.idle.Wait()
	}
	s.resetOverlay()
}

// Apply adds the journal's next batch to a replica that is not leading.
func (s *Store) Apply(at Position, writes []Write) error {
	s.applying.Lock()
	defer s.applying.Unlock()
	if want := s.Seq() + 1; at.Seq != want {
		return fmt.Errorf("batch %d is out of order: the next is %d", at.Seq, want)
	}
	return s.unlessStopped(func() error { return s.apply(at, writes) })
}

// Load replaces all that the store holds with the given chunks, as the state
// at a position. No update may be under way. Readers keep the old state
// until the new one is whole. A replica whose Load fails or is cut short is at
// position 0, and must be loaded again; any other store refuses to open.
func (s *Store) Load(at Position, chunks iter.Seq2[[]Write, error]) error {
	s.applying.Lock()
	defer s.applying.Unlock()
	s.position.Store(&Position{})
	err := s.unlessStopped(func() error {
		b := s.db.NewBatch()
		defer b.Close()
		return errors.Join(b.Set(loadingKey, nil, nil), b.Delete(positionKey, nil),
			b.DeleteRange([]byte{0}, reserved, nil), s.commitMarked(b, s.syncing))
	})
	if err != nil {
		return err
	}
	for writes, err := range chunks {
		if err == nil {
			err = s.unlessStopped(func() error { return s.write(writes, nil, pebble.NoSync) })
		}
		if err != nil {
			return err
		}
	}
	err = s.unlessStopped(func() error {
		if err := s.write([]Write{{Key: string(loadingKey)}}, &at, pebble.NoSync); err != nil {
			return err
		}
		if err := s.flush(); err != nil {
			return err
		}
		s.publish(at)
		return nil
	})
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.resetOverlay()
	return nil
}

// Origin names the journal that a replica copies. It is empty until SetOrigin.
func (s *Store) Origin() (string, error) {
	origin, err := get(s.db, originKey)
	return string(origin), err
}

// SetOrigin records which journal a replica copies.
func (s *Store) SetOrigin(origin string) error {
	s.applying.Lock()
	defer s.applying.Unlock()
	return s.unlessStopped(func() error {
		return s.write([]Write{{string(originKey), []byte(origin)}}, nil, s.syncing)
	})
}
