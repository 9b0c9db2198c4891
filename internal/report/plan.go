package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Plan prints what differs, the transactions, and their effect. Problems come last.
func (p *Printer) Plan(r *plan.Plan) {
	if len(r.Differences) > 0 {
		p.line("%s", p.style.Bold("Differences"))
		for _, d := range r.Differences {
			p.difference(d)
		}
	} else if len(r.Problems) == 0 {
		p.line("No changes: the accounts match the file.")
	}
	for i, t := range r.Transactions {
		p.heading("Transaction %d of %d", i+1, len(r.Transactions))
		p.transaction(t)
	}
	if len(r.RAM) > 0 {
		p.heading("RAM")
	}
	for _, need := range r.RAM {
		p.ramNeed(need)
	}
	if r.Impact != nil {
		p.heading("Who gains and who loses")
		p.Impact(r.Impact)
	}
	if len(r.Differences) > 0 && len(r.Notes)+len(r.Problems) > 0 {
		p.line("")
	}
	for _, note := range r.Notes {
		p.note("%s", term.Safe(note))
	}
	for _, problem := range r.Problems {
		p.prose(p.style.Bad("problem: "), term.Safe(problem.Message))
	}
}

func (p *Printer) difference(d analysis.Difference) {
	level := func(permission antelope.Name) string {
		return p.name(antelope.Level{Actor: d.Account, Permission: permission})
	}
	added, changed, removed := p.style.Good("+"), p.style.Warn("~"), p.style.Bad("-")
	switch d.Change {
	case analysis.CreateAccount:
		p.line("  %s account %s", added, p.name(d.Account))
	case analysis.Create:
		p.line("  %s %s", added, level(d.After.Name))
	case analysis.Update:
		p.line("  %s %s", changed, level(d.After.Name))
	case analysis.Move:
		p.line("  %s %s, from under %s to under %s", changed, level(d.After.Name), d.Before.Parent, d.After.Parent)
	case analysis.Delete:
		p.line("  %s %s", removed, level(d.Before.Name))
	case analysis.Link:
		p.line("  %s link of %s to %s", added, d.NewLink.Target(), level(d.NewLink.Permission))
	case analysis.Relink:
		p.line("  %s link of %s, from %s to %s", changed, d.NewLink.Target(), level(d.OldLink.Permission), level(d.NewLink.Permission))
	case analysis.Unlink:
		p.line("  %s link of %s to %s", removed, d.OldLink.Target(), level(d.OldLink.Permission))
	}
}

func (p *Printer) transaction(t *plan.Transaction) {
	p.actions(t)
	for _, s := range t.Signers {
		if len(s.Ways) == 0 && s.Verdict != who.No {
			p.line("  Who signs for %s is unknown: see 'topi who %s'.", p.name(s.Level), s.Level)
			continue
		}
		lead := "       "
		p.line("  For %s, signed by:", p.name(s.Level))
		for _, w := range s.Ways {
			p.way(lead, w, s.Level, singles(s.Ways))
			lead = "    or "
		}
		if s.More {
			p.line("    %s", p.style.Dim(fmt.Sprintf("and perhaps in other ways: see 'topi who %s'", s.Level)))
		}
	}
}

// actions lists a transaction's steps and purchases, in the order in which they run.
func (p *Printer) actions(t *plan.Transaction) {
	var first, last []plan.Step
	for _, b := range t.Purchases {
		s := plan.Step{Name: b.Action.Name, As: b.As, Why: b.Why, Text: fmt.Sprintf("buy %s for %s at about %s", byteCount(int64(b.Bytes)), b.Receiver, b.Price)}
		if b.Last {
			last = append(last, s)
		} else {
			first = append(first, s)
		}
	}
	steps := slices.Concat(first, t.Steps, last)
	digits, nameWidth := len(strconv.Itoa(len(steps))), len("updateauth")
	for _, s := range steps {
		nameWidth = max(nameWidth, len(s.Name.String()))
	}
	for i, s := range steps {
		text := s.Text + ", as " + p.name(s.As)
		if s.Why != "" {
			text += " (" + s.Why + ")"
		}
		p.prose(fmt.Sprintf("  %*d. %-*s  ", digits, i+1, nameWidth, s.Name), text)
	}
}

func (p *Printer) ramNeed(n plan.RAMNeed) {
	text := fmt.Sprintf("%s needs %s and has %s free", p.name(n.Account), byteCount(n.Needs), words.Number(int(max(n.Free, 0))))
	if n.Lacks > 0 {
		text += ", so it " + p.style.Warn("lacks") + " " + words.Number(int(n.Lacks))
	}
	text += "."
	if n.ForBalance > 0 {
		text += fmt.Sprintf(" Its token balance takes %d of them once it pays.", n.ForBalance)
	}
	if n.Gift > 0 {
		text += fmt.Sprintf(" The chain gives %s with a first purchase.", words.Number(int(n.Gift)))
	}
	if n.Price != nil {
		text += fmt.Sprintf(" Buying %s costs about %s, with the fee.", words.Number(int(n.Buy)), n.Price)
	}
	if n.Obstacle != "" {
		text += " A plan cannot buy it: " + term.Safe(words.Sentence(n.Obstacle))
	}
	p.prose("  • ", text)
}

func byteCount(n int64) string { return words.Count(int(n), "byte") }
