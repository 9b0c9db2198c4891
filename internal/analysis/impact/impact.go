// Package impact says what an edit of permissions would do: who gains and who
// loses control, whether anyone is locked out, and what deserves a second look.
package impact

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// Options say whose view a report takes.
type Options struct {
	// Wallet holds the user's keys. With none, there is no lock-out of the kind WalletLosesOwner.
	Wallet []antelope.PublicKey
	// Work bounds the whole analysis, as in [audit.Options].
	Work int64
}

// A Report is the effect of an edit. Its lists are never nil.
type Report struct {
	// Changes holds the edited permissions, and then those that change because they rest on them.
	Changes []Change `json:"changes"`
	// Links holds the actions whose minimum permission moves.
	Links    []LinkChange `json:"links"`
	Lockouts []Alert      `json:"lockouts"`
	Warnings []Alert      `json:"warnings"`
	// Findings holds what an audit would find that it does not now, and Resolved the reverse.
	Findings []audit.Finding `json:"findings"`
	Resolved []audit.Finding `json:"resolved"`
	// Unseen, if set, says why other accounts may depend on these without being in the report.
	Unseen string `json:"unseen,omitempty"`
}

// Blocked reports whether the edit should not be sent without the user's express consent.
func (r *Report) Blocked() bool { return len(r.Lockouts) > 0 }

// Empty reports whether there is nothing to tell.
func (r *Report) Empty() bool {
	return len(r.Changes)+len(r.Links)+len(r.Lockouts)+len(r.Warnings)+len(r.Findings) == 0
}

// An Effect says how a permission changes.
type Effect string

// The effects.
const (
	Created  Effect = "created"
	Edited   Effect = "edited"
	Deleted  Effect = "deleted"
	Indirect Effect = "indirect" // through a permission that it names
)

// Control says who gains and who loses.
type Control struct {
	// Gained holds minimal ways whose signers could not sign before, or not so soon. Lost is the reverse.
	Gained []who.Way `json:"gained"`
	Lost   []who.Way `json:"lost"`
	// Partial is set if there were too many ways to compare them all, or an account could not be read.
	Partial bool `json:"partial,omitempty"`
}

// A Change is what happens to one permission.
type Change struct {
	Permission who.Ref             `json:"permission"`
	Effect     Effect              `json:"effect"`
	Before     *antelope.Authority `json:"before,omitempty"`
	After      *antelope.Authority `json:"after,omitempty"`
	// Parent is the permission's parent, and OldParent the one that it had, if another.
	Parent    antelope.Name `json:"parent,omitempty"`
	OldParent antelope.Name `json:"old_parent,omitempty"`
	// Through holds the edited permissions that an indirect change comes from.
	Through []who.Ref `json:"through,omitempty"`
	// Governs holds the links that let the permission, being below active, send anything.
	Governs []authz.Link `json:"governs,omitempty"`
	Control
}

// A LinkChange is an account's new minimum for an action, or for a whole
// contract if Action is empty.
type LinkChange struct {
	Account  antelope.Name `json:"account"`
	Contract antelope.Name `json:"contract"`
	Action   antelope.Name `json:"action"`
	// Before and After are permissions, or the dialect's eosio.any.
	Before antelope.Name `json:"before"`
	After  antelope.Name `json:"after"`
	Control
}

// A Kind names a sort of alert.
type Kind string

// The kinds of lock-out.
const (
	OwnerLocked      Kind = "owner-locked"
	NoSignature      Kind = "no-signature"
	WalletLosesOwner Kind = "wallet-loses-owner"
	Unreadable       Kind = "unreadable" // an account involved cannot be read
	Unfinished       Kind = "unfinished" // the work ran out
)

// The kinds of warning.
const (
	WalletLoses  Kind = "wallet-loses"
	NoTimeLock   Kind = "no-time-lock"
	SoleControl  Kind = "sole-control"
	IdleCode     Kind = "idle-code"
	SelfEdit     Kind = "self-edit"
	OnlyProposal Kind = "only-by-proposal"
	OnlyDelayed  Kind = "only-with-delay"
)

// An Alert is a lock-out or a warning.
type Alert struct {
	Kind       Kind            `json:"kind"`
	Permission who.Ref         `json:"permission,omitzero"`
	Message    string          `json:"message"`
	Remedy     string          `json:"remedy,omitempty"`
	Unknown    []antelope.Name `json:"unknown,omitempty"`
}

// Edits reports whether any of the actions creates an account or edits a
// permission or a link. One whose data cannot be read counts.
func Edits(d antelope.Dialect, actions []antelope.Action) bool {
	return slices.ContainsFunc(actions, func(a antelope.Action) bool { return edits(d, a) })
}

func edits(d antelope.Dialect, a antelope.Action) bool {
	native, err := d.Native(a)
	switch native.(type) {
	case *antelope.NewAccount, *antelope.UpdateAuth, *antelope.DeleteAuth, *antelope.LinkAuth, *antelope.UnlinkAuth:
		return true
	}
	return err != nil
}

