package permissions

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

const proposalLife = 7 * 24 * time.Hour

func transactionOf(actions ...antelope.Action) *antelope.SignedTransaction {
	return &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: actions}}
}

// stopIfKeysLack asks of every transaction before the first is sent.
func (a *application) stopIfKeysLack(p *plan.Plan) error {
	if a.flags.Requests() {
		return nil
	}
	held, err := a.session.WalletKeys()
	if err != nil {
		return err
	}
	for i, t := range p.Transactions {
		chooser := signing.Chooser{Checker: plan.Before(t), Actions: t.Actions(), Delay: time.Duration(a.flags.DelaySec) * time.Second}
		if err := chooser.Suffice(held); err != nil {
			advice := "Import a key with 'topi wallet import', sign in a wallet app with --request, meet a wait with --delay-sec,\n" +
				"or gather the signers with --propose or --unsigned"
			if r := a.target.Rotation; r != nil {
				advice = strings.TrimSpace(advice + "\n" + leaveOut(r, beyondWallet(chooser, held)))
			}
			return term.ExitWith(term.No, fmt.Errorf("your keys cannot authorize transaction %d of %d, so nothing was sent: %w\n%s",
				i+1, len(p.Transactions), err, advice))
		}
	}
	return nil
}

func (a *application) sendAll(p *plan.Plan) error {
	if err := a.stopIfKeysLack(p); err != nil {
		return err
	}
	if err := a.confirm(fmt.Sprintf("Send %s to %s?", summary(p), a.session.Client.URL())); err != nil {
		return err
	}
	for i, t := range p.Transactions {
		trx := transactionOf(t.Actions()...)
		flags := a.flags
		if flags.Wait == send.WaitNone && i+1 < len(p.Transactions) && !flags.HandsOver() {
			flags.Wait = send.WaitBlock // the next one rests on it
		}
		err := a.unchanged(p, i)
		if err == nil {
			err = a.broadcast(&flags, trx)
		}
		if err != nil && i > 0 {
			a.session.Notef("Stopped after %d of %d transactions. Run 'topi apply' on the permission file again to go on from here.", i, len(p.Transactions))
		}
		if err != nil {
			return err
		}
		if a.onlyRequested() {
			a.sayWhatRemains(p, "the wallet app has sent it")
			return nil
		}
		if trx.DelaySec > 0 {
			a.say("Transaction %d of %d will run in %d s: %s", i+1, len(p.Transactions), trx.DelaySec, trx.ID())
			a.sayWhatRemains(p, "it has run")
			return nil
		}
		if flags.Wait == send.WaitNone {
			a.say("Transaction %d of %d is sent: %s", i+1, len(p.Transactions), trx.ID())
			return nil
		}
		a.say("Transaction %d of %d is executed: %s", i+1, len(p.Transactions), trx.ID())
	}
	if err := a.unchanged(p, len(p.Transactions)); err != nil {
		return fmt.Errorf("all was sent, but %w", err)
	}
	return a.conclude(p)
}

// onlyRequested reports whether a transaction is left to a wallet app, with no word of what becomes of it.
func (a *application) onlyRequested() bool { return a.flags.HandsOver() && !a.flags.Wait.Asked() }

// beyondWallet returns the accounts whose own actions the keys cannot authorize.
func beyondWallet(all signing.Chooser, held []antelope.PublicKey) (accounts []antelope.Name) {
	byActor := map[antelope.Name][]antelope.Action{}
	for _, action := range all.Actions {
		actor := action.Authorization[0].Actor
		byActor[actor] = append(byActor[actor], action)
	}
	for actor, actions := range byActor {
		if (signing.Chooser{Checker: all.Checker, Actions: actions, Delay: all.Delay}).Suffice(held) != nil {
			accounts = append(accounts, actor)
		}
	}
	return accounts
}

// conclude says what has been achieved, and no more.
func (a *application) conclude(p *plan.Plan) error {
	style := term.StyleFor(a.cmd.OutOrStdout())
	if r := a.target.Rotation; r != nil {
		a.say("%s", style.Good(fmt.Sprintf("The key is replaced in %s.", words.List(r.Permissions))))
		// The old key could approve more until just now.
		src, err := a.session.Source()
		if err != nil {
			return err
		}
		printer := report.New(a.cmd.OutOrStdout(), a.target.Source)
		approvals := r.Outliving(connect.Narrowed(a.cmd, src).World())
		showAftermath(a.cmd, printer, a.in, a.target, approvals, true)
		return printer.Err()
	}
	tone := style.Good
	if slices.ContainsFunc(p.Differences, plan.OfPrivilege) {
		tone = style.Warn
	}
	a.say("%s", tone(words.Capital(report.Matching(p, "now match"))))
	return nil
}

func (a *application) sayWhatRemains(p *plan.Plan, once string) {
	if n := len(p.Transactions) - 1; n > 0 {
		a.say("Once %s, run 'topi apply' on the permission file again for the other %s.", once, words.Count(n, "transaction"))
	}
}

