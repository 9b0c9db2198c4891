package source

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// Pending implements [analysis.Index]. The list must not be changed.
func (s *Source) Pending() ([]analysis.Pending, error) { return s.pending(s.inPassing) }

// PendingIfFew implements [analysis.Index].
func (s *Source) PendingIfFew() ([]analysis.Pending, error) { return s.pending(true) }

func (s *Source) pending(ifFew bool) ([]analysis.Pending, error) {
	switch {
	case s.node == nil && s.view() == nil:
		return nil, nil
	case s.skipsPending:
		return nil, errSkipped
	case ifFew && s.hasManyProposers():
		return nil, unsearched{fmt.Sprintf("the chain has more than %d proposers, too many to search in passing", limits.FewProposers)}
	}
	return s.contracts.pending.get(s, struct{}{}, func() ([]analysis.Pending, error) {
		if s.beneath != nil && s.beneath.node != nil {
			return s.pendingAfter(s.view().Written())
		}
		return s.searchPending()
	})
}

// hasManyProposers is false if the search has been made already. A failure is left for the search to meet.
func (s *Source) hasManyProposers() bool {
	if s.beneath != nil {
		return s.beneath.hasManyProposers()
	}
	if _, searched := s.contracts.pending.known.Load(struct{}{}); searched {
		return false
	}
	survey, _ := s.Proposals()
	if survey == nil {
		return false
	}
	many, _ := survey.Exceeds(limits.FewProposers)
	return many
}

// InPassing returns the source as one that searches for pending transactions only where they are few.
func (s *Source) InPassing() *Source {
	own := *s
	own.inPassing = true
	return &own
}

// WithoutPending returns the source as one that does not search its backend for
// pending transactions. Reports that rest on it say so.
func (s *Source) WithoutPending() *Source {
	own := *s
	own.skipsPending = true
	return &own
}

// KnowPending gives the source what [Source.Pending] is to return, for a caller that has searched already.
func (s *Source) KnowPending(all []analysis.Pending, err error) {
	s.contracts.pending.known.Store(struct{}{}, outcome[[]analysis.Pending]{all, err})
}

func (s *Source) searchPending() (all []analysis.Pending, _ error) {
	delayed, err := s.Delayed()
	if err != nil {
		return nil, err
	}
	survey, err := s.Proposals()
	var approved []*proposals.Proposal
	if survey != nil {
		approved, err = survey.Approved()
	}
	if err != nil {
		return nil, CannotList("the proposals", err)
	}
	for _, p := range approved {
		all = append(all, p.Pending())
	}
	for _, d := range delayed {
		all = append(all, d.Pending())
	}
	return all, nil
}

// CannotList words the failure to list something. If a node does not serve the route, it matches [analysis.ErrCannotList].
func CannotList(what string, err error) error {
	if errors.Is(err, client.ErrUnsupported) {
		return unsearched{fmt.Sprintf("the node does not list %s: %v", what, err)}
	}
	return fmt.Errorf("%s could not be listed: %w", what, err)
}

// Proposals starts a survey of the proposals. It returns nil if the chain has no multisig contract.
func (s *Source) Proposals() (*proposals.Survey, error) {
	if s.backend == nil {
		return nil, ErrAccountsOnly
	}
	if has, err := s.backendHasCode(s.rules.Dialect.Msig()); !has || err != nil {
		return nil, err
	}
	now, err := s.now()
	if err != nil {
		return nil, err
	}
	var paced *remote.Node
	if s.node != nil {
		paced = s.node.remote
	}
	return proposals.NewSurvey(s, paced, now)
}

// now is the time of the head block.
func (s *Source) now() (time.Time, error) {
	if view := s.view(); view != nil {
		return view.HeadTime().Time(), nil
	}
	head, err := s.Head()
	if err != nil {
		return time.Time{}, err
	}
	return head.HeadBlockTime.Time(), nil
}

