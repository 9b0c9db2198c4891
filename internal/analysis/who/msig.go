package who

import (
	"maps"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// The multisig contract checks each approval as a transaction of its own, and
// then the proposal with no keys and the approved levels granted. So every
// approver starts again at depth 0 with nothing remembered, and a proposal may
// itself be an approval of another. Only a level that may send approve can give one.

// wide returns the graph without the node's depth limit, and in which an
// approver may rest on the very level that is proposed.
func (s *Subject) wide() *graph {
	if s.whole == nil {
		s.whole = s.graph
		if s.graph.deep || s.graph.namesItself {
			s.whole = newGraph(s.world, s.levels, antelope.Level{}, math.MaxInt)
		}
	}
	return s.whole
}

// mayNeedProposal is false for a shallow tree of keys and waits: there the
// node accepts every minimal set whose weights suffice, so proposals add nothing.
func (s *Subject) mayNeedProposal() bool {
	g := s.graph
	return g.deep || g.shared || s.world.ParentsSatisfy ||
		len(s.directDelays(math.MaxUint32)) < len(s.delays(g)) ||
		slices.ContainsFunc(g.atoms, func(a atom) bool { return isContract(a.signer) })
}

func (s *Subject) member(level antelope.Level) *Subject {
	if s.members == nil {
		s.members = map[antelope.Level]*Subject{}
	}
	if s.members[level] == nil {
		s.members[level] = Open(s.world, level)
	}
	return s.members[level]
}

// A gathering holds the approvals that a set of atoms can give.
type gathering struct {
	*Subject
	delay    uint32
	signed   map[antelope.Level]proof            // approvals given directly
	proposed map[antelope.Level][]antelope.Level // approvals given by a proposal, and those that carry it
}

// gatherApprovals reports whether the atoms, which are of the wide graph, can carry a proposal.
func (s *Subject) gatherApprovals(set []int, delay uint32) (*gathering, bool) {
	g := s.wide()
	met := make([]bool, len(g.nodes))
	if !(tally{marks: g.marked(set, open), least: open, delay: delay}).run(g, met, s.world.Budget) {
		return nil, false
	}
	c := &gathering{Subject: s, delay: delay, signed: map[antelope.Level]proof{}, proposed: map[antelope.Level][]antelope.Level{}}
	var waiting []antelope.Level
	for n := top + 1; n < len(g.nodes); n++ {
		level := g.nodes[n].level
		// Where links are unknown, one of them may allow it.
		if !met[n] || !s.world.MayApprove(level) && s.world.LinksKnown(level.Actor) {
			continue
		}
		m := s.member(level)
		s.world.Budget.Spend(int64(len(set)))
		if p, ok := m.direct(m.graph.translate(set, g), delay); ok {
			c.signed[level] = p
		} else {
			waiting = append(waiting, level)
		}
	}
	refusedWith := map[antelope.Level]int{} // one more than the approvals last tried
	for !s.accepts(nil, c.approvedFor(s), delay) {
		round := map[antelope.Level][]antelope.Level{}
		waiting = slices.DeleteFunc(waiting, func(level antelope.Level) bool {
			m := s.member(level)
			approved := c.approvedFor(m)
			if refusedWith[level] > len(approved) {
				return false
			}
			refusedWith[level] = len(approved) + 1
			if !m.accepts(nil, approved, delay) {
				return false
			}
			round[level] = approved
			return true
		})
		if len(round) == 0 {
			return nil, false
		}
		maps.Copy(c.proposed, round)
	}
	return c, true
}

// approvedFor returns the approvals gathered so far that a check of the subject could meet, nearest first.
func (c *gathering) approvedFor(s *Subject) (approved []antelope.Level) {
	const lookupSteps = 10
	c.world.Budget.Spend(lookupSteps * int64(len(s.graph.nodes)))
	for _, n := range s.graph.nodes[top+1:] {
		_, signed := c.signed[n.level]
		if _, proposed := c.proposed[n.level]; signed || proposed {
			approved = append(approved, n.level)
		}
	}
	return approved
}

// proposes is the [test] for ways of any kind, on the wide graph.
func (s *Subject) proposes(set []int, delay uint32) bool {
	if s.signs(s.graph.translate(set, s.wide()), delay) {
		return true
	}
	_, ok := s.gatherApprovals(set, delay)
	return ok
}

// proposal spells out how a minimal set carries a proposal.
func (s *Subject) proposal(set, have []int, delay uint32) (Way, bool) {
	c, ok := s.gatherApprovals(set, delay)
	if !ok {
		return Way{}, false
	}
	return c.way(c.approvals(s, c.approvedFor(s)), have), !s.world.Budget.Spent()
}

// way joins approvals into a way that names the signers they use.
func (c *gathering) way(approvals []Approval, have []int) Way {
	var used Holder
	for _, a := range approvals {
		used.Keys, used.Contracts = append(used.Keys, a.Keys...), append(used.Contracts, a.Contracts...)
	}
	g := c.wide()
	c.world.Budget.Spend(g.size)
	w := g.way(proof{g.where(used.holds()), c.delay}, have)
	w.Approvals = approvals
	return w
}

// approvals drops from levels, which satisfy the subject, those it can do
// without, the farthest first, and says how each of the rest is given.
func (c *gathering) approvals(s *Subject, levels []antelope.Level) []Approval {
	for again := true; again; {
		again = false
		for i := len(levels) - 1; i >= 0; i-- {
			if rest := without(levels, i); s.accepts(nil, rest, c.delay) {
				levels, again = rest, true
			}
		}
	}
	approvals := make([]Approval, 0, len(levels))
	for _, level := range levels {
		if !c.world.Budget.Spend(readSteps * int64(len(levels))) {
			break
		}
		m := c.member(level)
		p, signed := c.signed[level]
		w := m.graph.way(p, nil)
		if !signed {
			w = c.way(c.approvals(m, c.proposed[level]), nil)
		}
		approvals = append(approvals, Approval{Level: level, Way: w})
	}
	return approvals
}

// proposals lists the minimal ways that exist only through proposals. It gives
// up after limit of them, or on meeting more direct ways than the known number.
func (s *Subject) proposals(held func(signer) bool, known, limit int) (ways []Way, complete bool) {
	if !s.mayNeedProposal() {
		return nil, true
	}
	g := s.wide()
	have := g.where(held)
	complete = true
	g.minimal(g.where(isAny), have, s.delays(g), s.world.Budget, s.proposes, func(set []int, delay uint32) bool {
		if s.signs(s.graph.translate(set, g), delay) {
			known--
			complete = known >= 0
			return complete
		}
		if complete = len(ways) < limit; !complete {
			return false
		}
		w, ok := s.proposal(set, have, delay)
		if ok {
			ways = append(ways, w)
		}
		return ok
	})
	return ways, complete
}
