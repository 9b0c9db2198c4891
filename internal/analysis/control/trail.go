package control

import (
	"cmp"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
)

// A trail is how a gate came to hold. It is kept for each gate, so that a long
// chain with a finding at each link still costs its length.
type trail struct {
	premises  []edge
	steps     []Move
	shortened bool
	delaySec  uint32
	as        antelope.Level // the permission that is declared for the next move
	refuted   bool           // authz refuses one of its signatures
}

// Route returns how the signers come to sign for a level. It is nil if they cannot,
// and if authz refuses any part of it, which leaves the graph with a gap.
func (c *Closure) Route(level antelope.Level) *Route {
	at, ok := c.graph.levels[level]
	if !ok {
		return nil
	}
	return c.route(at)
}

// PrivilegeRoute is like [Closure.Route], for what [Closure.Privilege] asks.
func (c *Closure) PrivilegeRoute(account antelope.Name) *Route {
	if a := c.graph.accounts[account]; a != nil && a.privilege != 0 {
		return c.route(a.privilege)
	}
	return nil
}

func (c *Closure) route(at gate) *Route {
	if !c.reaches(at) {
		return nil
	}
	t := c.trail(at)
	if t.refuted || !c.graph.permitsAll(t) {
		c.graph.gaps.Stopped = "a route was found that the chain's rules refuse"
		return nil
	}
	r := &Route{Keys: []antelope.PublicKey{}, Steps: append([]Move{}, t.steps...), Shortened: t.shortened, DelaySec: t.delaySec}
	used := c.seeds
	if len(used) > 1 || len(used) == 1 && c.graph.nodes[used[0]].person != "" {
		used = c.beneath(at, func(g gate) []edge { return c.trail(g).premises })
	} else if c.base == nil || c.base.holds(at) {
		used = nil
	}
	for _, g := range used {
		if key := c.graph.nodes[g].key; !key.IsZero() {
			r.Keys = append(r.Keys, key)
		}
	}
	return r
}

// beneath returns a gate and all that it rests on, nearest first.
func (c *Closure) beneath(top gate, premises func(gate) []edge) []gate {
	all, seen := []gate{top}, map[gate]bool{top: true}
	for i := 0; i < len(all); i++ {
		for _, e := range premises(all[i]) {
			if !seen[e.other] {
				seen[e.other], all = true, append(all, e.other)
			}
		}
	}
	c.graph.world.Budget.Spend(lookSteps * int64(len(all)))
	return all
}

// premises returns inputs that held before a gate did and suffice for it, with none
// to spare. It prefers those that sort first.
func (c *Closure) premises(at gate, compare func(a, b edge) int) []edge {
	if c.base != nil && c.base.holds(at) {
		return c.base.premises(at, compare)
	}
	n, since := &c.graph.nodes[at], c.stateOf(at).since
	if n.kind == judged {
		return c.judgement[at]
	}
	if c.isSeed(at) {
		return nil
	}
	c.graph.world.Budget.Spend(lookSteps * int64(len(n.in)))
	held := slices.DeleteFunc(slices.Clone(n.in), func(e edge) bool { return !e.counts(c.allowed) || !c.heldBefore(e.other, since) })
	if n.need == uint64(len(n.in)) && n.kind == joint { // all are needed, in their order
		return held
	}
	slices.SortStableFunc(held, compare)
	return enough(held, n.need)
}

// enough returns the first edges whose weights reach a need, without those that it can then spare.
func enough(held []edge, need uint64) []edge {
	var sum uint64
	for i, e := range held {
		if sum += uint64(e.weight); sum >= need {
			held = held[:i+1]
			break
		}
	}
	return slices.DeleteFunc(held, func(e edge) bool {
		spare := sum-uint64(e.weight) >= need
		if spare {
			sum -= uint64(e.weight)
		}
		return spare
	})
}

func (c *Closure) heldBefore(at gate, moment int32) bool {
	since := c.stateOf(at).since
	return since > 0 && since < moment
}

