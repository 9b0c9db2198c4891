package authz

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// An Overlay is a [State] in which some accounts have been replaced.
type Overlay struct {
	Base     State
	Replaced Accounts // a nil account does not exist, whatever Base has
}

// Account implements [State].
func (o Overlay) Account(name antelope.Name) (*Account, error) {
	if a, ok := o.Replaced[name]; ok {
		return a, nil
	}
	return o.Base.Account(name)
}

// With returns the checker over a state in which these accounts take the place of those of their names.
func (c Checker) With(accounts ...*Account) Checker {
	replaced := make(Accounts, len(accounts))
	for _, a := range accounts {
		replaced[a.Name] = a
	}
	c.State = Overlay{c.State, replaced}
	return c
}

// Apply runs [Checker.Edit] on each action in turn. It returns the accounts that
// they create or change, as they leave them and in the order first edited.
//
// Each of survivors must still exist at the end. For a signed transaction those
// are its [Survivors]; for the actions of a proposal there are none.
func (c Checker) Apply(actions []antelope.Action, survivors []antelope.Level) ([]*Account, error) {
	edited := Accounts{}
	c.State = Overlay{c.State, edited}
	var order []antelope.Name
	for i, action := range actions {
		account, err := c.edit(action, edited) // a copy for each action would cost the square of a large account
		if err != nil {
			return nil, atAction(err, i)
		}
		if account == nil {
			continue
		}
		if edited[account.Name] == nil {
			order = append(order, account.Name)
		}
		edited[account.Name] = account
	}
	for _, level := range survivors {
		if account := edited[level.Actor]; account != nil && !c.Dialect.IsPayer(level) {
			if err := account.Keeps(level); err != nil {
				return nil, err
			}
		}
	}
	accounts := make([]*Account, len(order))
	for i, name := range order {
		accounts[i] = edited[name]
	}
	return accounts, nil
}

// Keeps refuses an account that a transaction has left without a permission
// which the transaction declares. A node notes the use of each at the very end.
func (a *Account) Keeps(declared antelope.Level) error {
	if a.Permission(declared.Permission) == nil {
		return refuse(fault.PermissionQuery, DeletesDeclared, declared,
			"%s is declared by the transaction, so the transaction cannot delete it; declare its parent instead", declared)
	}
	return nil
}

// Survivors returns the permissions that a transaction may not delete: those
// that it declares, unless it is delayed, and so is accepted before it runs.
func Survivors(t *antelope.Transaction) []antelope.Level {
	if t.DelaySec > 0 {
		return nil
	}
	return Levels(t.Actions)
}

// Levels returns the distinct levels that the actions declare, in ascending order.
func Levels(actions []antelope.Action) []antelope.Level {
	var levels []antelope.Level
	for _, action := range actions {
		levels = append(levels, action.Authorization...)
	}
	slices.SortFunc(levels, antelope.Level.Compare)
	return slices.Compact(levels)
}
