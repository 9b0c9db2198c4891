package authz

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

// A Minimum is the lowest permission that an actor may declare for an action.
type Minimum struct {
	Level  antelope.Level // zero if a link to the dialect's Any lifts the minimum
	Link   *Link          // the link that it came from, if any
	Native bool           // set by a native action's own rule
}

// ownMinimum holds the native actions that have a minimum of their own and so cannot be linked.
var ownMinimum = [...]antelope.Name{
	(*antelope.UpdateAuth)(nil).ActionName(),
	(*antelope.DeleteAuth)(nil).ActionName(),
	(*antelope.LinkAuth)(nil).ActionName(),
	(*antelope.UnlinkAuth)(nil).ActionName(),
	cancelDelay,
}

var cancelDelay = (*antelope.CancelDelay)(nil).ActionName()

// Linkable reports whether links decide the action's minimum. They do for all
// but updateauth, deleteauth, linkauth, unlinkauth and canceldelay on the
// system account, whose minimum depends on their data. Today's Wire has no canceldelay.
func (c Checker) Linkable(contract, action antelope.Name) bool {
	if action == cancelDelay && c.Dialect == antelope.WireCurrent {
		return true
	}
	return contract != c.Dialect.System() || !slices.Contains(ownMinimum[:], action)
}

// Minimum returns the lowest permission that actor may declare for the action.
// For an action that is not [Checker.Linkable] the data names the account, and
// actor is ignored. Where any permission of the system account will do, as for
// Wire's ex.*, it returns that account's active.
func (c Checker) Minimum(actor antelope.Name, action antelope.Action) (Minimum, error) {
	if c.Linkable(action.Account, action.Name) {
		return c.linkedMinimum(actor, action.Account, action.Name)
	}
	native, err := c.native(action)
	if err != nil {
		return Minimum{}, err
	}
	if c.systemSets(native) {
		return Minimum{Level: antelope.Level{Actor: c.Dialect.System(), Permission: antelope.Active}, Native: true}, nil
	}
	return c.nativeMinimum(native)
}

func (c *Checker) linkedMinimum(actor, contract, action antelope.Name) (Minimum, error) {
	account, err := c.account(actor)
	if err != nil {
		return Minimum{}, err
	}
	link := account.Link(contract, action)
	switch {
	case link == nil:
		return Minimum{Level: antelope.Level{Actor: actor, Permission: antelope.Active}}, nil
	case link.Permission == c.Dialect.Any():
		return Minimum{Link: link}, nil
	}
	return Minimum{Level: antelope.Level{Actor: actor, Permission: link.Permission}, Link: link}, nil
}

func (c *Checker) nativeMinimum(native antelope.Native) (m Minimum, err error) {
	switch data := native.(type) {
	case *antelope.UpdateAuth:
		m.Level = antelope.Level{Actor: data.Account, Permission: data.Permission}
		if err := wellFormed(m.Level); err != nil {
			return m, err
		}
		account, err := c.account(data.Account)
		if err != nil {
			return m, err
		}
		if account.Permission(data.Permission) == nil {
			m.Level.Permission = data.Parent
			if data.Parent == 0 {
				return m, refuse(fault.InvalidPermission, Invalid, m.Level, "%s@%s is new, so it needs a parent", data.Account, data.Permission)
			}
		}
	case *antelope.DeleteAuth:
		m.Level = antelope.Level{Actor: data.Account, Permission: data.Permission}
		err = wellFormed(m.Level)
	case *antelope.LinkAuth:
		if err := c.validLink(data.Account, data.Contract, data.Action); err != nil {
			return m, err
		}
		m, err = c.linkedMinimum(data.Account, data.Contract, data.Action)
	case *antelope.UnlinkAuth:
		m, err = c.linkedMinimum(data.Account, data.Contract, data.Action)
		if err == nil && m.Link == nil {
			err = missingLink(fault.Transaction, data)
		}
	case *antelope.CancelDelay:
		m.Level = data.Level
		err = wellFormed(m.Level)
	}
	m.Native = true
	return m, err
}

func missingLink(kind fault.Kind, data *antelope.UnlinkAuth) *Refusal {
	return refuse(kind, MissingLink, antelope.Level{Actor: data.Account}, "%s has no link for %s", data.Account, words.Target(data.Contract, data.Action))
}

// native decodes a native action's data; it is nil for any other action.
func (c *Checker) native(action antelope.Action) (antelope.Native, error) {
	native, err := c.Dialect.Native(action)
	if err != nil {
		kind, _ := fault.KindOf(err)
		return nil, refuse(kind, Invalid, antelope.Level{}, "%v", err)
	}
	return native, nil
}

// subject returns the account that must authorize a native action.
func subject(native antelope.Native) antelope.Name {
	switch data := native.(type) {
	case *antelope.NewAccount:
		return data.Creator
	case *antelope.UpdateAuth:
		return data.Account
	case *antelope.DeleteAuth:
		return data.Account
	case *antelope.LinkAuth:
		return data.Account
	case *antelope.UnlinkAuth:
		return data.Account
	case *antelope.CancelDelay:
		return data.Level.Actor
	case *antelope.SetCode:
		return data.Account
	case *antelope.SetABI:
		return data.Account
	}
	return 0
}

