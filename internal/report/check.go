package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Duplicate explains a transaction that was sent twice.
const Duplicate = "This very transaction will not run twice. To do the same again, make a distinct one: " +
	"give it a later expiration, a newer reference block or another memo (--force-unique in topi and cleos)."

// Check writes a check's report. Every state has a sign as well as a colour.
func Check(r *explain.Report, style term.Style) string {
	var text strings.Builder
	p := &Printer{out: &text, style: style}
	p.headline(r)
	p.paragraph("  ", r.Cause)
	p.minimums(r.Minimums)
	for _, n := range r.Tree {
		p.write("\n" + branch(style, n, "").Render(style, "  "))
	}
	p.signatures(r.Signers)
	p.unread(r.Unread)
	p.remedies(r)
	if len(r.Assumes)+len(r.Notes) > 0 {
		p.line("")
	}
	for _, assumption := range r.Assumes {
		p.paragraph(style.Warn("Assumed:")+" ", assumption)
	}
	for _, note := range r.Notes {
		p.paragraph(style.Dim("Note:")+" ", note)
	}
	return text.String()
}

// paragraph prints text that may quote a user, unless it is empty.
func (p *Printer) paragraph(lead, text string) {
	if text != "" {
		p.prose(lead, term.Safe(text))
	}
}

func (p *Printer) headline(r *explain.Report) {
	sign, paint := p.verdict(r.Verdict)
	line := fmt.Sprintf("%s %s: %s", sign, p.style.Bold(paint(words.Capital(string(r.Verdict)))), r.Subject)
	if r.Error != "" {
		line += " " + p.style.Dim("("+r.Error+")")
	}
	p.line("%s", line)
}

func (p *Printer) verdict(v explain.Verdict) (sign string, paint func(string) string) {
	switch v {
	case explain.Authorized:
		return p.style.Good("✓"), p.style.Good
	case explain.Refused:
		return p.style.Bad("✗"), p.style.Bad
	}
	return p.style.Warn("?"), p.style.Warn
}

func (p *Printer) minimums(minimums []explain.Minimum) {
	if len(minimums) > 0 {
		p.line("")
	}
	several := slices.ContainsFunc(minimums, func(m explain.Minimum) bool { return m.Index > 0 })
	for _, m := range minimums {
		action := m.Contract.String() + "::" + m.Action.String()
		if several {
			action = fmt.Sprintf("%d. %s", m.Index+1, action)
		}
		sign, _ := p.verdict(m.Verdict)
		p.line("  %s %s as %s\n    %s", sign, action, p.name(m.Declared), p.style.Dim(term.Safe(m.Text)))
	}
}

func branch(s term.Style, n *explain.Node, weight string) *term.Tree {
	sign, label, text := s.Bad("✗"), term.Safe(n.Label), s.Dim(n.Text)
	if n.Kind == "level" {
		label = s.Name(label)
	}
	if n.Threshold > 0 {
		text = s.Bold(n.Text)
	}
	switch {
	case n.Counted:
		sign = s.Good("✓")
	case n.Doubt:
		sign = s.Warn("?")
	case n.Skipped():
		sign, label = s.Dim("·"), s.Dim(term.Safe(n.Label))
	}
	t := &term.Tree{Text: fmt.Sprintf("%s %s%s  %s", sign, weight, label, text)}
	for _, f := range n.Factors {
		t.Branches = append(t.Branches, branch(s, f, fmt.Sprintf("+%d ", f.Weight)))
	}
	if n.Omitted > 0 {
		t.Add(s.Dim(fmt.Sprintf("and %d more", n.Omitted)))
	}
	for _, ancestor := range n.Ancestors {
		t.Branches = append(t.Branches, branch(s, ancestor, "or "))
	}
	return t
}

// signatures lists a transaction's signatures, since the tree does not number them.
func (p *Printer) signatures(signers []explain.Signer) {
	if !slices.ContainsFunc(signers, func(k explain.Signer) bool { return k.Signature > 0 }) {
		return
	}
	p.line("\n  %s", p.style.Bold("Signatures"))
	for _, k := range signers {
		place := "+ "
		if k.Signature > 0 {
			place = fmt.Sprintf("%d.", k.Signature)
		}
		p.line("  %s %s  %s", place, term.Safe(k.Label), p.style.Dim(k.Text))
	}
}

func (p *Printer) unread(unread []explain.Unread) {
	if len(unread) == 0 {
		return
	}
	var reasons []string
	accounts := map[string][]string{}
	for _, u := range unread {
		if accounts[u.Reason] == nil {
			reasons = append(reasons, u.Reason)
		}
		accounts[u.Reason] = append(accounts[u.Reason], u.Account.String())
	}
	p.heading("Could not be read:")
	for _, reason := range reasons {
		p.paragraph("  ", strings.Join(accounts[reason], ", ")+": "+reason)
	}
}

func (p *Printer) remedies(r *explain.Report) {
	if len(r.Remedies) == 0 {
		return
	}
	heading := "To make it pass"
	if r.Verdict == explain.Unknown {
		heading += " in any case"
	}
	p.heading("%s%s", heading, words.Plural(len(r.Remedies), ":", ", do one of these:"))
	for i, remedy := range r.Remedies {
		lead := words.Plural(len(r.Remedies), "  ", fmt.Sprintf("  %d. ", i+1))
		margin := strings.Repeat(" ", len(lead))
		p.paragraph(lead, remedy.Text)
		for _, item := range remedy.Items {
			p.line("%s  %s", margin, term.Safe(item))
		}
		for _, command := range remedy.Commands {
			p.line("%s  %s", margin, p.style.Name(command))
		}
		p.paragraph(margin, remedy.Caution)
	}
}
