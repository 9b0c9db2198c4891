package analysis

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

// LimitAuthChg names the system contract's action that sets a change limit, and its table of them.
var LimitAuthChg = antelope.MustName("limitauthchg")

// A ChangeLimit says which of an account's permissions may edit its permissions
// and links. The system contract enforces it on top of the node's own rules:
// each edit must name its declared permission again, in authorized_by.
//
// It never bars owner. Nor does it govern limitauthchg itself, so it binds only
// those who may not send that action; see [World.MayLift].
type ChangeLimit struct {
	// Offered is set if the chain's system contract has change limits.
	Offered bool
	// At most one list has names. With none, the account has no limit.
	Allow, Disallow []antelope.Name
	// Unread is set by whoever edits an account whose limit could not be read.
	Unread bool
}

// DecodeChangeLimit reads an account and its limit. They are the data of
// limitauthchg, and what follows the version in a row of the table.
func DecodeChangeLimit(d *antelope.Decoder) (antelope.Name, ChangeLimit) {
	const nameSize = 8
	names := func() (list []antelope.Name) {
		for range d.Count(nameSize) {
			list = append(list, d.Name())
		}
		return list
	}
	account := d.Name()
	return account, ChangeLimit{Offered: true, Allow: names(), Disallow: names()}
}

// InForce reports whether the account has a limit.
func (l ChangeLimit) InForce() bool { return len(l.Allow)+len(l.Disallow) > 0 }

// Allows reports whether a permission may be declared for an edit.
func (l ChangeLimit) Allows(permission antelope.Name) bool {
	if len(l.Allow) > 0 {
		return slices.Contains(l.Allow, permission)
	}
	return !slices.Contains(l.Disallow, permission)
}

// Allowed returns those of the levels that the limit allows.
func (l ChangeLimit) Allowed(levels []antelope.Level) []antelope.Level {
	return slices.DeleteFunc(slices.Clone(levels), func(level antelope.Level) bool { return !l.Allows(level.Permission) })
}

// String says what a limit in force does, as in "allows only owner".
func (l ChangeLimit) String() string {
	if len(l.Allow) > 0 {
		return "allows only " + words.List(l.Allow)
	}
	return "bars " + words.List(l.Disallow)
}

// Stamps reports whether edits carry authorized_by. That does no harm where there turns out to be no limit.
func (l ChangeLimit) Stamps() bool { return l.InForce() || l.Unread }

// Stamp adds authorized_by to a native edit, if the limit is or may be in force.
func (l ChangeLimit) Stamp(edit antelope.Action) antelope.Action {
	if l.Stamps() && len(edit.Authorization) > 0 {
		edit.Data = edit.Authorization[0].Permission.Append(slices.Clip(edit.Data))
	}
	return edit
}

// Edited returns the account whose change limit governs a native action, or zero if none does.
func Edited(native antelope.Native) antelope.Name {
	switch data := native.(type) {
	case *antelope.UpdateAuth:
		return data.Account
	case *antelope.DeleteAuth:
		return data.Account
	case *antelope.LinkAuth:
		return data.Account
	case *antelope.UnlinkAuth:
		return data.Account
	}
	return 0
}

// SetsChangeLimit reports whether an action is limitauthchg.
func SetsChangeLimit(d antelope.Dialect, a antelope.Action) bool {
	return a.Account == d.System() && a.Name == LimitAuthChg
}

// Bars reports whether a change limit is known to keep a level from editing its account.
func (w World) Bars(level antelope.Level) bool {
	limit, err := w.ChangeLimit(level.Actor)
	return err == nil && !limit.Allows(level.Permission)
}

// LiftAction spells the action that sets and lifts change limits.
func (w World) LiftAction() string { return words.Target(w.Dialect.System(), LimitAuthChg) }

// MayLift reports whether a permission may be declared for limitauthchg, and so
// take its account's limit away. Unless a link says otherwise, active may.
func (w World) MayLift(account *authz.Account, permission antelope.Name) bool {
	return w.MaySend(account, permission, w.Dialect.System(), LimitAuthChg)
}

// WithChangeLimits returns the world in which these accounts have these limits. It sees later changes to the map.
func (w World) WithChangeLimits(limits map[antelope.Name]ChangeLimit) World {
	w.Index = otherLimits{w.Index, limits}
	return w
}

