package explain

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// A route is the way that actions reach a check.
type route uint8

const (
	signed   route = iota // in a transaction
	inline                // from a contract
	proposed              // through a multisig proposal
)

// An evaluator puts attempts to authz. It holds what no attempt changes.
type evaluator struct {
	authz.Checker // over the meter
	meter         *meter
	route         route
	bare          bool                  // a level with no action, so with no minimum
	transaction   *antelope.Transaction // nil if just a level and an action are asked about
	contracts     []antelope.Name       // those of the actions that declare nothing themselves
}

func newEvaluator(w analysis.World, r route, t *antelope.Transaction, actions []antelope.Action) *evaluator {
	e := &evaluator{Checker: w.Checker, meter: &meter{w, map[antelope.Name]reading{}}, route: r, transaction: t}
	e.State, e.bare = e.meter, t == nil && actions[0].Account == 0
	levels := authz.Levels(actions)
	w.PrefetchLevels(levels...)
	seen := map[antelope.Name]bool{}
	for _, level := range levels {
		seen[level.Actor] = true
	}
	if t != nil {
		actions = slices.Concat(t.ContextFreeActions, actions)
	}
	for _, a := range actions {
		if !seen[a.Account] && e.meter.spend(len(e.contracts)) {
			seen[a.Account], e.contracts = true, append(e.contracts, a.Account)
		}
	}
	return e
}

func (e *evaluator) checker(a attempt) authz.Checker {
	if len(a.edited) == 0 {
		return e.Checker
	}
	return e.With(a.edited...)
}

// account returns nil for one that is missing or cannot be read.
func (e *evaluator) account(name antelope.Name) *authz.Account {
	a, _ := e.Account(name)
	return a
}

// edit returns the attempt as it would be after a native action. The account
// that the action only mentions is taken to exist.
func (e *evaluator) edit(a attempt, action antelope.Action, mentioned antelope.Name) (attempt, error) {
	c := e.checker(a)
	c.State = assumeExisting{c.State, []antelope.Name{mentioned}, true}
	account, err := c.Edit(action)
	if err != nil {
		return a, err
	}
	return a.editing(account), nil
}

// apply returns the accounts that the actions edit. A linked contract that cannot be read is taken to exist.
func (e *evaluator) apply(actions []antelope.Action, survivors []antelope.Level) ([]*authz.Account, error) {
	var linked []antelope.Name
	for _, action := range actions {
		if e.Linkable(action.Account, action.Name) {
			continue
		}
		// An edit copies its account, which may have grown by each edit before it.
		if !e.meter.spend(len(action.Data)/16 + len(actions)) {
			return nil, errSpent
		}
		if link, ok := e.linkFor(action); ok {
			linked = append(linked, link.Contract)
		}
	}
	c := e.Checker
	c.State = assumeExisting{c.State, linked, false}
	return c.Apply(actions, survivors)
}

// declared returns the refusal, if any, of the checks that precede signatures.
func (e *evaluator) declared(a attempt) error {
	if e.route != signed {
		return nil
	}
	t := antelope.Transaction{Actions: a.actions}
	if e.transaction != nil {
		t.ContextFreeActions = e.transaction.ContextFreeActions
	}
	c := e.checker(a)
	c.State = assumeExisting{c.State, e.contracts, e.transaction == nil}
	if err := c.Declared(&t); refusalOf(err) != nil {
		return err
	}
	return nil // an actor that cannot be read shows in the walk
}

func (e *evaluator) walk(a attempt) *authz.Trace {
	e.meter.spend(a.size())
	if e.bare {
		return e.checker(a).ExplainLevel(a.actions[0].Authorization[0], a.evidence)
	}
	return e.checker(a).Explain(a.actions, a.evidence)
}

// check asks authz about an attempt whose declarations are known to exist.
func (e *evaluator) check(a attempt) (err error) {
	if !e.meter.spend(a.size()) {
		return errSpent
	}
	if e.bare {
		err = e.checker(a).CheckLevel(a.actions[0].Authorization[0], a.evidence)
	} else {
		err = e.checker(a).Check(a.actions, a.evidence)
	}
	if unread(err) && len(a.evidence.Keys) == 0 && metOutright(e.walk(a)) {
		return nil
	}
	return err
}

// satisfies reports whether evidence meets one level on its own, spare keys or not.
func (e *evaluator) satisfies(level antelope.Level, evidence authz.Evidence) bool {
	evidence.AllowUnusedKeys = true
	return e.meter.spend(len(evidence.Keys)+len(evidence.Approved)) && e.CheckLevel(level, evidence) == nil
}

// linkFor returns the link that would decide an action's minimum, if one can.
func (e *evaluator) linkFor(action antelope.Action) (authz.Link, bool) {
	if e.Linkable(action.Account, action.Name) {
		return authz.Link{Contract: action.Account, Action: action.Name}, true
	}
	native, _ := e.Dialect.Native(action)
	switch data := native.(type) {
	case *antelope.LinkAuth:
		return authz.Link{Contract: data.Contract, Action: data.Action}, true
	case *antelope.UnlinkAuth:
		return authz.Link{Contract: data.Contract, Action: data.Action}, true
	}
	return authz.Link{}, false
}

// An attempt is one thing to put to authz: the question as it was asked, or
// with a change that might make it pass. Its methods return changed copies.
type attempt struct {
	actions  []antelope.Action
	evidence authz.Evidence
	edited   []*authz.Account // as edits would leave them; the later of two counts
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

func (a attempt) adding(signers ...signer) attempt {
	e := &a.evidence
	e.Keys, e.Approved = slices.Clip(e.Keys), slices.Clip(e.Approved)
	for _, s := range signers {
		if s.key.IsZero() {
			e.Approved = append(e.Approved, s.level)
		} else {
			e.Keys = append(e.Keys, s.key)
		}
	}
	return a
}

func (a attempt) editing(accounts ...*authz.Account) attempt {
	a.edited = slices.Concat(a.edited, accounts)
	return a
}

// size is the work of putting the attempt to authz, apart from the accounts that it reads.
func (a attempt) size() int {
	return len(a.actions) + len(a.evidence.Keys) + len(a.evidence.Approved) + len(a.edited)
}
