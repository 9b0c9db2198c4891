package explain

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Prose is wrapped to this many columns. Trees and commands never are.
const columns = 96

// Render writes the report for a terminal. Every state has a sign as well as a colour.
func (r *Report) Render(s term.Style) string {
	var b strings.Builder
	b.WriteString(r.headline(s) + "\n")
	b.WriteString(wrap(r.Cause, "  ", "  "))

	if len(r.Minimums) > 0 {
		b.WriteString("\n")
	}
	several := slices.ContainsFunc(r.Minimums, func(m Minimum) bool { return m.Index > 0 })
	for _, m := range r.Minimums {
		action := m.Contract.String() + "::" + m.Action.String()
		if several {
			action = fmt.Sprintf("%d. %s", m.Index+1, action)
		}
		fmt.Fprintf(&b, "  %s %s as %s\n    %s\n", verdictSign(s, m.Verdict), action, s.Name(m.Declared.String()), s.Dim(term.Safe(m.Text)))
	}
	for _, n := range r.Tree {
		b.WriteString("\n" + branch(s, n, "").Render(s, "  "))
	}
	r.renderSigners(&b, s)
	r.renderUnread(&b, s)
	r.renderRemedies(&b, s)

	if len(r.Assumes)+len(r.Notes) > 0 {
		b.WriteString("\n")
	}
	for _, text := range r.Assumes {
		b.WriteString(s.Warn("Assumed:") + wrap(text, "         ", "         ")[len("Assumed:"):])
	}
	for _, text := range r.Notes {
		b.WriteString(s.Dim("Note:") + wrap(text, "      ", "      ")[len("Note:"):])
	}
	return b.String()
}

func (r *Report) headline(s term.Style) string {
	word := map[Verdict]string{Authorized: s.Good("Authorized"), Refused: s.Bad("Refused"), Unknown: s.Warn("Unknown")}[r.Verdict]
	line := fmt.Sprintf("%s %s: %s", verdictSign(s, r.Verdict), s.Bold(word), r.Subject)
	if r.Error != "" {
		line += " " + s.Dim("("+r.Error+")")
	}
	return line
}

func verdictSign(s term.Style, v Verdict) string {
	switch v {
	case Authorized:
		return s.Good("✓")
	case Refused:
		return s.Bad("✗")
	}
	return s.Warn("?")
}

func branch(s term.Style, n *Node, weight string) *term.Tree {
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

// renderSigners lists a transaction's signatures, since the tree does not number them.
func (r *Report) renderSigners(b *strings.Builder, s term.Style) {
	if !slices.ContainsFunc(r.Signers, func(k Signer) bool { return k.Signature > 0 }) {
		return
	}
	b.WriteString("\n  " + s.Bold("Signatures") + "\n")
	for _, k := range r.Signers {
		place := "+ "
		if k.Signature > 0 {
			place = fmt.Sprintf("%d.", k.Signature)
		}
		fmt.Fprintf(b, "  %s %s  %s\n", place, term.Safe(k.Label), s.Dim(k.Text))
	}
}

func (r *Report) renderUnread(b *strings.Builder, s term.Style) {
	if len(r.Unread) == 0 {
		return
	}
	var reasons []string
	accounts := map[string][]string{}
	for _, u := range r.Unread {
		if accounts[u.Reason] == nil {
			reasons = append(reasons, u.Reason)
		}
		accounts[u.Reason] = append(accounts[u.Reason], u.Account.String())
	}
	b.WriteString("\n" + s.Bold("Could not be read:") + "\n")
	for _, reason := range reasons {
		b.WriteString(wrap(strings.Join(accounts[reason], ", ")+": "+reason, "  ", "  "))
	}
}

func (r *Report) renderRemedies(b *strings.Builder, s term.Style) {
	if len(r.Remedies) == 0 {
		return
	}
	heading := "To make it pass"
	if r.Verdict == Unknown {
		heading += " in any case"
	}
	b.WriteString("\n" + s.Bold(heading+words.Plural(len(r.Remedies), ":", ", do one of these:")) + "\n")
	for i, remedy := range r.Remedies {
		first, rest := "  ", "  "
		if len(r.Remedies) > 1 {
			first, rest = fmt.Sprintf("  %d. ", i+1), "     "
		}
		b.WriteString(wrap(remedy.Text, first, rest))
		for _, item := range remedy.Items {
			b.WriteString(rest + "  " + term.Safe(item) + "\n")
		}
		for _, command := range remedy.Commands {
			b.WriteString(rest + "  " + s.Name(command) + "\n")
		}
		b.WriteString(wrap(remedy.Caution, rest, rest))
	}
}

// wrap breaks text into lines, behind one margin for the first and another for the rest.
func wrap(text, first, rest string) string {
	var b strings.Builder
	width := 0
	for word := range strings.FieldsSeq(term.Safe(text)) {
		length := utf8.RuneCountInString(word)
		switch {
		case b.Len() == 0:
			b.WriteString(first)
			width = len(first)
		case width+1+length > columns:
			b.WriteString("\n" + rest)
			width = len(rest)
		default:
			b.WriteByte(' ')
			width++
		}
		b.WriteString(word)
		width += length
	}
	if b.Len() > 0 {
		b.WriteByte('\n')
	}
	return b.String()
}
