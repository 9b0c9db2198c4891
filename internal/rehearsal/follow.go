package rehearsal

import (
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// An outcome is a run of actions that a transaction leads to.
type outcome struct {
	proposal *proposals.ID     // nil if they run with the transaction itself
	before   []antelope.Action // what has run by then
	actions  []antelope.Action
}

// A follower finds every edit that a transaction runs or helps towards, inside
// proposals and wrapped transactions too.
type follower struct {
	dialect  antelope.Dialect
	fetch    func(proposals.ID) (*proposals.Proposal, error)
	proposed map[proposals.ID]*proposals.Proposal // by the actions followed so far
	followed int
}

// outcomes returns what runs at once and then, apart, each proposal that is
// made or approved, after whatever must have run before it. A proposal is never
// judged together with another, as it may be executed without it.
func (f *follower) outcomes(before []antelope.Action, id *proposals.ID, actions []antelope.Action) ([]outcome, error) {
	var later []*proposals.Proposal
	now, err := f.inline(actions, &later)
	if err != nil {
		return nil, err
	}
	all, proposed := []outcome{{id, before, now}}, f.proposed
	for _, p := range later {
		f.proposed = maps.Clone(proposed)
		more, err := f.outcomes(slices.Concat(before, now), &p.ID, p.Transaction.Actions)
		if err != nil {
			return nil, err
		}
		all = append(all, more...)
	}
	return all, nil
}

// inline returns the actions with each that executes others replaced by those.
// It adds the proposals that they make or approve, and do not execute, to later.
func (f *follower) inline(actions []antelope.Action, later *[]*proposals.Proposal) (now []antelope.Action, err error) {
	for _, a := range actions {
		p, err := f.carried(a)
		if err != nil {
			return nil, err
		}
		if p == nil {
			now = append(now, a)
			continue
		}
		*later = slices.DeleteFunc(*later, func(other *proposals.Proposal) bool { return other == p })
		if a.Name != proposals.ExecAction {
			*later = append(*later, p)
			continue
		}
		inner, err := f.inline(p.Transaction.Actions, later)
		if err != nil {
			return nil, err
		}
		now = append(now, inner...)
	}
	return now, nil
}

// Wrapper returns the account of the contract by which producers run a transaction as anyone.
func Wrapper(d antelope.Dialect) antelope.Name {
	return antelope.MustName(d.System().String() + ".wrap")
}

// carries reports whether a may propose, approve or execute other actions.
func carries(d antelope.Dialect, a antelope.Action) bool {
	call, err := proposals.ReadCall(d, a)
	return call != nil || err != nil || Executes(d, a)
}

// Executes reports whether a runs a proposal or a wrapped transaction.
func Executes(d antelope.Dialect, a antelope.Action) bool {
	return a.Name == proposals.ExecAction && (a.Account == d.Msig() || a.Account == Wrapper(d))
}

// carried returns the transaction that a proposes, approves or executes, or nil.
func (f *follower) carried(a antelope.Action) (*proposals.Proposal, error) {
	if !carries(f.dialect, a) {
		return nil, nil
	}
	f.followed++
	if f.followed > limits.GuardedProposals {
		return nil, fmt.Errorf("it leads to more than %d proposals, or to one that leads to itself", limits.GuardedProposals)
	}
	if a.Account == Wrapper(f.dialect) {
		d := antelope.NewDecoder(a.Data)
		d.Name() // who pays
		return &proposals.Proposal{Transaction: d.Transaction()}, d.Err()
	}
	call, err := proposals.ReadCall(f.dialect, a)
	if err != nil {
		return nil, err
	}
	if call.Proposed != nil {
		f.proposed[call.ID] = call.Proposed
	}
	p := f.proposed[call.ID]
	if p == nil {
		if p, err = f.fetch(call.ID); err != nil {
			return nil, err
		}
	}
	if call.Pinned != nil && *call.Pinned != p.Hash {
		return nil, fmt.Errorf("it approves the hash %s, but the proposal %s has the hash %s", call.Pinned, call.ID, p.Hash)
	}
	return p, nil
}
