package server

import (
	"errors"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/contracts"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/ledger"
)

// explain is where every refused transaction passes on its way to the client.
//
// Many clients show the first detail only, so the advice follows the refusal's
// own words there. A contract's assertion, which clients compare, stays as it
// is and gets the advice as a second detail.
func (c *call) explain(refusal error, request *ledger.Request) error {
	message, advice := refusal.Error(), c.advise(refusal, request)
	switch {
	case advice == "":
		return &explained{refusal, []string{message}}
	case strings.HasPrefix(message, assertionPrefix):
		return &explained{refusal, []string{message, advice}}
	}
	return &explained{refusal, []string{strings.TrimSuffix(message, ".") + ". " + advice}}
}

// advise returns the cause of a refusal and its remedy, or "" if the refusal says it all.
func (c *call) advise(refusal error, request *ledger.Request) string {
	if errors.Is(refusal, fault.TxDuplicate) {
		return explain.Duplicate
	}
	if e, ok := errors.AsType[*contracts.ApprovalError](refusal); ok {
		return explain.Approval(*e).Refusal()
	}
	denied, isDenied := errors.AsType[*ledger.Denied](refusal)
	proposal, isProposal := errors.AsType[*contracts.ProposalError](refusal)
	if !isDenied && !isProposal && !errors.Is(refusal, antelope.ErrNotCanonical) {
		return ""
	}

	view, err := c.snapshot()
	if err != nil {
		return ""
	}
	defer c.closeView() // the next transaction of a batch needs a newer one
	l := explain.Ledger{Checker: view.Checker(), ChainID: view.Chain().ID, NoDelays: view.Chain().NoDelays}
	switch {
	case isProposal && proposal.Action == antelope.MustName("propose"):
		return l.Propose(&proposal.Transaction, proposal.Levels)
	case isProposal:
		return l.Exec(&proposal.Transaction, proposal.Levels, proposal.Requested, proposal.Voided)
	case !isDenied:
		return l.Transaction(request.Signed, nil, refusal)
	}
	l.Checker.State = denied.Over(view)
	if denied.Sender != 0 {
		return l.Inline(denied.Sender, denied.Parent, denied.Actions, denied.Evidence.Delay, refusal)
	}
	return l.Transaction(request.Signed, request.Keys, refusal)
}
