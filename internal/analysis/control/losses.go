package control

import (
	"cmp"
	"slices"
)

// fatalLoss finds the fewest parties, up to most, without whom the others cannot make a goal hold.
func (g *Graph) fatalLoss(goal gate, allowed condition, most int) (lost []gate, found bool) {
	s := &lossSearch{graph: g, goal: goal, allowed: allowed, spared: map[gate]bool{}}
	for size := 0; size <= min(most, len(g.parties)) && !found; size++ {
		lost, found = s.extend(nil, size)
	}
	return lost, found && !g.world.Budget.Spent()
}

// A lossSearch rests on one fact: a fatal loss takes a member of every team that could sign.
type lossSearch struct {
	graph   *Graph
	goal    gate
	allowed condition
	spared  map[gate]bool // those whose loss has been tried already
}

// team returns some of the remaining parties who suffice, but for those that are spared.
func (s *lossSearch) team(lost []gate) (members []gate, found bool) {
	c := s.graph.without(s.allowed, lost)
	if !c.reaches(s.goal) {
		return nil, false
	}
	return slices.DeleteFunc(c.partiesBehind(s.goal), func(p gate) bool { return s.spared[p] }), true
}

func (s *lossSearch) extend(lost []gate, room int) ([]gate, bool) {
	team, found := s.team(lost)
	if !found {
		return lost, true
	}
	if s.outnumber(lost, team, room) {
		return nil, false
	}
	if room == 1 {
		return s.lastOf(lost, team)
	}
	defer func() {
		for _, p := range team {
			delete(s.spared, p)
		}
	}()
	for _, p := range team {
		if fatal, found := s.extend(append(slices.Clip(lost), p), room-1); found {
			return fatal, true
		}
		s.spared[p] = true
	}
	return nil, false
}

// outnumber reports whether there are more teams with no member in common than room could break.
func (s *lossSearch) outnumber(lost, team []gate, room int) bool {
	for ; room > 0 && len(team) > 0; room-- {
		lost = slices.Concat(lost, team)
		var found bool
		if team, found = s.team(lost); !found {
			return false
		}
	}
	return true
}

// lastOf finds the one suspect whose loss is fatal too. If a group can be lost, so can each of its members.
func (s *lossSearch) lastOf(lost, suspects []gate) ([]gate, bool) {
	all := slices.Concat(lost, suspects)
	if s.graph.without(s.allowed, all).reaches(s.goal) {
		return nil, false
	}
	if len(suspects) == 1 {
		return all, true
	}
	half := len(suspects) / 2
	if fatal, found := s.lastOf(lost, suspects[:half]); found {
		return fatal, true
	}
	return s.lastOf(lost, suspects[half:])
}

// without returns the closure of all parties but some.
func (g *Graph) without(allowed condition, absent []gate) *Closure {
	gone := make(map[gate]bool, len(absent))
	for _, p := range absent {
		gone[p] = true
	}
	return g.close(allowed, slices.DeleteFunc(slices.Clone(g.parties), func(p gate) bool { return gone[p] }))
}

// partiesBehind returns parties of the closure who suffice for a gate that holds.
func (c *Closure) partiesBehind(top gate) []gate {
	heaviest := func(a, b edge) int { return cmp.Compare(b.weight, a.weight) }
	gates := c.beneath(top, func(at gate) []edge { return c.premises(at, heaviest) })
	return slices.DeleteFunc(gates, func(at gate) bool { return c.graph.nodes[at].kind != party })
}