// A Delayed is a transaction that was sent with a delay, or deferred by a contract, and has not run.
type Delayed struct {
	ID          antelope.Checksum256
	Transaction *antelope.Transaction
	Until       antelope.TimePoint
}

// Pending returns it as the analysis sees it.
func (d Delayed) Pending() analysis.Pending {
	p := analysis.Pending{ID: d.ID, Actions: d.Transaction.Actions, Delay: d.Transaction.Delay()}
	for _, a := range p.Actions {
		for _, level := range a.Authorization {
			if !slices.Contains(p.Approved, level) {
				p.Approved = append(p.Approved, level)
			}
		}
	}
	return p
}

// Delayed lists the delayed transactions, soonest first.
func (s *Source) Delayed() (all []Delayed, err error) {
	if view := s.view(); view != nil {
		err = view.Scheduled(0, func(t *ledger.Scheduled) bool {
			all = append(all, Delayed{t.ID, t.Transaction, t.DelayUntil})
			return true
		})
	} else if s.node != nil {
		all, err = s.node.delayed()
	}
	if err == nil || s.Rules().NoDelays && turnedAway(err) {
		return all, nil
	}
	return nil, CannotList("the delayed transactions", err)
}

func (n *node) delayed() (all []Delayed, _ error) {
	scheduled, err := remote.Scheduled().Answer(n.remote)
	for _, t := range scheduled {
		d := antelope.NewDecoder(t.Packed)
		all = append(all, Delayed{t.ID, new(d.Transaction()), t.DelayUntil})
		if err := d.Err(); err != nil {
			return nil, fmt.Errorf("%s: %w", t.ID, err)
		}
	}
	return all, err
}

// pendingAfter brings the node's list up to date with the rows that a copy has
// written. Searching the copy would ask the node for everything again, a row at a time.
func (s *Source) pendingAfter(written []tables.RowID) (all []analysis.Pending, _ error) {
	before, err := s.beneath.Pending()
	if err != nil {
		return nil, err
	}
	changed := s.changedProposals(before, written)
	for _, p := range before {
		stays := !slices.Contains(changed, proposals.ID{Proposer: p.Proposer, Name: p.Name})
		if p.Proposer == 0 {
			if stays, err = s.stillDelayed(p.ID); err != nil {
				return nil, err
			}
		}
		if stays {
			all = append(all, p)
		}
	}
	for _, id := range changed {
		switch p, err := proposals.In(s)(id); {
		case errors.Is(err, proposals.ErrNotFound):
		case err != nil:
			return nil, err
		case len(p.Provided) > 0 && !p.Expired(s.view().HeadTime().Time()):
			all = append(all, p.Pending())
		}
	}
	return all, nil
}

// changedProposals names those whose rows were written, or whose approvers have invalidated.
func (s *Source) changedProposals(before []analysis.Pending, written []tables.RowID) (changed []proposals.ID) {
	note := func(proposer, name antelope.Name) {
		if id := (proposals.ID{Proposer: proposer, Name: name}); proposer != 0 && !slices.Contains(changed, id) {
			changed = append(changed, id)
		}
	}
	for _, row := range written {
		key := antelope.Name(row.Primary)
		switch {
		case row.Code != s.rules.Dialect.Msig():
		case row.Table != contracts.InvalidationsTable:
			note(row.Scope, key)
		default:
			for _, p := range before {
				if slices.ContainsFunc(p.Approved, func(l antelope.Level) bool { return l.Actor == key }) {
					note(p.Proposer, p.Name)
				}
			}
		}
	}
	return changed
}

// stillDelayed is false for a transaction that the copy has cancelled. One
// that a contract deferred is never on the copy, and stays.
func (s *Source) stillDelayed(id antelope.Checksum256) (bool, error) {
	sent, err := remote.Waiting().Answer(s.beneath.node.remote)
	if err != nil || !slices.ContainsFunc(sent, func(t client.ScheduledTransaction) bool { return t.ID == id }) {
		return true, err
	}
	trx, err := s.backend.Waiting(id)
	return trx != nil, err
}
