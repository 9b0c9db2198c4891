package rows

import (
	"cmp"
	"iter"

	"github.com/RaduBerinde/btreemap"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// proved is what is known of one order: some stretches, and all that stands in them.
// Nothing in it ever changes or goes. The Reader's lock guards it.
type proved[V any] struct {
	stretches *btreemap.BTreeMap[tables.Place, tables.Place] // from low to high; no two touch
	values    *btreemap.BTreeMap[tables.Place, V]
}

func newProved[V any]() proved[V] {
	const degree = 8
	return proved[V]{
		btreemap.New[tables.Place, tables.Place](degree, cmp.Compare[tables.Place]),
		btreemap.New[tables.Place, V](degree, cmp.Compare[tables.Place]),
	}
}

// around returns the proved stretch that holds p, or an empty one.
func (k proved[V]) around(p tables.Place, way store.Direction) stretch {
	for low, high := range k.stretches.Descend(btreemap.LE(p), btreemap.Min[tables.Place]()) {
		if p <= high {
			return between(low, high, way)
		}
		break
	}
	return stretch{}
}

func (k proved[V]) covers(p tables.Place) bool { return !k.around(p, store.Ascending).empty() }

// gap returns the first part of s that is not proved.
func (k proved[V]) gap(s stretch) stretch {
	if s.empty() {
		return s
	}
	if known := k.around(s.head, s.way); !known.empty() {
		s = s.after(known.tail)
	}
	switch {
	case s.empty():
	case s.way == store.Ascending:
		for low := range k.stretches.Ascend(btreemap.GE(s.head), btreemap.Max[tables.Place]()) {
			return s.before(low)
		}
	default:
		for _, high := range k.stretches.Descend(btreemap.LE(s.head), btreemap.Min[tables.Place]()) {
			return s.before(high)
		}
	}
	return s
}

func (k proved[V]) gaps(s stretch) (gaps []stretch) {
	for gap := k.gap(s); !gap.empty(); gap = k.gap(s.after(gap.tail)) {
		gaps = append(gaps, gap)
	}
	return gaps
}

// within yields the known values of s, whether or not there are gaps between them.
func (k proved[V]) within(s stretch) iter.Seq2[tables.Place, V] {
	switch {
	case s.empty():
		return func(func(tables.Place, V) bool) {}
	case s.way == store.Ascending:
		return k.values.Ascend(btreemap.GE(s.head), btreemap.LE(s.tail))
	}
	return k.values.Descend(btreemap.LE(s.head), btreemap.GE(s.tail))
}

// count counts the known values of s, up to most.
func (k proved[V]) count(s stretch, most int) (n int) {
	for range k.within(s) {
		if n == most {
			break
		}
		n++
	}
	return n
}

// behind counts, up to most, the values that a scan has passed without a gap when it comes to s.
func (k proved[V]) behind(s stretch, most int) int {
	last, ok := s.head.Step(!s.way)
	if !ok {
		return 0
	}
	return k.count(k.around(last, !s.way), most)
}

// close records that s holds no more than the values that are known.
func (k proved[V]) close(s stretch) {
	if s.empty() {
		return
	}
	low, high := s.low(), s.high()
	if p, ok := low.Step(store.Descending); ok && k.covers(p) {
		low = k.around(p, store.Ascending).head
	}
	if p, ok := high.Step(store.Ascending); ok && k.covers(p) {
		high = k.around(p, store.Ascending).tail
	}
	var joined []tables.Place
	for start := range k.stretches.Ascend(btreemap.GE(low), btreemap.LE(high)) {
		joined = append(joined, start)
	}
	for _, start := range joined {
		k.stretches.Delete(start)
	}
	k.stretches.ReplaceOrInsert(low, high)
}
