package control

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// Controllers lists who could come to control a permission.
type Controllers struct {
	Permission analysis.Ref `json:"permission"`
	// Action is set if the question was who could send it, as Permission's account.
	Action string `json:"action,omitempty"`
	// Verdict is Yes if any keys could, or anyone without.
	Verdict who.Verdict `json:"verdict"`
	// Sets holds the least sets of keys, smallest first, each with a route.
	Sets []Route `json:"sets"`
	// More is set if the list was cut at its limit.
	More bool `json:"more,omitempty"`
	// Complete is false if More is set, or if a gap could hide a set.
	Complete bool `json:"complete"`
	Gaps
	Caveats
}

// Ultimately lists up to limit least sets of keys that could come to sign for a
// permission. A limit of 0 means limits.WhoWays. It is an error if there is no such permission.
func Ultimately(w analysis.World, level antelope.Level, limit int) (*Controllers, error) {
	return ultimately(w, Invariant{Of: level}, limit)
}

// UltimatelySend is like [Ultimately], for sending an action as an account.
func UltimatelySend(w analysis.World, account, contract, action antelope.Name, limit int) (*Controllers, error) {
	if err := w.MustBeLinkable(contract, action); err != nil {
		return nil, err
	}
	return ultimately(w, Invariant{Of: antelope.Level{Actor: account, Permission: antelope.Active}, Contract: contract, Action: action}, limit)
}

// ultimately answers for what an invariant is about.
func ultimately(w analysis.World, about Invariant, limit int) (*Controllers, error) {
	w = w.Limit(limits.WhoWork).Noting()
	if limit < 0 {
		return nil, fmt.Errorf("the limit is %d, and must be above 0", limit)
	}
	g := newGraph(w, 1)
	r := &Controllers{Permission: analysis.Ref{Level: about.Of}, Verdict: who.Yes, Sets: []Route{}}
	if about.Contract != 0 {
		r.Action = words.Target(about.Contract, about.Action)
	}
	a := g.account(about.Of.Actor)
	if a.unknown {
		r.Verdict, r.Unknown = who.Unknown, []antelope.Name{a.name}
		return r, nil
	}
	if err := analysis.MustHave(a.Account, about.Of); err != nil {
		return nil, err
	}
	g.readPending()
	goal := g.orPrivilege(g.goalOf(about.Of, about.Contract, about.Action))
	g.finish()

	for parties := range g.leastSets(goal, hostile, math.MaxInt) {
		if r.More = len(r.Sets) == cmp.Or(limit, limits.WhoWays); r.More {
			break
		}
		if route := g.close(hostile, parties).route(goal); route != nil {
			r.Sets = append(r.Sets, *route)
		}
	}
	slices.SortStableFunc(r.Sets, func(a, b Route) int {
		return cmp.Or(cmp.Compare(len(a.Keys), len(b.Keys)), cmp.Compare(a.DelaySec, b.DelaySec), cmp.Compare(len(a.Steps), len(b.Steps)))
	})
	if len(r.Sets) == 0 {
		r.Verdict = g.AttackByAll().verdict(goal)
	}
	r.Gaps = g.Gaps()
	r.Complete = !r.More && r.Lacking() == ""
	r.Trusts, r.Assumes = append(g.Trusts(), trustedCode(g.trusted)...), w.Assumptions()
	return r, nil
}
