package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// checkFrontDoor checks what a node looks at before it starts a trace.
func (x *execution) checkFrontDoor(r *Request) error {
	if err := x.protocol.rules.CheckDelay(x.trx.Delay()); err != nil {
		return err
	}
	if x.mode == ReadOnly {
		return nil
	}
	return x.checkFresh(r)
}

// checkEnvelope checks all that comes before authorization.
func (x *execution) checkEnvelope(r *Request) error {
	if err := x.checkFrontDoor(r); err != nil {
		x.trace.TurnedAway = true
		return err
	}
	if err := x.checkFeatures(); err != nil {
		return err
	}
	if x.mode == ReadOnly {
		return x.checkReadOnly()
	}
	if err := x.checkReference(); err != nil {
		return err
	}
	if err := x.checker.Declared(&x.trx.Transaction); err != nil {
		if kind, _ := fault.KindOf(err); x.mode != DryRun || kind != fault.TxNoAuths {
			return x.denied(err, x.trx.Actions, x.evidence(r), nil)
		}
	}
	net, _, err := x.allowance()
	if err != nil {
		return err
	}
	// A transaction may buy its own NET, so for now it has some leeway.
	return x.checkNET(net + uint64(x.initial.NETLeeway))
}

func (x *execution) expiration() antelope.TimePoint {
	return antelope.TimePoint(x.trx.Expiration) * secondMicros
}

func (x *execution) expiresTooLate() bool {
	return x.expiration() > x.trace.BlockTime+antelope.TimePoint(x.initial.Lifetime)*secondMicros
}

func (x *execution) checkFresh(r *Request) error {
	if x.expiration() < x.trace.BlockTime {
		return fault.ExpiredTx.Errorf("transaction %s expired at %s, and the block's time is %s", r.ID, x.trx.Expiration, x.trace.BlockTime)
	}
	if x.expiresTooLate() {
		return nil // it is refused further on
	}
	earlier, err := x.findAccepted(x.trx.Expiration, r.ID)
	if earlier != nil {
		err = fault.TxDuplicate.Errorf("duplicate transaction %s: it was accepted in block %d", r.ID, earlier.BlockNum)
	}
	return err
}

func (x *execution) checkFeatures() error {
	rules := &x.protocol.rules
	if err := rules.CheckSignatures(x.trx.Signatures); err != nil {
		return err
	}
	switch {
	case x.trx.DelaySec > 0 && x.mode != Commit:
		return fault.Transaction.Errorf("a dry run or read-only transaction cannot be delayed")
	case len(x.trx.Extensions) > 0:
		kind := fault.InvalidTransactionExtension
		if x.chain.LikeSpring {
			kind = fault.Subjective
		}
		return kind.Errorf("a transaction may carry no extensions, and this one has type %d", x.trx.Extensions[0].Type)
	}
	return nil
}

func (x *execution) checkReference() error {
	if x.expiresTooLate() {
		return fault.TxExpTooFar.Errorf("the transaction expires at %s, more than %d seconds after the block's time %s",
			x.trx.Expiration, x.initial.Lifetime, x.trace.BlockTime)
	}
	prefix, ok, err := x.refPrefix(x.trx.RefBlockNum)
	if err == nil && (!ok || prefix != x.trx.RefBlockPrefix) && !x.refersToUndone() {
		err = fault.InvalidRefBlock.Errorf("ref_block_num %d and ref_block_prefix %d name none of the last %d blocks; was the transaction made for another chain, or before this one was started afresh?",
			x.trx.RefBlockNum, x.trx.RefBlockPrefix, referableBlocks)
	}
	return err
}

func (x *execution) checkReadOnly() error {
	for _, a := range x.trx.Actions {
		if len(a.Authorization) > 0 {
			return fault.Transaction.Errorf("read-only action %s cannot have authorizations", a)
		}
	}
	err := x.checker.Declared(&x.trx.Transaction)
	if kind, _ := fault.KindOf(err); kind == fault.TxNoAuths {
		return nil
	}
	return err
}
