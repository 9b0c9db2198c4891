// Package rehearsal finds the edits of permissions that a transaction runs or
// helps towards, and says what each would do.
package rehearsal

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// An Effect is what would happen to permissions, at once or through a proposal.
type Effect struct {
	Proposal *proposals.ID  `json:"proposal,omitempty"` // nil if it happens at once
	Report   *impact.Report `json:"report"`
}

// Options say whose view a rehearsal takes, and how it reads proposals.
type Options struct {
	Wallet []antelope.PublicKey // see [impact.Compare]
	Fetch  func(proposals.ID) (*proposals.Proposal, error)
	// Proposed is set for the transaction of a proposal, whose actions run inline.
	Proposed bool
}

// Of simulates every edit that a transaction makes, proposes, approves or
// executes. After an error, the effects returned are not all there are.
func Of(w analysis.World, t *antelope.Transaction, o Options) ([]Effect, error) {
	f := follower{dialect: w.Dialect, fetch: o.Fetch, proposed: map[proposals.ID]*proposals.Proposal{}}
	outcomes, err := f.outcomes(nil, nil, t.Actions)
	if err != nil {
		return nil, err
	}
	outcomes = slices.DeleteFunc(outcomes, func(run outcome) bool { return !impact.Edits(w.Dialect, run.actions) })
	var effects []Effect
	for i, run := range outcomes {
		var survivors []antelope.Level
		if run.proposal == nil && !o.Proposed {
			survivors = authz.Survivors(t)
		}
		share := w.Limit(w.Budget.Left() / int64(len(outcomes)-i))
		report, err := impact.Simulate(share, slices.Concat(run.before, run.actions), survivors, o.Wallet)
		if err != nil && run.proposal != nil {
			// It is not refused now, and may be valid by the time it is executed.
			return effects, errors.New("the proposal " + run.proposal.String() + " cannot run on the accounts as they are: " + err.Error())
		} else if err != nil {
			return effects, err
		}
		effects = append(effects, Effect{run.proposal, report})
	}
	return effects, nil
}

// Possible reports, without reading the chain, whether [Of] could find anything.
func Possible(d antelope.Dialect, actions []antelope.Action) bool {
	return impact.Edits(d, actions) || slices.ContainsFunc(actions, func(a antelope.Action) bool { return carries(d, a) })
}

// Actions returns the actions that a transaction runs, proposes, approves or executes.
func Actions(d antelope.Dialect, t *antelope.Transaction, fetch func(proposals.ID) (*proposals.Proposal, error)) (all []antelope.Action, err error) {
	f := follower{dialect: d, fetch: fetch, proposed: map[proposals.ID]*proposals.Proposal{}}
	outcomes, err := f.outcomes(nil, nil, t.Actions)
	for _, run := range outcomes {
		all = append(all, run.actions...)
	}
	return all, err
}

// controlling are the system account's actions, besides those of [impact.Edits], that change
// who can act for an account or what the next transaction is judged by.
var controlling = []string{"setcode", "setabi", "setpriv"}

// ChangesControl reports whether any of the actions is an edit, or sets an
// account's contract, privilege or change limit.
func ChangesControl(d antelope.Dialect, actions []antelope.Action) bool {
	return impact.Edits(d, actions) || slices.ContainsFunc(actions, func(a antelope.Action) bool {
		return a.Account == d.System() && slices.Contains(controlling, a.Name.String())
	})
}
