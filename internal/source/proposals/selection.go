package proposals

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/words"
)

// A Query picks proposals. The zero value picks all.
type Query struct {
	// For picks those that await a signer.
	For Signer
	// Concerning widens For to all that its account has proposed, has approved, or would act in.
	Concerning bool
	Proposer   antelope.Name
	// Progress, which may be nil, is told how many proposers have been read.
	Progress func(done, total int64)
}

// A Selection is what a search found.
type Selection struct {
	// Live has those that have not expired: first those that lack approvals, and then the soonest to expire.
	Live    []Selected
	Expired []ID
	// Gaps say why there may be others. Only if it is empty does an empty list mean that there are none.
	Gaps []string
	Now  time.Time // on the chain's clock
}

// A Selected is a proposal, and how far it has come.
type Selected struct {
	*Proposal
	Progress Progress
	// Awaits has the levels whose approval is lacking, and which the query's signer is or is a member of.
	Awaits []antelope.Level
}

// Select searches the survey that start returns, which is nil for a chain with no multisig contract.
// An error means that the query names what does not exist or cannot be read. A search that fails has Gaps.
func Select(w analysis.World, start func() (*Survey, error), q Query) (*Selection, error) {
	if err := q.validate(w); err != nil {
		return nil, err
	}
	out := &Selection{}
	survey, err := start()
	if err != nil {
		out.Gaps = []string{"the proposals could not be listed: " + err.Error()}
	}
	if err != nil || survey == nil {
		return out, nil
	}
	out.Now = survey.now
	members := newMembership(w, q.For)
	for _, p := range out.search(survey, q, circleOf(w, q.For.Actor)) {
		if p.Expired(out.Now) {
			if q.For.Actor == 0 || q.concerns(p) || slices.ContainsFunc(p.Lacking(), q.For.is) {
				out.Expired = append(out.Expired, p.ID)
			}
			continue
		}
		awaits := members.among(p.Lacking())
		if q.For.Actor == 0 || q.concerns(p) || len(awaits) > 0 {
			out.Live = append(out.Live, Selected{p, p.Progress(w.Checker, out.Now), awaits})
		}
	}
	if len(members.unread) > 0 {
		unread := words.List(analysis.Distinct(members.unread))
		out.Gaps = append(out.Gaps, fmt.Sprintf("a proposal asks for an approval that rests on %s, which could not be read", unread))
	}
	slices.SortFunc(out.Live, Selected.compare)
	slices.SortFunc(out.Expired, ID.compare)
	return out, nil
}

// Lacking returns the levels that were asked, and have no approval that counts.
func (p *Proposal) Lacking() []antelope.Level { return slices.Concat(p.Requested, p.Voided) }

func (id ID) compare(other ID) int {
	return cmp.Or(cmp.Compare(id.Proposer, other.Proposer), cmp.Compare(id.Name, other.Name))
}

func (s Selected) compare(other Selected) int {
	order := []State{Waiting, Unknown, TimeLocked, Ready, Refused}
	return cmp.Or(
		slices.Index(order, s.Progress.State)-slices.Index(order, other.Progress.State),
		cmp.Compare(s.Transaction.Expiration, other.Transaction.Expiration),
		s.ID.compare(other.ID))
}

// validate keeps a mistyped name from passing for one that has no proposals.
func (q Query) validate(w analysis.World) error {
	if q.Proposer != 0 {
		if _, err := w.Existing(q.Proposer); err != nil {
			return err
		}
	}
	if q.For.Actor == 0 {
		return nil
	}
	account, err := w.Existing(q.For.Actor)
	if err != nil || q.For.Permission == 0 {
		return err
	}
	return analysis.MustHave(account, antelope.Level(q.For))
}

func (q Query) concerns(p *Proposal) bool {
	own := func(l antelope.Level) bool { return l.Actor == q.For.Actor }
	acts := func(a antelope.Action) bool { return slices.ContainsFunc(a.Authorization, own) }
	return q.Concerning && (p.Proposer == q.For.Actor || slices.ContainsFunc(p.Provided, own) || slices.ContainsFunc(p.Transaction.Actions, acts))
}

// search goes on past a proposer that cannot be read, and keeps what it has found when time runs out.
func (out *Selection) search(survey *Survey, q Query, c circle) []*Proposal {
	scopes := []Scope{{Proposer: q.Proposer}}
	if q.Proposer == 0 {
		var err error
		if scopes, err = survey.Scopes(); err != nil {
			out.Gaps = append(out.Gaps, "the proposers could not all be listed: "+err.Error())
		}
	}
	wanted := func(e Entry) bool {
		asks := func(a contracts.Approval) bool { return c.mayInclude(a.Level.Actor) }
		return q.Concerning || slices.ContainsFunc(slices.Concat(e.Approvals.Requested, e.Approvals.Provided), asks)
	}
	scopes = c.nearestFirst(scopes)
	found, failures := make([][]*Proposal, len(scopes)), make([]error, len(scopes))
	for i := range failures {
		failures[i] = errNotReached
	}
	stopped := survey.Each(scopes, func(i int, scope Scope) error {
		entries, err := survey.Entries(scope)
		if err == nil {
			found[i], err = survey.Read(entries, wanted)
		}
		failures[i] = err
		if q.Progress != nil {
			q.Progress(int64(i+1), int64(len(scopes)))
		}
		return nil
	})
	if gap := gapOf(failures, stopped); gap != "" {
		out.Gaps = append(out.Gaps, gap)
	}
	return slices.Concat(found...)
}

var errNotReached = errors.New("the search did not come to them")

// gapOf words the failures of a search, of which there is one, or nil, for each proposer.
func gapOf(failures []error, stopped error) string {
	all := words.Count(len(failures), "proposer")
	failures = slices.DeleteFunc(failures, func(err error) bool { return err == nil })
	switch {
	case len(failures) == 0:
		return ""
	case errors.Is(stopped, context.DeadlineExceeded):
		return fmt.Sprintf("time ran out with %s of %s unread", words.Number(len(failures)), all)
	}
	return fmt.Sprintf("%s of %s could not be read: %v", words.Number(len(failures)), all, cmp.Or(stopped, failures[0]))
}
