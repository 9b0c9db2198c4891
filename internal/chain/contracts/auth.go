package contracts

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
)

// HasAuth reports whether the action declares any permission of actor.
func (c *Call) HasAuth(actor antelope.Name) bool {
	return slices.ContainsFunc(c.Action.Authorization, func(l antelope.Level) bool { return l.Actor == actor })
}

// RequireAuth fails unless the action declares a permission of actor.
func (c *Call) RequireAuth(actor antelope.Name) error {
	if c.HasAuth(actor) {
		return nil
	}
	return fault.MissingAuth.Errorf("missing authority of %s", actor)
}

// RequireLevel fails unless the action declares exactly that level.
func (c *Call) RequireLevel(level antelope.Level) error {
	if slices.Contains(c.Action.Authorization, level) {
		return nil
	}
	return fault.MissingAuth.Errorf("missing authority of %s/%s", level.Actor, level.Permission)
}

// Ask puts a contract's question to the checker and counts the work. If the
// answer is no, refusal says why. Any other failure is err, and ends the
// transaction, as it does on nodeos.
func Ask(host Host, question func(*authz.Checker) error) (refusal, err error) {
	checker := *host.Checker()
	state := &meteredState{checker.State, host.Meter()}
	checker.State = state
	err = question(&checker)
	if limit := state.meter.Spend(costPerQuestion); limit != nil {
		return nil, limit
	}
	const family = 10_000 // codes that differ by less are related
	if kind, _ := fault.KindOf(err); kind/family == fault.Authorization/family {
		return err, nil
	}
	return nil, err
}

const (
	costPerQuestion   = 2000
	costPerAccount    = 500
	costPerPermission = 20
	costPerFactor     = 20
)

// meteredState charges for every account that the checker reads, by its size.
type meteredState struct {
	authz.State
	meter *Meter
}

func (s *meteredState) Account(name antelope.Name) (*authz.Account, error) {
	account, err := s.State.Account(name)
	if err != nil {
		return nil, err
	}
	work := costPerAccount
	if account != nil {
		for i := range account.Permissions {
			a := &account.Permissions[i].Authority
			work += costPerPermission + costPerFactor*(len(a.Keys)+len(a.Accounts)+len(a.Waits))
		}
	}
	return account, s.meter.Spend(int64(work))
}
