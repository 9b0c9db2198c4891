package store

import (
	"errors"
	"iter"
)

// Over returns an overlay on base that belongs to no store, so that its writes
// stay in memory. base must not change while it is in use.
func Over(base Reader) *Overlay {
	o := newOverlay(nil, 1)
	o.base = base
	return o
}

// Written yields, in order, the keys with a prefix that have been set or deleted.
func (o *Overlay) Written(prefix []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		lo, hi, _ := clamp(prefix, PrefixEnd(prefix))
		for key := range o.order.walk(span{string(lo), string(hi)}, Ascending) {
			if !yield([]byte(key)) {
				return
			}
		}
	}
}

// mergeBase walks the overlay's entries and a base together.
func (o *Overlay) mergeBase(base Reader, r span, way Direction, visit func(key, value []byte) error) error {
	m := merger{base, r, way, visit}
	for key, e := range o.order.walk(r, way) {
		if err := m.change(key, e.value); err != nil {
			return err
		}
	}
	return m.finish()
}

// merger visits changes, and a base in the stretches between them. A base may
// be costly to ask, so it is asked for no more than the visitor takes.
type merger struct {
	base  Reader
	rest  span
	way   Direction
	visit func(key, value []byte) error
}

// change takes the next key that was set, or deleted if value is nil.
func (m *merger) change(key string, value []byte) error {
	first, rest := span{m.rest.lo, key}, span{key + "\x00", m.rest.hi}
	if m.way == Descending {
		first, rest = rest, first
	}
	m.rest = rest
	if err := scanOn(m.base, first, m.way, m.visit); err != nil || value == nil {
		return err
	}
	return m.visit([]byte(key), value)
}

// finish visits what lies beyond the last change.
func (m *merger) finish() error { return scanOn(m.base, m.rest, m.way, m.visit) }

// scanOn is a scan that is part of a longer one, and so passes ErrStop on.
func scanOn(r Reader, part span, way Direction, visit func(key, value []byte) error) error {
	if part.empty() {
		return nil
	}
	stopped := false
	err := r.Scan([]byte(part.lo), []byte(part.hi), way, func(key, value []byte) error {
		err := visit(key, value)
		stopped = errors.Is(err, ErrStop)
		return err
	})
	if err == nil && stopped {
		return ErrStop
	}
	return err
}
