package control

import (
	"slices"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
)

// The factors of an authority that fall short of its threshold alone, by what they are.
type partial struct{ keys, members, code, waits []edge }

// joinFactors makes a gate hold when an authority is met. A factor that suffices
// alone is an input of its own. The others count together only as one check can
// count them, so each sort of check gets a quorum.
func (g *Graph) joinFactors(meeting gate, a *antelope.Authority) {
	g.nodes[meeting].authority = a
	g.world.Budget.Spend(readSteps * int64(len(a.Keys)+len(a.Accounts)+len(a.Waits)))
	if g.world.Rules().AuthorityDepth < 1 {
		return
	}
	var p partial
	add := func(list *[]edge, from gate, weight uint16) {
		e := edge{other: from, weight: uint32(weight), factor: true}
		switch {
		case weight == 0:
		case uint32(weight) >= a.Threshold:
			g.join(meeting, e)
		default:
			*list = append(*list, e)
		}
	}
	for _, f := range a.Keys {
		add(&p.keys, g.key(f.Key), f.Weight)
	}
	branchesMeet := sync.OnceValue(func() bool { return g.branchesMeet(a) })
	for _, f := range a.Accounts {
		if f.Level.Permission == g.world.Dialect.Code() {
			g.trusted = append(g.trusted, f.Level.Actor)
			add(&p.code, g.runs(f.Level.Actor), f.Weight)
		} else if uint32(f.Weight) >= a.Threshold && !g.mayApprove(f.Level) && (g.liesDeep(f.Level) || branchesMeet()) {
			p.members = append(p.members, edge{other: g.signs(f.Level), weight: uint32(f.Weight), factor: true})
		} else {
			add(&p.members, g.signs(f.Level), f.Weight)
		}
	}
	for _, f := range a.Waits {
		add(&p.waits, g.waited(f.Seconds), f.Weight)
	}
	g.joinQuorums(meeting, p)
}

func (g *Graph) joinQuorums(meeting gate, p partial) {
	// A proposal carries approvals and a time lock, and neither keys nor code.
	rules, approvals := g.world.Rules(), slices.Clone(p.members)
	for i, member := range approvals {
		approvals[i].other = g.approval(g.nodes[member.other].level, rules.AuthorityDepth-1)
	}
	g.joinQuorum(meeting, quorum, approvals, p.waits)
	if len(p.keys)+len(p.code) == 0 && slices.Equal(approvals, p.members) {
		return
	}
	delays := p.waits
	if rules.NoDelays {
		delays = nil
	}
	for _, wait := range p.waits {
		g.world.RestsOnDelay(time.Duration(g.nodes[wait.other].wait) * time.Second)
	}
	// A member that can be rewritten can be made to count beside keys, or beside code.
	var owned []edge
	for _, member := range p.members {
		if level := g.nodes[member.other].level; rules.AuthorityDepth > 1 && g.accountSets(level) {
			owned = append(owned, edge{other: g.owns(level), weight: member.weight, when: moving, factor: true})
		}
	}
	if len(p.keys) > 0 {
		g.joinQuorum(meeting, quorum, p.keys, owned, delays)
	}
	for i := range p.code {
		g.joinQuorum(meeting, quorum, p.code[i:i+1], owned, delays)
	}
	// Any other member counts without a proposal only if the node's own walk says so.
	// An authority that is still pending cannot be walked, so there it is taken to.
	if len(p.members) > 0 && g.nodes[meeting].kind == signs {
		g.joinQuorum(meeting, judged, p.keys, p.code, p.members, delays)
	} else if slices.ContainsFunc(p.members, func(m edge) bool { return g.world.Bars(g.nodes[m.other].level) }) {
		g.joinQuorum(meeting, quorum, p.keys, p.code, p.members, delays)
	}
}

// joinQuorum adds nothing if the factors fall short even all together.
func (g *Graph) joinQuorum(meeting gate, k kind, factors ...[]edge) {
	all, of := slices.Concat(factors...), g.nodes[meeting]
	var total uint64
	for _, f := range all {
		total += uint64(f.weight)
	}
	if len(all) == 0 || total < uint64(of.authority.Threshold) || !g.world.Budget.Spend(readSteps*int64(len(all))) {
		return
	}
	q := g.add(node{kind: k, need: uint64(of.authority.Threshold), level: of.level, governor: of.governor})
	for _, f := range all {
		g.join(q, f)
	}
	g.join(meeting, edge{other: q, factor: true})
	g.hasJudged = g.hasJudged || k == judged
}

// waited returns the gate of a delay that meets a wait.
func (g *Graph) waited(seconds uint32) gate {
	seconds = min(seconds, uint32(g.world.Rules().LongestDelay/time.Second))
	at, ok := g.waits[seconds]
	if !ok {
		at = g.add(node{kind: waited, wait: seconds})
		g.waits[seconds] = at
		g.join(at, edge{other: anyone})
	}
	return at
}
