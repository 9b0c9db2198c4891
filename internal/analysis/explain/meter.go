package explain

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

var errSpent = errors.New("the authorities are too many to go through within the limit on work")

// A meter reads each account once and charges for every look at it, so that one
// budget bounds all the checks behind an explanation.
type meter struct {
	world analysis.World
	seen  map[antelope.Name]reading
}

type reading struct {
	account *authz.Account
	err     error
	cost    int // the most that a walk can spend on one of its permissions
}

// spend counts factors looked at, and reports whether more may be.
func (m *meter) spend(factors int) bool {
	return m.world.Budget.Spend(analysis.CheckSteps * int64(factors))
}

func (m *meter) spent() bool { return m.world.Budget.Spent() }

func (m *meter) Account(name antelope.Name) (*authz.Account, error) {
	r, ok := m.seen[name]
	if !ok && !m.spent() {
		if r.account, r.err = m.world.Account(name); r.account != nil {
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

// unreadable reports whether the state cannot say if an account exists.
func (m *meter) unreadable(name antelope.Name) bool {
	_, err := m.Account(name)
	return err != nil && !m.spent()
}

// assumeExisting is a state in which some accounts exist, even if they cannot be
// read. It serves the rules that ask only whether a contract's account is there.
type assumeExisting struct {
	authz.State
	names       []antelope.Name
	evenMissing bool
}

func (p assumeExisting) Account(name antelope.Name) (*authz.Account, error) {
	a, err := p.State.Account(name)
	if (err != nil || a == nil && p.evenMissing) && slices.Contains(p.names, name) {
		return &authz.Account{Name: name}, nil
	}
	return a, err
}
