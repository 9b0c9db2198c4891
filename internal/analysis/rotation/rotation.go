// Package rotation works out what replacing one key by another comes to: the
// accounts as they should be, which a plan then leads to, and the approvals that
// outlive the old key.
package rotation

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/words"
)

// A Swap says which key gives way to which, and where.
type Swap struct {
	Old antelope.PublicKey `json:"old"`
	New antelope.PublicKey `json:"new"`
	// Only, if set, holds the accounts to change, and Except those to leave as they are.
	Only   []antelope.Name `json:"only,omitempty"`
	Except []antelope.Name `json:"except,omitempty"`
}

// A Rotation is what a swap comes to.
type Rotation struct {
	Swap
	// Permissions are those in which the key is replaced.
	Permissions []analysis.Ref `json:"permissions"`
	// Remains holds the accounts that list the old key and were left out.
	Remains []antelope.Name `json:"remains_in"`
	// Unsearched, if set, says why other accounts may list it too.
	Unsearched string    `json:"unsearched,omitempty"`
	Approvals  Approvals `json:"approvals"`

	// Accounts holds those that change, as they should be.
	Accounts []*authz.Account `json:"-"`
	// Problems and Notes are for the plan.
	Problems []plan.Problem `json:"-"`
	Notes    []string       `json:"-"`

	holders []*authz.Account // all that were found to list the old key, as they are
}

// The kinds of problem that only a rotation has.
const (
	KeyUnused plan.Kind = "key-unused" // no account lists the old key
	KeyListed plan.Kind = "key-listed" // an authority lists both keys
)

// ErrNoSearch matches the failure to find a key's accounts, when none are named.
var ErrNoSearch = errors.New("the accounts that list the key cannot be found")

// Find searches for the old key, and also looks in the likely accounts. An
// error means that the swap is at fault, or that there is nowhere to look.
func Find(w analysis.World, s Swap, likely []antelope.Name) (*Rotation, error) {
	switch {
	case s.Old == s.New:
		return nil, errors.New("the old key and the new one are the same key")
	case !analysis.Signable(s.New):
		return nil, errors.New("the new key is not a point on its curve, so nobody could ever sign with it")
	}
	r := &Rotation{Swap: s, Permissions: []analysis.Ref{}, Remains: []antelope.Name{}}
	found, err := w.ByKey(s.Old)
	switch {
	case err != nil && len(s.Only)+len(likely) == 0:
		return nil, fmt.Errorf("%w: %w", ErrNoSearch, err)
	case err != nil:
		r.Unsearched = err.Error()
	case !w.Complete():
		r.Unsearched = "the source holds only some of the chain's accounts"
	}

	names := analysis.Distinct(slices.Concat(found, likely, s.Only))
	w.Prefetch(names...)
	only, except := setOf(s.Only), setOf(s.Except)
	for _, name := range names {
		account, err := w.Account(name)
		holds, chosen := Lists(account, s.Old), !except[name] && (len(only) == 0 || only[name])
		if holds {
			r.holders = append(r.holders, account)
		}
		switch {
		case !chosen && (holds || err != nil):
			r.Remains = append(r.Remains, name)
		case !chosen:
		case err != nil:
			r.problem(plan.Unreadable, name, "%v", err)
		case holds:
			r.replaceIn(*account)
		case account == nil && only[name]:
			return nil, fmt.Errorf("there is no account %s", name)
		case only[name]:
			r.Notes = append(r.Notes, fmt.Sprintf("%s does not list the old key.", name))
		}
	}
	if len(r.Accounts)+len(r.Problems) == 0 {
		r.foundNothing()
	}
	r.Approvals = r.Outliving(w)
	return r, nil
}

func setOf(names []antelope.Name) map[antelope.Name]bool {
	set := make(map[antelope.Name]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// Lists reports whether any authority of an account, which may be nil, has the key.
func Lists(a *authz.Account, key antelope.PublicKey) bool {
	return a != nil && slices.ContainsFunc(a.Permissions, func(p authz.Permission) bool { return seatOf(p.Authority, key) >= 0 })
}

func seatOf(a antelope.Authority, key antelope.PublicKey) int {
	return slices.IndexFunc(a.Keys, func(f antelope.KeyWeight) bool { return f.Key == key })
}

func (r *Rotation) problem(kind plan.Kind, account antelope.Name, format string, args ...any) {
	r.Problems = append(r.Problems, plan.Problem{Kind: kind, Account: account, Message: fmt.Sprintf(format, args...)})
}

// foundNothing is a problem, since the wrong key or the wrong chain must not pass for a rotation.
func (r *Rotation) foundNothing() {
	switch {
	case len(r.Remains) > 0:
		r.problem(KeyUnused, 0, "none of the chosen accounts lists the old key")
	case r.Unsearched != "":
		r.problem(plan.Unreadable, 0, "the old key was not found, and may be in accounts that could not be searched")
	default:
		r.problem(KeyUnused, 0, "no account on this chain lists the old key")
	}
}

func (r *Rotation) replaceIn(account authz.Account) {
	account.Permissions = slices.Clone(account.Permissions)
	var replaced []analysis.Ref
	problems := len(r.Problems)
	for i, p := range account.Permissions {
		if seatOf(p.Authority, r.Old) >= 0 {
			level := antelope.Level{Actor: account.Name, Permission: p.Name}
			account.Permissions[i].Authority = r.replace(level, p.Authority)
			replaced = append(replaced, analysis.Ref{Level: level})
		}
	}
	if len(r.Problems) == problems {
		r.Accounts, r.Permissions = append(r.Accounts, &account), append(r.Permissions, replaced...)
	}
}

// replace gives the new key the old one's weight. An authority cannot list a key twice.
func (r *Rotation) replace(level antelope.Level, a antelope.Authority) antelope.Authority {
	a.Keys = slices.Clone(a.Keys)
	switch old, rival := seatOf(a, r.Old), seatOf(a, r.New); {
	case rival < 0:
		a.Keys[old].Key = r.New
	case uint32(a.Keys[rival].Weight) >= a.Threshold:
		a.Keys = slices.Delete(a.Keys, old, old+1)
		r.Notes = append(r.Notes, fmt.Sprintf("The new key already satisfies %s alone, so there the old one is only removed.", level))
	default:
		r.problem(KeyListed, level.Actor, "%s already lists the new key. With both weights one key would count for two signers, "+
			"and with one the threshold of %s would be harder to reach, or out of reach. Take a key that it does not list, or edit that permission yourself",
			level, words.Number(int(a.Threshold)))
	}
	return a.Sorted()
}
