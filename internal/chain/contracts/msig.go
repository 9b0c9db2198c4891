package contracts

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

func msigContract(d antelope.Dialect) *Contract {
	b := newBuilder(d.Msig(), emptyABI(d))
	b.record("permission_level", "", "actor name", "permission name")
	b.record("action", "", "account name", "name name", "authorization permission_level[]", "data bytes")
	b.record("extension", "", "type uint16", "data bytes")
	b.record("transaction_header", "", "expiration time_point_sec", "ref_block_num uint16", "ref_block_prefix uint32",
		"max_net_usage_words varuint32", "max_cpu_usage_ms uint8", "delay_sec varuint32")
	b.record("transaction", "transaction_header", "context_free_actions action[]", "actions action[]", "transaction_extensions extension[]")
	b.record("approval", "", "level permission_level", "time time_point")

	b.action("approve", approve, "proposer name", "proposal_name name", "level permission_level", "proposal_hash checksum256$")
	b.action("cancel", cancel, "proposer name", "proposal_name name", "canceler name")
	b.action("exec", exec, "proposer name", "proposal_name name", "executer name")
	b.action("invalidate", invalidate, "account name")
	b.action("propose", propose, "proposer name", "proposal_name name", "requested permission_level[]", "trx transaction")
	b.action("unapprove", unapprove, "proposer name", "proposal_name name", "level permission_level")

	// Nothing is written to the first table, but clients still read it.
	b.table(antelope.MustName("approvals"), "old_approvals_info", "proposal_name name",
		"requested_approvals permission_level[]", "provided_approvals permission_level[]")
	b.table(ApprovalsTable, "approvals_info", "version uint8", "proposal_name name",
		"requested_approvals approval[]", "provided_approvals approval[]")
	b.table(InvalidationsTable, "invalidation", "account name", "last_invalidation_time time_point")
	b.table(ProposalsTable, "proposal", "proposal_name name", "packed_transaction bytes", "earliest_exec_time time_point?$")
	b.contract.Privileged = true
	return b.build()
}

// pending is a proposal with all that is stored about it.
type pending struct {
	turn
	proposer    antelope.Name
	proposal    Proposal
	transaction antelope.Transaction
	approvals   Approvals

	proposalRow, approvalsRow slot
}

func (t turn) pending(proposer, name antelope.Name) (p *pending, err error) {
	const missing = "proposal not found"
	p = &pending{turn: t, proposer: proposer}
	if p.proposal, p.proposalRow, err = load(t, ProposalsTable, proposer, uint64(name), DecodeProposal, missing); err != nil {
		return nil, err
	}
	if p.approvals, p.approvalsRow, err = load(t, ApprovalsTable, proposer, uint64(name), DecodeApprovals, missing); err != nil {
		return nil, err
	}
	p.transaction, err = p.proposal.Transaction()
	return p, err
}

func (p *pending) expired() bool {
	return p.transaction.Expiration < antelope.NewTimePointSec(p.Now.Time())
}

// checkRunnable passes if the transaction could be sent inline now.
func (p *pending) checkRunnable() error {
	return cmp.Or(
		check(!p.expired(), "transaction expired"),
		check(len(p.transaction.ContextFreeActions) == 0,
			"not allowed to `"+p.Action.Name.String()+"` a transaction with context-free actions"),
	)
}

// authorize fails with a *ProposalError if levels do not suffice.
func (p *pending) authorize(levels, voided []antelope.Level) error {
	refusal, err := Ask(p.host, func(c *authz.Checker) error {
		return c.Check(p.transaction.Actions, authz.Evidence{Approved: levels, Delay: p.transaction.Delay()})
	})
	if refusal == nil {
		return err
	}
	return &ProposalError{p.Action.Name, p.proposer, p.proposal.Name, p.transaction, levels, levelsOf(p.approvals.Requested), voided, refusal}
}

// authorizeByApprovals is authorize with the approvals that still count.
func (p *pending) authorizeByApprovals() error {
	var valid, voided []antelope.Level
	for _, approval := range p.approvals.Provided {
		row, err := p.find(InvalidationsTable, p.Receiver, uint64(approval.Level.Actor))
		var invalidation Invalidation
		if row.exists {
			invalidation, err = DecodeInvalidation(row.row.Data)
		}
		switch {
		case err != nil:
			return err
		case invalidation.Voids(approval):
			voided = append(voided, approval.Level)
		default:
			valid = append(valid, approval.Level)
		}
	}
	return p.authorize(valid, voided)
}

