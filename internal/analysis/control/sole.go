package control

import (
	"slices"
)

// soles holds, for every gate, the signers of whom any one would make it hold,
// on top of a closure. It only adds up weights, so where a gate is judged it may
// name too many, and never too few.
type soles struct {
	*Closure
	of []*set // by gate; nil for one that holds already
	// byQuorum holds, for a signs gate, those that only a quorum of its factors brought there.
	byQuorum map[gate]*set
}

// solesOf works them out for all gates at once. isSigner says which gates stand for one.
func (c *Closure) solesOf(isSigner func(gate) bool) *soles {
	g := c.complete().graph
	s := &soles{Closure: c, of: make([]*set, len(g.nodes)), byQuorum: map[gate]*set{}}
	for at := range g.nodes {
		if isSigner(gate(at)) && !c.holds(gate(at)) {
			s.of[at] = only(gate(at))
		}
	}
	g.settle(func(at gate) bool {
		n, old := &g.nodes[at], s.of[at]
		if len(n.in) == 0 || c.holds(at) || !g.world.Budget.Spend(lookSteps*int64(1+len(n.in))) {
			return false
		}
		if n.need > 1 {
			s.of[at] = old.union(s.ofQuorum(at))
		} else {
			s.of[at] = s.ofAny(at)
		}
		return s.of[at] != old
	})
	return s
}

// lacking returns a gate's inputs that count and do not hold yet.
func (s *soles) lacking(at gate) []edge {
	return slices.DeleteFunc(slices.Clone(s.graph.nodes[at].in), func(e edge) bool { return !e.counts(s.allowed) || s.holds(e.other) })
}

func (s *soles) ofAny(at gate) *set {
	plain, quorate := s.of[at], (*set)(nil)
	for _, e := range s.graph.nodes[at].in {
		switch k := s.graph.nodes[e.other].kind; {
		case !e.counts(s.allowed):
		case k == quorum || k == judged:
			quorate = quorate.union(s.of[e.other])
		default:
			plain = plain.union(s.of[e.other])
		}
	}
	if fresh := quorate.minus(plain); fresh != nil {
		s.byQuorum[at] = s.byQuorum[at].union(fresh)
	}
	return plain.union(quorate)
}

func (s *soles) ofQuorum(at gate) (found *set) {
	need, sum := s.graph.nodes[at].need, s.stateOf(at).sum
	lack := need - min(sum, need)
	var light []edge
	lightest := need
	for _, e := range s.lacking(at) {
		if uint64(e.weight) >= lack {
			found = found.union(s.of[e.other])
		} else if s.of[e.other] != nil {
			light, lightest = append(light, e), min(lightest, uint64(e.weight))
		}
	}
	twice := s.inSeveral(light)
	if 2*lightest >= lack {
		return found.union(twice)
	}
	weights := map[gate]uint64{}
	for _, e := range light {
		for signer := range s.of[e.other].intersection(twice).all() {
			s.graph.world.Budget.Spend(lookSteps)
			weights[signer] += uint64(e.weight)
		}
	}
	for signer, weight := range weights {
		if weight >= lack {
			found = found.union(only(signer))
		}
	}
	return found
}

// inSeveral returns the signers that stand behind more than one of the edges.
func (s *soles) inSeveral(edges []edge) (twice *set) {
	var seen *set
	for _, e := range edges {
		twice = twice.union(seen.intersection(s.of[e.other]))
		seen = seen.union(s.of[e.other])
	}
	return twice
}
