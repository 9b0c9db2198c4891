package who

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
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
	Work  int64                // see [NewBudget]
}

// ParseSubject reads "alice@active", or "alice" with an action such as
// "eosio.token::transfer". An account alone stands for its active permission.
func ParseSubject(subject, action string) (q Query, err error) {
	subject, action = strings.TrimSpace(subject), strings.TrimSpace(action)
	if strings.Contains(subject, "@") {
		if q.Level, err = antelope.ParseLevel(subject); err == nil && action != "" {
			err = fmt.Errorf("the action decides which permission is needed, so name just the account: %s", q.Level.Actor)
		}
		return q, err
	}
	account, err := antelope.ParseName(subject)
	if err != nil {
		return q, err
	}
	if account == 0 {
		return q, errors.New("name a permission, such as alice@active")
	}
	if action == "" {
		return Query{Level: antelope.Level{Actor: account, Permission: antelope.Active}}, nil
	}
	q.Account = account
	q.Contract, q.Action, err = ParseAction(action)
	return q, err
}

// ParseAction reads "contract::action".
func ParseAction(text string) (contract, action antelope.Name, err error) {
	before, after, _ := strings.Cut(text, "::")
	before, after = strings.TrimSpace(before), strings.TrimSpace(after)
	if before == "" || after == "" || after == "*" {
		return 0, 0, errors.New("write the action as CONTRACT::ACTION, such as eosio.token::transfer")
	}
	if err = cmp.Or(contract.UnmarshalText([]byte(before)), action.UnmarshalText([]byte(after))); err != nil {
		return 0, 0, fmt.Errorf("action: %w", err)
	}
	return contract, action, nil
}

// Find lists the ways to sign. An error means that the question is wrong, as
// when it names a permission that does not exist; whatever could not be read is
// in the report.
func Find(c authz.Checker, q Query) (*Report, error) {
	r, err := find(c, q)
	if err == nil {
		r.NoDelays = RefusesDelays(c.State)
	}
	return r, err
}

func find(c authz.Checker, q Query) (*Report, error) {
	if q.Limit < 0 {
		return nil, fmt.Errorf("the limit is %d, and must be above 0", q.Limit)
	}
	q.Limit = cmp.Or(q.Limit, limits.WhoWays)
	q.Have = slices.Compact(slices.SortedFunc(slices.Values(q.Have), antelope.PublicKey.Compare))
	if q.Transaction != nil {
		return findTransaction(c, q)
	}
	name := cmp.Or(q.Account, q.Level.Actor)
	prefetch(c, name)
	account, err := c.State.Account(name)
	switch {
	case err != nil:
		r := &Report{Verdict: Unknown, Unknown: []antelope.Name{name}, Have: q.Have}
		r.finish()
		return r, nil
	case account == nil:
		return nil, fmt.Errorf("there is no account %s", name)
	case q.Account != 0:
		return findAction(c, account, q)
	case account.Permission(q.Level.Permission) == nil:
		var has []string
		for _, p := range account.Permissions {
			has = append(has, p.Name.String())
		}
		return nil, fmt.Errorf("%s has no permission %s; it has %s", name, q.Level.Permission, strings.Join(has, ", "))
	}
	return Open(c, q.Level, NewBudget(q.Work)).Ways(q.Have, q.Limit), nil
}

// prefetch lets a state that reads from a node fetch several accounts at a time.
func prefetch(c authz.Checker, names ...antelope.Name) {
	if src, ok := c.State.(Source); ok {
		src.Prefetch(names...)
	}
}

func linksUnknown(c authz.Checker, name antelope.Name) bool {
	src, ok := c.State.(Source)
	return ok && !src.LinksKnown(name)
}

// Declarable returns the permissions that cover a minimum, lowest first. For
// the zero minimum, which a link to eosio.any gives, that is all of them.
func Declarable(account *authz.Account, minimum antelope.Level) []antelope.Level {
	var levels []antelope.Level
	depth := map[antelope.Name]int{}
	for _, p := range account.Permissions {
		if minimum.Permission == 0 || account.Covers(p.Name, minimum.Permission) {
			levels = append(levels, antelope.Level{Actor: account.Name, Permission: p.Name})
			for up := &p; up != nil && depth[p.Name] <= len(account.Permissions); up = account.Permission(up.Parent) {
				depth[p.Name]++
			}
		}
	}
	slices.SortStableFunc(levels, func(a, b antelope.Level) int { return cmp.Compare(depth[b.Permission], depth[a.Permission]) })
	return levels
}

func findAction(c authz.Checker, account *authz.Account, q Query) (*Report, error) {
	if !c.Linkable(q.Contract, q.Action) {
		return nil, fmt.Errorf("who may send %s::%s depends on its data: ask about the permission that it concerns, or about a transaction", q.Contract, q.Action)
	}
	minimum, err := c.Minimum(account.Name, antelope.Action{Account: q.Contract, Name: q.Action})
	if err != nil {
		return nil, err
	}
	r := &Report{Verdict: No, Have: q.Have, Strangers: q.Have, FewestProven: true, Action: &ActionRule{
		Account: account.Name, Contract: q.Contract, Action: q.Action, Minimum: cmp.Or(minimum.Level.Permission, c.Dialect.Any()),
	}}
	if linksUnknown(c, account.Name) {
		r.LinksUnknown = []antelope.Name{account.Name}
	}
	b := NewBudget(q.Work)
	for _, level := range Declarable(account, minimum.Level) {
		r.merge(Open(c, level, b).Ways(q.Have, q.Limit), level, q.Limit)
		if b.Spent() {
			r.FewestProven = false
			break
		}
	}
	if r.Verdict == No && (len(r.LinksUnknown) > 0 || b.Spent()) {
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

func declared(actions []antelope.Action) (levels []antelope.Level, actors []antelope.Name) {
	for _, a := range actions {
		levels = append(levels, a.Authorization...)
	}
	slices.SortFunc(levels, antelope.Level.Compare)
	levels = slices.Compact(levels)
	for _, l := range levels {
		actors = append(actors, l.Actor)
	}
	return levels, slices.Compact(actors)
}

func findTransaction(c authz.Checker, q Query) (*Report, error) {
	levels, actors := declared(q.Transaction.Actions)
	prefetch(c, actors...)
	c.Waiting = nil // a cancelled transaction's delay is not among those searched
	s := newSubject(c, levels, q.Transaction, NewBudget(q.Work))
	r := &Report{Verdict: No, Have: q.Have, FewestProven: true}
	if refusal, ok := errors.AsType[*authz.Refusal](c.Declared(q.Transaction)); ok {
		r.Refusal = refusal.Message
	}
	for _, d := range c.Explain(q.Transaction.Actions, authz.Evidence{}).Declarations {
		refusal, refused := errors.AsType[*authz.Refusal](d.Err)
		unknown, unread := errors.AsType[*authz.UnknownError](d.Err)
		switch {
		case d.Err == nil:
		case unread:
			r.Unknown = append(r.Unknown, unknown.Account)
		case !refused:
			return nil, d.Err
		case !d.Minimum.Native && linksUnknown(c, d.Level.Actor):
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
