package analysis

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

// A Ref is a permission that a report is about. Its JSON form is text such as "alice@active".
type Ref struct{ antelope.Level }

// MarshalText implements [encoding.TextMarshaler].
func (r Ref) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *Ref) UnmarshalText(text []byte) (err error) {
	r.Level, err = antelope.ParseLevel(string(text))
	return err
}

// TopDown returns the levels of [authz.Account.TopDown].
func TopDown(account *authz.Account) []antelope.Level {
	var levels []antelope.Level
	for _, p := range account.TopDown() {
		levels = append(levels, antelope.Level{Actor: account.Name, Permission: p.Name})
	}
	return levels
}

// Declarable returns the permissions that cover a minimum, each before its parent.
// For the zero minimum, which a link to eosio.any gives, that is all of them.
func Declarable(account *authz.Account, minimum antelope.Level) []antelope.Level {
	return slices.Collect(EachDeclarable(account, minimum))
}

// EachDeclarable is [Declarable] for a caller that may stop before the top of a deep tree.
func EachDeclarable(account *authz.Account, minimum antelope.Level) iter.Seq[antelope.Level] {
	return func(yield func(antelope.Level) bool) {
		if minimum.Permission == 0 {
			for _, level := range slices.Backward(TopDown(account)) {
				if !yield(level) {
					return
				}
			}
			return
		}
		p := account.Permission(minimum.Permission)
		// The count ends a loop of parents, which only a damaged file can hold.
		for count := 0; p != nil && count < len(account.Permissions); count++ {
			if !yield(antelope.Level{Actor: account.Name, Permission: p.Name}) {
				return
			}
			p = account.Permission(p.Parent)
		}
	}
}

// MustHave is an error unless a level exists. account is the level's, or nil.
func MustHave(account *authz.Account, level antelope.Level) error {
	if account == nil {
		return fmt.Errorf("there is no account %s", level.Actor)
	}
	if account.Permission(level.Permission) == nil {
		names := words.Each(account.Permissions, func(p authz.Permission) string { return p.Name.String() })
		return fmt.Errorf("%s has no permission %s; it has %s", level.Actor, level.Permission, words.And(names))
	}
	return nil
}

// MustBeLinkable is an error for an action whose minimum no link decides.
func (w World) MustBeLinkable(contract, action antelope.Name) error {
	if !w.Linkable(contract, action) {
		return fmt.Errorf("who may send %s::%s depends on its data: ask about the permission that it concerns, or about a transaction", contract, action)
	}
	return nil
}

// CoveredLinks returns the links that let a permission below active send anything.
func (w World) CoveredLinks(account *authz.Account, level antelope.Level) []authz.Link {
	if account.Covers(level.Permission, antelope.Active) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(account.Links), func(l authz.Link) bool {
		return l.Permission != w.Dialect.Any() && !account.Covers(level.Permission, l.Permission)
	})
}

// MaySend reports whether a permission may be declared for an action that links govern.
func (w World) MaySend(account *authz.Account, permission, contract, action antelope.Name) bool {
	minimum, err := w.Minimum(account.Name, antelope.Action{Account: contract, Name: action})
	return err == nil && (minimum.Level.Permission == 0 || account.Covers(permission, minimum.Level.Permission))
}

// MayDeploy reports whether a permission may be declared to set its account's code.
func (w World) MayDeploy(account *authz.Account, permission antelope.Name) bool {
	return w.MaySend(account, permission, w.Dialect.System(), (*antelope.SetCode)(nil).ActionName())
}

// MayApprove reports whether a permission may be declared to approve a proposal. An approval
// must declare the very level that it is for, so one below active needs a link.
func (w World) MayApprove(level antelope.Level) bool {
	account, _ := w.Account(level.Actor)
	return account != nil && w.MaySend(account, level.Permission, w.Dialect.Msig(), Approve)
}

// Approve names the multisig contract's action that approves a proposal.
var Approve = antelope.MustName("approve")

// WithCode returns the authority with enough weight for a contract's code to act
// alone, as cleos adds it. It reports false if no one weight reaches the threshold.
func WithCode(a antelope.Authority, code antelope.Level) (antelope.Authority, bool) {
	a = WithoutMember(a, code)
	a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: code, Weight: uint16(a.Threshold)})
	return a.Sorted(), a.Threshold <= math.MaxUint16
}

// WithoutMember returns the authority without a level.
func WithoutMember(a antelope.Authority, member antelope.Level) antelope.Authority {
	a.Accounts = slices.DeleteFunc(slices.Clone(a.Accounts), func(f antelope.LevelWeight) bool { return f.Level == member })
	return a
}

// Distinct sorts names and drops repeats.
func Distinct(names []antelope.Name) []antelope.Name {
	return slices.Compact(slices.Sorted(slices.Values(names)))
}