// checkMinimums checks each level that an action declares. For canceldelay it
// returns the delay of the transaction being cancelled.
func (w *walker) checkMinimums(index int, action *antelope.Action) (time.Duration, error) {
	if !w.Linkable(action.Account, action.Name) {
		m, delay, err := w.checkNative(action)
		var declared antelope.Level
		if len(action.Authorization) > 0 {
			declared = action.Authorization[0]
		}
		return delay, w.noteMinimum(Declaration{index, declared, m, err, delay})
	}
	var first error
	for i, level := range action.Authorization {
		var m Minimum
		var err error
		if w.Dialect.IsPayer(level) {
			if err = w.validPayer(action, i, fault.IrrelevantAuth, fault.UnsatisfiedAuthorization); err == nil {
				continue
			}
		} else if m, err = w.linkedMinimum(level.Actor, action.Account, action.Name); err == nil {
			err = w.covers(level, m, action)
		}
		err = w.noteMinimum(Declaration{index, level, m, err, 0})
		first = cmp.Or(first, err)
		if first != nil && w.trace == nil {
			break
		}
	}
	return 0, first
}

func (w *walker) noteMinimum(d Declaration) error {
	if d.Err != nil {
		d.Err = atAction(d.Err, d.Action)
	}
	if w.trace != nil {
		w.trace.Declarations = append(w.trace.Declarations, d)
	}
	return d.Err
}

func (w *walker) checkNative(action *antelope.Action) (m Minimum, delay time.Duration, err error) {
	native, err := w.native(*action)
	if err != nil {
		return m, 0, err
	}
	account := antelope.Level{Actor: subject(native)}
	if w.systemSets(native) {
		account.Actor = w.Dialect.System()
	}
	if n := len(action.Authorization); n != 1 {
		return m, 0, refuse(fault.IrrelevantAuth, WrongAuthorizer, account,
			"%s must declare exactly one authorization, by %s, and declares %d", action, account.Actor, n)
	}
	declared := action.Authorization[0]
	if w.Dialect.IsPayer(declared) {
		return m, 0, w.validPayer(action, 0, fault.IrrelevantAuth, fault.UnsatisfiedAuthorization)
	}
	if w.systemSets(native) {
		m, err = w.checkSystemSets(action)
		return m, 0, err
	}
	cancel, cancels := native.(*antelope.CancelDelay)
	if declared.Actor != account.Actor && !cancels {
		return m, 0, refuse(fault.IrrelevantAuth, WrongAuthorizer, account,
			"%s changes %s, so %[2]s must authorize it, not %s", action, account.Actor, declared)
	}
	if m, err = w.nativeMinimum(native); err != nil {
		return m, 0, err
	}
	if err = w.covers(declared, m, action); err != nil || !cancels {
		return m, 0, err
	}
	delay, err = w.cancelledDelay(cancel)
	return m, delay, err
}

// covers checks that the declared level is the minimum or above it.
func (w *walker) covers(declared antelope.Level, m Minimum, action *antelope.Action) error {
	if m.Level == (antelope.Level{}) && m.Link != nil {
		return nil
	}
	account, err := w.holder(fault.PermissionQuery, m.Level)
	if err != nil || declared == m.Level {
		return err
	}
	if _, err := w.holder(fault.PermissionQuery, declared); err != nil {
		return err
	}
	if declared.Actor == m.Level.Actor && w.isAbove(account, declared, m.Level.Permission) {
		return nil
	}
	r := refuse(fault.IrrelevantAuth, BelowMinimum, declared,
		"%s declares irrelevant authority '%s'; minimum authority is %s", action, declared, m.Level)
	r.Minimum = m.Level
	if m.Link != nil {
		r.Links = []Link{*m.Link}
	}
	return r
}

// isAbove is [Account.Covers]. In a large account it remembers the way, so that
// many actions climb a deep tree once between them.
func (w *walker) isAbove(account *Account, declared antelope.Level, permission antelope.Name) bool {
	if len(account.Permissions) <= shortList {
		return account.Covers(declared.Permission, permission)
	}
	if w.above == nil {
		w.above = map[antelope.Level]antelope.Name{}
	}
	var way []antelope.Level
	for p := account.Permission(permission); p != nil && len(way) < len(account.Permissions); p = account.Permission(p.Parent) {
		level := antelope.Level{Actor: declared.Actor, Permission: p.Name}
		if level == declared || w.above[level] == declared.Permission {
			for _, below := range way {
				w.above[below] = declared.Permission
			}
			return true
		}
		way = append(way, level)
	}
	return false
}

func (c *Checker) cancelledDelay(cancel *antelope.CancelDelay) (time.Duration, error) {
	if c.Waiting == nil {
		return 0, errors.New("canceldelay depends on the waiting transactions, which are not known")
	}
	waiting, err := c.Waiting(cancel.ID)
	if err != nil {
		return 0, err
	}
	if waiting == nil {
		return 0, refuse(fault.TxNotFound, Invalid, cancel.Level, "no transaction is waiting under id %s", cancel.ID)
	}
	if !slices.ContainsFunc(waiting.Actions, func(a antelope.Action) bool { return slices.Contains(a.Authorization, cancel.Level) }) {
		return 0, invalid(cancel.Level, "transaction %s does not declare %s, so that level cannot cancel it", cancel.ID, cancel.Level)
	}
	return waiting.Delay(), nil
}
