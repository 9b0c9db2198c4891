package ledger

import (
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
)

// nodeos starts every block with the action onblock, in which a system contract
// elects the producers. Here an empty block is not stored, so onblock is kept
// only in a block that holds a transaction, or in which it proposes something.
// For the second, it is tried in each block for a minute after a transaction.
// Which blocks those are follows from the state, not from who was looking.

var onBlock = antelope.MustName("onblock")

// runsOnBlock reports whether the system account has WASM, unless the chain is a
// fork: there an election would read every producer from upstream.
func (w *writer) runsOnBlock() (bool, error) {
	if w.fork != nil {
		return false, nil
	}
	e, err := w.accounts.get(w.overlay, w.chain.Dialect.System())
	return err == nil && e.codeHash != antelope.Checksum256{}, err
}

// inBlock calls run in the pending block, after onblock if the block has not had
// that yet. Unless run returns true, onblock is taken back.
func (w *writer) inBlock(run func() (keep bool)) error {
	needed := w.tip.num != w.pending && w.protocol.opened != w.pending
	if needed {
		var err error
		if needed, err = w.runsOnBlock(); err != nil {
			return err
		}
	}
	if !needed {
		run()
		return nil
	}
	start, protocol := w.overlay.Savepoint(), w.protocol
	changed, err := w.runOnBlock()
	if err == nil && !run() {
		w.overlay.Rollback(start)
		w.accounts.drop(changed)
		w.follow(protocol)
	}
	return err
}

// runOnBlock returns the accounts that it changed. The contract's failure is
// only logged: it changes nothing, and the block goes on.
func (w *writer) runOnBlock() (changed []antelope.Name, err error) {
	trx, err := w.onBlockTransaction()
	if err != nil {
		return nil, err
	}
	x, tip := w.begin(trx.ID(), trx, Commit), w.tip
	failure := x.atomically(func() error {
		if err := x.runActions(nil, trx.Actions); err != nil {
			return err
		}
		changed = x.accounts.changedNames()
		return x.checkRAM()
	})
	w.tip = tip // it has no receipt, so its actions take no place in the global sequence
	if failure == nil {
		w.onBlockFailure = ""
	} else if cause := failure.Error(); cause != w.onBlockFailure {
		w.onBlockFailure = cause
		w.log.Warn("the system contract's onblock fails", "block", w.pending, "cause", cause)
	}
	return changed, w.store.Err()
}

// onBlockTransaction carries the header of the block before the pending one.
func (w *writer) onBlockTransaction() (*antelope.SignedTransaction, error) {
	head, err := w.chain.block(w.overlay, w.protocol, w.pending-1)
	if err != nil {
		return nil, err
	}
	var confirmed uint16
	var actionRoot antelope.Checksum256
	data := le.AppendUint32(nil, uint32(antelope.NewBlockTimestamp(head.Time.Time())))
	data = le.AppendUint16(head.Producer.Append(data), confirmed)
	data = append(append(append(data, head.Previous[:]...), head.Digest[:]...), actionRoot[:]...)
	data = append(le.AppendUint32(data, head.ScheduleVersion), 0, 0) // no new producers and no extensions

	system := w.chain.Dialect.System()
	trx := &antelope.SignedTransaction{}
	trx.Actions = []antelope.Action{{
		Account: system, Name: onBlock, Data: data,
		Authorization: []antelope.Level{{Actor: system, Permission: antelope.Active}},
	}}
	return trx, nil
}

// nextElection is the next block in which to try onblock without a transaction,
// or math.MaxUint32 if there is none up to target.
func (w *writer) nextElection(target uint32) (uint32, error) {
	next := max(w.tried+1, w.tip.num+1, w.pending)
	if next > min(target, w.tip.num+limits.ElectionBlocks) {
		return math.MaxUint32, nil
	}
	if ok, err := w.runsOnBlock(); !ok {
		return math.MaxUint32, err
	}
	return next, nil
}

// tryElection runs onblock in the pending block, and keeps it if it proposes anything.
func (w *writer) tryElection() error {
	w.tried = w.pending
	before := w.protocol
	return w.inBlock(func() bool {
		if w.protocol.next.equal(&before.next) {
			return false
		}
		w.amend(func(p *protocol) { p.opened = w.pending })
		return true
	})
}
