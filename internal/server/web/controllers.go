package web

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// controllers says who could come to sign for an account's owner and active.
type controllers struct {
	Permissions []controlled
	// Assumes and Trusts hold for any of them.
	Assumes, Trusts []string
}

// controlled has the smallest sets of keys that could come to sign for one permission.
type controlled struct {
	Level         antelope.Level
	Report        *control.Controllers
	Failure       error
	First, Others []route
	More          bool
}

type route struct {
	control.Route
	Way way
}

func (v *visit) controllers(account antelope.Name) (all controllers) {
	for _, permission := range []antelope.Name{antelope.Owner, antelope.Active} {
		c := v.controlled(antelope.Level{Actor: account, Permission: permission})
		all.Permissions = append(all.Permissions, c)
		if c.Report != nil {
			all.Assumes, all.Trusts = union(all.Assumes, c.Report.Assumes), union(all.Trusts, c.Report.Trusts)
		}
	}
	return all
}

func union(texts, more []string) []string {
	for _, text := range more {
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// controlled searches for more sets than it shows, so that those with the fewest steps come first.
func (v *visit) controlled(level antelope.Level) controlled {
	c := controlled{Level: level}
	if c.Report, c.Failure = control.Ultimately(v.share(limits.RequestWork/8).World(), level, limits.PageItems); c.Failure != nil {
		return c
	}
	routes, left := firstOf(c.Report.Sets, limits.PageWays)
	c.More = c.Report.More || left > 0
	holders, room := v.holders(level.Actor, routes), limits.PageMembers
	for _, r := range routes {
		w := who.Way{Keys: r.Keys, DelaySec: r.DelaySec}
		for _, k := range r.Keys {
			w.ListedBy = append(w.ListedBy, holders[k])
		}
		shown := route{r, v.way(w, antelope.Level{})}
		room -= len(r.Keys)
		if room >= 0 || len(c.First) == 0 {
			c.First = append(c.First, shown)
		} else {
			c.Others = append(c.Others, shown)
		}
	}
	return c
}

// holders gives, for the keys of some routes, the nearest permission that lists each.
func (v *visit) holders(account antelope.Name, routes []control.Route) map[antelope.PublicKey]antelope.Level {
	holders, sought := map[antelope.PublicKey]antelope.Level{}, map[antelope.PublicKey]bool{}
	for _, r := range routes {
		for _, k := range r.Keys {
			sought[k] = true
		}
	}
	w, room := v.Source.World(), limits.PageNames
	for layer := range analysis.Outwards(analysis.Whole(account), w.Rules().AuthorityDepth, w.MemberAccounts) {
		for _, whole := range layer {
			if len(sought) == 0 || room == 0 {
				return holders
			}
			room--
			a, _ := w.Account(whole.Actor) // the report names those that cannot be read
			if a == nil {
				continue
			}
			for _, p := range a.TopDown() {
				for _, k := range p.Authority.Keys {
					if sought[k.Key] {
						holders[k.Key] = antelope.Level{Actor: a.Name, Permission: p.Name}
						delete(sought, k.Key)
					}
				}
			}
		}
	}
	return holders
}
