package who

import (
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// Ways lists up to limit minimal ways, and as many that need a proposal. Keys
// in have cost nothing, so that the ways say who must still sign.
func (s *Subject) Ways(have []antelope.PublicKey, limit int) *Report {
	held := Holder{Keys: have}.holds()
	atHand := s.graph.where(held)
	r := &Report{Have: have, Formulas: s.Formulas()}

	// The fewest signers matter most, so a search that runs out must leave work for them.
	release := s.world.Budget.Reserve(s.world.Budget.Left() / 10)
	var allDirect, allProposals bool
	r.Sets, allDirect = s.directWays(atHand, limit)
	directStopped := s.world.Budget.Spent()
	r.Msig, allProposals = s.proposals(held, len(r.Sets), limit)
	r.Verdict, r.Unknown = Yes, s.Unknown()
	if len(r.Sets)+len(r.Msig) == 0 {
		r.Verdict = s.noWay(s.wide().where(isAny), math.MaxUint32).Verdict
	}
	stopped := s.world.Budget.Spent()
	release()
	r.Fewest, r.FewestProven = s.fewest(r.Sets, allDirect && !directStopped, atHand)
	r.FewestProven = r.FewestProven && len(r.Unknown) == 0
	if len(r.Fewest) > 0 {
		r.Verdict = Yes
	}

	switch {
	case !allDirect, !allProposals && !stopped:
		r.Stopped = AtLimit
	case stopped:
		r.Stopped = OutOfWork
	}
	if stopped {
		s.world.Budget.Exhaust()
	}
	for _, k := range have {
		if _, listed := s.wide().atomAt[signer{key: k}]; !listed {
			r.Strangers = append(r.Strangers, k)
		}
	}
	r.finish()
	return r
}

func (r *Report) finish() {
	r.Sets, r.Msig = append([]Way{}, r.Sets...), append([]Way{}, r.Msig...)
	r.Fewest, r.Formulas = append([]Way{}, r.Fewest...), append([]*Formula{}, r.Formulas...)
	sortWays(r.Sets)
	sortWays(r.Msig)
	r.Unknown = analysis.Distinct(r.Unknown)
	r.Complete = r.Stopped == "" && !r.Uncertain()
}

// directWays lists the ways that need no proposal. Contracts come first, so
// that a long list of keys never hides one.
func (s *Subject) directWays(have []int, limit int) (ways []Way, complete bool) {
	g := s.graph
	complete = true
	add := func(p proof) bool {
		if complete = len(ways) < limit; complete {
			ways = append(ways, g.way(p, have))
		}
		return complete
	}
	for _, a := range g.where(isContract) {
		p, ok := s.direct([]int{a}, math.MaxUint32)
		if ok && !s.signs(have, p.delay) && !s.world.Budget.Spent() && !add(p) {
			return ways, false
		}
	}
	g.minimal(g.where(isKey), have, s.directDelays(math.MaxUint32), s.world.Budget, s.signs, func(set []int, delay uint32) bool {
		if len(have) > 0 {
			p, ok := s.direct(set, delay)
			return ok && add(p)
		}
		return add(proof{set, delay})
	})
	return ways, complete
}
