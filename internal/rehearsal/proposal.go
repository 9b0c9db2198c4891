package rehearsal

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// A ballot takes a proposal through its approvals on a copy.
type ballot struct {
	*rehearsal
	stage stage
	copy  *ledger.Copy
	*proposals.Proposal
}

// tryProposal gives every approval that is still asked for, waits out the time lock, and executes.
func (r *rehearsal) tryProposal(s stage, c *ledger.Copy, p *proposals.Proposal, t *trial) {
	b := &ballot{r, s, c, p}
	if t.err = b.approve(); t.err != nil {
		return
	}
	t.advice = b.hopeless()
	if b.EarliestExec != nil {
		c.Wait(b.EarliestExec.Time().Sub(c.Now()))
	}
	// Anyone may execute it, and owner may send any action.
	t.run, t.err = b.send(antelope.Level{Actor: b.Proposer, Permission: antelope.Owner}, func(as proposals.Builder) antelope.Action {
		return as.Exec(b.ID, b.Proposer)
	})
	var sent []*Action
	if t.run.Trace != nil && len(t.run.Actions) > 0 && t.run.Actions[0].Receipt != nil {
		sent = treeOf(t.run.Trace)[0].Inline
	}
	for _, a := range sent {
		a.Sender = 0 // they are the proposal's own
	}
	switch {
	case len(sent) >= len(b.Transaction.Actions):
		t.actions = append([]*Action{}, sent...)
	case t.err == nil:
		t.err = undecided("%s takes exec, but does not run the proposal's actions in it", r.dialect.Msig())
	}
	if t.err == nil {
		t.copy, t.advice, t.err = c, "", b.unsignable(p)
	}
}

// approve leaves the ballot with the proposal as the copy then has it.
func (b *ballot) approve() error {
	if err := b.reread(); err != nil {
		return err
	}
	voters := slices.Concat(b.Requested, b.Voided)
	b.stage.world.PrefetchLevels(slices.Concat(voters, authz.Levels(b.Transaction.Actions))...)
	if b.upstream != nil {
		b.upstream.Prefetch([]antelope.Action{{Account: b.dialect.Msig(), Authorization: slices.Concat(voters, b.Provided)}})
	}
	b.copy.Wait(ledger.BlockInterval) // an invalidation voids the approvals of its own block
	for _, level := range voters {
		if err := b.vote(level, slices.Contains(b.Voided, level)); err != nil {
			return err
		}
	}
	if err := b.reread(); err != nil {
		return err
	}
	// Approvals that came to suffice through an edit have not started the delay.
	unstarted := b.Transaction.DelaySec > 0 && b.EarliestExec == nil && len(b.Provided) > 0
	if !unstarted {
		return nil
	}
	if err := b.vote(b.Provided[0], true); err != nil {
		return err
	}
	return b.reread()
}

// reread fails unless the copy has the very transaction that is to be rehearsed.
func (b *ballot) reread() error {
	stored, err := proposals.In(b.src.Beside(b.copy.View()))(b.ID)
	switch {
	case errors.Is(err, proposals.ErrNotFound):
		return undecided("it was not run, as the proposal %s is not on the chain", b.ID)
	case err != nil:
		return undecided("%w", err)
	case stored.Hash != b.Hash:
		return undecided("it was not run, as the chain has another transaction under the name %s", b.ID)
	}
	b.Proposal = stored
	return nil
}

// vote approves, after withdrawing an earlier approval if again is set. It is
// no error if the chain refuses, since the other approvals may be enough.
func (b *ballot) vote(level antelope.Level, again bool) (err error) {
	if again {
		_, err = b.send(level, func(as proposals.Builder) antelope.Action { return as.Unapprove(b.ID, level) })
	}
	if err == nil {
		_, err = b.send(level, func(as proposals.Builder) antelope.Action { return as.Approve(b.Proposal, level) })
	}
	if err != nil && !isUndecided(err) {
		b.note(fmt.Sprintf("%s could not approve %s: %s", level, b.ID, words.Sentence(err.Error())))
		return nil
	}
	return err
}

func (b *ballot) send(level antelope.Level, build func(proposals.Builder) antelope.Action) (ledger.Run, error) {
	action := build(proposals.Builder{Dialect: b.dialect, Authorization: []antelope.Level{level}})
	return b.run(b.stage, b.copy, &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{action}}})
}

// hopeless says why a proposal with every approval cannot be executed, or returns "".
func (b *ballot) hopeless() string {
	const anew = " It must be cancelled and proposed anew."
	switch progress := b.Progress(b.stage.world.Checker, b.copy.Now()); progress.State {
	case proposals.Expired:
		return fmt.Sprintf("It can never run: it expired at %s UTC.", b.Transaction.Expiration) + anew
	case proposals.Refused:
		return "It can never run as the accounts stand: " + words.Sentence(progress.Reason)
	case proposals.Waiting:
		return "It can never run as the accounts stand: all the approvals that it asks for do not suffice." + anew
	default:
		return ""
	}
}

// unsignable refuses a proposal that rests on approvals for which nobody can sign.
func (b *ballot) unsignable(before *proposals.Proposal) error {
	w := b.stage.world
	var locked []antelope.Level
	possible := slices.DeleteFunc(slices.Clone(b.Provided), func(level antelope.Level) bool {
		if slices.Contains(before.Provided, level) || who.Open(w.Limit(limits.AuditWork), level).Can(who.Holder{Everyone: true}).Verdict != who.No {
			return false
		}
		locked = append(locked, level)
		return true
	})
	if len(locked) == 0 {
		return nil
	}
	if _, refused := errors.AsType[*authz.Refusal](w.Check(b.Transaction.Actions, authz.Evidence{Approved: possible, Delay: b.Transaction.Delay()})); !refused {
		return nil
	}
	return fault.UnsatisfiedAuthorization.Errorf("it can never run as the accounts stand: it needs approval by %s, for which nobody can sign", words.List(locked))
}