// Simulate runs the actions that edit permissions, in order, and skips the
// rest. It does not ask whether they are authorized. An error means that a node
// would refuse an edit, and wraps authz's refusal.
func Simulate(src who.Source, actions []antelope.Action, o Options) (*Report, error) {
	c := src.Checker()
	edited := authz.Accounts{}
	c.State = who.Overlay{Base: src, Replaced: edited}
	var order []antelope.Name
	for i, action := range actions {
		if !edits(c.Dialect, action) {
			continue
		}
		account, err := c.Edit(action)
		if unknown, ok := errors.AsType[*authz.UnknownError](err); ok {
			return blocked(unknown.Account, fmt.Sprintf("What %s would do is unknown: %s cannot be read.", action.Name, unknown.Account)), nil
		}
		if refusal, ok := errors.AsType[*authz.Refusal](err); ok && refusal.Reason == authz.MissingLink && !src.LinksKnown(refusal.Level.Actor) {
			return blocked(refusal.Level.Actor, fmt.Sprintf("What %s would do is unknown: the source omits the links of %s.", action.Name, refusal.Level.Actor)), nil
		}
		if err != nil {
			return nil, fmt.Errorf("action %d, %s: %w", i+1, action, err)
		}
		if edited[account.Name] == nil {
			order = append(order, account.Name)
		}
		edited[account.Name] = account
	}
	after := make([]*authz.Account, len(order))
	for i, name := range order {
		after[i] = edited[name]
	}
	return Compare(src, after, o)
}

func newReport() *Report {
	return &Report{
		Changes: []Change{}, Links: []LinkChange{}, Lockouts: []Alert{}, Warnings: []Alert{},
		Findings: []audit.Finding{}, Resolved: []audit.Finding{},
	}
}

const supplyThem = "Try again, or use a source that has it."

func blocked(unknown antelope.Name, message string) *Report {
	r := newReport()
	r.Lockouts = append(r.Lockouts, Alert{Kind: Unreadable, Message: message, Remedy: supplyThem, Unknown: []antelope.Name{unknown}})
	return r
}

// Compare reports what it would do if the accounts in after replaced the
// source's. It is an error to give one account twice.
func Compare(src who.Source, after []*authz.Account, o Options) (*Report, error) {
	replaced := authz.Accounts{}
	var names, named []antelope.Name
	for _, account := range after {
		if replaced[account.Name] != nil {
			return nil, fmt.Errorf("%s is given twice", account.Name)
		}
		replaced[account.Name], names = account, append(names, account.Name)
		for _, p := range account.Permissions {
			for _, m := range p.Authority.Accounts {
				named = append(named, m.Level.Actor)
			}
		}
	}
	src.Prefetch(slices.Concat(names, named)...)
	pool := who.NewPool(o.Work)
	k := &comparison{Report: newReport(), wallet: o.Wallet, before: newSide(src.Checker(), pool), after: newSide(src.Checker(), pool)}
	k.keyless = map[antelope.Level]bool{}
	k.after.checker.State = who.Overlay{Base: src, Replaced: replaced}

	var touched, rekeyed []antelope.Name
	for _, account := range after {
		old, err := src.Account(account.Name)
		if err != nil {
			return blocked(account.Name, fmt.Sprintf("What would change is unknown: %s cannot be read.", account.Name)), nil
		}
		permissions, links := k.permissions(old, account), k.links(old, account)
		if permissions {
			k.movedLinks(old, account)
			rekeyed = append(rekeyed, account.Name)
		}
		if permissions || links {
			touched = append(touched, account.Name)
		}
	}
	if len(rekeyed) > 0 {
		all, err := who.Dependants(src, rekeyed)
		if err != nil {
			k.unseen(err)
		} else if !src.Complete() {
			k.Unseen = "the source holds only some of the chain's accounts"
		}
		src.Prefetch(all...)
		touched = append(touched, k.dependants(all)...)
	}
	slices.Sort(touched)
	k.audit(slices.Compact(touched), pool)
	return k.Report, nil
}

// A side is the state before or after, with the permissions read so far.
type side struct {
	checker  authz.Checker
	pool     *who.Pool
	subjects map[antelope.Level]*who.Subject
}

func newSide(c authz.Checker, pool *who.Pool) *side {
	return &side{checker: c, pool: pool, subjects: map[antelope.Level]*who.Subject{}}
}

func (s *side) subject(level antelope.Level) *who.Subject {
	if s.subjects[level] == nil {
		s.subjects[level] = s.fresh(level)
	}
	return s.subjects[level]
}

// fresh returns a subject with a budget of its own. Ways are listed on such a
// one, so that a long list cannot use up the work that lock-outs need.
func (s *side) fresh(level antelope.Level) *who.Subject {
	return who.Open(s.checker, level, s.pool.Budget(limits.ImpactWork))
}

// A comparison builds a report.
type comparison struct {
	*Report
	wallet        []antelope.PublicKey
	before, after *side
	keyless       map[antelope.Level]bool // those already reported as newly needing no key
}

func (k *comparison) audit(names []antelope.Name, pool *who.Pool) {
	before, after := audit.Accounts(k.before.checker, names, pool), audit.Accounts(k.after.checker, names, pool)
	k.Findings, k.Resolved = missingFrom(before, after), missingFrom(after, before)
	// A finding that could not be looked for again is not resolved.
	if !after.Complete {
		k.Resolved = k.Resolved[:0]
	}
}

// missingFrom returns the findings of other that r lacks.
func missingFrom(r, other *audit.Report) []audit.Finding {
	type identity struct {
		permission who.Ref
		message    string
	}
	has := map[identity]bool{}
	for _, f := range r.Findings {
		has[identity{f.Permission, f.Message}] = true
	}
	return slices.DeleteFunc(slices.Clone(other.Findings), func(f audit.Finding) bool { return has[identity{f.Permission, f.Message}] })
}
