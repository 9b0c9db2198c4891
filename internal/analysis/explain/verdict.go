package explain

import (
	"cmp"
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

var (
	errNoDelays     = fault.Transaction.Errorf("this chain refuses any transaction whose delay_sec is above 0")
	errUnknownLinks = errors.New("the links are not known")
)

// decide sets the verdict, taking the checks in a node's order, and returns what stands in the way.
func (in *inquiry) decide(flaw error) error {
	var delayed error
	if in.q.NoDelays && in.kind == signed && in.asked.evidence.Delay > 0 && len(in.q.Approved) == 0 {
		delayed = errNoDelays
	}
	err := cmp.Or(flaw, delayed, in.declared(in.asked))
	if err == nil && !in.privileged() {
		err = in.walked()
	}

	r := in.report
	kind, _ := fault.KindOf(err)
	switch refusal := refusalOf(err); {
	case err == nil:
		r.Verdict = Authorized
	case refusal != nil:
		r.Verdict, r.Error, r.Code, r.Reason = Refused, refusal.Name, refusal.Code, Reason(refusal.Reason)
	case flaw != nil || delayed != nil:
		r.Verdict, r.Error, r.Code = Refused, kind.Name(), kind.Code()
	default:
		r.Verdict = Unknown
	}
	return err
}

// privileged reports whether the sender's inline actions go unchecked.
func (in *inquiry) privileged() bool {
	if in.kind != inline {
		return false
	}
	sender := in.account(in.q.Code)
	return sender != nil && sender.Privileged
}

// walked is the outcome of the walk, allowing for what could not be read.
func (in *inquiry) walked() error {
	err := in.trace.Err
	a, doubtful := in.liftUnknownMinimums()
	if doubtful {
		in.asked = a
		err = in.walk(a).Err
	}
	if unread(err) {
		err = in.despiteUnread(a, err)
	}
	if err == nil && doubtful {
		return errUnknownLinks
	} else if doubtful {
		in.assume("A link allows the declared permission. The reply comes from an older node, which does not report links.")
	}
	return err
}

// liftUnknownMinimums supposes a link wherever a declaration fails only for
// want of one, and the account's links were not reported.
func (in *inquiry) liftUnknownMinimums() (a attempt, lifted bool) {
	a = in.asked
	for _, d := range in.trace.Declarations {
		r := refusalOf(d.Err)
		if r == nil || r.Reason != authz.BelowMinimum && r.Reason != authz.MissingLink || !in.restsOnUnknownLinks(d) {
			continue
		}
		if account, _ := in.checker(a).State.Account(d.Level.Actor); account != nil {
			link, _ := in.linkFor(in.asked.actions[d.Action])
			link.Permission = in.rules.Dialect.Any()
			changed := *account
			changed.Links = append(slices.Clip(account.Links), link)
			a.edited, lifted = with(a.edited, &changed), true
		}
	}
	return a, lifted
}

// linkFor returns the link that would decide an action's minimum, if one can.
func (in *inquiry) linkFor(action antelope.Action) (authz.Link, bool) {
	if in.rules.Linkable(action.Account, action.Name) {
		return authz.Link{Contract: action.Account, Action: action.Name}, true
	}
	native, _ := in.rules.Dialect.Native(action)
	switch data := native.(type) {
	case *antelope.LinkAuth:
		return authz.Link{Contract: data.Contract, Action: data.Action}, true
	case *antelope.UnlinkAuth:
		return authz.Link{Contract: data.Contract, Action: data.Action}, true
	}
	return authz.Link{}, false
}

func (in *inquiry) restsOnUnknownLinks(d authz.Declaration) bool {
	teller, ok := in.rules.State.(linkTeller)
	if !ok || teller.LinksKnown(d.Level.Actor) {
		return false
	}
	_, linked := in.linkFor(in.asked.actions[d.Action])
	return linked
}

// despiteUnread settles the two cases where no content of the unread accounts
// could change the answer. Otherwise it returns doubt.
//
// Reaching the threshold without them is not such a case if there are keys: an
// unread account that is walked first may leave one of the keys unused.
func (in *inquiry) despiteUnread(a attempt, doubt error) error {
	if len(a.evidence.Keys) == 0 && metOutright(in.walk(a)) {
		return nil
	}
	a.evidence.Approved = slices.Clone(a.evidence.Approved)
	for _, name := range in.surveyed().unread {
		a.evidence.Approved = append(a.evidence.Approved, antelope.Level{Actor: name})
	}
	// At a cycle or the depth limit, an unread account could change the order of the walk for the better.
	best := in.walk(a)
	if r := refusalOf(best.Err); r != nil && r.Reason == authz.Unsatisfied && !hasOutcome(best.Levels, authz.Cycle, authz.TooDeep) {
		return r
	}
	return doubt
}

// metOutright reports whether each declared level is met by its own waits and
// by approvals alone, which count whatever else the walk meets.
func metOutright(t *authz.Trace) bool {
	if slices.ContainsFunc(t.Declarations, func(d authz.Declaration) bool { return d.Err != nil }) {
		return false
	}
	for _, root := range t.Levels {
		var sure uint32
		for _, f := range root.Factors {
			if f.Outcome == authz.Approved || f.Kind == authz.WaitStep && f.Outcome == authz.Met {
				sure += uint32(f.Weight)
			}
		}
		if root.Outcome != authz.Approved && (root.Outcome != authz.Met || sure < root.Threshold) {
			return false
		}
	}
	return true
}

func (in *inquiry) diagnoseUnknown(err error) {
	r := in.report
	switch {
	case errors.Is(err, errUnknownLinks):
		r.Reason = UnknownLinks
		for _, m := range r.Minimums {
			if m.Verdict == Unknown {
				in.because("%s is satisfied, but may be declared for %s::%s only if a link allows it.", m.Declared, m.Contract, m.Action)
				in.because("The reply for %s comes from an older node, which does not report links.", m.Declared.Actor)
				return
			}
		}
	case unread(err) && len(r.Unread) > 0:
		r.Reason = UnreadAccount
		in.because("The answer depends on %s, which could not be read.", words.And(words.Each(r.Unread, func(u Unread) string { return u.Account.String() })))
		if len(in.asked.evidence.Keys) > 0 && !slices.ContainsFunc(in.trace.Levels, func(s *authz.Step) bool { return !s.Outcome.Counts() }) {
			in.because("The rest reaches the threshold, but a node looks at %s first, and might then have no use for one of the keys.",
				words.Plural(len(r.Unread), "that account", "those accounts"))
		}
		in.offer(change{attempt: in.asked}) // some changes pass before the walk comes to them
	default:
		if r.Reason = NoAnswer; errors.Is(err, errSpent) {
			err = errSpent
		}
		in.because("There is no answer: %s", words.Sentence(err.Error()))
	}
}
