package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Rehearsal prints a whole report: the verdict, and then the gravest first.
func (p *Printer) Rehearsal(r *rehearsal.Report) {
	p.Verdict(r)
	p.Findings(r)
}

// Verdict prints a rehearsal's outcome, and the gist of it and of what it leads to.
func (p *Printer) Verdict(r *rehearsal.Report) { p.outcomes("", r) }

func (p *Printer) outcomes(indent string, r *rehearsal.Report) {
	for _, line := range Verdicts(r) {
		lead := map[Tone]string{Plain: p.style.Name("▸ "), Grave: p.style.Warn("! "), Bad: p.style.Bad("✗ "), Unsure: p.style.Warn("? ")}[line.Tone]
		pieces := words.Each(strings.Fields(term.Safe(line.Outcome)), p.style.Bold)
		quoting := 0
		if line.Quotes {
			quoting = len(pieces)
		}
		p.flowQuoting(indent+lead, append(pieces, strings.Fields(term.Safe(line.Gist))...), quoting)
		if line.Advice != "" {
			p.prose(indent+"  ", term.Safe(line.Advice))
		}
	}
}

// Findings prints all of a report but its verdict.
func (p *Printer) Findings(r *rehearsal.Report) {
	parts := Parts(r)
	for _, part := range parts {
		p.heading("%s", part.Title)
		p.Control(part.Result)
		if caveat := Caveat(part.Result); caveat.Text != "" {
			p.remark(caveat, rehearsal.ChangesControl(part.Result))
		}
		p.balances(part.Balances)
	}
	p.invariants(parts)
	for _, part := range parts {
		p.bookkeeping(part)
	}
	p.line("")
	p.Actions(r)
	if len(r.Risks) > 0 {
		p.heading("What could make it do something else")
	}
	for _, risk := range r.Risks {
		p.prose("  • ", term.Safe(risk.Message))
	}
	if len(r.Notes) > 0 {
		p.line("")
	}
	for _, note := range r.Notes {
		p.note("%s", term.Safe(note))
	}
}

// Control prints what one result does to who can act: permissions, code, privilege and the chain's own rules.
func (p *Printer) Control(r *rehearsal.Result) {
	if !r.Impact.Empty() {
		p.Impact(r.Impact)
	}
	for i, remark := range Remarks(r) {
		p.remark(remark, i > 0 || !r.Impact.Empty())
	}
}

func (p *Printer) remark(r Remark, apart bool) {
	if apart {
		p.line("")
	}
	lead := ""
	if r.Tone == Unsure {
		lead = p.style.Warn("unknown: ")
	}
	p.prose(lead, term.Safe(r.Text))
	for _, detail := range r.Details {
		p.prose("  ", term.Safe(detail))
	}
}

func (p *Printer) balances(all []rehearsal.Balance) {
	if len(all) == 0 {
		return
	}
	p.line("\nBalances")
	var rows [][]string
	for _, b := range all {
		paint := p.style.Good
		if b.After.Amount < b.Before.Amount {
			paint = p.style.Bad
		}
		rows = append(rows, []string{p.name(b.Account), b.Before.String(), "→", b.After.String(), paint(Movement(b)), p.style.Dim("in " + b.Contract.String())})
	}
	p.columns(rows)
}

// columns prints rows with each column but the first and last aligned to the right.
func (p *Printer) columns(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], visible(cell))
		}
	}
	for _, row := range rows {
		cells := slices.Clone(row)
		for i, cell := range cells[:len(cells)-1] {
			padding := strings.Repeat(" ", widths[i]-visible(cell))
			if i == 0 {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
		p.line("  %s", strings.Join(cells, "  "))
	}
}

// mostRows is how many changed rows are listed unless All is set.
const mostRows = 20

// bookkeeping prints RAM and rows.
func (p *Printer) bookkeeping(part Part) {
	if len(part.RAM)+len(part.Rows)+part.MoreRows == 0 {
		return
	}
	p.heading("RAM and other rows%s", part.Condition)
	for _, ram := range part.RAM {
		p.prose("  ", p.name(ram.Account)+" "+RAMText(ram))
	}
	rows := part.Rows
	if !p.All {
		rows = rows[:min(len(rows), mostRows)]
	}
	for _, row := range rows {
		p.line("  %s", RowTitle(row))
		for _, f := range RowFields(row) {
			p.line("      %s", p.field(f))
		}
	}
	if n := len(part.Rows) - len(rows) + part.MoreRows; n > 0 {
		p.line("  and %s", words.Count(n, "more row"))
	}
}

// longestValue is how many characters of a value are shown unless All is set.
const longestValue = 300

func (p *Printer) field(f Field) string {
	text := p.value(f.Value)
	if f.Was != "" {
		text = p.value(f.Was) + " → " + text
	}
	if f.Name != "" {
		text = oneline.Name(f.Name) + ": " + text
	}
	return text
}

func (p *Printer) value(text string) string {
	if letters := []rune(text); len(letters) > longestValue && !p.All {
		return term.Safe(string(letters[:longestValue])) + p.style.Warn(fmt.Sprintf("… and %s", words.Count(len(letters)-longestValue, "more character")))
	}
	return term.Safe(text)
}

// Actions prints a report's tree of actions.
func (p *Printer) Actions(r *rehearsal.Report) {
	p.line("%s", p.style.Bold("Actions"))
	if len(r.Actions) == 0 {
		p.line("  It has none.")
	}
	for i, a := range r.Actions {
		number := fmt.Sprintf("  %d. ", i+1)
		margin := strings.Repeat(" ", len(number))
		p.write(number + strings.TrimPrefix(p.action(a).Render(p.style, margin), margin))
	}
}

func (p *Printer) action(a *rehearsal.Action) *term.Tree {
	title := p.style.Name(words.Target(a.Account, a.Name)) + " with no authorization"
	if len(a.Authorization) > 0 {
		title = p.style.Name(words.Target(a.Account, a.Name)) + " as " + words.Commas(a.Authorization)
	}
	if a.Sender != 0 {
		title += p.style.Dim(", sent by " + a.Sender.String())
	}
	switch a.Status {
	case rehearsal.Failed:
		title += "  " + p.style.Bad("✗ fails")
	case rehearsal.NotRun:
		title += "  " + p.style.Warn("(not run)")
	case rehearsal.Ran:
	}
	lines := []string{title}
	for _, f := range ActionFields(a) {
		lines = append(lines, "  "+p.field(f))
	}
	if a.Caveat != "" {
		lines = append(lines, "  "+p.style.Warn("Take care: ")+p.value(a.Caveat))
	}
	if len(a.Notified) > 0 {
		lines = append(lines, "  "+p.style.Dim("notifies "+words.Commas(a.Notified)))
	}
	tree := &term.Tree{Text: strings.Join(lines, "\n")}
	for _, inline := range a.Inline {
		tree.Branches = append(tree.Branches, p.action(inline))
	}
	if len(a.Later) > 0 {
		later := tree.Add(p.style.Bold(LaterTitle(a)))
		for _, held := range a.Later {
			later.Branches = append(later.Branches, p.action(held))
		}
	}
	return tree
}
