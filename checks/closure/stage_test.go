package closure

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
)

// A stage is where signers act. It begins with the world as it was written.
type stage interface {
	// run sends an action, waits out its delay, and reports whether it has taken effect.
	run(antelope.Action, authz.Evidence) bool
	// hopeless may say, to save time, that the evidence would not authorize the action.
	hopeless(antelope.Action, authz.Evidence) bool
	wait(time.Duration)
	// runDelayed lets the world's delayed transaction fall due.
	runDelayed()
	account(antelope.Name) *authz.Account
}

// live is the ledger itself, to which everything is submitted. There is one at a time.
type live struct{ *chain }

func (c *chain) live() live {
	c.Check(c.Revert(context.Background(), c.start))
	return live{c}
}

func (l live) run(a antelope.Action, e authz.Evidence) (ran bool) {
	trace, err := l.submit(a, e)
	if !l.accepted(err) {
		return false
	}
	if e.Delay == 0 {
		return true
	}
	l.wait(e.Delay)
	l.Read(func(v *ledger.View) {
		l.Check(v.BlockTransactions(trace.BlockNum+uint32(e.Delay/ledger.BlockInterval), func(t ledger.BlockTransaction) bool {
			ran = ran || t.ID == trace.ID && t.Status == ledger.Executed
			return true
		}))
	})
	return ran
}

// accepted ends the test on an error that is not the chain's refusal.
func (c *chain) accepted(err error) bool {
	_, undecided := errors.AsType[*ledger.UndecidedError](err)
	if _, refused := fault.KindOf(err); undecided || !refused {
		c.Check(err)
	}
	return err == nil
}

func (live) hopeless(antelope.Action, authz.Evidence) bool { return false }

func (l live) wait(d time.Duration) {
	if d > 0 {
		l.Check(l.Ledger.Advance(context.Background(), d+ledger.BlockInterval))
	}
}

func (l live) runDelayed() { l.wait(pendingDelay) }

func (l live) account(name antelope.Name) (a *authz.Account) {
	l.Read(func(v *ledger.View) { a = l.accountIn(v, name) })
	return a
}

func (c *chain) accountIn(v *ledger.View, name antelope.Name) *authz.Account {
	a, err := v.Account(name)
	c.Check(err)
	return a
}

// copied runs the ledger's writer without its store, which is many times faster. A copy
// waives signatures, so they are first put to the checker just as the ledger would put them.
type copied struct {
	chain *chain
	copy  *ledger.Copy
	read  authz.Accounts // since the last edit
}

func (c *chain) copy() *copied {
	made, err := c.base.Copy()
	c.Check(err)
	return &copied{c, made, authz.Accounts{}}
}

func (c *copied) run(a antelope.Action, e authz.Evidence) bool {
	return !c.hopeless(a, e) && c.runSigned(a, e.Delay)
}

func (c *copied) runSigned(a antelope.Action, delay time.Duration) bool {
	trx := antelope.Transaction{DelaySec: uint32(delay / time.Second), Actions: []antelope.Action{a}}
	run, err := c.copy.Run(&antelope.SignedTransaction{Transaction: trx})
	if slices.ContainsFunc(run.Actions, func(t *ledger.ActionTrace) bool { return t.Receiver == dialect.System() }) {
		clear(c.read)
	}
	return c.chain.accepted(err)
}

func (c *copied) hopeless(a antelope.Action, e authz.Evidence) bool {
	return c.chain.base.Rules().Checker(c).Check([]antelope.Action{a}, e) != nil
}

func (c *copied) wait(d time.Duration) { c.copy.Wait(d) }

// runDelayed runs it afresh, since on a copy it would wait for ever.
func (c *copied) runDelayed() { c.runSigned(c.chain.pending.action, 0) }

// Account implements [authz.State].
func (c *copied) Account(name antelope.Name) (*authz.Account, error) { return c.account(name), nil }

func (c *copied) account(name antelope.Name) *authz.Account {
	a, known := c.read[name]
	if !known {
		a = c.chain.accountIn(c.copy.View(), name)
		c.read[name] = a
	}
	return a
}
