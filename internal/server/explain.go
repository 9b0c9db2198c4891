package server

import (
	"errors"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/report"
)

// explain is where every refused transaction passes on its way to the client.
func (c *call) explain(refusal error, request *ledger.Request) error {
	return advised(refusal, c.advise(refusal, request))
}

// explainKeys does the same for get_required_keys, where cleos and eosjs stop before they send anything.
func (c *call) explainKeys(view *ledger.View, t *antelope.Transaction, available []antelope.PublicKey, err error) error {
	if !errors.Is(err, fault.UnsatisfiedAuthorization) {
		return err
	}
	return advised(err, c.advisor(view).Wallet(t, available, err))
}

func (c *call) advisor(view *ledger.View) explain.Advisor {
	return explain.Advisor{World: sourceOf(c.ctx, view).World(), ChainID: view.Chain().ID}
}

// advised gives a refusal its details. WharfKit and eosjs show the first detail
// only, so the advice goes there, after the words by which clients know the refusal.
func advised(refusal error, advice string) error {
	message := refusal.Error()
	if advice != "" {
		message = strings.TrimSuffix(message, ".") + ". " + advice
	}
	return &explained{refusal, []string{message}}
}

// advise returns the cause of a refusal and its remedy, or "" if the refusal says it all.
func (c *call) advise(refusal error, request *ledger.Request) string {
	if errors.Is(refusal, fault.TxDuplicate) {
		return report.Duplicate
	}
	if e, ok := errors.AsType[*contracts.ApprovalError](refusal); ok {
		return explain.Vote(*e).Refusal()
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
	advisor := c.advisor(view)
	switch {
	case isProposal && proposal.Action == antelope.MustName("propose"):
		return advisor.Propose(&proposal.Transaction, proposal.Levels)
	case isProposal:
		return advisor.Exec(&proposal.Transaction, proposal.Levels, proposal.Requested, proposal.Voided)
	case !isDenied:
		return advisor.Transaction(request.Signed, nil, refusal)
	}
	advisor.World.State = denied.Over(view)
	if denied.Sender != 0 {
		return advisor.Inline(denied.Sender, denied.Parent, denied.Actions, denied.Evidence.Delay, refusal)
	}
	return advisor.Transaction(request.Signed, request.Keys, refusal)
}
