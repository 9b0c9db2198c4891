package control

import (
	"cmp"
	"fmt"
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// Controllers lists who could come to control a permission.
type Controllers struct {
	Permission analysis.Ref `json:"permission"`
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
	w = w.Limit(limits.WhoWork).Noting()
	if limit < 0 {
		return nil, fmt.Errorf("the limit is %d, and must be above 0", limit)
	}
	g := newGraph(w, 1)
	if a := g.account(level.Actor); !a.unknown {
		if err := analysis.MustHave(a.Account, level); err != nil {
			return nil, err
		}
	}
	g.readPending()
	goal := g.orPrivilege(g.signs(level))
	g.finish()

	r := &Controllers{Permission: analysis.Ref{Level: level}, Verdict: who.Yes, Sets: []Route{}}
	for parties := range g.leastSets(goal, hostile, math.MaxInt) {
		if r.More = len(r.Sets) == cmp.Or(limit, limits.WhoWays); r.More {
			break
		}
		if route := g.close(hostile, parties).route(goal); route != nil {
			r.Sets = append(r.Sets, *route)
		}
	}
	if len(r.Sets) == 0 {
		r.Verdict = g.AttackByAll().verdict(goal)
	}
	r.Gaps = g.Gaps()
	r.Complete = !r.More && r.Gaps.String() == ""
	r.Trusts, r.Assumes = append(g.trusts(), trustedCode(g.trusted)...), w.Assumptions()
	return r, nil
}
