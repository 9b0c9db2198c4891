package control

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// RestingOn maps each level that depends on any of the signers, as things are, to the nearest of them.
func (g *Graph) RestingOn(signers ...Signer) map[antelope.Level]Signer {
	resting, origin := map[antelope.Level]Signer{}, map[gate]gate{}
	var queue []gate
	for _, s := range signers {
		if at, ok := g.gateOf(s); ok {
			origin[at], queue = at, append(queue, at)
		}
	}
	for i := 0; i < len(queue); i++ {
		from := queue[i]
		for _, e := range g.nodes[from].out {
			if _, seen := origin[e.other]; seen || !e.counts(asThingsAre) {
				continue
			}
			origin[e.other], queue = origin[from], append(queue, e.other)
			if n := &g.nodes[e.other]; n.kind == signs {
				resting[n.level] = g.signerOf(origin[from])
			}
		}
	}
	return resting
}

// Unread returns a function that names the first few unread accounts on which a level depends, as things are.
func (g *Graph) Unread() func(antelope.Level) []antelope.Name {
	behind := make([]*set, len(g.nodes))
	if len(g.gaps.Unknown) > 0 {
		g.settle(func(at gate) bool {
			n, old := &g.nodes[at], behind[at]
			if a := g.accounts[n.level.Actor]; n.kind == signs && a != nil && a.unknown {
				behind[at] = old.union(only(at))
			}
			for _, e := range n.in {
				if e.counts(asThingsAre) {
					behind[at] = behind[at].union(behind[e.other])
				}
			}
			return behind[at] != old
		})
	}
	return func(level antelope.Level) (names []antelope.Name) {
		for at := range behind[g.levels[level]].all() {
			if names = append(names, g.nodes[at].level.Actor); len(names) == limits.UnreadNamed {
				break
			}
		}
		return analysis.Distinct(names)
	}
}
