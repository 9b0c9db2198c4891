package explain

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
)

var errUnknownLinks = errors.New("the links are not known")

// decide sets the verdict, taking the checks in a node's order, and returns what
// stands in the way. flaw is what is wrong with the signatures' form, if anything.
func decide(f *facts, flaw error) error {
	err := flaw
	if err == nil && f.eval.route == signed && len(f.q.Approved) == 0 {
		err = f.eval.Rules().CheckDelay(f.asked.evidence.Delay)
	}
	if err == nil {
		err = f.eval.declared(f.asked)
	}
	if err == nil && !f.privileged() {
		err = walked(f)
	}
	r := f.report
	switch refusal := refusalOf(err); {
	case err == nil:
		r.Verdict = Authorized
	case flaw != nil:
		kind, _ := fault.KindOf(flaw)
		r.Verdict, r.Error, r.Code, r.Reason = Refused, kind.Name(), kind.Code(), BadSignature
	case refusal != nil:
		r.Verdict, r.Error, r.Code, r.Reason = Refused, refusal.Name, refusal.Code, Reason(refusal.Reason)
	default:
		r.Verdict = Unknown
	}
	return err
}

// walked is the outcome of the walk, allowing for what could not be read.
func walked(f *facts) error {
	err := f.trace.Err
	a, doubtful := liftUnknownMinimums(f)
	if doubtful {
		f.asked = a
		err = f.eval.walk(a).Err
	}
	if unread(err) {
		err = despiteUnread(f, a, err)
	}
	if err == nil && doubtful {
		return errUnknownLinks
	} else if doubtful {
		f.report.assume("A link allows the declared permission. The reply comes from an older node, which does not report links.")
	}
	return err
}

// liftUnknownMinimums supposes a link wherever a declaration fails only for
// want of one, and the account's links were not reported.
func liftUnknownMinimums(f *facts) (a attempt, lifted bool) {
	a = f.asked
	for _, d := range f.trace.Declarations {
		r := refusalOf(d.Err)
		if r == nil || r.Reason != authz.BelowMinimum && r.Reason != authz.MissingLink || !f.restsOnUnknownLinks(d) {
			continue
		}
		if account, _ := f.eval.checker(a).Account(d.Level.Actor); account != nil {
			link, _ := f.eval.linkFor(f.asked.actions[d.Action])
			link.Permission = f.eval.Dialect.Any()
			changed := *account
			changed.Links = append(slices.Clip(account.Links), link)
			a, lifted = a.editing(&changed), true
		}
	}
	return a, lifted
}

// despiteUnread settles the two cases where no content of the unread accounts
// could change the answer. Otherwise it returns doubt.
//
// Reaching the threshold without them is not such a case if there are keys: an
// unread account that is walked first may leave one of the keys unused.
func despiteUnread(f *facts, a attempt, doubt error) error {
	if len(a.evidence.Keys) == 0 && metOutright(f.eval.walk(a)) {
		return nil
	}
	a.evidence.Approved = slices.Clone(a.evidence.Approved)
	for _, name := range f.surveyed().unread {
		a.evidence.Approved = append(a.evidence.Approved, antelope.Level{Actor: name})
	}
	// At a cycle or the depth limit, an unread account could change the order of the walk for the better.
	best := f.eval.walk(a)
	if r := refusalOf(best.Err); r != nil && r.Reason == authz.Unsatisfied && !hasOutcome(best.Levels, authz.Cycle, authz.TooDeep) {
		return r
	}
	return doubt
}
