package explain

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// listed is how many things of one kind an explanation goes into.
const listed = 6

func (r *Report) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(r.Notes) < 2*listed && !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

func (r *Report) assume(format string, args ...any) {
	r.Assumes = append(r.Assumes, fmt.Sprintf(format, args...))
}

// addNotes says what the verdict leaves out, and what it takes on trust.
func addNotes(f *facts) {
	noteParameters(f)
	authorized := f.report.Verdict == Authorized
	if f.eval.route == inline && authorized {
		if f.privileged() {
			f.report.note("%s is privileged, so nodes do not check its inline actions at all.", f.q.Code)
		} else if len(f.q.Keys) > 0 {
			f.report.note("The keys play no part: signatures do not reach inline actions.")
		}
	}
	if f.eval.route == inline && !authorized && f.eval.meter.unreadable(f.q.Code) {
		f.report.assume("%s is not privileged. It could not be read.", f.q.Code)
	}
	if f.eval.route != signed || f.eval.bare {
		return
	}

	unread := slices.DeleteFunc(slices.Clone(f.eval.contracts), func(n antelope.Name) bool { return !f.eval.meter.unreadable(n) })
	t := f.q.Transaction
	if t == nil {
		if len(unread) == 0 && f.eval.account(f.q.Contract) == nil && !f.eval.meter.unreadable(f.q.Contract) && !f.eval.meter.spent() {
			f.report.note("There is no account %s yet, so a node would refuse any action sent to it.", f.q.Contract)
		}
		return
	}
	if !authorized {
		return
	}
	if len(unread) > 0 {
		f.report.assume("The %s %s %s.", words.Plural(len(unread), "account", "accounts"), words.List(unread), words.Plural(len(unread), "exists", "exist"))
	}
	noteEdits(f)
	if !f.q.Now.IsZero() && t.Expiration != 0 && t.Expiration.Time().Before(f.q.Now) {
		f.report.note("The transaction expired at %s UTC, so no node will take it now.", t.Expiration)
	}
}

// noteEdits says if an authorized transaction's edits are bound to fail.
func noteEdits(f *facts) {
	t := antelope.Transaction{Actions: f.asked.actions, DelaySec: uint32(f.asked.evidence.Delay / time.Second)}
	survivors := authz.Survivors(&t)
	if len(f.q.Approved) > 0 { // a proposal, whose actions run inline
		survivors = nil
	}
	_, err := f.eval.apply(t.Actions, survivors)
	if err == nil {
		err = checkChangeLimits(f, t.Actions)
	}
	switch refusal := refusalOf(err); {
	case err == nil:
	case refusal == nil:
		f.report.assume("Its edits can run. That could not be checked: %s", words.Sentence(err.Error()))
	case refusal.Action < 0:
		f.report.note("The transaction is authorized, but will fail when it runs: %s", words.Sentence(refusal.Message))
	default:
		f.report.note("Action %d (%s) is authorized, but will fail when it runs: %s", refusal.Action+1, t.Actions[refusal.Action], words.Sentence(refusal.Message))
	}
}

// noteParameters names the assumed parameters under which the verdict or a remedy could be wrong.
func noteParameters(f *facts) {
	w := f.eval.meter.world.Noting()
	if hasOutcome(f.trace.Levels, authz.TooDeep) {
		w.RestsOn(analysis.AuthorityDepth)
	}
	if f.eval.route == signed && len(f.q.Approved) == 0 {
		if f.report.Verdict != Refused { // which it would be all the more without delays
			w.RestsOnDelay(f.asked.evidence.Delay)
		}
		for _, remedy := range f.report.Remedies {
			w.RestsOnDelay(time.Duration(remedy.DelaySec) * time.Second)
		}
	}
	f.report.Assumes = append(f.report.Assumes, w.Assumptions()...)
}

// checkChangeLimits returns the system contract's refusal of an edit, or why a limit is unknown.
func checkChangeLimits(f *facts, actions []antelope.Action) error {
	run, err := f.eval.meter.world.RunChangeLimits(actions)
	if unread := slices.Sorted(maps.Keys(run.Unread)); err == nil && len(unread) > 0 {
		return fmt.Errorf("the change limit of %s is unknown: %s", unread[0], run.Unread[unread[0]].Error())
	}
	return err
}
