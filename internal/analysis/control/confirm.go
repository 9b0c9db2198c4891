package control

import (
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// This file puts a trail to authz before it is shown.

// permitsAll judges a trail's moves, as far as no pending edit may have changed what they are judged by.
func (g *Graph) permitsAll(t *trail) bool {
	if t.shortened && len(g.pending.of) > 0 {
		return true
	}
	for _, move := range t.steps {
		if move.Execute != "" {
			break
		}
		if !g.permits(move) {
			return false
		}
	}
	return true
}

// permits asks authz whether a move's permission may be declared for it.
func (g *Graph) permits(m Move) bool {
	a := g.accounts[m.As.Actor]
	if a == nil || a.Permission(m.As.Permission) == nil { // an earlier step creates it
		return true
	}
	d := g.world.Dialect
	action := antelope.Action{Account: d.System(), Authorization: []antelope.Level{m.As}}
	switch {
	case m.Rewrite.Actor != 0:
		action = d.Action(&antelope.UpdateAuth{Account: m.Rewrite.Actor, Permission: m.Rewrite.Permission}, m.As)
	case m.Create.Actor != 0:
		action = d.Action(&antelope.UpdateAuth{Account: m.Create.Actor, Permission: m.Create.Permission, Parent: m.As.Permission}, m.As)
	case m.Link.Actor != 0:
		action = d.Action(&antelope.LinkAuth{Account: m.Link.Actor, Contract: d.Msig(), Action: analysis.Approve, Permission: m.Link.Permission}, m.As)
	case m.Deploy != 0:
		action.Name = setCode
	case m.Lift != 0:
		action.Name = analysis.LimitAuthChg
	default:
		action.Account, action.Name, _ = words.ParseTarget(m.Forward + m.Send) // it was spelt from names
	}
	return g.world.Check([]antelope.Action{action}, authz.Evidence{Approved: action.Authorization}) == nil || action.Name == 0
}

// accepted asks authz whether the factors of a trail meet a gate's authority. The
// members among them have been judged already, so they are given as approved.
func (c *Closure) accepted(meeting gate, t *trail) bool {
	g, factors := c.graph, t.premises
	switch first := factors[0].other; g.nodes[first].kind {
	case judged:
		return true
	case quorum:
		factors = c.trail(first).premises
	default:
	}
	e, proposal := authz.Evidence{}, true
	for _, f := range factors {
		switch n := &g.nodes[f.other]; {
		case n.kind == waited:
			e.Delay = max(e.Delay, time.Duration(n.wait)*time.Second)
		case n.key.IsZero():
			e.Approved, proposal = append(e.Approved, n.level), proposal && n.kind != runs
		default:
			e.Keys, proposal = append(e.Keys, n.key), false
		}
	}
	n, rules := &g.nodes[meeting], g.world.Rules()
	alone := &authz.Account{Name: n.level.Actor, Permissions: []authz.Permission{{Name: n.level.Permission, Authority: *n.authority}}}
	e.AllowUnusedKeys = true
	g.world.Budget.Spend(analysis.CheckSteps * int64(len(n.authority.Keys)+len(n.authority.Accounts)))
	return (proposal || rules.CheckDelay(e.Delay) == nil) && rules.Checker(authz.Accounts{alone.Name: alone}).CheckLevel(n.level, e) == nil
}
