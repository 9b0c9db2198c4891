// Package analysis holds what all questions about accounts share. The questions
// are the packages below it: explain, who, audit, impact and plan.
//
// Each takes a [World] and returns a report that is plain data. None holds a
// rule of its own, or reaches a node, a file or a terminal.
package analysis

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A World is a chain as one request sees it. It is not safe for concurrent use.
type World struct {
	authz.Checker // the chain's rules and accounts
	Index
	Budget *Budget
	// Assumed holds the rules' parameters that are only defaults.
	Assumed Parameter
	relied  *Parameter
}

// An Index is what a source knows besides the accounts themselves.
type Index interface {
	// Prefetch reads accounts, and those that their authorities lead to, before they are needed.
	Prefetch(names ...antelope.Name)
	// PrefetchLevels follows only these permissions.
	PrefetchLevels(levels ...antelope.Level)
	// LinksKnown is false for an account that may have links which its Links do not show.
	LinksKnown(antelope.Name) bool
	// KeyName returns a key's name, or "".
	KeyName(antelope.PublicKey) string
	// ChangeLimit returns an account's change limit. After an error it is unknown.
	ChangeLimit(antelope.Name) (ChangeLimit, error)
	// PrefetchChangeLimits reads change limits before they are needed.
	PrefetchChangeLimits(names ...antelope.Name)
	// HasCode is false for an account that is known to have no contract, or not to exist.
	HasCode(antelope.Name) (bool, error)
	// Privileged returns the privileged accounts that the source knows of, and whether there can be no others.
	Privileged() (names []antelope.Name, all bool)
	// Pending returns the approved proposals and the delayed transactions. Accounts alone come
	// with none. A node that cannot list them gives [ErrCannotList].
	Pending() ([]Pending, error)
	// PendingIfFew is Pending for a question that must not wait. It gives [ErrCannotList] where the search would be long.
	PendingIfFew() ([]Pending, error)

	Lister
	// Complete is false if there may be accounts that the Lister does not see.
	Complete() bool
}

// A Lister finds accounts. One that offers no such search returns [ErrCannotList].
type Lister interface {
	// Names returns up to limit names in ascending order, starting at from.
	Names(from antelope.Name, limit int) ([]antelope.Name, error)
	// ByKey returns the accounts that have key in an authority.
	ByKey(key antelope.PublicKey) ([]antelope.Name, error)
	// ByActor returns the accounts that have any permission of actor in an authority.
	ByActor(actor antelope.Name) ([]antelope.Name, error)
}

// ErrCannotList matches the failure of a source that cannot name or search its accounts.
var ErrCannotList = errors.New("the source cannot list accounts")

// With returns the world in which these accounts take the place of those of their names.
func (w World) With(accounts ...*authz.Account) World {
	w.Checker = w.Checker.With(accounts...)
	return w
}

// Over is like [World.With], and sees later changes to the map.
func (w World) Over(replaced authz.Accounts) World {
	w.State = authz.Overlay{Base: w.State, Replaced: replaced}
	return w
}

// Limit returns the world with a share of its budget, of at most so many steps.
func (w World) Limit(steps int64) World {
	w.Budget = w.Budget.Share(steps)
	return w
}

// Readable returns the world in which an account that cannot be read does not
// exist. Whoever uses it must report those accounts.
func (w World) Readable() World {
	w.State = readable{w.State}
	return w
}

type readable struct{ state authz.State }

func (r readable) Account(n antelope.Name) (*authz.Account, error) {
	if a, err := r.state.Account(n); err == nil {
		return a, nil
	}
	return nil, nil
}

// Existing reads an account that must exist.
func (w World) Existing(name antelope.Name) (*authz.Account, error) {
	account, err := w.Account(name)
	if account == nil && err == nil {
		return nil, fmt.Errorf("there is no account %s", name)
	}
	return account, err
}

// Permission returns nil for a level that does not exist, and with an error for one that cannot be read.
func (w World) Permission(level antelope.Level) (*authz.Permission, error) {
	account, err := w.Account(level.Actor)
	return account.Permission(level.Permission), err
}

// MemberAccounts is [World.Members] with each level widened to the whole of its account.
func (w World) MemberAccounts(level antelope.Level) []antelope.Level {
	members := w.Members(level)
	for i := range members {
		members[i].Permission = 0
	}
	return members
}
