package control

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// A Takeover is the highest permission of an account that the thief of a key could get.
type Takeover struct {
	Permission analysis.Ref `json:"permission"`
	// Steps is what the thief must do first, in order. With none, the key suffices as it is.
	Steps []Move `json:"steps"`
	// Shortened is set if there are more steps than are listed, before these.
	Shortened bool `json:"shortened,omitempty"`
	// Way is how the thief then signs.
	Way who.Way `json:"way"`
	// Final is set if nobody above the permission could take it back.
	Final bool `json:"final"`
	// Privileged is set if the thief could use this account's privilege, and so act as any other.
	// PrivilegeBy is then the step that does it.
	Privileged  bool `json:"privileged,omitempty"`
	PrivilegeBy Move `json:"privilege_by,omitzero"`
}

// theft returns what the thief of a key could come to control. That key may be a governor's.
func (g *Graph) theft(key antelope.PublicKey) *Closure {
	return g.closureOf(hostile|governing, KeySigners(key))
}

// takeovers also reports whether a gap in the graph could hide another that is the key's doing.
func (g *Graph) takeovers(key antelope.PublicKey, accounts []*authz.Account) (found []Takeover, doubtful bool) {
	found = []Takeover{}
	thief, stranger, live := g.theft(key), g.baseOf(hostile|governing), g.EveryoneNow()
	resting := g.RestingOn(Signer{Key: key})
	for _, account := range accounts {
		privilege := thief.PrivilegeRoute(account.Name)
		doubtful = doubtful || thief.Privilege(account.Name) == who.Unknown && stranger.Privilege(account.Name) == who.No
		for _, p := range account.TopDown() {
			level, parent := antelope.Level{Actor: account.Name, Permission: p.Name}, antelope.Level{Actor: account.Name, Permission: p.Parent}
			doubtful = doubtful || thief.Signs(level) == who.Unknown && stranger.Signs(level) == who.No || g.mayBeLinkedUp(thief, level)
			// What anyone can do without a key is not the key's doing.
			if _, rests := resting[level]; thief.Rewrites(parent) == who.Yes || !rests && stranger.Signs(level) == who.Yes {
				continue
			}
			route := thief.Route(level)
			// A limited permission that the key has anyway is no takeover.
			if route == nil || !isGeneral(level) && len(route.Steps) == 0 && privilege == nil {
				continue
			}
			t := Takeover{Permission: analysis.Ref{Level: level}, Steps: route.Steps, Shortened: route.Shortened, Way: g.wayAfter(route, key, level)}
			t.Final = !slices.ContainsFunc(analysis.Declarable(account, level)[1:], func(above antelope.Level) bool { return live.Signs(above) != who.No })
			if privilege != nil {
				t.Privileged, t.PrivilegeBy = true, privilege.Steps[len(privilege.Steps)-1]
			}
			found = append(found, t)
		}
	}
	return found, doubtful
}

// mayBeLinkedUp reports whether the thief has a lower permission, and not active, of an account whose links are unknown.
func (g *Graph) mayBeLinkedUp(thief *Closure, level antelope.Level) bool {
	active := antelope.Level{Actor: level.Actor, Permission: antelope.Active}
	return !g.world.LinksKnown(level.Actor) && thief.Signs(level) == who.Yes && thief.Signs(active) != who.Yes
}

// wayAfter says how a key signs for a level once the steps of its route are taken.
// Where package who cannot follow them, the way has only the key and the delay.
func (g *Graph) wayAfter(route *Route, key antelope.PublicKey, level antelope.Level) who.Way {
	holder := who.Holder{Keys: []antelope.PublicKey{key}}
	var rewritten []antelope.Level
	for _, step := range route.Steps {
		if step.Deploy != 0 {
			holder.Contracts = append(holder.Contracts, step.Deploy)
		} else if step.Rewrite.Actor != 0 {
			rewritten = append(rewritten, step.Rewrite)
		}
	}
	if seized := who.Seized(g.world, key, rewritten...); who.Near(seized, level) {
		if a := who.Open(seized, level).Can(holder); a.Verdict == who.Yes {
			return a.Way
		}
	}
	return who.Way{Keys: holder.Keys, DelaySec: route.DelaySec, Contracts: []antelope.Name{}, ListedBy: []antelope.Level{level}}
}
