package inspect

import (
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// What [Source.Explain] returns. "Asking why" in the manual describes each field.
type (
	// Explanation has the Verdict, nodeos's Error and Code, the Cause, the Minimums,
	// the Tree of the walk, the Signers, the Remedies, and what it Assumes.
	Explanation = explain.Report
	// Verdict is [Authorized], [Refused] or [Undecided].
	Verdict = explain.Verdict
	// Reason names a cause more finely than nodeos's error, such as "parent-key".
	Reason = explain.Reason
	// Minimum holds one Declared permission against the Minimum for its action.
	Minimum = explain.Minimum
	// Basis says where a minimum comes from, such as "link".
	Basis = explain.Basis
	// Node is one factor as the walk met it: its Weight, and whether it Counted.
	Node = explain.Node
	// Signer is one Key that was offered, and whether it was Used.
	Signer = explain.Signer
	// Remedy is one change that makes the check pass, as Text and as data.
	Remedy = explain.Remedy
	// Replacement declares the permission New in place of Old.
	Replacement = explain.Replacement
	// Unread is an Account that could not be read, and the Reason.
	Unread = explain.Unread
)

// The verdicts. Only Authorized means yes.
const (
	Authorized = explain.Authorized
	Refused    = explain.Refused
	Undecided  = explain.Unknown // "unknown" in JSON
)

// What [Source.Who] and [Source.Reach] return. "Who can sign" in the manual describes each field.
type (
	// Ways has the Verdict, the Sets that can sign directly, those that need a
	// proposal in Msig, the Fewest, and whether the lists are Complete.
	Ways = who.Report
	// Answer is [Yes], [No] or [Unknown].
	Answer = who.Verdict
	// Way is Keys or Contracts, and a DelaySec, that suffice with none to spare.
	Way = who.Way
	// Approval is one Level's consent to a proposal, and the way in which it is given.
	Approval = who.Approval
	// Stop says why a list ends early: "limit" or "work".
	Stop = who.Stop
	// ActionRule gives the Minimum that an account must declare for an action.
	ActionRule = who.ActionRule
	// Formula is a permission's Threshold and Terms, with its members' spelled out.
	Formula = who.Formula
	// Term is one factor of a formula.
	Term = who.Term
	// Status says what stands behind a member, such as "present" or "missing".
	Status = who.Status
	// Reach has what a key can sign for Alone and WithOthers, and its thief's Takeovers.
	Reach = control.Reach
	// Power is a Permission that a key can satisfy or help to, and one Way.
	Power = control.Power
	// Takeover is the highest Permission of an account that a thief could get, and the Steps.
	Takeover = control.Takeover
	// Move is one step of a takeover, such as to Rewrite a permission or to Deploy code. Its String says which.
	Move = control.Move
	// Ref is an [antelope.Level] whose JSON is text, such as "alice@active".
	Ref = analysis.Ref
)

// The answers to "can it be signed?".
const (
	Yes     = who.Yes
	No      = who.No
	Unknown = who.Unknown
)

// What [Source.Audit] returns.
type (
	// Audit has the Findings, gravest first. Unless it is Complete there may be more.
	// Its method Reaches reports whether any is of a given severity or worse.
	Audit = audit.Report
	// Finding has a Rule, a Severity, a Permission, a Message, a Witness and a Remedy.
	Finding = audit.Finding
	// Rule names a kind of finding, such as "locked" or "weak-quorum".
	Rule = audit.Rule
	// Severity is [SeverityInfo], [SeverityWarning] or [SeverityError].
	Severity = audit.Severity
	// Witness is the evidence for a finding.
	Witness = audit.Witness
	// Pending is a proposal or a delayed transaction that has approvals and has not run.
	Pending = analysis.Pending
)

// The severities.
const (
	SeverityInfo    = audit.Info
	SeverityWarning = audit.Warning
	SeverityError   = audit.Error
)

// What [Source.Plan] returns. "Permission files" in the manual describes each field.
type (
	// Plan has the Differences, the Transactions that remove them, any Problems and Notes, and the Impact.
	Plan = plan.Plan
	// Difference is one thing that the file has otherwise than the chain.
	Difference = analysis.Difference
	// DifferenceKind says how, such as "update" or "unlink".
	DifferenceKind = analysis.Change
	// Permission is an [authz.Permission] with a JSON form.
	Permission = analysis.Permission
	// Transaction is one atomic part of a plan. Its method Actions gives what to send.
	Transaction = plan.Transaction
	// Step is one action of a transaction.
	Step = plan.Step
	// Signers gives the first few Ways to sign for a Level that a transaction declares.
	Signers = plan.Signers
	// RAMNeed is the RAM that a plan Needs of an Account, what that Lacks, and its Price.
	RAMNeed = plan.RAMNeed
	// Purchase is an action that buys RAM. [Source.Plan] adds none.
	Purchase = plan.Purchase
	// Problem stands in the way of a plan.
	Problem = plan.Problem
	// ProblemKind names a sort of problem, such as "unsignable".
	ProblemKind = plan.Kind
	// Consent is what would overrule a problem: a Kind, and perhaps an Account.
	Consent = impact.Consent
	// Impact has the Changes, Links, Lockouts, Warnings and new Findings. Its method
	// Blocked reports whether the lock-out guard would stop the change.
	Impact = impact.Report
	// Change is what happens to one permission.
	Change = impact.Change
	// Effect says how: "created", "edited", "deleted" or "indirect".
	Effect = impact.Effect
	// LinkChange is an account's new minimum for an action.
	LinkChange = impact.LinkChange
	// Control has the ways to sign that are Gained and Lost.
	Control = impact.Control
	// Alert is a lock-out or a warning.
	Alert = impact.Alert
	// AlertKind names a sort of alert, such as "owner-locked".
	AlertKind = impact.Kind
)

// The verdicts on a permission file's invariants.
type (
	// Proofs has the Results, in the file's order, and their [Caveats].
	Proofs = control.Proofs
	// Proof has an invariant's Status and, if it is broken, the People and the Route of a counterexample.
	Proof = control.Proof
	// ProofStatus is "holds", "broken" or "unknown".
	ProofStatus = control.Status
	// Caveats say whom an answer Trusts, and what it Assumes of the chain.
	Caveats = control.Caveats
	// Route has the Keys and the Steps by which they come to control a permission.
	Route = control.Route
)

// The report of [Source.Simulate], and its parts.
type (
	// Rehearsal is a [Result], with the tree of Actions, the Later transactions that it
	// leads to, and the Risks that it does otherwise. It has the methods LocksOut and Complete.
	Rehearsal = rehearsal.Report
	// Result has the Outcome and its Error, and what changes: Impact, Code, ABIs,
	// Privilege, Balances, RAM and Rows. Unless Ran is set, what contracts would do is missing.
	Result = rehearsal.Result
	// Outcome is [Executes], [Fails] or [OutcomeUnknown].
	Outcome = rehearsal.Outcome
	// CodeChange has an Account's new code by its SHA256, and what that ActsAs.
	CodeChange = rehearsal.CodeChange
	// ABIChange has an Account's new ABI, and the Tables that it reads otherwise.
	ABIChange = rehearsal.ABIChange
	// TableChange counts a Table's live rows that were Examined, and those that are Unreadable.
	TableChange = rehearsal.TableChange
	// PrivilegeChange says whether an Account is Privileged afterwards.
	PrivilegeChange = rehearsal.PrivilegeChange
	// BalanceChange is what an Account holds of a Contract's token, Before and After.
	BalanceChange = rehearsal.Balance
	// RAMChange is an Account's use and quota of RAM, before and after.
	RAMChange = rehearsal.RAM
	// RowChange is any other row, Before and After.
	RowChange = rehearsal.Row
	// RehearsedAction is a node of the tree of actions.
	RehearsedAction = rehearsal.Action
	// ActionStatus is "ran", "failed" or "not-run".
	ActionStatus = rehearsal.Status
	// Later is the [Result] of a Proposal that is made or approved, and left waiting.
	Later = rehearsal.Later
	// ProposalID is a Proposer and a Name.
	ProposalID = proposals.ID
	// Risk is something that could make it do otherwise, and By whom.
	Risk = rehearsal.Risk
	// RiskKind names a sort of risk, such as "code-replaced".
	RiskKind = rehearsal.RiskKind
	// FailureText says why it fails, or why that is unknown. Its JSON is null if it is empty.
	FailureText = rehearsal.Reason
)

// The outcomes of a rehearsal.
const (
	Executes       = rehearsal.Executes
	Fails          = rehearsal.Fails
	OutcomeUnknown = rehearsal.Unknown
)
