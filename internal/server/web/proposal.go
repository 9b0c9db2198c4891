package web

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

type proposalCard struct {
	proposals.Selected
	URL            string
	State, Heading string
	Levels         []levelProgress
	ActionNames    string
	Delay, Left    string
	Contents       contents
}

type levelProgress struct {
	proposals.LevelProgress
	Gauge  gauge
	Nested []levelProgress
}

type proposalPage struct {
	*proposalCard
	Steps []*step
	// Replaced is set if the link that led here was to another transaction under this name.
	Replaced bool
	Approval *approval // nil unless it can use more approvals
	NodeURL  string
}

func proposalPath(id proposals.ID) string { return "/proposal/" + id.Path() }

// pinnedURL leads to a proposal as it was read, and to the approval of a level, which may be empty.
func pinnedURL(p *proposals.Proposal, as antelope.Level) string {
	query := url.Values{"hash": {p.Hash.String()}}
	if as.Actor != 0 {
		query.Set("as", as.String())
	}
	return address(proposalPath(p.ID), query)
}

func proposal(v *visit) error {
	id, err := proposals.ParseID(v.r.PathValue("proposer") + "/" + v.r.PathValue("name"))
	if err != nil {
		return err
	}
	p, err := proposals.In(v.Source)(id)
	if errors.Is(err, proposals.ErrNotFound) {
		return &problem{http.StatusNotFound, "There is no proposal " + id.Path(), errors.New("it has been executed or cancelled, or was never made")}
	} else if err != nil {
		return &problem{http.StatusBadGateway, "The proposal cannot be read", err}
	}
	now, err := v.now()
	if err != nil {
		return err
	}
	selected := proposals.Selected{Proposal: p, Progress: p.Progress(v.Source.World().Checker, now)}
	page := proposalPage{
		proposalCard: newProposalCard(selected, v.rehearser().proposal(p, limits.RequestWork), now),
		Steps:        v.steps(explain.Proposal(v.Source.World(), &p.Transaction, p.Provided, p.Requested).Tree),
		Replaced:     v.form.Has("hash") && v.form.Get("hash") != p.Hash.String(),
		NodeURL:      v.nodeURL(),
	}
	withoutKeys(page.Steps)
	if state := selected.Progress.State; (state == proposals.Waiting || state == proposals.Unknown) && !page.Replaced {
		if page.Approval, err = v.approval(page.proposalCard); err != nil {
			return err
		}
	}
	return render(v, "proposal", "Proposal "+id.Path(), page)
}

// withoutKeys tidies the walk of a proposal, where only approvals count.
func withoutKeys(steps []*step) {
	for _, s := range steps {
		s.Below = slices.DeleteFunc(s.Below, func(below *step) bool { return below.Word.Icon == "key" })
		withoutKeys(s.Below)
		if s.Gauge != nil && len(s.Below) == 0 && s.State == stateUnmet {
			s.Gauge, s.Text = nil, "has not approved"
		}
	}
}

func newProposalCard(s proposals.Selected, c contents, now time.Time) *proposalCard {
	card := &proposalCard{
		Selected: s, Contents: c, Levels: gauged(s.Progress.Levels), ActionNames: report.ActionNames(s.Transaction.Actions),
		State: stateUnknown, Heading: "Unknown",
	}
	var as antelope.Level
	if len(s.Awaits) > 0 {
		as = s.Awaits[0]
	}
	card.URL = pinnedURL(s.Proposal, as)
	switch s.Progress.State {
	case proposals.Ready:
		card.State, card.Heading = ready(c)
	case proposals.Waiting:
		card.State, card.Heading = stateWait, "Waiting for approvals"
	case proposals.TimeLocked:
		card.State, card.Heading = stateWait, "Approved, waiting out its delay"
	case proposals.Expired:
		card.State, card.Heading = stateNo, "Expired"
	case proposals.Refused:
		card.State, card.Heading = stateNo, "Cannot be executed"
	}
	if s.Transaction.DelaySec > 0 {
		card.Delay = words.Duration(s.Transaction.Delay())
	}
	if !s.Expired(now) {
		card.Left = report.TimeLeft(s.Transaction.Expiration.Time().Sub(now))
	}
	return card
}

// ready gives the state and heading of a proposal that has its approvals. Only a plain one is green.
func ready(c contents) (state, heading string) {
	switch {
	case c.Outcome == rehearsal.Fails:
		return stateNo, "Approved, but it would fail"
	case c.Tone == report.Bad:
		return stateNo, "Ready to execute, and dangerous"
	case c.Tone == report.Unsure:
		return stateUnknown, "Ready to execute, with unknown effects"
	case c.Tone == report.Grave:
		return stateGrave, "Ready to execute"
	}
	return stateYes, "Ready to execute"
}

func gauged(levels []proposals.LevelProgress) (all []levelProgress) {
	for _, l := range levels {
		all = append(all, levelProgress{l, progress(l.Reached, l.Threshold), gauged(l.Nested)})
	}
	return all
}
