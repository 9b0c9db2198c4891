package explain

import (
	"fmt"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

// sameTransaction explains a refusal that the transaction's own earlier edits
// would have cured, had they come first. It reports whether this is one.
func (d *diagnosis) sameTransaction(r *authz.Refusal) bool {
	at := r.Action
	if d.eval.route == inline || at < 1 {
		return false
	}
	actions := d.asked.actions
	edited, err := d.eval.apply(actions[:at], nil)
	if err != nil || len(edited) == 0 {
		return false
	}
	second := d.asked.editing(edited...)
	second.actions = actions[at : at+1]
	then := d.eval.declared(second)
	if then == nil {
		then = d.eval.check(second.lenient())
	}
	// An unsatisfied level is a later obstacle than a declaration, so getting that far is progress.
	if later := refusalOf(then); then != nil && (later == nil || later.Reason != authz.Unsatisfied || r.Reason == authz.Unsatisfied) {
		return false
	}

	d.report.Reason = SameTransaction
	d.because("Action %d (%s) relies on a change that this same transaction makes.", at+1, actions[at])
	d.because("Authorization sees only the state before the transaction, and there %s", words.Sentence(d.before(r)))

	first := d.asked
	first.actions, second.actions = actions[:at], actions[at:]
	var items []string
	var remedy Remedy
	for i, part := range []attempt{first, second} {
		done, ok := d.eval.complete(part, d.remedies.candidates(d.eval.surveyOf(part))[0])
		if !ok || d.eval.declared(part) != nil {
			return true
		}
		item := [...]string{"first " + span(1, at), "then " + span(at+1, len(actions))}[i]
		if len(done.evidence.Keys) > 0 {
			item += ", signed with " + words.And(words.Each(done.evidence.Keys, d.spell))
		}
		items = append(items, item)
		remedy.Sign, remedy.Remove = done.without(part.evidence.Keys).evidence.Keys, part.without(done.evidence.Keys).evidence.Keys
	}
	remedy.Text, remedy.Items, remedy.Split = "Send two transactions:", items, at
	d.remedies.add(remedy)
	return true
}

// before says how things stand without the transaction's edits.
func (d *diagnosis) before(r *authz.Refusal) string {
	switch r.Reason {
	case authz.BelowMinimum:
		return fmt.Sprintf("the minimum is %s, not %s", r.Minimum, r.Level)
	case authz.MissingPermission:
		return fmt.Sprintf("%s does not exist yet", r.Level)
	case authz.MissingAccount:
		return fmt.Sprintf("%s does not exist yet", r.Level.Actor)
	case authz.Unsatisfied:
		return d.shortfall()
	}
	return r.Message
}

func span(first, last int) string {
	if first == last {
		return fmt.Sprintf("action %d", first)
	}
	return fmt.Sprintf("actions %d to %d", first, last)
}
