package watch

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
)

const (
	theProposals = "the proposals"
	theDelayed   = "the delayed transactions"
)

// A candidate is a transaction that may yet run, with its place in the look's state.
type candidate struct {
	*judgement
	// One of these is set.
	proposal *proposals.Proposal
	delayed  *source.Delayed
	recalled bool // the proposal is from the state, and not from the node
}

func (c candidate) pending() analysis.Pending {
	if c.proposal != nil {
		return c.proposal.Pending()
	}
	return c.delayed.Pending()
}

// listPending also tells the source what it finds, so that no proof searches again.
func (l *looker) listPending() []candidate {
	proposed, err := l.listProposals()
	if err != nil {
		err = source.CannotList(theProposals, err)
	}
	l.read[theProposals] = err
	delayed, err := l.listDelayed()
	l.read[theDelayed] = err

	var approved []analysis.Pending
	all := slices.Concat(proposed, delayed)
	for _, c := range all {
		if c.delayed != nil || len(c.proposal.Provided) > 0 {
			approved = append(approved, c.pending())
		}
	}
	// A failure counts for more than a route that is not served.
	if err == nil || errors.Is(err, analysis.ErrCannotList) {
		err = cmp.Or(l.read[theProposals], err)
	}
	l.src.KnowPending(approved, err)
	l.unlisted = err != nil
	return all
}

func (l *looker) listDelayed() (all []candidate, _ error) {
	delayed, err := l.src.Delayed()
	if err != nil {
		return nil, err
	}
	l.pending.Delayed = map[antelope.Checksum256]*judgement{}
	for _, d := range delayed {
		j := &judgement{}
		if was := l.was.Pending.Delayed[d.ID]; was != nil {
			*j = *was
		}
		l.pending.Delayed[d.ID], all = j, append(all, candidate{judgement: j, delayed: &d})
	}
	return all, nil
}

// listProposals goes on past a proposer that cannot be read, which keeps the state that it had.
func (l *looker) listProposals() ([]candidate, error) {
	survey, err := l.src.Proposals()
	var scopes []proposals.Scope
	if survey != nil {
		scopes, err = survey.Scopes()
	}
	if err != nil {
		return nil, err
	}
	l.pending.Proposers = map[antelope.Name]*proposer{}
	if len(scopes) == 0 {
		return nil, nil
	}
	turn := l.takeTurns(scopes)
	now, found, failures := make([]*proposer, len(scopes)), make([][]candidate, len(scopes)), make([]error, len(scopes))
	for i, scope := range scopes {
		now[i] = cmp.Or(l.was.Pending.Proposers[scope.Proposer], &proposer{})
	}
	err = survey.Each(scopes, func(i int, scope proposals.Scope) error {
		was := now[i]
		thorough := turn[scope.Proposer] || scope.Count == 0 || scope.Count != was.Count
		if !thorough && !was.anyLive() {
			return nil
		}
		if now[i], found[i], failures[i] = l.visit(survey, scope, was, thorough); failures[i] != nil {
			now[i] = &proposer{Proposals: was.Proposals}
		}
		return nil
	})
	for i, scope := range scopes {
		l.pending.Proposers[scope.Proposer] = now[i]
	}
	return slices.Concat(found...), cmp.Or(err, cmp.Or(failures...))
}

func (p *proposer) anyLive() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(p.Proposals)), func(p *proposal) bool { return p.Live != nil })
}

// takeTurns returns the proposers whose turn it is to be read in full.
func (l *looker) takeTurns(scopes []proposals.Scope) map[antelope.Name]bool {
	first := max(0, slices.IndexFunc(scopes, func(s proposals.Scope) bool { return s.Proposer > l.pending.Swept }))
	turn := map[antelope.Name]bool{}
	for i := range min(len(scopes), limits.WatchSweep) {
		l.pending.Swept = scopes[(first+i)%len(scopes)].Proposer
		turn[l.pending.Swept] = true
	}
	return turn
}

// visit reads one proposer's proposals. Unless it is thorough, it takes an expired one with the same approvals to be the same.
func (l *looker) visit(survey *proposals.Survey, scope proposals.Scope, was *proposer, thorough bool) (*proposer, []candidate, error) {
	entries, err := survey.Entries(scope)
	if err != nil {
		return nil, nil, err
	}
	same := map[antelope.Name]bool{}
	for _, e := range entries {
		p := was.Proposals[e.Name]
		same[e.Name] = p != nil && p.Approvals == markOf(e.Approvals) && (p.Pinned || p.Live == nil && !thorough)
	}
	read, err := survey.Read(entries, func(e proposals.Entry) bool { return !same[e.Name] })
	if err != nil {
		return nil, nil, err
	}

	now := &proposer{Count: scope.Count, Proposals: map[antelope.Name]*proposal{}}
	var found []candidate
	for _, e := range entries {
		var p *proposals.Proposal
		switch old := was.Proposals[e.Name]; {
		case same[e.Name] && old.Live == nil:
			now.Proposals[e.Name] = old
			continue
		case same[e.Name]:
			if p, err = survey.Recall(e, old.Live.Packed); err != nil {
				return nil, nil, err
			}
		case len(read) > 0 && read[0].Name == e.Name:
			p, read = read[0], read[1:]
		default: // it has gone since the entries were read
			now.Count = 0
			continue
		}
		kept := l.remember(e, p, was.Proposals[e.Name])
		now.Proposals[e.Name] = kept
		if kept.Live != nil {
			found = append(found, candidate{judgement: &kept.Live.judgement, proposal: p, recalled: same[e.Name]})
		}
	}
	return now, found, nil
}

// remember returns the state of a proposal, whose name had the state was, or nil.
func (l *looker) remember(e proposals.Entry, p *proposals.Proposal, was *proposal) *proposal {
	// A replacement's approvals would have later times, unless they fell in the block that is still open.
	dated := func(a contracts.Approval) bool { return a.Time > 0 && a.Time < l.head.Time }
	now := &proposal{Approvals: markOf(e.Approvals), Pinned: slices.ContainsFunc(slices.Concat(e.Approvals.Requested, e.Approvals.Provided), dated)}
	if p.Expired(l.head.Time.Time()) {
		return now
	}
	now.Live = &live{Hash: p.Hash}
	if now.Pinned {
		now.Live.Packed = p.Packed
	}
	// One that touched nothing is rehearsed again when its approvals change, as the chain may have too.
	if was != nil && was.Live != nil && was.Live.Hash == p.Hash && (was.Live.Reported || was.Approvals == now.Approvals) {
		now.Live.judgement = was.Live.judgement
	}
	return now
}
