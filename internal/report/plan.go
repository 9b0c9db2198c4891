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
		p.prose("", "No changes: "+Matching(r, "match"))
	} else if !slices.ContainsFunc(r.Problems, plan.IsObstacle) {
		p.line("There is nothing to send.")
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
	if r.Invariants != nil {
		p.heading("Invariants")
		p.Proofs("", r.Invariants)
	}
	if (len(r.Differences) > 0 || r.Invariants != nil) && len(r.Notes)+len(r.Allowed)+len(r.Problems) > 0 {
		p.line("")
	}
	for _, note := range r.Notes {
		p.note("%s", term.Safe(note))
	}
	p.problems(p.style.Warn("allowed: "), r.Allowed)
	p.problems(p.style.Bad("problem: "), r.Problems)
}

// Matching says which accounts match the file once a plan has nothing more to send. The verb is "match" or "now match".
func Matching(r *plan.Plan, verb string) string {
	text := "the accounts " + verb + " the file"
	if len(plan.LeftOut(r)) > 0 {
		text = "the chosen accounts " + verb + " the file"
	}
	var drifting []antelope.Name
	for _, d := range r.Differences {
		if plan.OfPrivilege(d) {
			drifting = append(drifting, d.Account)
		}
	}
	if len(drifting) > 0 {
		text = fmt.Sprintf("the privilege of %s still differs from the file", words.List(drifting))
	}
	if leftOut := plan.LeftOut(r); len(leftOut) > 0 {
		text += fmt.Sprintf("; %s %s not compared", words.List(leftOut), words.Plural(len(leftOut), "was", "were"))
	}
	return text + "."
}

// problems prints each problem with its line. What has been told above in full is only named.
func (p *Printer) problems(lead string, problems []plan.Problem) {
	lockouts := 0
	for _, problem := range problems {
		text := problem.Message
		if plan.IsLockout(problem) {
			lockouts++
			if lockouts > mostAlerts && !p.All {
				continue
			}
			text = lockoutProblem(problem)
		}
		switch {
		case problem.Line == 0:
		case plan.IsObstacle(problem): // it names an action, which is the better place
			text += fmt.Sprintf(" (line %d)", problem.Line)
		default:
			text = fmt.Sprintf("line %d: %s", problem.Line, text)
		}
		p.prose(lead, term.Safe(text))
	}
	if lockouts > mostAlerts && !p.All {
		p.prose(lead, words.Count(lockouts-mostAlerts, "more lock-out"))
	}
}

func lockoutProblem(problem plan.Problem) string {
	text := "a lock-out"
	if problem.Account != 0 {
		text += " of " + problem.Account.String()
	}
	if problem.Kind == plan.UndecidedLockout {
		text += " cannot be ruled out"
	}
	return fmt.Sprintf("%s, as shown above: %s", text, problem.Allow.Kind)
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
	case plan.Privilege:
		p.line("  %s privilege of %s, which no plan gives", added, p.name(d.Account))
	case plan.Unprivilege:
		p.line("  %s privilege of %s, which no plan takes away", removed, p.name(d.Account))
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
		text += fmt.Sprintf(" Of the bytes that it needs, %d are for its token balance, whose row is billed to it once it pays.", n.ForBalance)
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
