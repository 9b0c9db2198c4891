package store

import (
	"iter"
	"slices"
	"strings"

	"github.com/RaduBerinde/btreemap"
	"github.com/cockroachdb/pebble/v2"
)

// Scan implements Reader. It skips the stretch at the start of the range that
// is known to be empty, and notes how far it turns out to reach.
func (o *Overlay) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	lo, hi, ok := clamp(lo, hi)
	if !ok {
		return nil
	}
	asked := span{string(lo), string(hi)}
	rest := o.gaps.trim(asked, way)
	if rest.empty() {
		return nil
	}
	found := false
	err := o.merge(rest, way, func(key, value []byte) error {
		if !found {
			found = true
			if way == Descending {
				o.gaps.note(span{string(key) + "\x00", asked.hi})
			} else {
				o.gaps.note(span{asked.lo, string(key)})
			}
		}
		return visit(key, value)
	})
	if err == nil && !found {
		o.gaps.note(asked)
	}
	return ignoreStop(err)
}

// merge walks the database and the overlay's entries together.
func (o *Overlay) merge(r span, way Direction, visit func(key, value []byte) error) error {
	if o.base != nil {
		return o.noteUnread(o.mergeBase(o.base, r, way, visit))
	}
	it := o.spare
	o.spare = nil // visit may start a scan of its own
	if it != nil {
		it.SetBounds([]byte(r.lo), []byte(r.hi))
	} else {
		var err error
		if it, err = o.db.NewIter(&pebble.IterOptions{LowerBound: []byte(r.lo), UpperBound: []byte(r.hi)}); err != nil {
			return err
		}
	}
	defer func() {
		o.closeSpare()
		o.spare = it
	}()

	base := startCursor(it, way)
	// drain visits the database's keys that come before limit.
	drain := func(limit string, all bool) error {
		for ; base.valid; base.step() {
			if !all && string(it.Key()) == limit {
				base.step()
				break
			}
			if !all && (string(it.Key()) > limit) == (way == Ascending) {
				break
			}
			if err := base.show(visit); err != nil {
				return err
			}
		}
		return it.Error()
	}
	for key, e := range o.order.walk(r, way) {
		err := drain(key, false)
		if err == nil && e.value != nil {
			err = visit([]byte(key), e.value)
		}
		if err != nil {
			return err
		}
	}
	return drain("", true)
}

// span is the range of keys [lo, hi).
type span struct{ lo, hi string }

func (s span) empty() bool { return s.lo >= s.hi }

// order sorts the overlay's entries, but only those that a scan asks for:
// entries wait in a list for their first byte, so that most writes never pay
// for a place in a tree. With a tree for each first byte, a scan inside a scan
// never changes the tree that the outer one is walking.
type order struct {
	waiting [256][]*entry
	trees   [256]*btreemap.BTreeMap[string, *entry]
}

func (d *order) add(e *entry) { d.waiting[e.key[0]] = append(d.waiting[e.key[0]], e) }

func (d *order) remove(e *entry) {
	e.dropped = true
	if e.indexed {
		d.trees[e.key[0]].Delete(e.key)
	} else if list := d.waiting[e.key[0]]; list[len(list)-1] == e {
		// Rollback removes the newest first, so refused updates leave nothing.
		list[len(list)-1] = nil
		d.waiting[e.key[0]] = list[:len(list)-1]
	}
}

// sweep clears the waiting lists of removed entries.
func (d *order) sweep() {
	for i, list := range &d.waiting {
		if len(list) > 0 {
			d.waiting[i] = slices.DeleteFunc(list, func(e *entry) bool { return e.dropped })
		}
	}
}

// sorted returns the tree of the entries that start with first, or nil.
func (d *order) sorted(first byte) *btreemap.BTreeMap[string, *entry] {
	for _, e := range d.waiting[first] {
		if d.trees[first] == nil {
			d.trees[first] = btreemap.New[string, *entry](16, strings.Compare)
		}
		e.indexed = true
		d.trees[first].ReplaceOrInsert(e.key, e)
	}
	clear(d.waiting[first])
	d.waiting[first] = d.waiting[first][:0]
	return d.trees[first]
}

func (d *order) walk(r span, way Direction) iter.Seq2[string, *entry] {
	return func(yield func(string, *entry) bool) {
		first, last := r.lo[0], r.hi[0]
		if len(r.hi) == 1 || last == reserved[0] {
			last--
		}
		more := true
		visit := func(key string, e *entry) bool { more = yield(key, e); return more }
		for i := byte(0); more && i <= last-first; i++ {
			if way == Descending {
				if tree := d.sorted(last - i); tree != nil {
					tree.DescendFunc(btreemap.LT(r.hi), btreemap.GE(r.lo), visit)
				}
			} else if tree := d.sorted(first + i); tree != nil {
				tree.AscendFunc(btreemap.GE(r.lo), btreemap.LT(r.hi), visit)
			}
		}
	}
}

// gaps remembers a few ranges that hold no key. Without it, emptying a queue
// by "find the first, delete it" would step over all earlier deletions each
// time, in the overlay and in the database.
type gaps struct {
	spans [8]span // the most recently used first
	n     int
}

// trim removes known gaps from the end of r at which a scan starts.
func (g *gaps) trim(r span, way Direction) span {
	for _, s := range g.spans[:g.n] {
		switch {
		case way == Ascending && s.lo <= r.lo && r.lo < s.hi:
			r.lo = s.hi
		case way == Descending && s.lo < r.hi && r.hi <= s.hi:
			r.hi = s.lo
		}
	}
	return r
}

// note records that r is empty, joining it with the gaps that it touches.
func (g *gaps) note(r span) {
	if r.empty() {
		return
	}
	kept := 0
	for _, s := range g.spans[:g.n] {
		if s.lo <= r.hi && r.lo <= s.hi {
			r = span{min(r.lo, s.lo), max(r.hi, s.hi)}
		} else {
			g.spans[kept] = s
			kept++
		}
	}
	g.n = min(kept+1, len(g.spans))
	copy(g.spans[1:g.n], g.spans[:])
	g.spans[0] = r
}

// fill records that key may exist now. The part of a gap below it is kept.
func (g *gaps) fill(key string) {
	for i := range g.spans[:g.n] {
		if s := &g.spans[i]; s.lo <= key && key < s.hi {
			s.hi = key
		}
	}
}
