package ledger

import (
	"cmp"
	"crypto/sha256"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/fault"
)

// turn is a receiver handling an action, and the contracts.Host that it sees.
// The receivers of one action use the same turn, one after another.
type turn struct {
	x       *execution
	call    contracts.Call
	trace   *ActionTrace
	console []byte

	receivers    []*ActionTrace // the action's own account, then those notified
	free, inline []*ActionTrace // sent by any of them
}

// runActions runs a transaction's own actions, which all get their ordinals first.
func (x *execution) runActions(free, actions []antelope.Action) error {
	x.trace.Actions = make([]*ActionTrace, 0, len(free)+len(actions)+2)
	for i := range free {
		x.schedule(&free[i], free[i].Account, nil).ContextFree = true
	}
	for i := range actions {
		x.schedule(&actions[i], actions[i].Account, nil)
	}
	return x.runAll(x.trace.Actions, 0)
}

// schedule gives an action its ordinal. by is nil for one of the transaction's own.
func (x *execution) schedule(action *antelope.Action, receiver antelope.Name, by *turn) *ActionTrace {
	t := &ActionTrace{Ordinal: uint32(len(x.trace.Actions) + 1), Receiver: receiver, Action: action}
	if by != nil {
		t.CreatorOrdinal, t.AncestorOrdinal = by.trace.Ordinal, by.receivers[0].Ordinal
	}
	x.trace.Actions = append(x.trace.Actions, t)
	return t
}

func (x *execution) runAll(actions []*ActionTrace, depth int) error {
	for _, a := range actions {
		if err := x.runAction(a, depth); err != nil {
			return err
		}
	}
	return nil
}

// runAction runs an action, its notifications, its context-free inline actions
// and its inline actions, depth first.
func (x *execution) runAction(first *ActionTrace, depth int) error {
	if depth == len(x.turns) {
		x.turns = append(x.turns, new(turn))
	}
	t := x.turns[depth]
	t.x, t.receivers, t.free, t.inline = x, append(t.receivers[:0], first), nil, nil
	for i := 0; i < len(t.receivers); i++ {
		t.trace, t.console = t.receivers[i], nil
		err := t.take()
		t.trace.Console, t.trace.Err = string(t.console), err
		if err != nil {
			t.trace.ReturnValue = nil
			return err
		}
	}
	clear(t.receivers)
	if depth >= int(x.protocol.parameters.InlineDepth) && len(t.free)+len(t.inline) > 0 {
		return fault.Transaction.Errorf("max inline action depth per transaction reached: %s sends an action more than %d deep", first.Action, depth)
	}
	if err := x.runAll(t.free, depth+1); err != nil {
		return err
	}
	return x.runAll(t.inline, depth+1)
}

// take runs the native handler and then the receiver's contract, if there are any.
func (t *turn) take() error {
	x, action := t.x, t.trace.Action
	receiver, err := x.existing(t.trace.Receiver)
	if err != nil {
		return err
	}
	if err := x.meter.Spend(workPerTurn + workPerByte*int64(len(action.Data)) + workPerLookup*int64(len(action.Authorization))); err != nil {
		return err
	}
	t.call = contracts.Call{
		Dialect: x.chain.Dialect, Receiver: receiver.name, Action: action,
		Privileged: receiver.auth.Privileged, ContextFree: t.trace.ContextFree, ReadOnly: x.mode == ReadOnly,
		Transaction: &x.trx.Transaction, ContextFreeData: x.trx.ContextFreeData,
		Now: x.trace.BlockTime, Published: x.chain.BlockTime(x.published), BlockNum: x.pending,
	}
	if x.rehearsing {
		t.call.Calling = t.trace.noteCall
	}
	if creator := t.trace.CreatorOrdinal; creator > 0 {
		t.call.Sender = x.trace.Actions[creator-1].Receiver
	}
	if receiver.name == action.Account && receiver.name == x.chain.Dialect.System() {
		if err := t.runNative(); err != nil {
			return err
		}
	}
	if err := t.runContract(receiver); err != nil {
		return err
	}
	if err := t.checkRAMPayers(); err != nil {
		return err
	}
	return t.giveReceipt(receiver)
}

