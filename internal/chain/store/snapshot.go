package store

import (
	"errors"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
)

// Snapshot is the state after one durable batch. It is safe for concurrent
// use, and shared by everyone who asks before the next batch.
type Snapshot struct {
	store *Store
	snap  *pebble.Snapshot
	at    Position
	refs  atomic.Int64
}

// Snapshot returns the newest durable state, for the price of one atomic
// increment. The caller must Close it.
func (s *Store) Snapshot() (*Snapshot, error) {
	for {
		v := s.current.Load()
		if v == nil {
			return nil, ErrClosed
		}
		if n := v.refs.Load(); n > 0 && v.refs.CompareAndSwap(n, n+1) {
			return v, nil
		}
	}
}

// publish makes what the database holds now the state that readers see.
func (s *Store) publish(at Position) {
	v := &Snapshot{store: s, snap: s.db.NewSnapshot(), at: at}
	v.refs.Store(1)
	s.snapshots.Add(1)
	old := s.current.Swap(v)
	s.position.Store(&at)
	if old != nil {
		old.Close()
	}
}

// Position is the last batch that the snapshot holds.
func (v *Snapshot) Position() Position { return v.at }

// Close gives the snapshot back. Call it once for each call of Store.Snapshot.
func (v *Snapshot) Close() {
	if v.refs.Add(-1) != 0 {
		return
	}
	if v.store.Err() == nil { // after a failure the database's lock may be held for good
		_ = v.snap.Close() // always nil
	}
	v.store.snapshots.Done()
}

// Get implements Reader.
func (v *Snapshot) Get(key []byte) ([]byte, error) {
	if base := v.store.base; base != nil {
		return layered{database{v.snap}, base}.Get(key)
	}
	return get(v.snap, key)
}

// Scan implements Reader.
func (v *Snapshot) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	if base := v.store.base; base != nil {
		return layered{database{v.snap}, base}.Scan(lo, hi, way, visit)
	}
	return database{v.snap}.Scan(lo, hi, way, visit)
}

// database is a Reader of what Pebble holds.
type database struct{ pebble pebble.Reader }

func (d database) Get(key []byte) ([]byte, error) { return get(d.pebble, key) }

func (d database) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) (err error) {
	lo, hi, ok := clamp(lo, hi)
	if !ok {
		return nil
	}
	it, err := d.pebble.NewIter(&pebble.IterOptions{LowerBound: lo, UpperBound: hi})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, it.Close()) }()
	for c := startCursor(it, way); c.valid; c.step() {
		if err := c.show(visit); err != nil {
			return ignoreStop(err)
		}
	}
	return nil
}

func get(r pebble.Reader, key []byte) ([]byte, error) {
	value, closer, err := r.Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return clone(value), closer.Close()
}

// cursor walks an iterator in one direction.
type cursor struct {
	it    *pebble.Iterator
	way   Direction
	valid bool
}

func startCursor(it *pebble.Iterator, way Direction) cursor {
	if way == Descending {
		return cursor{it, way, it.Last()}
	}
	return cursor{it, way, it.First()}
}

func (c *cursor) step() {
	if c.way == Descending {
		c.valid = c.it.Prev()
	} else {
		c.valid = c.it.Next()
	}
}

// show gives visit the key and value at the cursor.
func (c *cursor) show(visit func(key, value []byte) error) error {
	value, err := c.it.ValueAndErr()
	if err != nil {
		return err
	}
	if value == nil {
		value = []byte{}
	}
	return visit(c.it.Key(), value)
}
