package explain

import (
	"errors"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A state may offer these as well. A source of accounts does.
type (
	linkTeller interface{ LinksKnown(antelope.Name) bool }
	keyNamer   interface {
		KeyName(antelope.PublicKey) string
	}
	prefetcher interface{ PrefetchLevels(...antelope.Level) }
)

var errSpent = errors.New("the authorities are too many to go through within the limit on work")

// A meter reads each account once and charges for every look at it, so that one
// budget bounds all the checks behind an explanation.
type meter struct {
	state authz.State
	left  int
	seen  map[antelope.Name]reading
}

type reading struct {
	account *authz.Account
	err     error
	cost    int // the most that a walk can spend on one of its permissions
}

func (m *meter) spend(work int) bool {
	m.left -= work
	return m.left >= 0
}

func (m *meter) spent() bool { return m.left < 0 }

func (m *meter) Account(name antelope.Name) (*authz.Account, error) {
	r, ok := m.seen[name]
	if !ok && !m.spent() {
		if r.account, r.err = m.state.Account(name); r.account != nil {
			const scan = 8 // names compared for the price of one factor
			for _, p := range r.account.Permissions {
				r.cost = max(r.cost, len(p.Authority.Keys)+len(p.Authority.Accounts)+len(p.Authority.Waits))
			}
			r.cost += (len(r.account.Permissions) + len(r.account.Links)) / scan
		}
		m.seen[name] = r
	}
	if !m.spend(1 + r.cost) {
		return nil, errSpent
	}
	return r.account, r.err
}

// An overlay is a state with some accounts as they would be after edits.
type overlay struct {
	edited authz.Accounts
	rest   authz.State
}

func (o overlay) Account(name antelope.Name) (*authz.Account, error) {
	if a := o.edited[name]; a != nil {
		return a, nil
	}
	return o.rest.Account(name)
}

// with returns the edited accounts and one more.
func with(edited authz.Accounts, a *authz.Account) authz.Accounts {
	next := authz.Accounts{}
	maps.Copy(next, edited)
	next[a.Name] = a
	return next
}

// presuming is a state in which some accounts exist, even if they cannot be
// read. It serves the rules that ask only whether a contract's account is there.
type presuming struct {
	authz.State
	names       []antelope.Name
	evenMissing bool
}

func (p presuming) Account(name antelope.Name) (*authz.Account, error) {
	a, err := p.State.Account(name)
	if (err != nil || a == nil && p.evenMissing) && slices.Contains(p.names, name) {
		return &authz.Account{Name: name}, nil
	}
	return a, err
}

// unreadable reports whether the state cannot say if an account exists.
func (m *meter) unreadable(name antelope.Name) bool {
	_, err := m.Account(name)
	return err != nil && !m.spent()
}
