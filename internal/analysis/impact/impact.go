// Package impact says what an edit of permissions would do: who gains and who
// loses control, whether anyone is locked out, and what deserves a second look.
package impact

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
)

// Edits reports whether any of the actions creates an account, removes code, or edits
// a permission, a link or a change limit. One whose data cannot be read counts.
func Edits(d antelope.Dialect, actions []antelope.Action) bool {
	return slices.ContainsFunc(actions, func(a antelope.Action) bool {
		return IsNativeEdit(d, a) || analysis.SetsChangeLimit(d, a) || removesCode(d, a)
	})
}

func removesCode(d antelope.Dialect, a antelope.Action) bool {
	native, _ := d.Native(a)
	set, ok := native.(*antelope.SetCode)
	return ok && len(set.Code) == 0
}

// IsNativeEdit is [Edits] for one action, without code and without change limits, which are a contract's.
func IsNativeEdit(d antelope.Dialect, a antelope.Action) bool {
	native, err := d.Native(a)
	_, creates := native.(*antelope.NewAccount)
	return creates || analysis.Edited(native) != 0 || err != nil
}

// OfEdits is [Between] with the accounts that [authz.Checker.Apply] makes of the
// actions. It does not ask whether they are authorized. An error means that a
// node or a change limit would refuse an edit, and wraps an [authz.Refusal].
func OfEdits(w analysis.World, actions []antelope.Action, survivors []antelope.Level, wallet []antelope.PublicKey) (analysis.World, *Report, error) {
	after, err := w.Apply(actions, survivors)
	var run analysis.LimitRun
	if err == nil {
		run, err = w.RunChangeLimits(actions)
	}
	if err == nil {
		return between(w, Outcome{after, run.Set, codeSetBy(w.Dialect, actions)}, run.Unread, wallet)
	}
	if unknown, ok := errors.AsType[*authz.UnknownError](err); ok {
		return w, blocked(unknown.Account, fmt.Sprintf("What the edits would do is unknown: %s cannot be read.", unknown.Account)), nil
	}
	refusal, ok := errors.AsType[*authz.Refusal](err)
	if !ok || refusal.Action < 0 {
		return w, nil, err
	}
	action, actor := actions[refusal.Action], refusal.Level.Actor
	if refusal.Reason == authz.MissingLink && !w.LinksKnown(actor) {
		return w, blocked(actor, fmt.Sprintf("What %s would do is unknown: the source omits the links of %s.", action.Name, actor)), nil
	}
	return w, nil, fmt.Errorf("action %d, %s: %w", refusal.Action+1, action, err)
}

// codeSetBy says of each account whose code the actions set whether it then has any.
func codeSetBy(d antelope.Dialect, actions []antelope.Action) map[antelope.Name]bool {
	hasCode := map[antelope.Name]bool{}
	for _, action := range actions {
		native, _ := d.Native(action)
		if set, ok := native.(*antelope.SetCode); ok {
			hasCode[set.Account] = len(set.Code) > 0
		}
	}
	return hasCode
}

// An Outcome is what a change leaves otherwise than it was.
type Outcome struct {
	Accounts []*authz.Account
	Limits   map[antelope.Name]analysis.ChangeLimit
	HasCode  map[antelope.Name]bool
}

// Between is [Compare] for a change that may set change limits and code too. It also returns the world afterwards.
func Between(w analysis.World, o Outcome, wallet []antelope.PublicKey) (analysis.World, *Report, error) {
	return between(w, o, nil, wallet)
}

func between(w analysis.World, o Outcome, unreadLimits map[antelope.Name]error, wallet []antelope.PublicKey) (analysis.World, *Report, error) {
	report, err := compare(w, o, unreadLimits, wallet)
	return o.over(w), report, err
}

func (o Outcome) over(w analysis.World) analysis.World {
	return w.After(o.Accounts...).WithChangeLimits(o.Limits).WithContracts(o.HasCode)
}

// None returns the report of a change to no account.
func None() *Report {
	return &Report{
		Changes: []Change{}, Links: []LinkChange{}, Lockouts: []Alert{}, Warnings: []Alert{},
		Findings: []audit.Finding{}, Resolved: []audit.Finding{},
	}
}

const supplyThem = "Try again, or use a source that has it."

func blocked(unknown antelope.Name, message string) *Report {
	r := None()
	r.Lockouts = append(r.Lockouts, Alert{Kind: Unreadable, Message: message, Remedy: supplyThem, Unknown: []antelope.Name{unknown}})
	return r
}

// Compare reports what it would do if the accounts in after replaced the
// world's. It is an error to give one account twice. wallet holds the user's
// keys; with none, there is no lock-out of the kind WalletLosesOwner.
func Compare(w analysis.World, after []*authz.Account, wallet []antelope.PublicKey) (*Report, error) {
	return compare(w, Outcome{Accounts: after}, nil, wallet)
}
