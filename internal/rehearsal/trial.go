package rehearsal

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// A trial is an attempt to run a subject.
type trial struct {
	copy    *ledger.Copy // the state afterwards; nil unless it ran to its end
	run     ledger.Run   // its Trace is nil if nothing was run
	actions []*Action
	err     error // a refusal, unless it is a *ledger.UndecidedError
	advice  string
}

func undecided(format string, args ...any) error {
	return &ledger.UndecidedError{Err: fmt.Errorf(format, args...)}
}

func isUndecided(err error) bool {
	_, is := errors.AsType[*ledger.UndecidedError](err)
	return is
}

func (r *Result) judge(t trial) {
	r.Outcome, r.Error, r.ErrorName, r.Advice = Executes, "", "", t.advice
	if t.err == nil {
		return
	}
	r.Outcome, r.Error = Unknown, Reason(t.err.Error())
	if !isUndecided(t.err) {
		kind, _ := fault.KindOf(t.err)
		r.Outcome, r.ErrorName = Fails, kind.Name()
	}
}

// try runs a subject on a copy of the stage.
func (r *rehearsal) try(s stage, sub subject) trial {
	t := trial{actions: unrun(&sub.trx.Transaction)}
	switch {
	case sub.unsent != nil:
		t.err = undecided("%w", sub.unsent)
	case s.copy == nil:
		t.err = undecided("it was not run, as %w", s.noCopy)
	default:
		r.tryOnCopy(s, sub, &t)
	}
	return t
}

func (r *rehearsal) tryOnCopy(s stage, sub subject, t *trial) {
	if r.upstream != nil {
		r.upstream.Prefetch(slices.Concat(sub.trx.ContextFreeActions, sub.trx.Actions))
	}
	c, err := s.copy.View().Copy()
	switch {
	case err != nil:
		t.err = undecided("%w", err)
	case sub.proposal != nil:
		r.tryProposal(s, c, sub.proposal, t)
	default:
		r.tryTransaction(s, c, sub.trx, t)
	}
	if t.copy != nil && t.err == nil {
		t.err = r.doubt(c, t.run.Trace)
	}
	if denied, ok := errors.AsType[*ledger.Denied](t.err); ok && denied.Sender != 0 {
		advisor := explain.Advisor{World: s.world, ChainID: r.src.ID()}
		advisor.World.State = denied.Over(s.world.State)
		t.advice = advisor.Inline(denied.Sender, denied.Parent, denied.Actions, denied.Evidence.Delay, t.err)
	}
}

func (r *rehearsal) tryTransaction(s stage, c *ledger.Copy, trx *antelope.SignedTransaction, t *trial) {
	now := c.Now()
	t.run, t.err = r.run(s, c, trx)
	if t.run.Trace != nil && len(t.run.Actions) > 0 {
		t.actions = treeOf(t.run.Trace)
	}
	if t.err != nil {
		return
	}
	t.copy = c
	if trx.Expiration != 0 && trx.Expiration.Time().Before(now) && !r.AnyTime {
		t.err = fault.ExpiredTx.Errorf("it expired at %s UTC, and the chain's time is %s", trx.Expiration, antelope.NewTimePointSec(now))
		t.advice = "The changes are what it would do if it were made anew."
	}
}

// assumedLife is the expiry that a transaction gets if it has none.
const assumedLife = 30 * time.Second

// run runs one transaction, within the request's budget.
func (r *rehearsal) run(s stage, c *ledger.Copy, trx *antelope.SignedTransaction) (ledger.Run, error) {
	if s.world.Budget.Spent() || s.world.Budget.Err() != nil {
		return ledger.Run{}, undecided("the rehearsal reached its limit of work or time")
	}
	dated := *trx
	if dated.Expiration == 0 {
		dated.Expiration = antelope.NewTimePointSec(c.Now().Add(assumedLife))
	}
	run, err := c.Run(&dated)
	s.world.Budget.Spend(run.Microseconds * limits.RehearsalSteps)
	return run, err
}

// doubt returns an error if a contract asked for something that the copy cannot give as a node would.
func (r *rehearsal) doubt(c *ledger.Copy, trace *ledger.Trace) error {
	view := c.View()
	defers := view.Chain().Bare && !view.Has(features.DisableDeferred1)
	for _, a := range trace.Actions {
		switch {
		case defers && slices.Contains(a.Called, "send_deferred"):
			return undecided("%s sends a deferred transaction, which this chain would run later and topi cannot", a.Receiver)
		case r.upstream != nil && slices.Contains(a.Called, "get_permission_last_used"):
			return undecided("%s asks when a permission was last used, which no node tells and only a snapshot holds", a.Receiver)
		case r.upstream != nil && slices.Contains(a.Called, "get_code_hash"):
			r.guess(fmt.Sprintf("%s asks for a contract's hash, and with it how often that was set. No node tells the second, so it was taken as once.", a.Receiver))
		}
	}
	return nil
}
