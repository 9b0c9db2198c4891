package authz

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

// A Checker applies the rules to the accounts in State. It keeps nothing
// between calls, and is safe for concurrent use if State is. A literal has
// the default [Rules] apart from its fields; for others, use [Rules.Checker].
type Checker struct {
	State   State
	Dialect antelope.Dialect

	// ParentsSatisfy lets a permission that fails be satisfied by any of its
	// ancestors, as the chains' documentation says. Nodes do not do that.
	ParentsSatisfy bool

	// Waiting returns the delayed transaction with that id, or nil if none is
	// waiting. Without it, a check of canceldelay has no answer.
	Waiting func(id antelope.Checksum256) (*antelope.Transaction, error)

	rules Rules // those that have no field above
}

// Evidence is what a transaction or an inline action brings to a check.
type Evidence struct {
	// Keys have signed. Their order and any repeats do not matter.
	Keys []antelope.PublicKey
	// Approved levels count outright: a contract's code level, or a proposal's
	// approvals. One with an empty permission stands for all of that actor's.
	Approved []antelope.Level
	// Delay meets every wait up to its length. From Rules.LongestDelay it meets any wait.
	Delay time.Duration
	// AllowUnusedKeys turns off the rule that every key must be needed.
	AllowUnusedKeys bool
}

// Check returns nil if the evidence authorizes the actions: each declared
// permission covers its action's minimum and is satisfied, and every key is
// used. A node first runs [Checker.Declared].
func (c Checker) Check(actions []antelope.Action, e Evidence) error {
	w := c.newWalker(e, nil)
	defer w.release()
	return w.check(actions, e)
}

// CheckLevel returns nil if the evidence satisfies one level and every key is used.
func (c Checker) CheckLevel(level antelope.Level, e Evidence) error {
	w := c.newWalker(e, nil)
	defer w.release()
	return w.checkLevel(level, e)
}

// RequiredKeys returns, in order of value, those of the available keys that a
// node's get_required_keys would pick. Like it, this ignores minimums.
func (c Checker) RequiredKeys(actions []antelope.Action, available []antelope.PublicKey, delay time.Duration) ([]antelope.PublicKey, error) {
	w := c.newWalker(Evidence{Keys: available}, nil)
	defer w.release()
	for i, action := range actions {
		for _, level := range action.Authorization {
			if c.Dialect.IsPayer(level) {
				continue
			}
			if err := w.satisfy(goal{level, delay, i}); err != nil {
				return nil, err
			}
		}
	}
	return w.keysWhere(true), nil
}

// Declared checks what a node checks before it looks at signatures: every
// contract, actor and declared permission exists, context-free actions declare
// nothing, and something is declared. That last refusal, tx_no_auths, comes
// only if all else holds.
func (c Checker) Declared(t *antelope.Transaction) error {
	for _, action := range t.ContextFreeActions {
		if _, err := c.existing(fault.Transaction, "the contract's account", action.Account); err != nil {
			return err
		}
		if len(action.Authorization) > 0 {
			return refuse(fault.Transaction, Invalid, action.Authorization[0], "context-free action %s declares an authorization, and may not", action)
		}
	}
	declared := false
	for i, action := range t.Actions {
		if _, err := c.existing(fault.Transaction, "the contract's account", action.Account); err != nil {
			return atAction(err, i)
		}
		for at, level := range action.Authorization {
			declared = true
			if _, err := c.existing(fault.Transaction, "the authorizing account", level.Actor); err != nil {
				return atAction(err, i)
			}
			var err error
			if c.Dialect.IsPayer(level) {
				err = c.validPayer(&action, at, fault.Transaction, fault.Transaction)
			} else {
				_, err = c.holder(fault.Transaction, level)
			}
			if err != nil {
				return atAction(err, i)
			}
		}
	}
	if !declared {
		return refuse(fault.TxNoAuths, Invalid, antelope.Level{}, "the transaction must declare at least one authorization")
	}
	return nil
}

// A goal is a declared level, the delay it may use, and the first action that declares it.
type goal struct {
	level  antelope.Level
	delay  time.Duration
	action int
}

func (w *walker) effective(delay time.Duration) time.Duration {
	if delay >= w.rules.LongestDelay {
		return forever
	}
	return delay
}

