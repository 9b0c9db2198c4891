package rows

import (
	"math"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// A stretch is the places from head to tail, both included, in the direction of a scan.
// The zero stretch is empty.
type stretch struct {
	head, tail tables.Place
	way        store.Direction
}

func between(low, high tables.Place, way store.Direction) stretch {
	if way == store.Descending {
		return stretch{high, low, way}
	}
	return stretch{low, high, way}
}

func point(p tables.Place) stretch { return stretch{head: p, tail: p} }

// runAt is the places that have the same secondary key as p.
func runAt(p tables.Place, way store.Direction) stretch {
	return between(p.WithPrimary(0), p.WithPrimary(math.MaxUint64), way)
}

func (s stretch) empty() bool { return s.head == "" }

func (s stretch) low() tables.Place  { return min(s.head, s.tail) }
func (s stretch) high() tables.Place { return max(s.head, s.tail) }

func (s stretch) reversed() stretch { return stretch{s.tail, s.head, !s.way} }

func bothWays(s stretch) [2]stretch { return [2]stretch{s, s.reversed()} }

func (s stretch) holds(p tables.Place) bool { return !s.empty() && s.low() <= p && p <= s.high() }

// precedes reports whether the scan comes to a before b.
func (s stretch) precedes(a, b tables.Place) bool {
	return a != b && (a < b) == (s.way == store.Ascending)
}

// from is the part of s that does not precede p.
func (s stretch) from(p tables.Place) stretch {
	switch {
	case s.empty() || s.precedes(s.tail, p):
		return stretch{}
	case s.precedes(s.head, p):
		s.head = p
	}
	return s
}

// after is the part of s that p precedes.
func (s stretch) after(p tables.Place) stretch {
	next, ok := p.Step(s.way)
	if !ok {
		return stretch{}
	}
	return s.from(next)
}

// through and before are the parts that after and from leave.
func (s stretch) through(p tables.Place) stretch { return s.reversed().from(p).reversed() }
func (s stretch) before(p tables.Place) stretch  { return s.reversed().after(p).reversed() }
