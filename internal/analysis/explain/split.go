package explain

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

// run applies the edits among some actions. It reports whether there were any,
// and the index and error of the first that a node would refuse.
func (in *inquiry) run(actions []antelope.Action) (after attempt, edited bool, index int, err error) {
	after = in.asked
	for i, action := range actions {
		if action.Account != in.rules.Dialect.System() {
			continue
		}
		if !in.meter.spend(1 + len(after.edited) + len(action.Data)/16) {
			return after, edited, i, errSpent
		}
		var mentioned []antelope.Name
		if link, ok := in.linkFor(action); ok && in.meter.unreadable(link.Contract) {
			mentioned = append(mentioned, link.Contract)
		}
		if after, err = in.edit(after, action, mentioned...); err != nil {
			return after, edited, i, err
		}
		edited = len(after.edited) > 0
	}
	return after, edited, 0, nil
}

// sameTransaction explains a refusal that the transaction's own earlier edits
// would have cured, had they come first. It reports whether this is one.
func (in *inquiry) sameTransaction(r *authz.Refusal) bool {
	at := r.Action
	if in.kind == inline || at < 1 {
		return false
	}
	actions := in.asked.actions
	second, edited, _, err := in.run(actions[:at])
	if err != nil || !edited {
		return false
	}
	second.actions = actions[at : at+1]
	then := in.declared(second)
	if then == nil {
		then = in.check(second.lenient())
	}
	// An unsatisfied level is a later obstacle than a declaration, so getting that far is progress.
	if later := refusalOf(then); then != nil && (later == nil || later.Reason != authz.Unsatisfied || r.Reason == authz.Unsatisfied) {
		return false
	}

	in.report.Reason = SameTransaction
	in.because("Action %d (%s) relies on a change that this same transaction makes.", at+1, actions[at])
	in.because("Authorization sees only the state before the transaction, and there %s", words.Sentence(in.before(r)))

	first := in.asked
	first.actions, second.actions = actions[:at], actions[at:]
	var items []string
	var remedy Remedy
	for i, part := range []attempt{first, second} {
		done, ok := in.complete(part, in.candidates(in.surveyOf(part))[0])
		if !ok || in.declared(part) != nil {
			return true
		}
		item := [...]string{"first " + span(1, at), "then " + span(at+1, len(actions))}[i]
		if len(done.evidence.Keys) > 0 {
			item += ", signed with " + words.And(words.Each(done.evidence.Keys, in.spell))
		}
		items = append(items, item)
		remedy.Sign, remedy.Remove = done.without(part.evidence.Keys).evidence.Keys, part.without(done.evidence.Keys).evidence.Keys
	}
	remedy.Text, remedy.Items, remedy.Split = "Send two transactions:", items, at
	in.add(remedy)
	return true
}

// before says how things stand without the transaction's edits.
func (in *inquiry) before(r *authz.Refusal) string {
	switch r.Reason {
	case authz.BelowMinimum:
		return fmt.Sprintf("the minimum is %s, not %s", r.Minimum, r.Level)
	case authz.MissingPermission:
		return fmt.Sprintf("%s does not exist yet", r.Level)
	case authz.MissingAccount:
		return fmt.Sprintf("%s does not exist yet", r.Level.Actor)
	case authz.Unsatisfied:
		return in.shortfall()
	}
	return r.Message
}

func span(first, last int) string {
	if first == last {
		return fmt.Sprintf("action %d", first)
	}
	return fmt.Sprintf("actions %d to %d", first, last)
}
