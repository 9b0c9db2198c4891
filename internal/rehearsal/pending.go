package rehearsal

import (
	"slices"

	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// executing returns the stage without the proposals that a subject is, or executes. Their
// approvals are a route already, and must neither hide that it is the cause nor pass for old ones.
func (s stage) executing(sub subject, actions []*Action) stage {
	var ids []proposals.ID
	if sub.proposal != nil {
		ids = append(ids, sub.proposal.ID)
	}
	for a := range inOrder(actions) {
		if a.Proposal != nil && a.Name == proposals.ExecAction {
			ids = append(ids, *a.Proposal)
		}
	}
	s.world.Index = withoutProposals{s.world.Index, ids}
	return s
}

type withoutProposals struct {
	analysis.Index
	ids []proposals.ID
}

func (w withoutProposals) Pending() ([]analysis.Pending, error) { return w.rest(w.Index.Pending()) }

func (w withoutProposals) PendingIfFew() ([]analysis.Pending, error) {
	return w.rest(w.Index.PendingIfFew())
}

func (w withoutProposals) rest(all []analysis.Pending, err error) ([]analysis.Pending, error) {
	return slices.DeleteFunc(slices.Clone(all), func(p analysis.Pending) bool {
		return slices.Contains(w.ids, proposals.ID{Proposer: p.Proposer, Name: p.Name})
	}), err
}

// pendingOf has the pending transactions of the state that a run left.
type pendingOf struct {
	analysis.Index
	state *source.Source
}

func (p pendingOf) Pending() ([]analysis.Pending, error)      { return p.state.Pending() }
func (p pendingOf) PendingIfFew() ([]analysis.Pending, error) { return p.state.PendingIfFew() }
