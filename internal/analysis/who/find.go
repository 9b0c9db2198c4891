package who

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// A Query asks who can sign for one of: Level; an Account's use of
// Contract::Action; or Transaction, at the delay it states.
type Query struct {
	Level                     antelope.Level
	Account, Contract, Action antelope.Name
	Transaction               *antelope.Transaction

	Have  []antelope.PublicKey // keys at hand: list who must still sign
	Limit int                  // ways to list; 0 means limits.WhoWays
}

func (q Query) validate() error {
	level, action := q.Level != antelope.Level{}, q.Account != 0 || q.Contract != 0 || q.Action != 0
	switch {
	case q.Limit < 0:
		return fmt.Errorf("the limit is %d, and must be above 0", q.Limit)
	case level && action, (level || action) == (q.Transaction != nil), action && (q.Account == 0 || q.Contract == 0):
		return errors.New("ask about one thing: a permission, an account with an action, or a transaction")
	}
	return nil
}

// Find lists the ways to sign. An error means that the question is wrong, as
// when it names a permission that does not exist; whatever could not be read is
// in the report.
func Find(w analysis.World, q Query) (*Report, error) {
	w = w.Limit(limits.WhoWork).Noting()
	r, err := find(w, q)
	if err == nil {
		r.NoDelays, r.Assumes = w.Rules().NoDelays, w.Assumptions()
	}
	return r, err
}

func find(w analysis.World, q Query) (*Report, error) {
	if err := q.validate(); err != nil {
		return nil, err
	}
	q.Limit = cmp.Or(q.Limit, limits.WhoWays)
	q.Have = slices.Compact(slices.SortedFunc(slices.Values(q.Have), antelope.PublicKey.Compare))
	if q.Transaction != nil {
		return findTransaction(w, q)
	}
	name := cmp.Or(q.Account, q.Level.Actor)
	w.Prefetch(name)
	account, err := w.Account(name)
	switch {
	case err != nil:
		r := &Report{Verdict: Unknown, Unknown: []antelope.Name{name}, Have: q.Have}
		r.finish()
		return r, nil
	case account == nil:
		return nil, fmt.Errorf("there is no account %s", name)
	case q.Account != 0:
		return findAction(w, account, q)
	}
	if err := analysis.MustHave(account, q.Level); err != nil {
		return nil, err
	}
	return Open(w, q.Level).Ways(q.Have, q.Limit), nil
}

func findAction(w analysis.World, account *authz.Account, q Query) (*Report, error) {
	if err := w.MustBeLinkable(q.Contract, q.Action); err != nil {
		return nil, err
	}
	minimum, err := w.Minimum(account.Name, antelope.Action{Account: q.Contract, Name: q.Action})
	if err != nil {
		return nil, err
	}
	r := &Report{Verdict: No, Have: q.Have, Strangers: q.Have, FewestProven: true, Action: &ActionRule{
		Account: account.Name, Contract: q.Contract, Action: q.Action, Minimum: cmp.Or(minimum.Level.Permission, w.Dialect.Any()),
	}}
	if !w.LinksKnown(account.Name) {
		r.LinksUnknown = []antelope.Name{account.Name}
	}
	for _, level := range analysis.Declarable(account, minimum.Level) {
		r.merge(Open(w, level).Ways(q.Have, q.Limit), level, q.Limit)
		if w.Budget.Spent() {
			r.FewestProven = false
			break
		}
	}
	if r.Verdict == No && (len(r.LinksUnknown) > 0 || w.Budget.Spent()) {
		r.Verdict = Unknown
	}
	r.finish()
	return r, nil
}

// merge adds the ways of one more permission that may be declared, and keeps
// only the minimal ones. Of two equal ways the lower permission's stays.
func (r *Report) merge(part *Report, declare antelope.Level, limit int) {
	for _, ways := range [][]Way{part.Sets, part.Msig, part.Fewest} {
		for i := range ways {
			ways[i].Declare = declare
		}
	}
	notCovered := func(ways, by []Way) []Way {
		return slices.DeleteFunc(ways, func(w Way) bool {
			return slices.ContainsFunc(by, func(other Way) bool { return other.Within(w) })
		})
	}
	union := func(old, added []Way) []Way {
		added = notCovered(added, old)
		all := append(notCovered(old, added), added...)
		if len(all) > limit {
			all, r.Stopped = all[:limit], AtLimit
		}
		return all
	}
	r.Sets = union(r.Sets, part.Sets)
	r.Msig = notCovered(union(r.Msig, part.Msig), r.Sets)
	r.Fewest = smallest(append(r.Fewest, part.Fewest...))
	r.FewestProven = r.FewestProven && part.FewestProven
	r.Stopped = cmp.Or(part.Stopped, r.Stopped)
	r.Unknown = append(r.Unknown, part.Unknown...)
	r.Formulas = append(r.Formulas, part.Formulas...)
	r.Strangers = slices.DeleteFunc(part.Strangers, func(k antelope.PublicKey) bool { return !slices.Contains(r.Strangers, k) })
	if r.Verdict != Yes && part.Verdict != No {
		r.Verdict = part.Verdict
	}
}

func findTransaction(w analysis.World, q Query) (*Report, error) {
	levels := w.Levels(q.Transaction.Actions)
	w.PrefetchLevels(levels...)
	w.Waiting = nil // a cancelled transaction's delay is not among those searched
	s := newSubject(w, levels, q.Transaction)
	r := &Report{Verdict: No, Have: q.Have, FewestProven: true}
	if refusal, ok := errors.AsType[*authz.Refusal](w.Declared(q.Transaction)); ok {
		r.Refusal = refusal.Message
	}
	for _, d := range w.Explain(q.Transaction.Actions, authz.Evidence{}).Declarations {
		refusal, refused := errors.AsType[*authz.Refusal](d.Err)
		unknown, unread := errors.AsType[*authz.UnknownError](d.Err)
		switch {
		case d.Err == nil:
		case unread:
			r.Unknown = append(r.Unknown, unknown.Account)
		case !refused:
			return nil, d.Err
		case !d.Minimum.Native && !w.LinksKnown(d.Level.Actor):
			r.LinksUnknown = append(r.LinksUnknown, d.Level.Actor)
		default:
			r.Refusal = cmp.Or(r.Refusal, refusal.Message)
		}
	}
	switch {
	case r.Refusal != "":
		r.Unknown, r.LinksUnknown = nil, nil
	case len(r.Unknown)+len(r.LinksUnknown) > 0:
		r.Verdict, r.FewestProven, r.Unknown = Unknown, false, append(r.Unknown, s.Unknown()...)
	default:
		return s.Ways(q.Have, q.Limit), nil
	}
	r.Formulas = s.Formulas()
	r.finish()
	return r, nil
}
