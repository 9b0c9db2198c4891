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
	"github.com/topi-auth/topi/internal/source"
)

// explain is where every refused transaction passes on its way to the client.
// It takes turns, to keep the work of explaining from taking every core. A
// refusal that finds the queue full goes out without advice.
func (c *call) explain(refusal error, request *ledger.Request) error {
	if c.server.advising.enter(c.ctx) != nil {
		return refusal
	}
	defer c.server.advising.leave()
	return advised(refusal, c.advise(refusal, request))
}

// explainKeys adds advice for get_required_keys, where cleos and eosjs stop before they send anything.
func (c *call) explainKeys(view *ledger.View, t *antelope.Transaction, available []antelope.PublicKey, err error) error {
	if !errors.Is(err, fault.UnsatisfiedAuthorization) {
		return err
	}
	return advised(err, c.advisor(view).Wallet(t, available, err))
}

func (c *call) advisor(view *ledger.View) explain.Advisor {
	return explain.Advisor{World: source.OfView(c.ctx, view).World(), ChainID: view.Chain().ID}
}

// advised adds advice to a refusal. WharfKit and eosjs show the first detail
// only, so the advice goes there, after the words by which clients know the refusal.
func advised(refusal error, advice string) error {
	if advice == "" {
		return refusal
	}
	return &explained{refusal, strings.TrimSuffix(refusal.Error(), ".") + ". " + advice}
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
