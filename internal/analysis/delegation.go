package analysis

import (
	"errors"
	"iter"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
)

// Members returns the levels that a permission names, or that all of an
// account's do if the permission is empty. What cannot be read names none.
func (w World) Members(level antelope.Level) (members []antelope.Level) {
	var permissions []authz.Permission
	if account, _ := w.Account(level.Actor); account != nil && level.Permission == 0 {
		permissions = account.Permissions
	} else if p := account.Permission(level.Permission); p != nil {
		permissions = []authz.Permission{*p}
	}
	for _, p := range permissions {
		for _, f := range p.Authority.Accounts {
			members = append(members, f.Level)
		}
	}
	return members
}

// Delegates is [World.Members] without contracts' code, which leads no further.
func (w World) Delegates(level antelope.Level) []antelope.Level {
	return slices.DeleteFunc(w.Members(level), func(l antelope.Level) bool { return l.Permission == w.Dialect.Code() })
}

// Outwards follows delegation breadth first. It yields the levels given and then,
// for each of so many hops, those newly reached, before it asks what they lead to.
func Outwards(levels []antelope.Level, hops int, leadsTo func(antelope.Level) []antelope.Level) iter.Seq[[]antelope.Level] {
	return func(yield func([]antelope.Level) bool) {
		seen := map[antelope.Level]bool{}
		for hop := 0; ; hop++ {
			var layer []antelope.Level
			for _, level := range levels {
				if !seen[level] {
					seen[level], layer = true, append(layer, level)
				}
			}
			if len(layer) == 0 || !yield(layer) || hop == hops {
				return
			}
			levels = nil
			for _, level := range layer {
				levels = append(levels, leadsTo(level)...)
			}
		}
	}
}

// Whole returns, for each account, the level that stands for all of its permissions.
func Whole(names ...antelope.Name) []antelope.Level {
	levels := make([]antelope.Level, len(names))
	for i, name := range names {
		levels[i].Actor = name
	}
	return levels
}

// ErrManyDependants is why [World.Dependants] stops at its limit.
var ErrManyDependants = errors.New("too many accounts depend on them")

// Dependants returns the accounts and, nearest first, all that depend on them
// however indirectly. If the source cannot tell, or they are too many, it
// returns those found so far and says why.
func (w World) Dependants(accounts []antelope.Name) (all []antelope.Name, short error) {
	seen := map[antelope.Name]bool{}
	add := func(names []antelope.Name) {
		for _, n := range names {
			if !seen[n] {
				seen[n], all = true, append(all, n)
			}
		}
	}
	add(accounts)
	most := len(all) + limits.Dependants
	for i := 0; i < len(all); i++ {
		names, err := w.ByActor(all[i])
		if err != nil {
			return all, err
		}
		add(names)
		if len(all) > most {
			return all[:most], ErrManyDependants
		}
	}
	return all, nil
}
