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

// mergeBase walks the overlay's entries, and the base in the stretches between
// them. A base may be costly to ask, so it is asked for no more than the visitor takes.
func (o *Overlay) mergeBase(rest span, way Direction, visit func(key, value []byte) error) error {
	for key, e := range o.order.walk(rest, way) {
		below, above := span{rest.lo, key}, span{key + "\x00", rest.hi}
		first := below
		rest = above
		if way == Descending {
			first, rest = above, below
		}
		err := scanOn(o.base, first, way, visit)
		if err == nil && e.value != nil {
			err = visit([]byte(key), e.value)
		}
		if err != nil {
			return err
		}
	}
	return scanOn(o.base, rest, way, visit)
}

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
