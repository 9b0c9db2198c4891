package rehearsal

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// The host functions whose answers differ from one run to the next.
var (
	clockFunctions       = []string{"current_time", "publication_time", "get_block_num", "get_active_producers"}
	transactionFunctions = []string{"read_transaction", "transaction_size", "expiration", "tapos_block_num", "tapos_block_prefix", "get_action"}
)

// gravestFirst orders the kinds of risk.
var gravestFirst = []RiskKind{Refunded, ProposalReplaced, StateMoved, CodeReplaced, CodeDeployed, RowsChanged, ReadsClock, ReadsTransaction, ExecutedLater}

// risk adds a risk in its place, once.
func (r *rehearsal) risk(kind RiskKind, account antelope.Name, by []antelope.Level, format string, args ...any) {
	risk := Risk{Kind: kind, Account: account, Message: fmt.Sprintf(format, args...), By: []analysis.Ref{}}
	for _, level := range by {
		risk.By = append(risk.By, analysis.Ref{Level: level})
	}
	at, listed := slices.BinarySearchFunc(r.report.Risks, risk, func(a, b Risk) int {
		return cmp.Or(slices.Index(gravestFirst, a.Kind)-slices.Index(gravestFirst, b.Kind), cmp.Compare(a.Message, b.Message))
	})
	if !listed {
		r.report.Risks = slices.Insert(r.report.Risks, at, risk)
	}
}

// risks lists what one subject's outcome rests on.
func (r *rehearsal) risks(s stage, sub subject, t trial) {
	if sub.proposal != nil {
		r.risk(ExecutedLater, 0, nil, "Once %s has its approvals, anyone can execute it, at a moment of their choice until %s UTC, and after actions of their own.",
			sub.proposal.Path(), sub.trx.Expiration)
	}
	r.replaceable(s.world, t.actions)
	r.refunds(s.world, t.actions)
	if t.run.Trace == nil {
		return
	}
	for _, turn := range t.run.Actions {
		r.receiver(s, turn)
	}
	read := map[antelope.Name][]antelope.Name{}
	for id := range t.run.Read {
		read[id.Code] = append(read[id.Code], id.Table)
	}
	delete(read, r.dialect.Msig()) // what its rows mean is told above
	for _, contract := range slices.Sorted(maps.Keys(read)) {
		names := analysis.Distinct(read[contract])
		r.risk(RowsChanged, contract, nil, "It reads the %s %s of %s, which whoever can use that contract may change first.",
			words.Plural(len(names), "table", "tables"), words.List(names), contract)
	}
}

// replaceable finds the proposals that are approved or executed by name alone.
func (r *rehearsal) replaceable(w analysis.World, actions []*Action) {
	settled := map[proposals.ID]bool{}
	for a := range inOrder(actions) {
		call, _ := proposals.ReadCall(r.dialect, a.packed) // the opener has told of an error
		if call == nil {
			continue
		}
		if call.Proposed == nil && call.Pinned == nil && !settled[call.ID] {
			by := senders(w, call.Proposer, antelope.Action{Account: a.Account, Name: proposals.CancelAction})
			r.risk(ProposalReplaced, call.Proposer, by, "%s names the proposal %s without its hash, so %s can cancel it and put any other transaction under that name.",
				a.packed, call.ID, call.Proposer)
		}
		settled[call.ID] = true
	}
}

// receiver lists what one account's turn at an action rests on.
func (r *rehearsal) receiver(s stage, turn *ledger.ActionTrace) {
	name := turn.Receiver
	has, err := s.copy.View().HasContract(name)
	by := deployers(s.world, name)
	switch {
	case len(by) == 0: // it does not exist yet
	case has || err != nil:
		r.risk(CodeReplaced, name, by, "%s can replace the contract of %s.", by[0], name)
	default:
		r.risk(CodeDeployed, name, by, "%s has no contract, but %s can deploy one, which would then run too.", name, by[0])
	}
	if name == r.dialect.Msig() {
		return
	}
	calls := func(functions []string) bool {
		return slices.ContainsFunc(turn.Called, func(f string) bool { return slices.Contains(functions, f) })
	}
	if calls(clockFunctions) {
		r.risk(ReadsClock, name, nil, "The contract of %s reads the time or the block, which will differ.", name)
	}
	if calls(transactionFunctions) {
		r.risk(ReadsTransaction, name, nil, "The contract of %s reads the transaction around its action, so it can tell a rehearsal from the real thing.", name)
	}
}

func deployers(w analysis.World, account antelope.Name) []antelope.Level {
	return senders(w, account, w.Dialect.Action(&antelope.SetCode{Account: account}))
}

// senders returns the permissions that may send an action as an account, the lowest first.
func senders(w analysis.World, account antelope.Name, action antelope.Action) []antelope.Level {
	a, _ := w.Account(account)
	minimum, err := w.Minimum(account, action)
	if a == nil || err != nil {
		return nil
	}
	return analysis.Declarable(a, minimum.Level)
}

// recheck asks the node again for what was read. If that is unchanged, it was probably all of one moment.
func (r *rehearsal) recheck() {
	changed, err := r.upstream.Recheck()
	if err != nil {
		r.risk(StateMoved, 0, nil, "Whether the node's state moved while it was being read is unknown: %s", words.Sentence(err.Error()))
	} else if len(changed) > 0 {
		r.risk(StateMoved, 0, nil, "The node's state moved while it was being read, in %s, so the result may mix two moments.", words.And(changed))
	}
}
