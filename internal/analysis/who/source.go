package who

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
)

// A Source is a state that can also be searched. *source.Source is one.
type Source interface {
	authz.State
	Checker() authz.Checker
	// Prefetch reads these accounts and all that their authorities name.
	Prefetch(names ...antelope.Name)
	Names() ([]antelope.Name, error)
	// ByKey returns the accounts with an authority that lists the key.
	ByKey(antelope.PublicKey) ([]antelope.Name, error)
	// ByActor returns the accounts with an authority that names any level of this one.
	ByActor(antelope.Name) ([]antelope.Name, error)
	// Complete is false if accounts may exist that the searches cannot see.
	Complete() bool
	LinksKnown(antelope.Name) bool
}

// ErrManyDependants is why [Dependants] stops at its limit.
var ErrManyDependants = errors.New("too many accounts depend on them")

// Dependants returns the accounts and, nearest first, all that depend on them
// however indirectly. If the source cannot tell, or they are too many, it
// returns those found so far and says why.
func Dependants(src Source, accounts []antelope.Name) (all []antelope.Name, short error) {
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
		names, err := src.ByActor(all[i])
		if err != nil {
			return all, err
		}
		if add(names); len(all) > most {
			return all[:most], ErrManyDependants
		}
	}
	return all, nil
}

// RefusesDelays reports whether the state is of a chain on which only a proposal can wait.
func RefusesDelays(state authz.State) bool {
	if o, ok := state.(Overlay); ok {
		return RefusesDelays(o.Base)
	}
	chain, ok := state.(interface{ RefusesDelays() bool })
	return ok && chain.RefusesDelays()
}

// An Overlay is a state in which some accounts have been replaced.
type Overlay struct {
	Base     authz.State
	Replaced authz.Accounts
}

// Account implements [authz.State].
func (o Overlay) Account(name antelope.Name) (*authz.Account, error) {
	if a, ok := o.Replaced[name]; ok {
		return a, nil
	}
	return o.Base.Account(name)
}

// Seized returns a checker for which the key alone holds each of the levels,
// as it would once someone had rewritten them.
func Seized(c authz.Checker, key antelope.PublicKey, levels ...antelope.Level) authz.Checker {
	o := Overlay{Base: c.State, Replaced: authz.Accounts{}}
	for _, level := range levels {
		if o.Replaced[level.Actor] == nil {
			account, err := c.State.Account(level.Actor)
			if err != nil || account == nil {
				continue
			}
			changed := *account
			changed.Permissions = slices.Clone(account.Permissions)
			o.Replaced[level.Actor] = &changed
		}
		if p := o.Replaced[level.Actor].Permission(level.Permission); p != nil {
			p.Authority = antelope.KeyAuthority(key)
		}
	}
	c.State = o
	return c
}
