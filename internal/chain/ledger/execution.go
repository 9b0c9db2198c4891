package ledger

import (
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/parameters"
)

// execution is one transaction while it runs. It is the authz.State that its
// checks see.
type execution struct {
	*writer
	mode      Mode
	trx       *antelope.SignedTransaction
	trace     *Trace
	published uint32            // the block that accepted it
	initial   *parameters.Chain // as it began; its own NET and CPU are held to these

	meter   contracts.Meter
	checker authz.Checker
	turns   []*turn  // by depth
	read    []*entry // the accounts that the last check read
	grown   []*entry // the accounts to hold to their RAM quota
	buf     []byte
}

// begin resets the writer's execution for another transaction.
func (w *writer) begin(id antelope.Checksum256, trx *antelope.SignedTransaction, mode Mode) *execution {
	x := &w.run
	clear(x.read)
	clear(x.grown)
	x.writer, x.mode, x.trx, x.published = w, mode, trx, w.pending
	x.initial = &w.protocol.parameters
	x.meter, x.read, x.grown = contracts.NewMeter(x.initial.TransactionCPU), x.read[:0], x.grown[:0]
	x.trace = &Trace{ID: id, BlockNum: w.pending, BlockTime: w.chain.BlockTime(w.pending)}
	return x
}

// submit runs a client's transaction. err says that the ledger could not decide.
func (w *writer) submit(r *Request) (trace *Trace, refusal, err error) {
	run := func() (kept bool) {
		x := w.begin(r.ID, r.Signed, r.Mode)
		trace, refusal = x.trace, x.atomically(func() error { return x.accept(r) })
		return refusal == nil && r.Mode == Commit
	}
	if r.Mode == ReadOnly { // it sees what readers see
		run()
	} else {
		err = w.inBlock(run)
	}
	return trace, refusal, err
}

var errPanic = errors.New("internal error; nothing was changed")

// atomically runs the transaction, and keeps its changes only if it succeeds
// and is meant to last. A panic is one more way to fail.
func (x *execution) atomically(run func() error) (err error) {
	start, tip, protocol := x.overlay.Savepoint(), x.tip, x.protocol
	_ = x.overlay.Unread() // what failed before this run has been dealt with
	defer func() {
		if p := recover(); p != nil {
			x.log.Error("a transaction panicked", "id", x.trace.ID, "panic", p, "stack", string(debug.Stack()))
			err = fmt.Errorf("%w: %v", errPanic, p)
		}
		abiErr := x.attachABIs()
		if err == nil {
			err = abiErr
		}
		if unread := x.overlay.Unread(); unread != nil { // even if the run made something else of it
			err = unread
		}
		if err != nil {
			x.trace.Receipt = nil
		}
		if err == nil && x.mode == Commit {
			x.accounts.flush(x.overlay)
			return
		}
		x.accounts.undo()
		x.overlay.Rollback(start)
		x.tip = tip
		x.follow(protocol)
	}()
	return run()
}

func (x *execution) attachABIs() error {
	var previous *ActionTrace
	for _, t := range x.trace.Actions {
		if previous != nil && previous.Action.Account == t.Action.Account {
			t.ABI = previous.ABI
			continue
		}
		e, err := x.accounts.get(x.overlay, t.Action.Account)
		if err != nil {
			return err
		}
		if t.ABI, err = x.abis.get(x.overlay, e.name, e.abiHash); err != nil {
			return err
		}
		previous = t
	}
	return nil
}

