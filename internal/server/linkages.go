package server

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
)

// linksByAge lists an account's links for a fork, oldest first. It returns nil if
// that is how get_account has them anyway: by permission, and those to any last.
func linksByAge(a *authz.Account, d antelope.Dialect) (all []client.LinkedAction) {
	place := func(l authz.Link) antelope.Name {
		if l.Permission == d.Any() {
			return ^antelope.Name(0)
		}
		return l.Permission
	}
	if slices.IsSortedFunc(a.Links, func(x, y authz.Link) int { return cmp.Compare(place(x), place(y)) }) {
		return nil
	}
	for _, l := range a.Links {
		all = append(all, client.LinkedAction{Contract: l.Contract, Action: l.Action})
	}
	return all
}