func (t *turn) runContract(receiver *entry) error {
	x := t.x
	if receiver.codeHash != (antelope.Checksum256{}) {
		if !x.protocol.active.Has(features.ForwardSetCode) && t.isSetCode() {
			return nil
		}
		return x.engine.Run(t, receiver.codeHash, func() ([]byte, error) {
			return x.overlay.Get(x.key(prefixCode).name(receiver.name))
		})
	}
	if builtin := x.chain.builtin(receiver.name); builtin != nil {
		return builtin.Apply(t)
	}
	return nil
}

// isSetCode reports whether the system account is handling its own setcode.
func (t *turn) isSetCode() bool {
	system, action := t.call.Dialect.System(), t.call.Action
	return t.call.Receiver == system && action.Account == system && action.Name == (&antelope.SetCode{}).ActionName()
}

// checkRAMPayers refuses what an unprivileged receiver may not bill to others.
func (t *turn) checkRAMPayers() error {
	if t.call.Privileged {
		return nil
	}
	for _, d := range t.trace.RAMDeltas {
		switch {
		case d.Delta <= 0 || d.Account == t.call.Receiver:
		case t.call.Receiver != t.call.Action.Account:
			return fault.UnauthorizedRAMUsageIncrease.Errorf("%s is not privileged, so it cannot increase the RAM use of %s while being notified", t.call.Receiver, d.Account)
		case !t.call.HasAuth(d.Account):
			return fault.UnauthorizedRAMUsageIncrease.Errorf("%s is not privileged, so it cannot increase the RAM use of %s, who has not authorized the action", t.call.Receiver, d.Account)
		}
	}
	return nil
}

func (t *turn) giveReceipt(receiver *entry) error {
	x, action, r := t.x, t.trace.Action, &t.trace.receipt
	contract, err := x.existing(action.Account)
	if err != nil {
		return err
	}
	r.Digest = x.actionDigest(action, t.trace.ReturnValue)
	r.CodeSequence, r.ABISequence = contract.codeSeq, contract.abiSeq
	if x.mode != ReadOnly {
		x.tip.actions++
		x.accounts.edit(receiver).recvSeq++
		r.GlobalSequence, r.RecvSequence = x.tip.actions, receiver.recvSeq
	}
	r.AuthSequence = t.trace.oneActor[:0]
	for _, level := range action.Authorization {
		actor, err := x.existing(level.Actor)
		if err != nil {
			return err
		}
		x.accounts.edit(actor).authSeq++
		r.AuthSequence = append(r.AuthSequence, AuthSequence{actor.name, actor.authSeq})
	}
	// An actor that is declared twice counts twice, and is listed with its last number.
	slices.SortFunc(r.AuthSequence, func(a, b AuthSequence) int {
		return cmp.Or(cmp.Compare(a.Actor, b.Actor), cmp.Compare(b.Sequence, a.Sequence))
	})
	r.AuthSequence = slices.CompactFunc(r.AuthSequence, func(a, b AuthSequence) bool { return a.Actor == b.Actor })
	t.trace.Receipt = r
	return nil
}

// actionDigest hashes two hashes: of an action without its data, and of its
// data and result.
func (x *execution) actionDigest(a *antelope.Action, result antelope.Bytes) antelope.Checksum256 {
	x.buf = result.Append(a.Append(x.buf[:0]))
	split := len(x.buf) - prefixedSize(len(a.Data)) - prefixedSize(len(result))
	var both [64]byte
	*(*[32]byte)(both[:]), *(*[32]byte)(both[32:]) = sha256.Sum256(x.buf[:split]), sha256.Sum256(x.buf[split:])
	return sha256.Sum256(both[:])
}