func (c *Closure) trail(at gate) *trail {
	if c.base != nil && c.base.holds(at) {
		return c.base.trail(at)
	}
	if t := c.trails[at]; t != nil {
		return t
	}
	n := &c.graph.nodes[at]
	t := &trail{delaySec: n.wait}
	t.premises = c.premises(at, func(a, b edge) int {
		x, y := c.trail(a.other), c.trail(b.other)
		return cmp.Or(cmp.Compare(x.delaySec, y.delaySec), cmp.Compare(len(x.steps)+c.moves(a, at), len(y.steps)+c.moves(b, at)))
	})
	if n.kind == quorum || n.kind == judged {
		t.premises = c.withoutRewriting(at, t.premises)
	}
	for _, e := range t.premises {
		c.follow(t, e, at)
	}
	if n.authority != nil && len(t.premises) == 1 && t.premises[0].factor {
		t.refuted = t.refuted || !c.accepted(at, t)
	}
	if n.kind == signs {
		t.as = n.level
	}
	if c.trails == nil {
		c.trails = map[gate]*trail{}
	}
	c.trails[at] = t
	return t
}

// moves counts the steps that following an edge adds.
func (c *Closure) moves(e edge, to gate) int {
	if e.move != nil || c.graph.rewrites(e, to) {
		return 1
	}
	return 0
}

// rewrites reports whether an edge puts the power to rewrite a level to use.
func (g *Graph) rewrites(e edge, to gate) bool {
	k := g.nodes[to].kind
	return g.nodes[e.other].kind == owns && (k == signs || k == counts || k == quorum || k == judged)
}

// withoutRewriting leaves members as they are, if the signers' keys meet the level all the same.
func (c *Closure) withoutRewriting(at gate, premises []edge) []edge {
	g, since := c.graph, c.stateOf(at).since
	plain := slices.Clone(premises)
	for i, e := range plain {
		if n := &g.nodes[e.other]; n.kind == owns || n.kind == counts {
			plain[i].other = g.levels[n.level]
			if !c.heldBefore(plain[i].other, since) || len(c.trail(plain[i].other).steps) > 0 {
				return premises
			}
		}
	}
	if slices.Equal(plain, premises) || len(c.seeds) > limits.Signatures || g.nodes[g.nodes[at].out[0].other].kind != signs {
		return premises
	}
	var evidence authz.Evidence
	for _, e := range plain {
		evidence.Delay = max(evidence.Delay, time.Duration(c.trail(e.other).delaySec)*time.Second)
	}
	// A node may need a key and still call it unused, so the keys that it picks must pass by themselves.
	w, level := g.world.Readable(), g.nodes[at].level
	picked, err := w.RequiredKeys([]antelope.Action{{Authorization: []antelope.Level{level}}}, g.keysOf(c.seeds), evidence.Delay)
	evidence.Keys = picked
	if err != nil || w.Rules().CheckDelay(evidence.Delay) != nil || w.CheckLevel(level, evidence) != nil {
		return premises
	}
	return plain
}

// keysOf returns the keys that some parties are or hold.
func (g *Graph) keysOf(parties []gate) (keys []antelope.PublicKey) {
	for _, at := range parties {
		if n := &g.nodes[at]; n.person != "" {
			for _, e := range n.out {
				keys = append(keys, g.nodes[e.other].key)
			}
		} else if n.kind == party {
			keys = append(keys, n.key)
		}
	}
	return keys
}

// follow adds a premise's own trail, and the move that its edge stands for.
func (c *Closure) follow(t *trail, e edge, to gate) {
	before, from := c.trail(e.other), &c.graph.nodes[e.other]
	t.shortened, t.refuted, t.delaySec = t.shortened || before.shortened, t.refuted || before.refuted, max(t.delaySec, before.delaySec)
	if len(t.steps) == 0 {
		t.steps = slices.Clip(before.steps)
	} else {
		t.add(before.steps...)
	}
	var move Move
	switch {
	case e.move != nil:
		move = *e.move
	case !c.graph.rewrites(e, to):
		t.as = cmp.Or(t.as, before.as)
		return
	case !from.missing || before.as == from.level && !isGeneral(from.level): // a pending edit has created it
		move.Rewrite = from.level
	case !isGeneral(from.level):
		move.Create = from.level
	default: // it comes with its account
		return
	}
	switch {
	case move.Register != 0:
		t.as = antelope.Level{Actor: move.Register, Permission: antelope.Owner}
	case move.Execute == "" && !move.Privilege:
		move.As = before.as
	}
	if move.Forward != "" {
		t.as = antelope.Level{Actor: move.As.Actor, Permission: antelope.Active}
	}
	t.add(move)
}

// add appends the steps that are new, and keeps only the last of very many.
func (t *trail) add(steps ...Move) {
	for _, step := range steps {
		if !slices.Contains(t.steps, step) {
			t.steps = append(t.steps, step)
		}
	}
	if over := len(t.steps) - limits.RouteSteps; over > 0 {
		t.steps, t.shortened = t.steps[over:], true
	}
}
