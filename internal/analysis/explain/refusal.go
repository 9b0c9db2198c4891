package explain

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// Brief gives the cause and the remedies as one paragraph of plain text.
func (r *Report) Brief() string {
	text := r.Cause
	for i, remedy := range r.Remedies {
		part := remedy.Text
		if items := remedy.Items; len(items) > 0 {
			if remedy.AnyOne && len(items) > 2*listed {
				items = append(slices.Clone(items[:2*listed]), fmt.Sprintf("or %d more", len(items)-2*listed))
			}
			part += " " + strings.Join(items, "; ") + "."
		}
		if len(remedy.Commands) > 0 {
			part = strings.TrimSuffix(part, ".") + ": `" + strings.Join(remedy.Commands, "`, then `") + "`."
		}
		if remedy.Caution != "" {
			part += " " + remedy.Caution
		}
		lead := " Fix: "
		if i > 0 {
			lead = " Or: "
		}
		if len(text)+len(part) > limits.ExplainText {
			break
		}
		text += lead + strings.ToLower(part[:1]) + part[1:]
	}
	return text
}

// A Ledger explains what a chain has refused, as text for its reply. Anyone can
// cause a refusal, so each method does bounded work; it returns "" if that is
// too little, or if it has nothing to add to the refusal's own message.
type Ledger struct {
	Checker  authz.Checker // over the state that the refused check saw
	ChainID  antelope.Checksum256
	NoDelays bool
}

func (l Ledger) question() Question {
	return Question{ChainID: l.ChainID, NoDelays: l.NoDelays, Spell: l.Checker.Dialect.FormatKey, Work: limits.ExplainRefusalWork}
}

// Transaction explains a refused transaction. keys are those of its signatures,
// in order, or nil if they could not be recovered.
func (l Ledger) Transaction(t *antelope.SignedTransaction, keys []antelope.PublicKey, refusal error) string {
	q := l.question()
	q.Transaction = t
	in := newInquiry(l.Checker, q, t.Actions)
	var flaw error
	if keys == nil {
		flaw, _ = in.readSignatures() // it fails only for want of a chain id
	} else {
		in.report.ChainID = l.ChainID
		in.signedBy(keys)
	}
	in.answer(flaw)
	return in.brief(refusal)
}

// Wallet explains why the keys that a wallet has cannot sign a transaction.
// This is the first refusal that a client meets if it asks which keys to use.
func (l Ledger) Wallet(t *antelope.Transaction, available []antelope.PublicKey, refusal error) string {
	q := l.question()
	q.Transaction = &antelope.SignedTransaction{Transaction: *t}
	in := newInquiry(l.Checker, q, t.Actions)
	in.asked = in.asked.lenient()
	in.addKeys(slices.DeleteFunc(slices.Clone(available), in.stranger))
	if len(in.asked.evidence.Keys) == 0 {
		in.because("None of the keys on offer (%d) belongs to the accounts involved.", len(available))
	}
	if in.answer(nil).Reason != Reason(authz.BelowMinimum) {
		return in.brief(refusal)
	}
	return in.brief(nil) // choosing keys ignores minimums, but the transaction itself will not
}

// Inline explains an action that sender was refused while it handled parent.
func (l Ledger) Inline(sender antelope.Name, parent *antelope.Action, actions []antelope.Action, delay time.Duration, refusal error) string {
	q := l.question()
	q.Transaction, q.Code, q.Delay = &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: actions}}, sender, delay
	in := newInquiry(l.Checker, q, actions)
	if parent != nil && len(actions) > 0 {
		in.because("While handling %s, %s sent %s inline.", *parent, sender, actions[0])
	}
	in.answer(nil)
	return in.brief(refusal)
}

// Propose explains why the requested levels could not authorize a proposal, even if all approved.
func (l Ledger) Propose(t *antelope.Transaction, requested []antelope.Level) string {
	in := newProposal(l.Checker, l.question(), t, requested)
	in.proposing = true
	in.because("Even with every requested approval, it could not run.")
	in.answer(nil)
	return in.brief(nil)
}

// Exec explains why a proposal cannot run yet. voided are approvals that their account has since invalidated.
func (l Ledger) Exec(t *antelope.Transaction, provided, requested, voided []antelope.Level) string {
	in := newProposal(l.Checker, l.question(), t, provided)
	in.requested = append(append([]antelope.Level{}, requested...), voided...)
	r := in.answer(nil)
	if len(voided) > 0 {
		r.Cause += fmt.Sprintf(" %s approved and then invalidated, and must unapprove before approving again.", words.List(voided))
	}
	if len(r.Remedies) > 0 && len(r.Remedies[0].Approve) < len(requested) {
		r.Cause += fmt.Sprintf(" Yet to approve: %s.", words.List(requested))
	}
	return in.brief(nil)
}

// Duplicate explains a transaction that was sent twice.
const Duplicate = "This very transaction will not run twice. To do the same again, make a distinct one: " +
	"give it a later expiration, a newer reference block or another memo (--force-unique in topi and cleos)."

// brief words the report as a sequel to a refusal's own message, leaving out
// what that has said. It returns "" if the report tells of something else.
func (in *inquiry) brief(refusal error) string {
	r := in.report
	known := refusalOf(refusal)
	if r.Verdict != Refused || known != nil && known.Code != r.Code {
		return ""
	}
	if known != nil {
		r.Cause = strings.Join(slices.DeleteFunc(in.causes, func(cause string) bool {
			return cause == prose(known.Message) || len(in.failing()) == 1 && cause == words.Sentence(in.shortfall())
		}), " ")
	}
	return strings.TrimSpace(r.Brief())
}
