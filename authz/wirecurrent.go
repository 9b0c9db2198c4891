package authz

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// Levels is like the function [Levels], without those that only name a payer:
// it returns the permissions that must be satisfied.
func (c Checker) Levels(actions []antelope.Action) []antelope.Level {
	return slices.DeleteFunc(Levels(actions), c.Dialect.IsPayer)
}

// validPayer judges the payer that an action declares at index i. It must come
// first, and its actor must also declare a permission. A node's code for either
// fault depends on where it notices, so the caller gives them.
func (c *Checker) validPayer(action *antelope.Action, i int, misplaced, unpaired fault.Kind) error {
	payer := action.Authorization[i]
	if i > 0 {
		return refuse(misplaced, Invalid, payer, "%s names who pays, so it must be the first of its action's authorizations", payer)
	}
	if !slices.ContainsFunc(action.Authorization, func(l antelope.Level) bool { return l.Actor == payer.Actor && l != payer }) {
		return refuse(unpaired, Invalid, payer, "%s only names who pays, so a permission of %s must be declared after it", payer, payer.Actor)
	}
	return nil
}

// systemSets reports whether a native action sets a permission that only the
// system account may set, on any account. On today's Wire those are the names
// that are ex up to their last dot, or have no dot and are ex.
func (c *Checker) systemSets(native antelope.Native) bool {
	update, ok := native.(*antelope.UpdateAuth)
	if !ok || c.Dialect != antelope.WireCurrent {
		return false
	}
	name := update.Permission.String()
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		name = strings.TrimRight(name[:dot], ".")
	}
	return name == "ex"
}

// checkSystemSets lets any permission of the system account pass, as Wire does.
func (c *Checker) checkSystemSets(action *antelope.Action) (Minimum, error) {
	declared := action.Authorization[0]
	if system := c.Dialect.System(); declared.Actor != system {
		return Minimum{}, refuse(fault.InvalidPermission, WrongAuthorizer, antelope.Level{Actor: system},
			"only %s may set a permission named ex.*, so it must authorize %s, not %s", system, action, declared)
	}
	return Minimum{Level: declared, Native: true}, nil
}

// mayCreate refuses a creator that the chain does not let create accounts.
func (c *Checker) mayCreate(creator *Account, name antelope.Name) error {
	// A permission file need not say that the system account is privileged.
	if c.Dialect != antelope.WireCurrent || creator.Privileged || creator.Name == c.Dialect.System() {
		return nil
	}
	return invalid(antelope.Level{Actor: name}, "on this chain only a privileged account may create another, and %s is not", creator.Name)
}
