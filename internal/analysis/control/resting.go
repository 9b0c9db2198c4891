package control

import "github.com/topi-auth/topi/antelope"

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

// Unread returns a function that names the unread accounts on which a level
// depends, as things are. It names each only for the first level that does.
func (g *Graph) Unread() func(antelope.Level) []antelope.Name {
	seen := map[gate]bool{}
	return func(level antelope.Level) (names []antelope.Name) {
		top, read := g.levels[level]
		for stack := []gate{top}; read && len(stack) > 0; {
			at := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if seen[at] {
				continue
			}
			seen[at] = true
			n := &g.nodes[at]
			if a := g.accounts[n.level.Actor]; n.kind == signs && a != nil && a.unknown {
				names = append(names, a.name)
			}
			for _, e := range n.in {
				if e.counts(asThingsAre) {
					stack = append(stack, e.other)
				}
			}
		}
		return names
	}
}
