package explain

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// addNotes says what the verdict leaves out, and what it takes on trust.
func (in *inquiry) addNotes() {
	authorized := in.report.Verdict == Authorized
	if in.kind == inline && authorized {
		if in.privileged() {
			in.note("%s is privileged, so nodes do not check its inline actions at all.", in.q.Code)
		} else if len(in.q.Keys) > 0 {
			in.note("The keys play no part: signatures do not reach inline actions.")
		}
	}
	if in.kind == inline && !authorized && in.meter.unreadable(in.q.Code) {
		in.assume("%s is not privileged. It could not be read.", in.q.Code)
	}
	if in.kind != signed || in.bare {
		return
	}

	unread := slices.DeleteFunc(slices.Clone(in.contracts), func(n antelope.Name) bool { return !in.meter.unreadable(n) })
	t := in.q.Transaction
	if t == nil {
		if len(unread) == 0 && in.account(in.q.Contract) == nil && !in.meter.unreadable(in.q.Contract) && !in.meter.spent() {
			in.note("There is no account %s yet, so a node would refuse any action sent to it.", in.q.Contract)
		}
		return
	}
	if !authorized {
		return
	}
	if len(unread) > 0 {
		in.assume("The %s %s %s.", words.Plural(len(unread), "account", "accounts"), words.List(unread), words.Plural(len(unread), "exists", "exist"))
	}
	if _, _, i, err := in.run(t.Actions); refusalOf(err) != nil {
		in.note("Action %d (%s) is authorized, but will fail when it runs: %s", i+1, t.Actions[i], words.Sentence(err.Error()))
	}
	if !in.q.Now.IsZero() && t.Expiration != 0 && t.Expiration.Time().Before(in.q.Now) {
		in.note("The transaction expired at %s UTC, so no node will take it now.", t.Expiration)
	}
}
