package explain

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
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

// An Advisor explains what a chain has refused, as a sequel to the refusal's own
// message. Anyone can cause a refusal, so each method does little work; it
// returns "" if that is too little, or if it has nothing to add.
type Advisor struct {
	World   analysis.World // over the state that the refused check saw
	ChainID antelope.Checksum256
}

func (a Advisor) diagnosis(q Question, r route, refusal error) *diagnosis {
	q.ChainID, q.Spell = a.ChainID, a.World.Dialect.FormatKey
	d := newDiagnosis(a.World.Limit(limits.RefusalWork), q, r)
	d.told = refusalOf(refusal)
	return d
}

// brief returns "" if the report tells of something other than the refusal.
func (d *diagnosis) brief() string {
	if r := d.report; r.Verdict != Refused || d.told != nil && d.told.Code != r.Code {
		return ""
	}
	return strings.TrimSpace(d.report.Brief())
}

// Transaction explains a refused transaction. keys are those of its signatures,
// in order, or nil if they could not be recovered.
func (a Advisor) Transaction(t *antelope.SignedTransaction, keys []antelope.PublicKey, refusal error) string {
	d := a.diagnosis(Question{Transaction: t}, signed, refusal)
	var flaw error
	if keys == nil {
		flaw, _ = readSignatures(d.facts) // it fails only for want of a chain id
	} else {
		d.report.ChainID = a.ChainID
		signedBy(d.facts, keys)
	}
	d.answer(flaw)
	return d.brief()
}

// Wallet explains why the keys that a wallet has cannot sign a transaction.
// This is the first refusal that a client meets if it asks which keys to use.
func (a Advisor) Wallet(t *antelope.Transaction, available []antelope.PublicKey, refusal error) string {
	d := a.diagnosis(Question{Transaction: unsigned(t)}, signed, refusal)
	d.asked = d.asked.lenient()
	d.addKeys(slices.DeleteFunc(slices.Clone(available), d.surveyed().stranger))
	if len(d.asked.evidence.Keys) == 0 {
		d.because("None of the keys on offer (%d) belongs to the accounts involved.", len(available))
	}
	if d.answer(nil).Reason == Reason(authz.BelowMinimum) {
		d.told = nil // choosing keys ignores minimums, but the transaction itself will not
	}
	return d.brief()
}

// Inline explains an action that sender was refused while it handled parent.
func (a Advisor) Inline(sender antelope.Name, parent *antelope.Action, actions []antelope.Action, delay time.Duration, refusal error) string {
	d := a.diagnosis(Question{Transaction: unsigned(&antelope.Transaction{Actions: actions}), Code: sender, Delay: delay}, inline, refusal)
	if parent != nil && len(actions) > 0 {
		d.because("While handling %s, %s sent %s inline.", *parent, sender, actions[0])
	}
	d.answer(nil)
	return d.brief()
}

// Propose explains why the requested levels could not authorize a proposal, even if all approved.
func (a Advisor) Propose(t *antelope.Transaction, requested []antelope.Level) string {
	d := a.diagnosis(Question{Transaction: unsigned(t), Approved: requested}, proposed, nil)
	d.proposing = true
	d.because("Even with every requested approval, it could not run.")
	d.answer(nil)
	return d.brief()
}

// Exec explains why a proposal cannot run yet. voided are approvals that their account has since invalidated.
func (a Advisor) Exec(t *antelope.Transaction, provided, requested, voided []antelope.Level) string {
	d := a.diagnosis(Question{Transaction: unsigned(t), Approved: provided}, proposed, nil)
	d.requested = append(append([]antelope.Level{}, requested...), voided...)
	r := d.answer(nil)
	if len(voided) > 0 {
		r.Cause += fmt.Sprintf(" %s approved and then invalidated, and must unapprove before approving again.", words.List(voided))
	}
	if len(r.Remedies) > 0 && len(r.Remedies[0].Approve) < len(requested) {
		r.Cause += fmt.Sprintf(" Yet to approve: %s.", words.List(requested))
	}
	return d.brief()
}

// Proposal checks a proposed transaction against the approvals given so far.
// Its remedies draw on the levels still requested, or on any if that is nil.
func Proposal(w analysis.World, t *antelope.Transaction, provided, requested []antelope.Level) *Report {
	d := newDiagnosis(w, Question{Transaction: unsigned(t), Approved: provided, Spell: w.Dialect.FormatKey}, proposed)
	d.requested = requested
	return d.answer(nil)
}

func unsigned(t *antelope.Transaction) *antelope.SignedTransaction {
	return &antelope.SignedTransaction{Transaction: *t}
}

// A Vote is an attempt to approve a proposal, or to take that back.
type Vote struct {
	Proposer, Proposal  antelope.Name
	Level               antelope.Level
	Requested, Provided []antelope.Level
	Unapprove           bool
}

// Refusal says why a proposal does not take the approval, and which level it would.
func (a Vote) Refusal() string {
	sameActor := func(levels []antelope.Level) []antelope.Level {
		return slices.DeleteFunc(slices.Clone(levels), func(l antelope.Level) bool { return l.Actor != a.Level.Actor })
	}
	command := func(verb string, level antelope.Level) string {
		return fmt.Sprintf("`topi multisig %s %s %s %s -p %[4]s`", verb, a.Proposer, a.Proposal, level)
	}
	asked, given := sameActor(a.Requested), sameActor(a.Provided)
	switch {
	case a.Unapprove && len(given) > 0:
		return fmt.Sprintf("%s approved as %s, not as %s. To take that back: %s", a.Level.Actor, words.List(given), a.Level, command("unapprove", given[0]))
	case a.Unapprove:
		return fmt.Sprintf("%s has not approved %s, so there is nothing to take back.", a.Level.Actor, a.Proposal)
	case slices.Contains(given, a.Level):
		return fmt.Sprintf("%s has approved %s already.", a.Level, a.Proposal)
	case len(asked) > 0:
		return fmt.Sprintf("The proposal asks for %s, and an approval must be by exactly that level, not by %s. Approve with: %s",
			words.List(asked), a.Level, command("approve", asked[0]))
	case len(a.Requested) == 0:
		return fmt.Sprintf("The proposal does not ask for %s, and has every approval that it asks for.", a.Level)
	}
	return fmt.Sprintf("The proposal does not ask for %s. It is waiting for %s.", a.Level, words.List(a.Requested))
}
