package who

import (
	"time"

	"github.com/topi-auth/topi/internal/analysis"
)

// noteParameters records which of the chain's parameters the subject's answers could rest on.
func (s *Subject) noteParameters() {
	if s.graph.deep || s.graph.longestWalk() > s.world.Rules().AuthorityDepth {
		s.world.RestsOn(analysis.AuthorityDepth)
	}
	delays := s.delays(s.graph)
	s.world.RestsOnDelay(time.Duration(delays[len(delays)-1]) * time.Second)
}

// longestWalk bounds how many permissions a node's walk has open at once. The
// longest route counts, since a walk may take it before a shorter one.
func (g *graph) longestWalk() int {
	if g.cyclic {
		return len(g.nodes) - 1
	}
	below := make([]int, len(g.nodes))
	for _, n := range g.order {
		for _, f := range g.nodes[n].factors {
			if f.kind == nodeFactor {
				below[n] = max(below[n], 1+below[f.index])
			}
		}
	}
	return below[top]
}
