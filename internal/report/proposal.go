package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Review prints where a proposal stands, and its rehearsal.
func (p *Printer) Review(proposal *proposals.Proposal, progress proposals.Progress, r *rehearsal.Report) {
	trx := &proposal.Transaction
	p.line("%s %s: %s", p.style.Bold("Proposal"), p.name(proposal), ProposalState(p.style, proposal, progress, r.Outcome))
	p.line("  hash     %s\n  expires  %s UTC", proposal.Hash, trx.Expiration)
	if trx.DelaySec > 0 {
		p.line("  delay    %s from when the approvals suffice", words.Duration(trx.Delay()))
	}
	p.line("")
	p.Verdict(r)
	p.heading("Approvals")
	for _, l := range progress.Levels {
		p.write(p.quorum(l).Render(p.style, "  "))
	}
	for _, list := range []struct {
		title  string
		levels []antelope.Level
	}{{"approved by", proposal.Provided}, {"invalidated", proposal.Voided}, {"not yet by ", proposal.Requested}} {
		if len(list.levels) > 0 {
			p.prose("  "+list.title+"  ", words.Commas(list.levels))
		}
	}
	if advice := progress.DelayAdvice(); advice != "" {
		p.prose("  ", advice)
	}
	p.Findings(r)
}

func (p *Printer) quorum(l proposals.LevelProgress) *term.Tree {
	sign, text := p.style.Bad("✗"), fmt.Sprintf("weight %d of %d", l.Reached, l.Threshold)
	missing := slices.DeleteFunc(slices.Clone(l.Missing), func(level antelope.Level) bool {
		return slices.ContainsFunc(l.Nested, func(nested proposals.LevelProgress) bool { return slices.Contains(nested.Missing, level) })
	})
	switch {
	case l.Met && l.Threshold == 0:
		sign, text = p.style.Good("✓"), "approved"
	case l.Met:
		sign = p.style.Good("✓")
	case l.Threshold == 0:
		text = "it does not exist, or could not be read"
	case len(missing) > words.Listed: // the list of those yet to approve has them all
		text += "; missing " + few(words.Each(missing, antelope.Level.String))
	case len(missing) > 0:
		text += "; missing " + words.Commas(missing)
	}
	tree := &term.Tree{Text: strings.Join([]string{sign, p.name(l.Level), "", text}, " ")}
	for _, nested := range l.Nested {
		tree.Branches = append(tree.Branches, p.quorum(nested))
	}
	return tree
}

// ProposalState says where a proposal stands, given the outcome of its rehearsal, which may be empty.
func ProposalState(style term.Style, p *proposals.Proposal, progress proposals.Progress, outcome rehearsal.Outcome) string {
	switch state := progress.State; {
	case state == proposals.Ready && outcome == rehearsal.Fails:
		return style.Bad("approved, but it would fail")
	case state == proposals.Ready && outcome == rehearsal.Unknown:
		return style.Warn("approved and ready to execute, but what it would do is unknown")
	case state == proposals.Ready:
		return style.Good("ready to execute")
	case state == proposals.Waiting:
		return style.Warn("waiting for approvals")
	case state == proposals.TimeLocked:
		return style.Warn("approved, and can be executed from " + p.EarliestExec.String() + " UTC")
	case state == proposals.Expired:
		return style.Bad("expired")
	case state == proposals.Refused:
		return style.Bad("cannot be executed: " + term.Safe(progress.Reason))
	}
	return style.Warn("its state is unknown: " + term.Safe(progress.Reason))
}
