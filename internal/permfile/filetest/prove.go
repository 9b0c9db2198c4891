package filetest

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/permfile"
)

// Prove decides the file's invariants on the world as it would be once the file
// was applied to it. No account is a stand-in: one that is neither the file's nor
// the world's is unknown. It returns nil if the file has no invariants.
func Prove(others analysis.World, f *permfile.File) *control.Proofs {
	if len(f.Policy.Invariants) == 0 {
		return nil
	}
	return control.Prove(applied(others, f), f.Policy)
}

// applied returns the world with the file's accounts, and with what no plan would take from them.
func applied(others analysis.World, f *permfile.File) analysis.World {
	names := make([]antelope.Name, len(f.Accounts))
	for i, a := range f.Accounts {
		names[i] = a.Name
	}
	others.Prefetch(names...)

	kept := *f
	kept.Accounts = slices.Clone(f.Accounts)
	accounts := make([]*authz.Account, len(f.Accounts))
	for i, a := range f.Accounts {
		if now, _ := others.Account(a.Name); now != nil { // of an account that is unknown, the file's word is all there is
			kept.Accounts[i] = keep(a, now, others.LinksKnown(a.Name))
		}
		accounts[i] = kept.Accounts[i].Account
	}
	return newScene(others, &kept, false).world.After(accounts...)
}

// keep gives the file's account the privilege that it has now, and the links that the file does not claim to list.
func keep(a permfile.Account, now *authz.Account, linksKnown bool) permfile.Account {
	account := *a.Account
	a.Account = &account
	a.Privileged = a.Privileged || now.Privileged
	if !a.LinksUnknown {
		return a
	}
	listed := map[string]bool{}
	for _, l := range a.Links {
		listed[l.Target()] = true
	}
	a.Links, a.LinksUnknown = slices.Clip(a.Links), !linksKnown
	for _, l := range now.Links {
		deleted := now.Permission(l.Permission) != nil && a.Permission(l.Permission) == nil
		if !listed[l.Target()] && !deleted {
			a.Links = append(a.Links, l)
		}
	}
	return a
}
