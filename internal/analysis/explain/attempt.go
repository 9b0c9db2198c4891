package explain

import (
	"errors"
	"iter"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// An attempt is one thing to put to authz: the question as it was asked, or
// with a change that might make it pass. Its methods return changed copies.
type attempt struct {
	actions  []antelope.Action
	evidence authz.Evidence
	edited   authz.Accounts
}

// levels returns the distinct declared levels, in order.
func (a attempt) levels() []antelope.Level {
	var levels []antelope.Level
	for _, action := range a.actions {
		levels = append(levels, action.Authorization...)
	}
	slices.SortFunc(levels, antelope.Level.Compare)
	return slices.Compact(levels)
}

// declaring replaces a declared level in one action, or in all if index is -1.
func (a attempt) declaring(index int, r Replacement) attempt {
	a.actions = slices.Clone(a.actions)
	for i := range a.actions {
		if at := slices.Index(a.actions[i].Authorization, r.Old); at >= 0 && (index < 0 || i == index) {
			a.actions[i].Authorization = slices.Clone(a.actions[i].Authorization)
			a.actions[i].Authorization[at] = r.New
		}
	}
	return a
}

func (a attempt) without(keys []antelope.PublicKey) attempt {
	a.evidence.Keys = slices.DeleteFunc(slices.Clone(a.evidence.Keys), func(k antelope.PublicKey) bool { return slices.Contains(keys, k) })
	return a
}

func (a attempt) lenient() attempt {
	a.evidence.AllowUnusedKeys = true
	return a
}

func (in *inquiry) checker(a attempt) authz.Checker {
	c := in.rules
	c.State = overlay{a.edited, in.meter}
	return c
}

// account returns nil for one that is missing or cannot be read.
func (in *inquiry) account(name antelope.Name) *authz.Account {
	a, _ := in.checker(in.asked).State.Account(name)
	return a
}

// edit returns the attempt as it would be after a native action. The accounts
// that the action only mentions are taken to exist.
func (in *inquiry) edit(a attempt, action antelope.Action, mentioned ...antelope.Name) (attempt, error) {
	c := in.checker(a)
	c.State = presuming{c.State, mentioned, true}
	account, err := c.Edit(action)
	if account != nil {
		a.edited = with(a.edited, account)
	}
	return a, err
}

// declared returns the refusal, if any, of the checks that precede signatures.
func (in *inquiry) declared(a attempt) error {
	if in.kind != signed {
		return nil
	}
	t := antelope.Transaction{Actions: a.actions}
	c := in.checker(a)
	if in.q.Transaction != nil {
		t.ContextFreeActions = in.q.Transaction.ContextFreeActions
	}
	c.State = presuming{c.State, in.contracts, in.q.Transaction == nil}
	if err := c.Declared(&t); refusalOf(err) != nil {
		return err
	}
	return nil // an actor that cannot be read shows in the walk
}

func (in *inquiry) walk(a attempt) *authz.Trace {
	in.meter.spend(len(a.actions) + len(a.evidence.Keys) + len(a.evidence.Approved))
	if in.bare {
		return in.checker(a).ExplainLevel(a.actions[0].Authorization[0], a.evidence)
	}
	return in.checker(a).Explain(a.actions, a.evidence)
}

// check asks authz about an attempt whose declarations are known to exist.
func (in *inquiry) check(a attempt) (err error) {
	if !in.meter.spend(len(a.actions) + len(a.evidence.Keys) + len(a.evidence.Approved)) {
		return errSpent
	}
	if in.bare {
		err = in.checker(a).CheckLevel(a.actions[0].Authorization[0], a.evidence)
	} else {
		err = in.checker(a).Check(a.actions, a.evidence)
	}
	if unread(err) && len(a.evidence.Keys) == 0 && metOutright(in.walk(a)) {
		return nil
	}
	return err
}

// satisfies reports whether evidence meets one level on its own, spare keys or not.
func (in *inquiry) satisfies(level antelope.Level, e authz.Evidence) bool {
	e.AllowUnusedKeys = true
	return in.meter.spend(len(e.Keys)+len(e.Approved)) && in.checker(in.asked).CheckLevel(level, e) == nil
}

func refusalOf(err error) *authz.Refusal {
	r, _ := errors.AsType[*authz.Refusal](err)
	return r
}

// unread reports whether a check had no answer for want of an account.
func unread(err error) bool {
	_, ok := errors.AsType[*authz.UnknownError](err)
	return ok && !errors.Is(err, errSpent)
}

// steps visits a walk in order, giving each step with the one above it, which is nil at the top.
func steps(roots ...*authz.Step) iter.Seq2[*authz.Step, *authz.Step] {
	return func(yield func(step, above *authz.Step) bool) {
		var visit func(list []*authz.Step, above *authz.Step) bool
		visit = func(list []*authz.Step, above *authz.Step) bool {
			for _, s := range list {
				if !yield(s, above) || !visit(s.Factors, s) || !visit(s.Ancestors, s) {
					return false
				}
			}
			return true
		}
		visit(roots, nil)
	}
}

func hasOutcome(roots []*authz.Step, outcomes ...authz.Outcome) bool {
	for s := range steps(roots...) {
		if slices.Contains(outcomes, s.Outcome) {
			return true
		}
	}
	return false
}
