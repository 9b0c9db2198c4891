package control

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// A gate is one fact about some signers, such as "they can sign for alice@active".
// It holds once the weights of its inputs that hold reach its need.
type gate int32

// The gates that every circuit starts with.
const (
	anyone   gate = iota // holds for all signers
	deployed             // holds if contracts, as they stand, take part
)

// A kind says what a gate's fact is.
type kind uint8

const (
	joint  kind = iota // only joins its inputs
	party              // a key or a person takes part
	waited             // a delay has passed
	signs              // they can sign for the level
	owns               // they can give the level any authority
	runs               // they can act as the code of the level's account
	counts             // a proposal of theirs counts a level that may not approve it
	quorum             // factors that one check can count together reach the level's threshold
	judged             // factors reach that threshold, and authz must say whether they count together
)

type node struct {
	kind     kind
	missing  bool // the level does not exist
	governor bool // the level is one of the governors'
	wait     uint32
	rank     int32 // the place of its component; inputs never have a higher one
	need     uint64

	level     antelope.Level
	key       antelope.PublicKey
	person    string
	authority *antelope.Authority // that its factors are from
	in, out   []edge
}

// An edge joins two gates. In either gate's list, other is the one at the far end.
type edge struct {
	other  gate
	weight uint32
	when   condition
	factor bool  // it is a factor of an authority, or a quorum of them
	move   *Move // what it takes, if that is more than signing or rewriting
}

// A condition is a reason for which an edge may be left out. They combine as bits.
type condition uint8

const (
	moving    condition = 1 << iota // something must be changed first
	feared                          // it may work, so that it counts against a guard and never for one
	doubted                         // it rests on what could not be read
	governing                       // the governors would have to act
)

func (e edge) counts(allowed condition) bool { return e.when&^allowed == 0 }

// A circuit is a set of gates, which may form cycles.
type circuit struct {
	nodes []node
	// components holds the strongly connected components, each after those that it depends on.
	components [][]gate
}

func (c *circuit) add(n node) gate {
	n.need = max(n.need, 1)
	c.nodes = append(c.nodes, n)
	return gate(len(c.nodes) - 1)
}

// join makes e.other an input of a gate.
func (c *circuit) join(to gate, e edge) {
	from := e.other
	e.weight = max(e.weight, 1)
	if c.nodes[from].governor && !c.nodes[to].governor {
		e.when |= governing
	}
	c.nodes[to].in = append(c.nodes[to].in, e)
	e.other = to
	c.nodes[from].out = append(c.nodes[from].out, e)
}

// both returns a gate for a level that holds when two edges do.
func (c *circuit) both(like gate, first, second edge) gate {
	g := c.add(node{need: 2, level: c.nodes[like].level, governor: c.nodes[like].governor})
	c.join(g, first)
	c.join(g, second)
	return g
}

// order finds the components, and ranks the gates.
func (c *circuit) order() {
	c.components = analysis.Components(len(c.nodes), func(g gate, i int) (gate, bool) {
		if in := c.nodes[g].in; i < len(in) {
			return in[i].other, true
		}
		return 0, false
	})
	for rank, component := range c.components {
		for _, g := range component {
			c.nodes[g].rank = int32(rank)
		}
	}
}

// settle calls update for every gate, inputs first, and within a cycle until nothing
// changes. It goes to and fro, so that a change travels far in either direction.
func (c *circuit) settle(update func(gate) (changed bool)) {
	for _, component := range c.components {
		sweep, back := slices.All[[]gate], slices.Backward[[]gate]
		for again := true; again; sweep, back = back, sweep {
			again = false
			for _, g := range sweep(component) {
				again = update(g) && len(component) > 1 || again
			}
		}
	}
}