func propose(t turn) (err error) {
	d := t.arguments()
	proposer, name, requested := d.Name(), d.Name(), DecodeLevels(d)
	if err := cmp.Or(complete(d), t.RequireAuth(proposer)); err != nil {
		return err
	}
	p := &pending{turn: t, proposer: proposer, proposal: Proposal{Name: name, PackedTransaction: d.Raw(d.Len())}}
	d = antelope.NewDecoder(p.proposal.PackedTransaction)
	p.transaction = d.Transaction()
	if err := cmp.Or(complete(d), p.checkRunnable()); err != nil {
		return err
	}
	if p.proposalRow, err = t.find(ProposalsTable, proposer, uint64(name)); err != nil {
		return err
	}
	if p.approvalsRow, err = t.find(ApprovalsTable, proposer, uint64(name)); err != nil {
		return err
	}
	if p.proposalRow.exists {
		return Assertion("proposal with the same name exists")
	}
	if err := p.authorize(requested, nil); err != nil {
		return err
	}
	p.approvals = Approvals{Version: 1, Name: name}
	for _, level := range requested {
		p.approvals.Requested = append(p.approvals.Requested, Approval{Level: level})
	}
	if err := p.proposalRow.save(proposer, p.proposal.encode()); err != nil {
		return err
	}
	return p.approvalsRow.save(proposer, p.approvals.encode())
}

func approve(t turn) error {
	d := t.arguments()
	proposer, name, level := d.Name(), d.Name(), d.Level()
	var pinned *antelope.Checksum256
	if d.Len() > 0 {
		pinned = new(d.Checksum256())
	}
	p, err := t.pending(proposer, name)
	if err := cmp.Or(complete(d), t.RequireLevel(level), err); err != nil {
		return err
	}
	if pinned != nil && *pinned != sha256.Sum256(p.proposal.PackedTransaction) {
		return HashMismatch()
	}
	if err := p.move(level, &p.approvals.Requested, &p.approvals.Provided); err != nil || p.proposal.EarliestExec != nil {
		return err
	}
	return p.updateTimeLock()
}

func unapprove(t turn) error {
	d := t.arguments()
	proposer, name, level := d.Name(), d.Name(), d.Level()
	p, err := t.pending(proposer, name)
	if err := cmp.Or(complete(d), t.RequireLevel(level), err); err != nil {
		return err
	}
	if err := p.move(level, &p.approvals.Provided, &p.approvals.Requested); err != nil || p.proposal.EarliestExec == nil {
		return err
	}
	return p.updateTimeLock()
}

// move takes a level from one of the two lists to the end of the other.
func (p *pending) move(level antelope.Level, from, to *[]Approval) error {
	i := slices.IndexFunc(*from, func(a Approval) bool { return a.Level == level })
	if i < 0 {
		return &ApprovalError{p.proposer, p.proposal.Name, level,
			levelsOf(p.approvals.Requested), levelsOf(p.approvals.Provided), from == &p.approvals.Provided}
	}
	*from, *to = slices.Delete(*from, i, i+1), append(*to, Approval{level, p.Now})
	return p.approvalsRow.save(p.proposer, p.approvals.encode())
}

// updateTimeLock starts the transaction's delay when the approvals first
// suffice, and clears it when they no longer do.
func (p *pending) updateTimeLock() error {
	err := p.authorizeByApprovals()
	_, refused := errors.AsType[*ProposalError](err)
	running := p.proposal.EarliestExec != nil
	switch {
	case err != nil && !refused:
		return err
	case refused && running:
		p.proposal.EarliestExec = nil
	case !refused && !running:
		p.proposal.EarliestExec = new(p.Now + antelope.TimePoint(p.transaction.Delay().Microseconds()))
	default:
		return nil
	}
	return p.proposalRow.save(p.proposer, p.proposal.encode())
}

// actOnProposal reads the arguments of cancel and exec, and finds the proposal.
func (t turn) actOnProposal() (p *pending, actor antelope.Name, err error) {
	d := t.arguments()
	proposer, name, actor := d.Name(), d.Name(), d.Name()
	p, err = t.pending(proposer, name)
	return p, actor, cmp.Or(complete(d), t.RequireAuth(actor), err)
}

func cancel(t turn) error {
	p, canceler, err := t.actOnProposal()
	if err != nil {
		return err
	}
	if canceler != p.proposer && !p.expired() {
		return Assertion("cannot cancel until expiration")
	}
	return p.erase()
}

func exec(t turn) error {
	p, _, err := t.actOnProposal()
	if err != nil {
		return err
	}
	if err := p.checkRunnable(); err != nil {
		return err
	}
	if err := p.authorizeByApprovals(); err != nil {
		return err
	}
	if err := p.checkTimeLock(); err != nil {
		return err
	}
	for _, action := range p.transaction.Actions {
		if err := t.host.SendInline(action); err != nil {
			return err
		}
	}
	return p.erase()
}

func (p *pending) checkTimeLock() error {
	if earliest := p.proposal.EarliestExec; earliest != nil {
		return check(*earliest <= p.Now, "too early to execute")
	}
	// The approvals came to suffice through a change of authority, so no delay
	// has been started.
	return check(p.transaction.DelaySec == 0, "old proposals are not allowed to have non-zero `delay_sec`; cancel and retry")
}

func (p *pending) erase() error {
	if err := p.approvalsRow.erase(); err != nil {
		return err
	}
	return p.proposalRow.erase()
}

func invalidate(t turn) error {
	d := t.arguments()
	account := d.Name()
	row, err := t.find(InvalidationsTable, t.Receiver, uint64(account))
	if err := cmp.Or(complete(d), t.RequireAuth(account), err); err != nil {
		return err
	}
	return row.save(account, Invalidation{account, t.Now}.encode())
}
