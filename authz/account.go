package authz

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// State supplies accounts.
type State interface {
	// Account returns nil and no error for an account that does not exist, and
	// an error if it cannot tell. A checker may ask for one account many times.
	Account(name antelope.Name) (*Account, error)
}

// Accounts is a whole chain's [State] in memory: an account that is not in it does not exist.
type Accounts map[antelope.Name]*Account

// Account implements [State].
func (m Accounts) Account(name antelope.Name) (*Account, error) { return m[name], nil }

// An Account is a tree of permissions and its links. It must not change once a
// [State] has returned it; [Checker.Edit] makes a copy.
type Account struct {
	Name        antelope.Name
	Privileged  bool
	Permissions []Permission // in any order; sorted by name is fastest
	Links       []Link       // oldest first
}

// A Permission is a named authority. Only owner has no parent.
type Permission struct {
	Name      antelope.Name
	Parent    antelope.Name
	Authority antelope.Authority
}

// A Link sets an account's minimum permission for a contract's action.
type Link struct {
	Contract   antelope.Name `json:"contract"`
	Action     antelope.Name `json:"action"`     // empty for the whole contract
	Permission antelope.Name `json:"permission"` // the dialect's Any for no minimum
}

// Target spells what the link applies to: "contract::action" or "contract::*".
func (l Link) Target() string { return words.Target(l.Contract, l.Action) }

// NewAccount returns an account with just owner and active.
func NewAccount(name antelope.Name, owner, active antelope.Authority) *Account {
	return &Account{Name: name, Permissions: []Permission{
		{antelope.Active, antelope.Owner, active},
		{antelope.Owner, 0, owner},
	}}
}

// Permission returns the named permission, or nil. A nil account has none.
func (a *Account) Permission(name antelope.Name) *Permission {
	if i := a.index(name); i >= 0 {
		return &a.Permissions[i]
	}
	return nil
}

// shortList is the length up to which a scan beats a search or a map.
const shortList = 16

func (a *Account) index(name antelope.Name) int {
	if a == nil || name == 0 { // every walk up the tree ends by asking for owner's parent
		return -1
	}
	if len(a.Permissions) > shortList {
		if i, found := slices.BinarySearchFunc(a.Permissions, name, byName); found {
			return i
		}
	}
	for i := range a.Permissions {
		if a.Permissions[i].Name == name {
			return i
		}
	}
	return -1
}

func byName(p Permission, name antelope.Name) int { return cmp.Compare(p.Name, name) }

// Covers reports whether permission is other or one of its ancestors.
func (a *Account) Covers(permission, other antelope.Name) bool {
	p := a.Permission(other)
	// The count ends a loop of parents, which only a damaged file can hold.
	for hops := 0; p != nil && hops < len(a.Permissions); hops++ {
		if p.Name == permission {
			return true
		}
		p = a.Permission(p.Parent)
	}
	return false
}

// TopDown returns the permissions as a tree is drawn: each before its
// children, with active the first under owner and the others by name. A nil account has none.
func (a *Account) TopDown() []Permission {
	if a == nil {
		return nil
	}
	children := map[antelope.Name][]Permission{}
	rank := func(p Permission) antelope.Name {
		if p.Name == antelope.Active {
			return 0
		}
		return p.Name
	}
	for _, p := range slices.SortedFunc(slices.Values(a.Permissions), func(x, y Permission) int { return cmp.Compare(rank(y), rank(x)) }) {
		children[p.Parent] = append(children[p.Parent], p)
	}
	ordered := make([]Permission, 0, len(a.Permissions))
	for stack := children[0]; len(stack) > 0; {
		p := stack[len(stack)-1]
		ordered, stack = append(ordered, p), append(stack[:len(stack)-1], children[p.Name]...)
		delete(children, p.Name) // in case an invalid account has the name twice
	}
	return ordered
}

// Link returns the link that applies to an action: the one for that action,
// else the one for its whole contract, else nil.
func (a *Account) Link(contract, action antelope.Name) *Link {
	for _, action := range [...]antelope.Name{action, 0} {
		if i := a.linkIndex(contract, action); i >= 0 {
			return &a.Links[i]
		}
	}
	return nil
}

func (a *Account) linkIndex(contract, action antelope.Name) int {
	if a == nil {
		return -1
	}
	return slices.IndexFunc(a.Links, func(l Link) bool { return l.Contract == contract && l.Action == action })
}