// accept takes a client's transaction through every step, in nodeos's order.
func (x *execution) accept(r *Request) error {
	x.trace.NETUsage = r.net(x.initial)
	if err := x.checkEnvelope(r); err != nil {
		return err
	}
	if x.mode != ReadOnly {
		if err := x.meter.Spend(workPerKey * int64(len(r.Keys))); err != nil {
			return err
		}
		if err := x.authorize(x.trx.Actions, x.evidence(r), nil); err != nil {
			return err
		}
	}
	status, now := Executed, x.trx.Actions
	if x.trx.DelaySec > 0 {
		status, now = Delayed, nil
	}
	if err := x.runActions(x.trx.ContextFreeActions, now); err != nil {
		return err
	}
	if x.mode == ReadOnly {
		x.trace.NETUsage = wholeWords(x.trace.NETUsage)
		x.trace.Receipt = &Receipt{}
		if !x.chain.LikeSpring {
			x.trace.Receipt.NETWords = uint32(x.trace.NETUsage / 8)
		}
		return nil
	}
	if status == Delayed {
		if err := x.delay(); err != nil {
			return err
		}
	}
	if err := x.markUsed(); err != nil {
		return err
	}
	if err := x.bill(status); err != nil || x.mode == DryRun {
		return err
	}
	x.record(r.ID, *x.trace.Receipt, r.packed)
	return x.markAccepted(x.trx.Expiration, r.ID)
}

// markUsed notes the use of each declared permission, which must still exist.
func (x *execution) markUsed() error {
	for i := range x.trx.Actions {
		for _, level := range x.trx.Actions[i].Authorization {
			if x.chain.Dialect.IsPayer(level) {
				continue
			}
			e, err := x.existing(level.Actor)
			if err == nil {
				err = e.auth.Keeps(level)
			}
			if err != nil {
				return err
			}
			x.accounts.edit(e).use(level.Permission, x.pending)
		}
	}
	return nil
}

// Account implements authz.State.
func (x *execution) Account(name antelope.Name) (*authz.Account, error) {
	e, err := x.accounts.get(x.overlay, name)
	if err != nil {
		return nil, err
	}
	x.read = append(x.read, e)
	return e.auth, x.meter.Spend(workPerLookup)
}

// existing returns an account that must exist. Where nodeos leaks the error
// of its database, so that any kind will do, this gives the fitting one.
func (x *execution) existing(name antelope.Name) (*entry, error) {
	e, err := x.accounts.get(x.overlay, name)
	if err == nil && e.auth == nil {
		return nil, fault.AccountQuery.Errorf("account %s does not exist", name)
	}
	return e, err
}

// evidence is what a client's transaction brings to the check of its own authorizations.
func (x *execution) evidence(r *Request) authz.Evidence {
	if x.impersonate {
		return AsDeclared(&x.trx.Transaction)
	}
	return authz.Evidence{Keys: r.Keys, Delay: x.trx.Delay()}
}

// AsDeclared is the evidence of a transaction whose signatures are waived.
func AsDeclared(trx *antelope.Transaction) authz.Evidence {
	evidence := authz.Evidence{Delay: trx.Delay()}
	for i := range trx.Actions {
		evidence.Approved = append(evidence.Approved, trx.Actions[i].Authorization...)
	}
	return evidence
}

// authorize checks the actions of the transaction, or an inline action sent in a turn.
func (x *execution) authorize(actions []antelope.Action, evidence authz.Evidence, sender *turn) error {
	clear(x.read)
	x.read = x.read[:0]
	err := x.checker.Check(actions, evidence)
	if err == nil {
		return nil
	}
	// Minimums are checked first, so these two say that all else is in order.
	if kind, _ := fault.KindOf(err); x.mode == DryRun && (kind == fault.UnsatisfiedAuthorization || kind == fault.TxIrrelevantSig) {
		return nil
	}
	return x.denied(err, actions, evidence, sender)
}

// denied adds to a refusal what is needed to explain it. It leaves other errors alone.
func (x *execution) denied(err error, actions []antelope.Action, evidence authz.Evidence, sender *turn) error {
	if _, refused := errors.AsType[*authz.Refusal](err); !refused {
		return err
	}
	d := &Denied{Err: err, Actions: actions, Evidence: evidence, seen: authz.Accounts{}}
	if sender != nil {
		d.Sender, d.Parent = sender.call.Receiver, sender.call.Action
	}
	for _, e := range x.read {
		d.seen[e.name] = e.auth
	}
	for i := range x.accounts.changes {
		e := x.accounts.changes[i].entry
		d.seen[e.name] = e.auth
	}
	return d
}

// age is how long ago the transaction was accepted.
func (x *execution) age() time.Duration { return time.Duration(x.pending-x.published) * BlockInterval }
