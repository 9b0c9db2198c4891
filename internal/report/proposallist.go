package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// SelectionTitle says what a search for proposals found, as in "2 proposals await bob".
// It says that there are none only if the search was complete.
func SelectionTitle(q proposals.Query, s *proposals.Selection) string {
	n, by := len(s.Live), ""
	if q.Proposer != 0 {
		by = " by " + q.Proposer.String()
	}
	awaits, await := "is pending", "are pending"
	if q.For.Actor != 0 {
		awaits, await = "awaits "+q.For.String(), "await "+q.For.String()
	}
	found := words.Count(n, "proposal") + by + " " + words.Plural(n, awaits, await)
	switch {
	case len(s.Gaps) > 0 && n == 0:
		return "Whether a proposal" + by + " " + awaits + " is unknown"
	case len(s.Gaps) > 0:
		return "At least " + found
	case n == 0:
		return "No proposal" + by + " " + awaits
	}
	return found
}

// TimeLeft gives a span no more finely than a reader needs.
func TimeLeft(d time.Duration) string {
	switch {
	case d >= 24*time.Hour:
		d = d.Truncate(time.Hour)
	case d >= time.Hour:
		d = d.Truncate(time.Minute)
	}
	return words.Duration(d)
}

// ActionNames lists a transaction's actions in a line, and counts those that repeat.
func ActionNames(actions []antelope.Action) string {
	var names []string
	times := map[string]int{}
	for _, a := range actions {
		name := words.Target(a.Account, a.Name)
		times[name]++
		if times[name] == 1 {
			names = append(names, name)
		}
	}
	for i, name := range names {
		if times[name] > 1 {
			names[i] = fmt.Sprintf("%s × %d", name, times[name])
		}
	}
	if len(names) == 0 {
		return "none"
	}
	return words.And(names)
}

// Selection prints a list of proposals. rehearse gives the rehearsal of each in its turn.
func (p *Printer) Selection(q proposals.Query, s *proposals.Selection, rehearse func(*proposals.Proposal) *rehearsal.Report) {
	p.line("%s.", p.style.Bold(SelectionTitle(q, s)))
	for _, one := range s.Live {
		p.selected(q.For, one, rehearse(one.Proposal), s.Now)
	}
	if len(s.Expired)+len(s.Gaps) > 0 {
		p.line("")
	}
	if n := len(s.Expired); n > 0 {
		p.note("%s expired: %s.", words.Count(n, "proposal")+words.Plural(n, " has", " have"), words.And(words.Each(s.Expired, proposals.ID.Path)))
	}
	for _, gap := range s.Gaps {
		p.prose(p.style.Warn("unknown: "), "The search is incomplete: "+words.Sentence(term.Safe(gap)))
	}
}

func (p *Printer) selected(signer proposals.Signer, s proposals.Selected, r *rehearsal.Report, now time.Time) {
	p.line("\n%s  %s", p.style.Bold(p.style.Name(s.Path())), ProposalState(p.style, s.Proposal, s.Progress, r.Outcome))
	p.outcomes("  ", r)
	p.prose("  actions    ", ActionNames(s.Transaction.Actions))
	p.prose("  approvals  ", words.And(words.Each(s.Progress.Levels, weightReached)))
	if len(s.Awaits) > 0 {
		text := words.List(s.Awaits)
		if !slices.ContainsFunc(s.Awaits, func(l antelope.Level) bool { return l.Actor == signer.Actor }) {
			text += ", of which " + signer.String() + " is a member"
		}
		p.prose("  asks       ", text)
	}
	expiration := s.Transaction.Expiration
	p.line("  expires    in %s, at %s UTC", TimeLeft(expiration.Time().Sub(now)), expiration)
}

func weightReached(l proposals.LevelProgress) string {
	switch {
	case l.Threshold > 0:
		return fmt.Sprintf("%s has weight %d of %d", l.Level, l.Reached, l.Threshold)
	case l.Met:
		return l.Level.String() + " has approved"
	}
	return l.Level.String() + " does not exist, or could not be read"
}
