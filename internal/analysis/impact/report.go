package impact

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/who"
)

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
	// Assumes lists the chain's parameters that the answer rests on and the source does not state.
	Assumes []string `json:"assumes,omitempty"`
}

// Blocked reports whether the edit should not be sent without the user's express consent.
func (r *Report) Blocked() bool { return len(r.Lockouts) > 0 }

// Empty reports whether there is nothing to tell.
func (r *Report) Empty() bool {
	return len(r.Changes)+len(r.Links)+len(r.Lockouts)+len(r.Warnings)+len(r.Findings) == 0 && r.Unseen == ""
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
	Permission analysis.Ref        `json:"permission"`
	Effect     Effect              `json:"effect"`
	Before     *antelope.Authority `json:"before,omitempty"`
	After      *antelope.Authority `json:"after,omitempty"`
	// Parent is the permission's parent, and OldParent the one that it had, if another.
	Parent    antelope.Name `json:"parent,omitempty"`
	OldParent antelope.Name `json:"old_parent,omitempty"`
	// Through holds the edited permissions that an indirect change comes from.
	Through []analysis.Ref `json:"through,omitempty"`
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
	LastPermission   Kind = "last-permission" // a permission is locked, and so is all above it
	Frozen           Kind = "frozen"          // a change limit leaves nobody who can edit a permission
	Unreadable       Kind = "unreadable"      // an account involved cannot be read
	Unfinished       Kind = "unfinished"      // the work ran out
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
	LimitChanges Kind = "change-limit"
	OldApprovals Kind = "old-approvals"
	UnreadLimit  Kind = "unread-change-limit"
)

// An Alert is a lock-out or a warning.
type Alert struct {
	Kind       Kind            `json:"kind"`
	Permission analysis.Ref    `json:"permission,omitzero"`
	Message    string          `json:"message"`
	Remedy     string          `json:"remedy,omitempty"`
	Unknown    []antelope.Name `json:"unknown,omitempty"`
}

// Unsure reports whether a lock-out could not be ruled out, rather than was found.
func (a Alert) Unsure() bool { return a.Kind == Unreadable || a.Kind == Unfinished }
