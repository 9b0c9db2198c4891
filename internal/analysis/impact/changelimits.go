package impact

import (
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// changeLimits tells of the limits that the actions set, and of those that could not be read.
func (k *comparison) changeLimits(run analysis.LimitRun) {
	for _, name := range slices.Sorted(maps.Keys(run.Unread)) {
		k.warn(UnreadLimit, analysis.Ref{}, "", "Whether %s has a change limit that would refuse this is unknown: %s", name, words.Sentence(run.Unread[name].Error()))
	}
	for _, name := range slices.Sorted(maps.Keys(run.Set)) {
		limit := run.Set[name]
		if !limit.InForce() {
			k.warn(LimitChanges, analysis.Ref{}, "", "%s will have no change limit, so each of its permissions can replace itself and those below it.", name)
			continue
		}
		var remedy string
		account, _ := k.after.Account(name)
		lifters := slices.DeleteFunc(analysis.TopDown(account), func(l antelope.Level) bool {
			return limit.Allows(l.Permission) || !k.after.MayLift(account, l.Permission)
		})
		if len(lifters) > 0 {
			remedy = fmt.Sprintf("That does not bind %s, which can lift it. Link %s to owner.", words.List(lifters), k.after.LiftAction())
		}
		k.warn(LimitChanges, analysis.Ref{}, remedy, "%s will have a change limit that %s.", name, limit)
	}
}

// selfEdit points out that a newly linked permission is not confined to its links.
func (k *comparison) selfEdit(account *authz.Account, l authz.Link) {
	c, level := k.after, antelope.Level{Actor: account.Name, Permission: l.Permission}
	p := account.Permission(l.Permission)
	if p == nil || account.Covers(p.Name, antelope.Active) {
		return
	}
	unlink := c.Dialect.Action(&antelope.UnlinkAuth{Account: account.Name, Contract: l.Contract, Action: l.Action}, level)
	replace := c.Dialect.Action(&antelope.UpdateAuth{Account: account.Name, Permission: p.Name, Parent: p.Parent, Authority: p.Authority}, level)
	if c.Check([]antelope.Action{unlink, replace}, authz.Evidence{Approved: []antelope.Level{level}}) != nil {
		return
	}
	remedy := fmt.Sprintf("No link can prevent that; %s@%s can undo it.", account.Name, p.Parent)
	// A limit that cannot be read is taken for no protection.
	if limit, _ := c.ChangeLimit(account.Name); limit.Offered {
		barring := withBar(limit, p.Name)
		confined := control.Confined(c.Limit(limits.ImpactWork).WithChangeLimits(map[antelope.Name]analysis.ChangeLimit{account.Name: barring}), level)
		switch {
		case confined && !limit.Allows(p.Name):
			return
		case confined:
			remedy += fmt.Sprintf(" A change limit that %s would prevent it, and %s sets one.", barring, c.LiftAction())
		default:
			remedy += fmt.Sprintf(" A change limit might not stop it, as it could come to send %s or to act as a permission above it.", c.LiftAction())
		}
	}
	k.warn(SelfEdit, analysis.Ref{Level: level}, remedy,
		"Besides sending %s, whoever signs for %s can also remove that link and replace the permission's own keys.", l.Target(), level)
}

// withBar returns a limit that bars a lower permission. A first limit bars them all.
func withBar(limit analysis.ChangeLimit, permission antelope.Name) analysis.ChangeLimit {
	switch {
	case !limit.InForce():
		limit.Allow = []antelope.Name{antelope.Owner, antelope.Active}
	case len(limit.Allow) > 0:
		limit.Allow = slices.DeleteFunc(slices.Clone(limit.Allow), func(n antelope.Name) bool { return n == permission })
	case limit.Allows(permission):
		limit.Disallow = append(slices.Clip(limit.Disallow), permission)
	}
	return limit
}