func (w *walker) check(actions []antelope.Action, e Evidence) error {
	var first error
	for i := range actions {
		delay, err := w.checkMinimums(i, &actions[i])
		if err != nil && w.trace == nil {
			return err
		}
		first = cmp.Or(first, err)
		for _, level := range actions[i].Authorization {
			if !w.Dialect.IsPayer(level) {
				w.goals = append(w.goals, goal{level, max(w.effective(e.Delay), delay), i})
			}
		}
	}
	if len(w.goals) > 1 {
		// Each level once, in ascending order, with the shortest delay it was declared with.
		slices.SortFunc(w.goals, func(a, b goal) int {
			return cmp.Or(a.level.Compare(b.level), cmp.Compare(a.delay, b.delay), cmp.Compare(a.action, b.action))
		})
		w.goals = slices.CompactFunc(w.goals, func(a, b goal) bool { return a.level == b.level })
	}
	walked := w.satisfyAll(e) // even after a failure, for the trace
	return cmp.Or(first, walked)
}

func (w *walker) checkLevel(level antelope.Level, e Evidence) error {
	w.goals = append(w.goals, goal{level, w.effective(e.Delay), -1})
	return w.satisfyAll(e)
}

// satisfyAll walks each goal and then applies the rule for unused keys. One
// level that surely fails decides the matter even if another is unknown.
func (w *walker) satisfyAll(e Evidence) error {
	var refusal, unknown error
	for _, g := range w.goals {
		err := w.satisfy(g)
		if err == nil {
			continue
		}
		if _, sure := errors.AsType[*Refusal](err); !sure {
			unknown = cmp.Or(unknown, err)
			continue
		}
		refusal = cmp.Or(refusal, err)
		if w.trace == nil {
			break
		}
	}
	if err := cmp.Or(refusal, unknown); err != nil || e.AllowUnusedKeys || len(w.marked) == len(w.keys.items) {
		return err
	}
	unused := w.keysWhere(false)
	spelt := words.Each(unused, w.Dialect.FormatKey)
	r := refuse(fault.TxIrrelevantSig, UnusedKeys, antelope.Level{},
		"transaction bears irrelevant signatures: the check did not use %s", strings.Join(spelt, ", "))
	r.Keys = unused
	return r
}

// Account reads an account, which is nil if it does not exist. Every error is an [*UnknownError].
func (c Checker) Account(name antelope.Name) (*Account, error) { return c.account(name) }

func (c *Checker) account(name antelope.Name) (*Account, error) {
	account, err := c.State.Account(name)
	if err == nil {
		return account, nil
	}
	if unknown, ok := errors.AsType[*UnknownError](err); ok && unknown.Account == name {
		return nil, unknown
	}
	return nil, &UnknownError{name, err}
}

// existing reads an account, and refuses with the given kind if there is none.
func (c *Checker) existing(kind fault.Kind, role string, name antelope.Name) (*Account, error) {
	account, err := c.account(name)
	if err == nil && account == nil {
		return nil, refuse(kind, MissingAccount, antelope.Level{Actor: name}, "%s '%s' does not exist", role, name)
	}
	return account, err
}

// holder reads the account of a permission, and refuses with the given kind if there is no such permission.
func (c *Checker) holder(kind fault.Kind, level antelope.Level) (*Account, error) {
	if err := wellFormed(level); err != nil {
		return nil, err
	}
	account, err := c.account(level.Actor)
	if err != nil {
		return nil, err
	}
	if account.Permission(level.Permission) == nil {
		return nil, missingPermission(kind, account, level)
	}
	return account, nil
}

func wellFormed(level antelope.Level) error {
	if level.Actor == 0 || level.Permission == 0 {
		return refuse(fault.InvalidPermission, Invalid, level, "'%s' is not a permission level: it needs both an actor and a permission", level)
	}
	return nil
}

func missingPermission(kind fault.Kind, account *Account, level antelope.Level) *Refusal {
	if account == nil {
		return refuse(kind, MissingAccount, level, "permission %s does not exist: there is no account '%s'", level, level.Actor)
	}
	return refuse(kind, MissingPermission, level, "permission %s does not exist: %s has %s", level, level.Actor,
		words.And(words.Each(account.Permissions, func(p Permission) string { return p.Name.String() })))
}
