package who

import (
	"cmp"
	"math"
	"slices"

	"github.com/topi-auth/topi/internal/analysis"
)

var unavailable = math.Inf(1)

// A choice is one choice of a permission's factors.
type choice struct {
	weight uint64 // capped at the threshold
	cost   float64
	factor int
	rest   *choice
}

// A knapsack finds the cheapest atoms that pass a tally, counting an atom
// each time that it is used. That is the true optimum where no atom can be
// reached twice, and a good guess elsewhere.
type knapsack struct {
	*graph
	price  []float64
	delay  uint32
	budget *analysis.Budget
	best   []*choice // by node; nil if it cannot be met
}

// cheapest returns the atoms and their cost, which is infinite if none pass.
func (g *graph) cheapest(price []float64, delay uint32, b *analysis.Budget) ([]int, float64) {
	s := knapsack{graph: g, price: price, delay: delay, budget: b, best: make([]*choice, len(g.nodes))}
	for _, n := range g.order {
		s.best[n] = s.solve(&g.nodes[n])
	}
	if s.best[top] == nil {
		return nil, unavailable
	}
	var set []int
	seen := make([]bool, len(g.nodes))
	var collect func(n int)
	collect = func(n int) {
		seen[n] = true
		for p := s.best[n]; p.rest != nil; p = p.rest {
			if f := g.nodes[n].factors[p.factor]; f.kind == atomFactor {
				set = append(set, f.index)
			} else if f.kind == nodeFactor && !seen[f.index] {
				collect(f.index)
			}
		}
	}
	collect(top)
	slices.Sort(set)
	return slices.Compact(set), s.best[top].cost
}

// solve solves one permission's knapsack, keeping only the choices that no
// other beats in both weight and cost.
func (s *knapsack) solve(n *node) *choice {
	if n.status != Present {
		return nil
	}
	front := []*choice{{}}
	for i, f := range n.factors {
		cost := s.cost(f)
		if cost == unavailable {
			continue
		}
		if !s.budget.Spend(readSteps * int64(len(front))) {
			return nil
		}
		all := slices.Clone(front)
		for _, p := range front {
			all = append(all, &choice{min(p.weight+f.weight, n.threshold), p.cost + cost, i, p})
		}
		slices.SortStableFunc(all, func(a, b *choice) int {
			return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.cost, b.cost))
		})
		front = front[:0]
		for _, p := range all {
			if len(front) == 0 || p.cost < front[len(front)-1].cost {
				front = append(front, p)
			}
		}
	}
	if front[0].weight < n.threshold {
		return nil
	}
	return front[0]
}

func (s *knapsack) cost(f factor) float64 {
	switch {
	case f.kind == atomFactor:
		return s.price[f.index]
	case f.kind == nodeFactor && s.best[f.index] != nil:
		return s.best[f.index].cost
	case f.kind == waitFactor && f.elapsed(s.delay):
		return 0
	}
	return unavailable
}

// routes counts, for each atom, the paths that lead to it.
func (g *graph) routes() []float64 {
	toNode, toAtom := make([]float64, len(g.nodes)), make([]float64, len(g.atoms))
	toNode[top] = 1
	for _, n := range slices.Backward(g.order) {
		for _, f := range g.nodes[n].factors {
			switch f.kind {
			case atomFactor:
				toAtom[f.index] += toNode[n]
			case nodeFactor:
				toNode[f.index] += toNode[n]
			}
		}
	}
	return toAtom
}

// prices makes the atoms of set cost what each says, and the rest unavailable.
func (g *graph) prices(set []int, each func(a int) float64) []float64 {
	price := slices.Repeat([]float64{unavailable}, len(g.atoms))
	for _, a := range set {
		price[a] = each(a)
	}
	return price
}

// guessFewest looks for small ways at one delay without listing them all. It
// also returns a number of keys that no way undercuts: charging each key one
// part in as many as there are routes to it, no set costs more than its size.
func (s *Subject) guessFewest(have []int, delay uint32) (ways []Way, floor int) {
	g := s.graph
	routes, held := g.routes(), g.marked(have, free)
	for _, share := range []bool{false, true} {
		set, cost := g.cheapest(g.prices(g.where(isKey), func(a int) float64 {
			switch {
			case held[a] == free:
				return 0
			case share:
				return 1 / routes[a]
			}
			return 1
		}), delay, s.world.Budget)
		if share && !g.cyclic && !s.world.Budget.Spent() {
			const rounding = 1e-6
			floor = int(math.Ceil(min(cost, float64(len(g.atoms)+1)) - rounding))
		}
		if !s.signs(set, delay) {
			continue
		}
		set = shrink(set, have, delay, s.signs)
		if p, ok := s.direct(set, delay); ok && !s.world.Budget.Spent() {
			ways = append(ways, g.way(p, have))
		}
	}
	return ways, floor
}

// fewest returns the way with the fewest keys at each delay that lowers their
// number, and whether no smaller one can exist. listed holds the ways found,
// which are all there are if complete.
func (s *Subject) fewest(listed []Way, complete bool, have []int) (ways []Way, proven bool) {
	if complete {
		return smallest(listed), true
	}
	ways, proven = slices.Clone(listed), true
	for _, delay := range s.directDelays(math.MaxUint32) {
		guesses, floor := s.guessFewest(have, delay)
		ways = smallest(append(ways, guesses...))
		best := len(s.graph.atoms) + 1
		for _, w := range ways {
			if w.DelaySec <= delay {
				best = len(w.Keys)
			}
		}
		proven = proven && best <= floor
		if s.world.Budget.Spent() {
			return ways, false
		}
	}
	return ways, proven
}

// smallest keeps, of the ways that use no contract, those that need fewer keys
// than any with the same or a shorter delay.
func smallest(ways []Way) []Way {
	ways = slices.DeleteFunc(slices.Clone(ways), func(w Way) bool { return len(w.Contracts) > 0 })
	sortWays(ways)
	out := []Way{}
	for _, w := range ways {
		if len(out) == 0 || len(w.Keys) < len(out[len(out)-1].Keys) {
			out = append(out, w)
		}
	}
	return out
}

// Seats returns how many signers the way seems to need, counting a key once
// for every place in the authorities that it has to fill. It exceeds the
// number of keys where one key stands for several parties.
func (s *Subject) Seats(w Way) int {
	g := s.wide()
	set := g.where(Holder{Keys: w.Keys, Contracts: w.Contracts}.holds())
	_, cost := g.cheapest(g.prices(set, func(int) float64 { return 1 }), w.DelaySec, s.world.Budget)
	if cost == unavailable {
		return len(set)
	}
	return int(min(cost, math.MaxInt32))
}
