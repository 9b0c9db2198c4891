package rehearsal

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// RunsOthers reports whether a executes a proposal or a wrapped transaction. wrapper may be zero.
func RunsOthers(d antelope.Dialect, wrapper antelope.Name, a antelope.Action) bool {
	return a.Name == proposals.ExecAction && (a.Account == d.Msig() || a.Account == source.Wrapper(d) || a.Account == wrapper)
}

// carries reports whether a may propose, approve or execute other actions.
func carries(d antelope.Dialect, wrapper antelope.Name, a antelope.Action) bool {
	call, err := proposals.ReadCall(d, a)
	return call != nil || err != nil || RunsOthers(d, wrapper, a)
}

// MayEdit reports, without reading the chain, whether the actions hold an edit or lead to other actions that might.
func MayEdit(d antelope.Dialect, wrapper antelope.Name, actions []antelope.Action) bool {
	return impact.Edits(d, actions) || slices.ContainsFunc(actions, func(a antelope.Action) bool { return carries(d, wrapper, a) })
}

// writesEdit reports whether an edit is among the actions, or those of the transactions that they execute.
func writesEdit(d antelope.Dialect, wrapper antelope.Name, actions []*Action) bool {
	return slices.ContainsFunc(actions, func(a *Action) bool {
		return impact.Edits(d, []antelope.Action{a.packed}) || RunsOthers(d, wrapper, a.packed) && writesEdit(d, wrapper, a.Inline)
	})
}

// Opened reports whether the actions below a are those of a transaction that its data holds or names.
func Opened(a *Action) bool { return a.opened && len(a.Inline)+len(a.Later) > 0 }

// Packed returns an action as it is signed or sent.
func Packed(a *Action) antelope.Action { return a.packed }

// Written returns the actions that a transaction holds, proposes, approves or executes, without running any.
func Written(d antelope.Dialect, trx *antelope.Transaction, find func(proposals.ID) (*proposals.Proposal, error)) ([]antelope.Action, error) {
	return (&rehearsal{dialect: d}).written(trx, find)
}

func (r *rehearsal) written(trx *antelope.Transaction, find func(proposals.ID) (*proposals.Proposal, error)) ([]antelope.Action, error) {
	tree, o := unrun(trx), r.opener(find, false)
	err := o.open(tree)
	all := packed(tree)
	for _, w := range o.waiting {
		more, unread := r.written(&w.subject.trx.Transaction, o.lookUp)
		all, err = append(all, more...), cmp.Or(err, unread)
	}
	return all, err
}

// controlling are the system account's actions, besides those of [impact.Edits], that change
// who can act for an account or what the next transaction is judged by.
var controlling = []string{"setcode", "setabi", "setpriv"}

// Controlling reports whether any of the actions is an edit, or sets an account's contract, privilege or change limit.
func Controlling(d antelope.Dialect, actions []antelope.Action) bool {
	return impact.Edits(d, actions) || slices.ContainsFunc(actions, func(a antelope.Action) bool {
		return a.Account == d.System() && slices.Contains(controlling, a.Name.String())
	})
}

// An opener finds the transactions that one subject's actions propose, approve or execute.
type opener struct {
	*rehearsal
	// ran is set if the subject ran to its end. find then reads the state that it
	// left, and otherwise the state before it.
	ran      bool
	find     func(proposals.ID) (*proposals.Proposal, error)
	proposed map[proposals.ID]*proposals.Proposal // by the actions so far
	before   func(proposals.ID) (*proposals.Proposal, error)
	waiting  []waiting
}

// A waiting is a transaction that an action leads to and does not run.
type waiting struct {
	carrier *Action
	subject subject
}

func (r *rehearsal) opener(find func(proposals.ID) (*proposals.Proposal, error), ran bool) *opener {
	return &opener{rehearsal: r, ran: ran, find: find, before: find, proposed: map[proposals.ID]*proposals.Proposal{}}
}

// lookUp finds a proposal as the subject leaves it.
func (o *opener) lookUp(id proposals.ID) (*proposals.Proposal, error) {
	if o.ran {
		return o.find(id)
	}
	return o.named(id)
}

