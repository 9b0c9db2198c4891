// Package rehearsal finds the edits of permissions that a transaction runs or
// helps towards, and says what each would do.
package rehearsal

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// An Effect is what would happen to permissions, at once or through a proposal.
type Effect struct {
	Proposal *proposals.ID  `json:"proposal,omitempty"` // nil if it happens at once
	Report   *impact.Report `json:"report"`
}

// Of simulates every edit that the actions make, propose, approve or execute.
// They share o.Work. After an error, the effects returned are not all there are.
func Of(src who.Source, fetch func(proposals.ID) (*proposals.Proposal, error), actions []antelope.Action, o impact.Options) ([]Effect, error) {
	d := src.Checker().Dialect
	f := follower{dialect: d, fetch: fetch, proposed: map[proposals.ID]*proposals.Proposal{}}
	outcomes, err := f.outcomes(nil, nil, actions)
	if err != nil {
		return nil, err
	}
	outcomes = slices.DeleteFunc(outcomes, func(run outcome) bool { return !impact.Edits(d, run.actions) })
	if o.Work > 0 && len(outcomes) > 0 {
		o.Work = max(1, o.Work/int64(len(outcomes)))
	}
	var effects []Effect
	for _, run := range outcomes {
		report, err := impact.Simulate(src, slices.Concat(run.before, run.actions), o)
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
