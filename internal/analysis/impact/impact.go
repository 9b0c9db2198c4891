// Package impact says what an edit of permissions would do: who gains and who
// loses control, whether anyone is locked out, and what deserves a second look.
package impact

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// Edits reports whether any of the actions creates an account or edits a
// permission, a link or a change limit. One whose data cannot be read counts.
func Edits(d antelope.Dialect, actions []antelope.Action) bool {
	return slices.ContainsFunc(actions, func(a antelope.Action) bool { return IsNativeEdit(d, a) || analysis.SetsChangeLimit(d, a) })
}

// IsNativeEdit is [Edits] for one action, without change limits, which are a contract's.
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
		return between(w, after, run, wallet)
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

// Between is [Compare] for a change that may set change limits too. It also returns the world afterwards.
func Between(w analysis.World, after []*authz.Account, set map[antelope.Name]analysis.ChangeLimit, wallet []antelope.PublicKey) (analysis.World, *Report, error) {
	return between(w, after, analysis.LimitRun{Set: set}, wallet)
}

func between(w analysis.World, after []*authz.Account, run analysis.LimitRun, wallet []antelope.PublicKey) (analysis.World, *Report, error) {
	report, err := compare(w, after, run, wallet)
	return w.After(after...).WithChangeLimits(run.Set), report, err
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
	return compare(w, after, analysis.LimitRun{}, wallet)
}

func compare(w analysis.World, after []*authz.Account, run analysis.LimitRun, wallet []antelope.PublicKey) (*Report, error) {
	w = w.Noting()
	k := &comparison{
		Report: None(), wallet: wallet, keyless: map[antelope.Level]bool{},
		before: newSide(w), after: newSide(w.With(after...).WithChangeLimits(run.Set)),
	}
	given := map[antelope.Name]bool{}
	var involved []antelope.Name
	for _, account := range after {
		if given[account.Name] {
			return nil, fmt.Errorf("%s is given twice", account.Name)
		}
		given[account.Name], involved = true, append(involved, account.Name)
		for _, member := range k.after.Members(antelope.Level{Actor: account.Name}) {
			involved = append(involved, member.Actor)
		}
	}
	w.Prefetch(involved...)

	var touched, rekeyed []antelope.Name
	for _, account := range after {
		old, err := w.Account(account.Name)
		if err != nil {
			return blocked(account.Name, fmt.Sprintf("What would change is unknown: %s cannot be read.", account.Name)), nil
		}
		differences := analysis.Differences(old, account)
		if len(differences) > 0 {
			touched = append(touched, account.Name)
		}
		if k.account(old, account, differences) {
			rekeyed = append(rekeyed, account.Name)
		}
	}
	if len(rekeyed) > 0 {
		all, err := w.Dependants(rekeyed)
		if err != nil {
			k.unseen(err)
		} else if !w.Complete() {
			k.Unseen = "the source holds only some of the chain's accounts"
		}
		w.Prefetch(all...)
		touched = append(touched, k.dependants(all)...)
	}
	k.changeLimits(run)
	for _, name := range analysis.Distinct(slices.AppendSeq(slices.Clone(touched), maps.Keys(run.Set))) {
		k.frozen(name)
	}
	k.audit(analysis.Distinct(touched))
	k.Assumes = w.Assumptions()
	return k.Report, nil
}

// A side is the world before or after, with the permissions read so far.
type side struct {
	analysis.World
	subjects map[antelope.Level]*who.Subject
}

func newSide(w analysis.World) *side { return &side{w, map[antelope.Level]*who.Subject{}} }

func (s *side) subject(level antelope.Level) *who.Subject {
	if s.subjects[level] == nil {
		s.subjects[level] = s.fresh(level)
	}
	return s.subjects[level]
}

// fresh returns a subject with a budget of its own. Ways are listed on such a
// one, so that a long list cannot use up the work that lock-outs need.
func (s *side) fresh(level antelope.Level) *who.Subject {
	return who.Open(s.Limit(limits.ImpactWork), level)
}

// A comparison builds a report.
type comparison struct {
	*Report
	wallet        []antelope.PublicKey
	before, after *side
	keyless       map[antelope.Level]bool // those already reported as newly needing no key
}

func (k *comparison) audit(names []antelope.Name) {
	before, after := audit.Accounts(k.before.World, names), audit.Accounts(k.after.World, names)
	k.Findings, k.Resolved = audit.Beyond(after, before), audit.Beyond(before, after)
	// A finding that could not be looked for again is not resolved.
	if !after.Complete {
		k.Resolved = k.Resolved[:0]
	}
}
