package control

import (
	"cmp"
	"iter"
	"slices"
)

// leastSets yields the sets of parties that make a goal hold and have none to
// spare, smallest first, up to so many members.
func (g *Graph) leastSets(goal gate, allowed condition, largest int) iter.Seq[[]gate] {
	return func(yield func([]gate) bool) {
		if g.baseOf(allowed).holds(goal) {
			yield(nil)
			return
		}
		s := &leastSearch{graph: g, goal: goal, allowed: allowed, barred: map[gate]bool{}, yield: yield, larger: true}
		for size := 1; size <= largest && s.larger && !s.stopped(); size++ {
			s.larger = false
			s.last = size == largest
			s.extend(size)
		}
	}
}

// A leastSearch finds the least sets of one size. It takes a party or bars it,
// and gives up a branch when a bound shows that it has too little room.
type leastSearch struct {
	graph   *Graph
	goal    gate
	allowed condition
	yield   func([]gate) bool
	bounder *bounder // nil until it is needed

	chosen []gate
	barred map[gate]bool
	last   bool // no larger size is wanted
	larger bool // a branch was given up that may hold larger sets
	halted bool
}

func (s *leastSearch) stopped() bool { return s.halted || s.graph.world.Budget.Spent() }

func (s *leastSearch) suffice(parties []gate) bool {
	return s.graph.close(s.allowed, parties).reaches(s.goal)
}

// extend tries the ways to add room more parties to those chosen, who do not suffice.
func (s *leastSearch) extend(room int) {
	g := s.graph
	var tried []gate
	bar := func(p gate) { s.barred[p], tried = true, append(tried, p) }
	defer func() {
		for _, p := range tried {
			delete(s.barred, p)
		}
	}()
	c := g.close(s.allowed, s.chosen)
	for p := range c.solesOf(func(at gate) bool { return g.nodes[at].kind == party && !s.barred[at] }).of[s.goal].all() {
		whole := append(slices.Clone(s.chosen), p)
		if g.hasJudged && !s.suffice(whole) {
			continue
		}
		bar(p)
		if room == 1 && s.isLeast(whole) && !s.stopped() {
			s.halted = !s.yield(whole)
		}
		if s.stopped() {
			return
		}
	}
	if room == 1 && (s.last || s.larger) {
		return
	}
	if s.bounder == nil {
		s.bounder = newBounder(g, s.allowed)
	}
	for !s.stopped() {
		cost := s.bounder.costs(c, s.barred, room+1)
		p, found := s.next(c, cost)
		if !found {
			return
		}
		if max(cost[s.goal], 2) > room {
			s.larger = true
			return
		}
		s.chosen = append(s.chosen, p)
		s.extend(room - 1)
		s.chosen = s.chosen[:len(s.chosen)-1]
		bar(p)
	}
}

// isLeast reports whether a set that needs its last member needs the others too.
func (s *leastSearch) isLeast(parties []gate) bool {
	for i := range len(parties) - 1 {
		if s.suffice(slices.Concat(parties[:i], parties[i+1:])) {
			return false
		}
	}
	return true
}

// next picks a party that could still help, by way of the cheapest inputs.
func (s *leastSearch) next(c *Closure, cost []int) (p gate, found bool) {
	seen := map[gate]bool{}
	var find func(at gate) bool
	find = func(at gate) bool {
		n := &s.graph.nodes[at]
		// Behind a judged gate, what holds in one way may still be wanted in another.
		if seen[at] || cost[at] == never || c.holds(at) && (!s.graph.hasJudged || n.kind == party) {
			return false
		}
		seen[at] = true
		if n.kind == party {
			p = at
			return true
		}
		inputs := slices.SortedStableFunc(slices.Values(n.in), func(x, y edge) int { return cmp.Compare(cost[x.other], cost[y.other]) })
		return slices.ContainsFunc(inputs, func(e edge) bool { return e.counts(s.allowed) && find(e.other) })
	}
	found = find(s.goal)
	return p, found
}
