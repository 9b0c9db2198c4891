package control

import (
	"cmp"
	"math"
	"slices"
)

// never is the cost of a gate that no parties can make hold.
const never = math.MaxInt32

// A bounder says how many more parties a gate needs at least. The costs of inputs
// that share no party add up. Of those that do, only the highest is sure to be paid.
type bounder struct {
	graph   *Graph
	allowed condition
	support []*set            // by gate: the parties that it depends on
	groups  map[gate][][]edge // a quorum's inputs, with those together that share a party
}

func newBounder(g *Graph, allowed condition) *bounder {
	b := &bounder{graph: g, allowed: allowed, support: make([]*set, len(g.nodes)), groups: map[gate][][]edge{}}
	for _, p := range g.parties {
		b.support[p] = only(p)
	}
	g.settle(func(at gate) bool {
		old := b.support[at]
		for _, e := range g.nodes[at].in {
			if e.counts(allowed) {
				b.support[at] = b.support[at].union(b.support[e.other])
			}
		}
		return g.world.Budget.Spend(lookSteps*int64(len(g.nodes[at].in))) && b.support[at] != old
	})
	return b
}

// costs returns each gate's bound, on top of a closure and without the barred parties.
// No cost is raised past enough.
func (b *bounder) costs(c *Closure, barred map[gate]bool, enough int) []int {
	g := b.graph
	cost := slices.Repeat([]int{never}, len(g.nodes))
	g.settle(func(at gate) bool {
		n, old := &g.nodes[at], cost[at]
		switch {
		case !g.world.Budget.Spend(lookSteps * int64(1+len(n.in))):
		case c.holds(at):
			cost[at] = 0
		case n.kind == party && !barred[at]:
			cost[at] = 1
		case n.need > 1:
			cost[at] = min(old, b.ofQuorum(at, cost, enough))
		default:
			for _, e := range n.in {
				if e.counts(b.allowed) {
					cost[at] = min(cost[at], cost[e.other])
				}
			}
		}
		return cost[at] != old
	})
	return cost
}

// ofQuorum solves a knapsack in which each group is paid for once.
func (b *bounder) ofQuorum(at gate, cost []int, enough int) int {
	most := make([]uint64, enough) // the weight that each cost can buy
	var total uint64
	for _, group := range b.groupsOf(at) {
		slices.SortFunc(group, func(x, y edge) int { return cmp.Compare(cost[x.other], cost[y.other]) })
		b.graph.world.Budget.Spend(int64(len(group) * enough))
		before := slices.Clone(most)
		var weight uint64
		for _, e := range group {
			price := cost[e.other]
			if price == never {
				break
			}
			weight += uint64(e.weight)
			for paid := price; paid < enough; paid++ {
				most[paid] = max(most[paid], before[paid-price]+weight)
			}
		}
		total += weight
	}
	need := b.graph.nodes[at].need
	if total < need {
		return never
	}
	if paid := slices.IndexFunc(most, func(weight uint64) bool { return weight >= need }); paid >= 0 {
		return paid
	}
	return enough
}

func (b *bounder) groupsOf(at gate) [][]edge {
	if groups, ok := b.groups[at]; ok {
		return groups
	}
	var groups [][]edge
	var supports []*set // of each group
	var seen *set
	for _, e := range b.graph.nodes[at].in {
		if !e.counts(b.allowed) {
			continue
		}
		group, support := []edge{e}, b.support[e.other]
		for i := len(groups) - 1; i >= 0 && seen.intersection(support) != nil; i-- {
			b.graph.world.Budget.Spend(lookSteps)
			if supports[i].intersection(support) != nil {
				seen = seen.minus(supports[i])
				group, support = append(groups[i], group...), support.union(supports[i])
				groups, supports = slices.Delete(groups, i, i+1), slices.Delete(supports, i, i+1)
			}
		}
		groups, supports, seen = append(groups, group), append(supports, support), seen.union(support)
	}
	b.groups[at] = groups
	return groups
}