type otherLimits struct {
	Index
	limits map[antelope.Name]ChangeLimit
}

func (o otherLimits) ChangeLimit(account antelope.Name) (ChangeLimit, error) {
	if l, ok := o.limits[account]; ok {
		return l, nil
	}
	return o.Index.ChangeLimit(account)
}

// A LimitRun is what comes of putting actions to the change limits.
type LimitRun struct {
	// Set holds the limits that the actions set or lift.
	Set map[antelope.Name]ChangeLimit
	// Unread says, for each edited account whose limit is unknown, why.
	Unread map[antelope.Name]error
}

// RunChangeLimits does for the actions, in order, what the system contract does
// about change limits. An error is an [*authz.Refusal].
func (w World) RunChangeLimits(actions []antelope.Action) (LimitRun, error) {
	run := LimitRun{map[antelope.Name]ChangeLimit{}, map[antelope.Name]error{}}
	w = w.WithChangeLimits(run.Set)
	for i, action := range actions {
		var refusal *authz.Refusal
		if SetsChangeLimit(w.Dialect, action) {
			refusal = run.set(w, action)
		} else {
			refusal = run.edit(w, action)
		}
		if refusal != nil {
			refusal.Action = i
			return run, refusal
		}
	}
	return run, nil
}

func (run LimitRun) set(w World, action antelope.Action) *authz.Refusal {
	d := antelope.NewDecoder(action.Data)
	account, limit := DecodeChangeLimit(d)
	if old, err := w.ChangeLimit(account); err == nil && !old.Offered {
		return nil
	}
	switch {
	case d.Err() != nil:
		return contractRefuses(fault.AssertMessage, account, "the data of %s cannot be read: %v", action, d.Err())
	case len(limit.Allow) > 0 && len(limit.Disallow) > 0:
		return contractRefuses(fault.AssertMessage, account, "a change limit takes allow_perms or disallow_perms, not both")
	case !limit.Allows(antelope.Owner):
		return contractRefuses(fault.AssertMessage, account, "a change limit must allow owner")
	}
	run.Set[account] = limit
	return nil
}

func (run LimitRun) edit(w World, action antelope.Action) *authz.Refusal {
	native, _ := w.Dialect.Native(action) // data that cannot be read is authz's to refuse
	account := Edited(native)
	if account == 0 {
		return nil
	}
	limit, err := w.ChangeLimit(account)
	if err != nil {
		run.Unread[account] = err
	}
	if err != nil || !limit.Offered {
		return nil
	}
	by, err := authorizedBy(w.Dialect, action)
	level := antelope.Level{Actor: account, Permission: by}
	switch {
	case err != nil:
		return contractRefuses(fault.AssertMessage, account, "%v", err)
	case by != 0 && !slices.Contains(action.Authorization, level):
		return contractRefuses(fault.MissingAuth, account, "authorized_by is %s, but the action does not declare %s", by, level)
	case by == 0 && limit.InForce():
		return contractRefuses(fault.AssertMessage, account,
			"%s has a change limit that %s, so each edit must name its declared permission in authorized_by", account, limit)
	case !limit.Allows(by):
		return contractRefuses(fault.AssertMessage, account, "%s may not edit %s, whose change limit %s", level, account, limit)
	}
	return nil
}

// authorizedBy returns the name that follows a native edit's own data, or zero if nothing does.
func authorizedBy(d antelope.Dialect, edit antelope.Action) (antelope.Name, error) {
	// Packing the data again might not give its length: a count can be written in more bytes than it needs.
	end := sort.Search(len(edit.Data), func(n int) bool {
		_, err := d.Native(antelope.Action{Account: edit.Account, Name: edit.Name, Data: edit.Data[:n]})
		return err == nil
	})
	rest := antelope.NewDecoder(edit.Data[end:])
	if rest.Len() == 0 {
		return 0, nil
	}
	by := rest.Name()
	if rest.Err() != nil {
		return 0, errors.New("what follows the data is too short for authorized_by")
	}
	return by, nil
}

func contractRefuses(kind fault.Kind, account antelope.Name, format string, args ...any) *authz.Refusal {
	return &authz.Refusal{
		Code: kind.Code(), Name: kind.Name(), Reason: authz.Invalid, Level: antelope.Level{Actor: account}, Message: fmt.Sprintf(format, args...),
	}
}
