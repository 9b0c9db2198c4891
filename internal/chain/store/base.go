package store

import "errors"

// A BaseError is a failure of [Options.Base]: what was asked for is unknown.
type BaseError struct{ Err error }

func (e *BaseError) Error() string { return e.Err.Error() }
func (e *BaseError) Unwrap() error { return e.Err }

// FromBase reports whether err is a [*BaseError].
func FromBase(err error) bool {
	_, ok := errors.AsType[*BaseError](err)
	return ok
}

// Base returns what the store started with, or nil.
func (s *Store) Base() Reader { return s.base }

// Unread returns the first [*BaseError] that a read has met in this update since
// the last call, whatever its reader made of it.
func (o *Overlay) Unread() error {
	err := o.unread
	o.unread = nil
	return err
}

func (o *Overlay) noteUnread(err error) error {
	if err != nil && o.unread == nil && FromBase(err) {
		o.unread = err
	}
	return err
}

// FirstOwn is [First] among the keys that were written to a store with a base. It does not ask the base.
func (o *Overlay) FirstOwn(lo, hi []byte) (key, value []byte, err error) {
	lo, hi, ok := clamp(lo, hi)
	if !ok {
		return nil, nil, nil
	}
	err = o.mergeBase(layered{database{o.db}, nothing{}}, span{string(lo), string(hi)}, Ascending, func(k, v []byte) error {
		key, value = clone(k), clone(v)
		return ErrStop
	})
	return key, value, ignoreStop(err)
}

// nothing is an empty Reader.
type nothing struct{}

func (nothing) Get([]byte) ([]byte, error)                                     { return nil, nil }
func (nothing) Scan(_, _ []byte, _ Direction, _ func(_, _ []byte) error) error { return nil }

func (s *Store) newOverlay(epoch uint64) *Overlay {
	o := newOverlay(s.db, epoch)
	if s.base != nil {
		o.base = layered{database{s.db}, s.base}
	}
	return o
}

// blamed makes a BaseError of each failure that is a reader's own, and not its visitor's.
type blamed struct{ base Reader }

func (b blamed) Get(key []byte) ([]byte, error) {
	value, err := b.base.Get(key)
	if err != nil {
		return nil, &BaseError{err}
	}
	return value, nil
}

func (b blamed) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	var visitors error
	err := b.base.Scan(lo, hi, way, func(key, value []byte) error {
		visitors = visit(key, value)
		return visitors
	})
	if err != nil && ignoreStop(visitors) == nil {
		return &BaseError{err}
	}
	return err
}

// layered reads a base through the changes made to it. A deletion must hide the
// base's key, so it is stored too, as an empty value. Any other has one byte added.
type layered struct{ changes, base Reader }

// markChanges gives writes the form that layered reads.
func markChanges(writes []Write) {
	for i, w := range writes {
		writes[i].Value = []byte{}
		if w.Value != nil {
			writes[i].Value = append(w.Value[:len(w.Value):len(w.Value)], 0)
		}
	}
}

// unmarked returns nil for a deletion.
func unmarked(change []byte) []byte {
	if len(change) == 0 {
		return nil
	}
	return change[:len(change)-1]
}

func (l layered) Get(key []byte) ([]byte, error) {
	change, err := l.changes.Get(key)
	if change != nil || err != nil {
		return unmarked(change), err
	}
	return l.base.Get(key)
}

func (l layered) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	lo, hi, _ = clamp(lo, hi)
	m := merger{l.base, span{string(lo), string(hi)}, way, visit}
	err := scanOn(l.changes, m.rest, way, func(key, change []byte) error { return m.change(string(key), unmarked(change)) })
	if err == nil {
		err = m.finish()
	}
	return ignoreStop(err)
}
