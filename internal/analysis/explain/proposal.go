package explain

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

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
