package control

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// This file is about members that may not approve a proposal, as a permission
// below active may not without a link.

// mayApprove is true too for what is missing or unread, which has other edges to say so.
func (g *Graph) mayApprove(level antelope.Level) bool {
	a := g.account(level.Actor)
	return a.Permission(level.Permission) == nil || g.world.MayApprove(level)
}

// liesDeep reports whether a check that meets a member on its own might not reach as far from one hop above.
func (g *Graph) liesDeep(member antelope.Level) bool {
	depth, hops := g.world.Rules().AuthorityDepth, 0
	for layer := range analysis.Outwards([]antelope.Level{member}, depth-1, g.world.Delegates) {
		g.world.Budget.Spend(lookSteps * int64(len(layer)))
		hops++
	}
	return hops >= depth
}

// branchesMeet reports whether a check of an authority may come to one permission by two
// of its members. A node remembers that it was satisfied in a branch that fails, and then calls its keys unused.
func (g *Graph) branchesMeet(a *antelope.Authority) bool {
	if len(a.Accounts) < 2 {
		return false
	}
	var members []antelope.Level
	for _, f := range a.Accounts {
		members = append(members, f.Level)
	}
	named, distinct := len(members), 0
	follow := func(level antelope.Level) []antelope.Level {
		next := g.world.Delegates(level)
		named += len(next)
		return next
	}
	for layer := range analysis.Outwards(members, g.world.Rules().AuthorityDepth, follow) {
		distinct += len(layer)
		if distinct > len(members)+limits.NearFactors { // a hub is not walked for each authority that names it
			return true
		}
		g.world.Budget.Spend(lookSteps * int64(len(layer)))
	}
	return named > distinct
}

type approvalKey struct {
	level antelope.Level
	room  int
}

// approval returns the gate of a proposal counting a member, when its check may
// open so many more permissions. One that may not approve counts if it is rewritten
// to name an account that may, or through approvals of its own members.
func (g *Graph) approval(level antelope.Level, room int) gate {
	if g.mayApprove(level) {
		return g.signs(level)
	}
	key := approvalKey{level, room}
	if at, ok := g.approvals[key]; ok {
		return at
	}
	at := g.add(node{kind: counts, level: level, governor: g.isGovernor(level)})
	g.approvals[key] = at
	if !g.world.LinksKnown(level.Actor) {
		g.gaps.LinksUnknown = append(g.gaps.LinksUnknown, level.Actor)
		g.doubt(at, edge{other: g.signs(level)})
	}
	account := g.account(level.Actor)
	// Whoever may move the link of approve can let it approve. That matters where they could not rewrite it instead.
	minimum, _ := g.world.Minimum(level.Actor, antelope.Action{Account: g.world.Dialect.Msig(), Name: analysis.Approve}) // the account has been read
	if room < 1 || !account.Covers(minimum.Level.Permission, level.Permission) {
		g.join(at, edge{other: g.both(at, edge{other: g.owns(minimum.Level), when: moving, move: &Move{Link: level}}, edge{other: g.signs(level)})})
	}
	a := account.Permission(level.Permission).Authority
	if room < 1 || !g.world.Budget.Spend(readSteps*int64(len(a.Accounts))) {
		return at
	}
	if g.accountSets(level) {
		g.join(at, edge{other: g.owns(level), when: moving})
	}
	members := g.add(node{need: uint64(a.Threshold), level: level, governor: g.isGovernor(level)})
	for _, m := range a.Accounts {
		if m.Level.Permission != g.world.Dialect.Code() && m.Weight > 0 {
			g.join(members, edge{other: g.approval(m.Level, room-1), weight: uint32(m.Weight)})
		}
	}
	for _, w := range a.Waits {
		g.join(members, edge{other: g.waited(w.Seconds), weight: uint32(w.Weight)})
	}
	g.join(at, edge{other: members})
	return at
}
