package analysis

import (
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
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

// NullKey is the key of all zeros. It is no point on the curve, so nothing can
// sign for it, and accounts use it to give up control.
var NullKey = antelope.MustPublicKey("EOS1111111111111111111111111111111114T1Anm")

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
	levels := slices.DeleteFunc(TopDown(account), func(l antelope.Level) bool {
		return minimum.Permission != 0 && !account.Covers(l.Permission, minimum.Permission)
	})
	slices.Reverse(levels)
	return levels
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

// MayDeploy reports whether a permission may be declared to set its account's code.
func (w World) MayDeploy(account *authz.Account, permission antelope.Name) bool {
	minimum, err := w.Minimum(account.Name, w.Dialect.Action(&antelope.SetCode{Account: account.Name}))
	return err == nil && (minimum.Level.Permission == 0 || account.Covers(permission, minimum.Level.Permission))
}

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
