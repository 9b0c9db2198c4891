package audit

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/devkeys"
)

// Most of a chain's accounts are plain: one key for owner, one for active, and nothing
// else that bears on them. All that the rules can find there is that the two keys are
// the same, so they stay out of the graph. A test holds this shortcut equal to the rules.

// A plain account has only these keys.
type plain struct{ owner, active antelope.PublicKey }

// sortOut returns, for each name, its account if that is plain and else the zero value, and also the names of the others.
func sortOut(w analysis.World, names []antelope.Name) (plains []plain, others []antelope.Name) {
	plains = make([]plain, len(names))
	if w.ParentsSatisfy || w.Rules().AuthorityDepth < 1 {
		return plains, names
	}
	w.Prefetch(names...)
	edited := control.AwaitsEdit(w)
	for i, name := range names {
		if a, _ := w.Account(name); a != nil && !edited(name) && w.Budget.Spend(4*analysis.CheckSteps) {
			plains[i] = plainOf(w, a)
		}
		if plains[i] == (plain{}) {
			others = append(others, name)
		}
	}
	return plains, others
}

func plainOf(w analysis.World, a *authz.Account) plain {
	if len(a.Permissions) != 2 || len(a.Links) > 0 || a.Privileged || a.Name == w.Dialect.System() || w.Rules().Reserved(a.Name) {
		return plain{}
	}
	p := plain{soleKey(a.Permission(antelope.Owner)), soleKey(a.Permission(antelope.Active))}
	if p.owner.IsZero() || p.active.IsZero() {
		return plain{}
	}
	return p
}

// soleKey returns the zero key unless one ordinary key is all of the permission's authority, and satisfies it.
func soleKey(p *authz.Permission) antelope.PublicKey {
	if p == nil || len(p.Authority.Keys) != 1 || len(p.Authority.Accounts)+len(p.Authority.Waits) > 0 {
		return antelope.PublicKey{}
	}
	k, threshold := p.Authority.Keys[0], p.Authority.Threshold
	if threshold == 0 || uint32(k.Weight) < threshold || slices.Contains(devkeys.Published(), k.Key) || !analysis.Signable(k.Key) {
		return antelope.PublicKey{}
	}
	return k.Key
}

// addPlain is [Report.add] for a plain account. It adds the account's keys to a list.
func (r *Report) addPlain(b *batch, name antelope.Name, account plain, keys []KeyReach) []KeyReach {
	r.Accounts++
	keys = append(keys, KeyReach{account.owner, 1})
	if account.owner != account.active {
		return append(keys, KeyReach{account.active, 1})
	}
	a := &auditor{batch: b, report: r}
	at := func(permissionName antelope.Name) permission {
		level := antelope.Level{Actor: name, Permission: permissionName}
		return permission{auditor: a, Permission: &authz.Permission{Name: permissionName}, ref: analysis.Ref{Level: level}, world: b.world}
	}
	owner, active := at(antelope.Owner), at(antelope.Active)
	way := who.Way{Keys: []antelope.PublicKey{account.owner}, ListedBy: []antelope.Level{owner.ref.Level}, Contracts: []antelope.Name{}}
	active.findShared(&owner, Witness{Way: &way, Steps: []control.Move{}}, way)
	return keys
}