// unchanged reads the accounts afresh, and requires them to be as the plan
// expects once so many transactions have run.
func (a *application) unchanged(p *plan.Plan, sent int) error {
	basis := plan.BasisAfter(p, sent)
	for attempt := 1; ; attempt++ {
		a.session.Forget()
		src, err := a.session.Source()
		if err != nil {
			return err
		}
		changed := basis.Changed(src.World())
		if len(changed) == 0 {
			return nil
		}
		switch late := asEarlier(src.World(), p, sent, changed); {
		case late && time.Duration(attempt)*limits.ApplyPause >= limits.WaitPatience:
			return fmt.Errorf("the node shows %s as before transaction %d, which was in a block: it lags, or a fork has undone that block\n"+
				"Run 'topi plan' to see what remains", words.List(changed), sent)
		case !late && (sent == 0 || attempt >= limits.ApplyAttempts):
			return chainChanged(changed)
		}
		time.Sleep(limits.ApplyPause)
	}
}

// asEarlier reports whether each of the accounts is as it was before one of the
// transactions sent, which is a late read and nobody else's change.
func asEarlier(w analysis.World, p *plan.Plan, sent int, accounts []antelope.Name) bool {
	unexplained := slices.Clone(accounts)
	for earlier := range sent {
		changed := plan.BasisAfter(p, earlier).Changed(w)
		unexplained = slices.DeleteFunc(unexplained, func(name antelope.Name) bool { return !slices.Contains(changed, name) })
	}
	return len(unexplained) == 0
}

// broadcast has no guard of its own, since the whole plan has passed it.
func (a *application) broadcast(f *send.Flags, trx *antelope.SignedTransaction) error {
	if err := a.session.Prepare(f, trx); err != nil {
		return err
	}
	if err := a.session.Sign(f, trx); err != nil {
		return err
	}
	_, err := a.session.Broadcast(f, trx)
	return err
}

// proposal returns the delivery for --propose. Only a plan's first transaction
// can be proposed, since the contract checks it against the present accounts.
func (a *application) proposal(o plan.Options) (func(*plan.Plan) error, error) {
	name, err := antelope.ParseName(a.propose)
	if err != nil {
		return nil, fmt.Errorf("--propose: %w", err)
	}
	var proposer antelope.Level
	switch {
	case a.proposer != "":
		if proposer, err = words.ParseLevel(a.proposer); err != nil {
			return nil, fmt.Errorf("--proposer: %w", err)
		}
	case len(a.permissions) > 0:
		proposer = o.Declare[0]
	default:
		return nil, errors.New("--propose needs --proposer ACCOUNT, who signs and pays for the proposal")
	}
	return func(p *plan.Plan) error {
		id := proposals.ID{Proposer: proposer.Actor, Name: name}
		if err := a.confirm(fmt.Sprintf("Propose transaction 1 of %d as %s on %s?", len(p.Transactions), id, a.session.Client.URL())); err != nil {
			return err
		}
		if err := a.unchanged(p, 0); err != nil {
			return err
		}
		expiration, err := a.session.After(cmp.Or(time.Duration(a.flags.Expiration)*time.Second, proposalLife+time.Duration(a.flags.DelaySec)*time.Second))
		if err != nil {
			return err
		}
		proposed := antelope.Transaction{Expiration: expiration, DelaySec: a.flags.DelaySec, Actions: p.Transactions[0].Actions()}
		action, err := a.session.Propose([]antelope.Level{proposer}, id, nil, proposed)
		if err == nil {
			err = a.broadcast(&send.Flags{Wait: a.flags.Wait, Request: a.flags.Request, Relay: a.flags.Relay}, transactionOf(action))
		}
		if err != nil {
			return err
		}
		done := "Proposed"
		if a.onlyRequested() {
			done = "The request proposes"
		}
		a.say("%s transaction 1 of %d. It expires at %s UTC.", done, len(p.Transactions), expiration)
		a.say("  topi multisig review %s %s\n  topi multisig approve %[1]s %[2]s ACCOUNT@PERMISSION\n  topi multisig exec %[1]s %[2]s -p ACCOUNT", id.Proposer, id.Name)
		a.sayWhatRemains(p, "it is executed")
		return nil
	}, nil
}

func (a *application) writeUnsigned(p *plan.Plan) error {
	const prefix = "transaction-"
	if err := os.MkdirAll(a.unsigned, 0o777); err != nil {
		return fmt.Errorf("--unsigned: %w", err)
	}
	entries, err := os.ReadDir(a.unsigned)
	if err != nil {
		return fmt.Errorf("--unsigned: %w", err)
	}
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), prefix) {
			return fmt.Errorf("--unsigned: %s already holds %s, which may have signatures; name another folder", a.unsigned, e.Name())
		}
	}
	flags := a.flags
	flags.DontBroadcast = true
	for i, t := range p.Transactions {
		trx := transactionOf(t.Actions()...)
		path := filepath.Join(a.unsigned, fmt.Sprintf("%s%d.json", prefix, i+1))
		if err := a.session.Prepare(&flags, trx); err != nil {
			return err
		}
		if err := a.session.CheckExpiry(trx); err != nil {
			return err
		}
		if err := term.SaveJSON(path, trx); err != nil {
			return err
		}
		a.say("Wrote %s, which expires at %s UTC.", term.Safe(path), trx.Expiration)
	}
	a.say("Each signer runs 'topi sign FILE', and the last 'topi push transaction FILE', naming every signed copy.")
	if len(p.Transactions) > 1 {
		a.say("Send each transaction before signing the next.")
	}
	return nil
}
