package filetest

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/words"
)

// Prove decides the file's invariants on the world as it would be once the file
// was applied to it. No account is a stand-in: one that is neither the file's nor
// the world's is unknown. It returns nil if the file has no invariants.
func Prove(others analysis.World, f *permfile.File) *control.Proofs {
	if len(f.Policy.Invariants) == 0 {
		return nil
	}
	w, unread := applied(others, f)
	proofs := control.Prove(w, f.Policy)
	for i, proof := range proofs.Results {
		if proof.Status == control.Holds && unread != nil {
			proofs.Results[i].Status = control.Undecided
			proofs.Results[i].Message = "It holds of the file, but the chain may have privilege that the file lacks: " + words.Sentence(unread.Error())
		}
	}
	return proofs
}

// applied returns the world with the file's accounts, and with what no plan would take
// from them. unread is set if the world is a whole chain and one of them could not be read
// there. Of an account that a partial source lacks, the file's word is all there is.
func applied(others analysis.World, f *permfile.File) (_ analysis.World, unread error) {
	names := make([]antelope.Name, len(f.Accounts))
	for i, a := range f.Accounts {
		names[i] = a.Name
	}
	others.Prefetch(names...)

	kept := *f
	kept.Accounts = slices.Clone(f.Accounts)
	accounts := make([]*authz.Account, len(f.Accounts))
	for i, a := range f.Accounts {
		now, err := others.Account(a.Name)
		if others.Complete() {
			unread = cmp.Or(unread, err)
		}
		if now != nil {
			kept.Accounts[i] = keep(a, now, others.LinksKnown(a.Name))
		}
		accounts[i] = kept.Accounts[i].Account
	}
	return newScene(others, &kept, false).world.After(accounts...), unread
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