// open gives each action that executes a transaction the actions of that one, unless
// the trace has, and lists what is left waiting. It goes on after an error, and returns the first.
func (o *opener) open(actions []*Action) (first error) {
	for _, a := range actions {
		if carries(o.dialect, o.Wrapper, a.packed) {
			o.opened++
			if o.opened > limits.RehearsedProposals {
				return fmt.Errorf("it leads to more than %d proposals, or to one that leads to itself", limits.RehearsedProposals)
			}
			a.opened = true
			err := o.openOne(a)
			first = cmp.Or(first, err)
		}
		if id, cancels := proposals.Cancels(o.dialect, a.packed); cancels && o.ran && o.gone(id) {
			o.forget(id)
		}
		err := o.open(a.Inline)
		first = cmp.Or(first, err)
	}
	return first
}

// gone reports whether a run left no proposal of that name.
func (o *opener) gone(id proposals.ID) bool {
	_, err := o.find(id)
	return errors.Is(err, proposals.ErrNotFound)
}

func (o *opener) openOne(a *Action) error {
	if a.Account != o.dialect.Msig() {
		return o.execute(a, func() (*antelope.Transaction, error) {
			d := antelope.NewDecoder(a.packed.Data)
			d.Name() // who pays
			return new(d.Transaction()), d.Err()
		})
	}
	call, err := proposals.ReadCall(o.dialect, a.packed)
	if err != nil {
		return err
	}
	a.Proposal = &call.ID
	if call.Proposed != nil {
		o.proposed[call.ID] = call.Proposed
	}
	o.forget(call.ID)
	if a.Name == proposals.ExecAction {
		return o.execute(a, func() (*antelope.Transaction, error) {
			p, err := o.named(call.ID)
			if err != nil {
				return nil, err
			}
			return &p.Transaction, nil
		})
	}
	p, err := o.awaiting(call)
	if err == nil {
		o.waiting = append(o.waiting, waiting{a, proposed(p)})
	}
	return err
}

// forget drops a proposal from those that wait. Only a run shows that another has taken its name.
func (o *opener) forget(id proposals.ID) {
	o.waiting = slices.DeleteFunc(o.waiting, func(w waiting) bool {
		p, other := w.subject.proposal, o.proposed[id]
		return p != nil && p.ID == id && (o.ran || other == nil || other.Hash == p.Hash)
	})
}

// named finds the proposal that an action means, as of that action.
func (o *opener) named(id proposals.ID) (*proposals.Proposal, error) {
	if p := o.proposed[id]; p != nil {
		return p, nil
	}
	return o.before(id)
}

// awaiting finds the proposal that an action makes or approves. That a run left
// none is no proof that there is none: the contract may keep it elsewhere.
func (o *opener) awaiting(call *proposals.Call) (*proposals.Proposal, error) {
	if o.ran {
		if p, err := o.find(call.ID); !errors.Is(err, proposals.ErrNotFound) {
			return p, err
		}
	}
	p, err := o.named(call.ID)
	if err == nil && call.Pinned != nil && *call.Pinned != p.Hash {
		return nil, fmt.Errorf("it approves the hash %s, but the proposal %s has the hash %s", call.Pinned, call.ID, p.Hash)
	}
	return p, err
}

// execute opens an action that should run the transaction that carried returns.
func (o *opener) execute(a *Action, carried func() (*antelope.Transaction, error)) error {
	if a.Status == Ran && len(a.Inline) > 0 {
		return nil
	}
	trx, err := carried()
	switch {
	case err != nil:
		return err
	case !o.ran:
		a.Inline = unrun(trx)
	case len(trx.Actions) > 0:
		unsent := fmt.Errorf("it was not run: %s took %s and sent none of its actions", a.Account, a.Name)
		o.waiting = append(o.waiting, waiting{a, subject{trx: &antelope.SignedTransaction{Transaction: *trx}, unsent: unsent}})
	}
	return nil
}
