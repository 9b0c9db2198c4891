package signing

import (
	"errors"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
)

type keys = []antelope.PublicKey

// A Chooser finds the keys to sign some actions with. It asks only whether the
// declared levels are satisfied: whether they are the right ones to declare is
// for the node to say, as an older one does not report its links.
type Chooser struct {
	Checker authz.Checker
	Actions []antelope.Action
	Delay   time.Duration
}

// Used returns those of the keys that a node would use, or why they do not suffice.
func (c Chooser) Used(available keys) (keys, error) {
	return c.Checker.RequiredKeys(c.Actions, available, c.Delay)
}

func without(all keys, some ...antelope.PublicKey) keys {
	return slices.DeleteFunc(slices.Clone(all), func(k antelope.PublicKey) bool { return slices.Contains(some, k) })
}

// Complete returns those of held that, with the keys that have signed, satisfy
// the actions. A node refuses a signature that it does not need, so this looks
// for a choice that uses every one already there, and settles for another only
// if there is none.
func (c Chooser) Complete(signed, held keys) (keys, error) {
	if _, err := c.Used(signed); err == nil {
		return nil, nil
	}
	var fallback keys
	var failure error
	queue := []keys{without(held, signed...)}
	for tried := 0; len(queue) > 0 && tried < limits.KeyChoices; tried++ {
		offered := queue[0]
		queue = queue[1:]
		used, err := c.Used(slices.Concat(signed, offered))
		if _, refused := errors.AsType[*authz.Refusal](err); err != nil && (tried == 0 || !refused) {
			failure = err
			break
		} else if err != nil {
			continue
		}
		added := without(used, signed...)
		// Without the other keys, the walk may take another way.
		if again, err := c.Used(slices.Concat(signed, added)); err == nil && len(again) == len(signed)+len(added) {
			return added, nil
		}
		if tried == 0 {
			fallback = added
		}
		for _, key := range added {
			queue = append(queue, without(offered, key))
		}
	}
	return fallback, failure
}

// Helpful returns those of held that add weight to a level, when they cannot
// satisfy all of them.
func (c Chooser) Helpful(signed, held keys) keys {
	var found keys
	var visit func(*authz.Step)
	visit = func(step *authz.Step) {
		if step.Weight == 0 && step.Kind == authz.KeyStep {
			return
		}
		if step.Kind == authz.KeyStep && step.Outcome.Counts() {
			found = append(found, step.Key)
		}
		for _, s := range slices.Concat(step.Factors, step.Ancestors) {
			if s.Outcome.Counts() || !step.Outcome.Counts() { // a branch that failed is of no use to a level that is met
				visit(s)
			}
		}
	}
	for _, level := range c.Checker.Levels(c.Actions) {
		one := Chooser{c.Checker, []antelope.Action{{Authorization: []antelope.Level{level}}}, c.Delay}
		if _, err := one.Used(slices.Concat(signed, found)); err == nil {
			continue
		}
		for _, step := range c.Checker.ExplainLevel(level, authz.Evidence{Keys: slices.Concat(signed, held), Delay: c.Delay}).Levels {
			visit(step)
		}
	}
	slices.SortFunc(found, antelope.PublicKey.Compare)
	return without(slices.Compact(found), signed...)
}

// Suffice returns nil if some of held would authorize the actions, minimums and all.
func (c Chooser) Suffice(held keys) error {
	chosen, err := c.Complete(nil, held)
	if err != nil {
		return err
	}
	return c.Checker.Check(c.Actions, authz.Evidence{Keys: chosen, Delay: c.Delay})
}
