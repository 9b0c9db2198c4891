package explain

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A diagnosis turns the facts into a report. Its methods each take one kind of
// refusal, say what caused it, and suggest changes to its remedies.
type diagnosis struct {
	*facts
	remedies remedies
	causes   []string
	// told is the refusal whose message the reader has already seen, if any.
	told *authz.Refusal
}

func newDiagnosis(w analysis.World, q Question, r route) *diagnosis {
	f := newFacts(w, q, r)
	return &diagnosis{facts: f, remedies: remedies{f}}
}

// answer fills in the report. flaw is as for [decide].
func (d *diagnosis) answer(flaw error) *Report {
	r := d.report
	r.Subject = subject(d.facts)
	d.trace = d.eval.walk(d.asked)
	err := decide(d.facts, flaw)
	describeMinimums(d.facts)
	describeTree(d.facts)

	d.eval.meter.world = d.eval.meter.world.Limit(limits.RemedyWork)
	switch {
	case r.Verdict == Unknown:
		d.unknown(err)
	case flaw != nil:
		d.badSignature(flaw)
	case r.Verdict == Refused:
		d.refused(refusalOf(err))
	}
	describeSigners(d.facts)
	addNotes(d.facts)
	r.Cause = strings.Join(d.causes, " ")
	return r
}

func (d *diagnosis) because(format string, args ...any) {
	d.causes = append(d.causes, fmt.Sprintf(format, args...))
}

func (d *diagnosis) refused(r *authz.Refusal) {
	switch {
	case r.Reason == authz.NoDelays:
		d.because("This chain refuses any transaction with a delay, so %s.", analysis.WaitsByProposal(d.eval.Dialect))
	case d.sameTransaction(r):
	case r.Reason == authz.BelowMinimum:
		d.belowMinimum()
	case r.Reason == authz.Unsatisfied && d.eval.route == inline:
		d.missingGrant()
	case r.Reason == authz.Unsatisfied:
		d.unsatisfied()
	case r.Reason == authz.UnusedKeys:
		d.unusedKeys(r.Keys)
	default:
		d.otherRule(r)
	}
}

// otherRule gives a refusal that has nothing to add to its own message.
func (d *diagnosis) otherRule(r *authz.Refusal) {
	switch {
	case d.told != nil:
	case r.Reason == authz.MissingAccount, r.Reason == authz.MissingPermission:
		d.because("%s", words.Capital(words.Sentence(r.Message)))
	default: // the message may start with a name, which takes no capital
		d.because("A node refuses it: %s", words.Sentence(r.Message))
	}
	if r.Reason == authz.MissingPermission && slices.Contains(authz.Levels(d.asked.actions), r.Level) {
		d.remedies.offerOtherPermissions(r.Level)
	}
}

func (d *diagnosis) unknown(err error) {
	r := d.report
	switch {
	case errors.Is(err, errUnknownLinks):
		r.Reason = UnknownLinks
		for _, m := range r.Minimums {
			if m.Verdict == Unknown {
				d.because("%s is satisfied, but may be declared for %s::%s only if a link allows it.", m.Declared, m.Contract, m.Action)
				d.because("The reply for %s comes from an older node, which does not report links.", m.Declared.Actor)
				return
			}
		}
	case unread(err) && len(r.Unread) > 0:
		r.Reason = UnreadAccount
		d.because("The answer depends on %s, which could not be read.", words.And(words.Each(r.Unread, func(u Unread) string { return u.Account.String() })))
		if len(d.asked.evidence.Keys) > 0 && !slices.ContainsFunc(d.trace.Levels, func(s *authz.Step) bool { return !s.Outcome.Counts() }) {
			d.because("The rest reaches the threshold, but a node looks at %s first, and might then have no use for one of the keys.",
				words.Plural(len(r.Unread), "that account", "those accounts"))
		}
		d.remedies.offer(d.unchanged()) // some changes pass before the walk comes to them
	default:
		r.Reason = NoAnswer
		if errors.Is(err, errSpent) {
			err = errSpent
		}
		d.because("There is no answer: %s", words.Sentence(err.Error()))
	}
}
