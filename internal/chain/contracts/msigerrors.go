package contracts

import "github.com/topi-auth/topi/antelope"

// ApprovalError refuses to approve with a level that is not requested, or to
// unapprove with one that has not approved. It reads as the contract's assertion.
type ApprovalError struct {
	Proposer, Proposal  antelope.Name
	Level               antelope.Level
	Requested, Provided []antelope.Level
	Unapprove           bool
}

func (e *ApprovalError) Error() string { return e.Unwrap().Error() }

// Unwrap returns the assertion.
func (e *ApprovalError) Unwrap() error {
	if e.Unapprove {
		return Assertion("no approval previously granted")
	}
	return Assertion("approval is not on the list of requested approvals")
}

// ProposalError refuses propose or exec because Levels do not authorize
// Transaction. It reads as the contract's assertion.
type ProposalError struct {
	Action             antelope.Name // propose or exec
	Proposer, Proposal antelope.Name
	Transaction        antelope.Transaction
	// Levels are the requested ones for propose, and the approvals that count
	// for exec.
	Levels []antelope.Level
	// Requested have yet to approve, and Voided did but then invalidated. Both
	// are for exec only.
	Requested, Voided []antelope.Level
	// Refusal is the checker's. It is not unwrapped: clients see only the assertion.
	Refusal error
}

func (e *ProposalError) Error() string { return e.Unwrap().Error() }

// Unwrap returns the assertion.
func (e *ProposalError) Unwrap() error { return Assertion("transaction authorization failed") }
