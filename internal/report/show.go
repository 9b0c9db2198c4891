// Package report prints the reports of who, audit and impact for a terminal.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// A Chain spells things as the accounts' source does. *source.Source is one.
type Chain interface {
	Checker() authz.Checker
	// KeyText returns the key's name if it has one, and otherwise its spelling.
	KeyText(antelope.PublicKey) string
	KeyName(antelope.PublicKey) string
}

// A Printer writes reports, in colour if its writer is a terminal.
type Printer struct {
	// All lists every way, however many.
	All bool

	out     io.Writer
	style   term.Style
	chain   Chain
	dialect antelope.Dialect
	err     error
}

// New returns a printer for reports about the chain.
func New(w io.Writer, c Chain) *Printer {
	return &Printer{out: w, style: term.StyleFor(w), chain: c, dialect: c.Checker().Dialect}
}

// Err returns the first error in writing.
func (p *Printer) Err() error { return p.err }

const width = 100

func (p *Printer) write(text string) {
	if p.err == nil {
		_, p.err = io.WriteString(p.out, text)
	}
}

func (p *Printer) line(format string, args ...any) { p.write(fmt.Sprintf(format, args...) + "\n") }

func (p *Printer) heading(format string, args ...any) {
	p.line("\n%s", p.style.Bold(fmt.Sprintf(format, args...)))
}

// visible is the width of text without its colours.
func visible(text string) int {
	n := 0
	for text != "" {
		plain, rest, _ := strings.Cut(text, "\x1b[")
		n += utf8.RuneCountInString(plain)
		_, text, _ = strings.Cut(rest, "m")
	}
	return n
}

// flow prints pieces after a lead, never breaking one, with later lines indented as deep.
func (p *Printer) flow(lead string, pieces []string) {
	margin := visible(lead)
	var out strings.Builder
	out.WriteString(lead)
	at := margin
	for i, piece := range pieces {
		n := visible(piece)
		if i > 0 && at+1+n > width {
			out.WriteString("\n" + strings.Repeat(" ", margin))
			at = margin
		} else if i > 0 {
			out.WriteByte(' ')
			at++
		}
		out.WriteString(piece)
		at += n
	}
	p.write(out.String() + "\n")
}

// prose prints wrapped text. A command stays on one line, so that it can be copied.
func (p *Printer) prose(lead, text string) {
	if strings.HasPrefix(text, "topi ") {
		p.flow(lead, []string{p.style.Name(text)})
		return
	}
	p.flow(lead, strings.Fields(text))
}

func (p *Printer) note(format string, args ...any) {
	p.prose(p.style.Dim("note: "), fmt.Sprintf(format, args...))
}

func (p *Printer) name(n fmt.Stringer) string { return p.style.Name(n.String()) }

func (p *Printer) key(k antelope.PublicKey) string { return term.Safe(p.chain.KeyText(k)) }

// shortKey keeps enough of a key to tell it from the others in a report.
func (p *Printer) shortKey(k antelope.PublicKey) string {
	text := p.key(k)
	if p.chain.KeyName(k) != "" {
		return text
	}
	start := max(strings.LastIndexByte(text, '_')+1, len("EOS"))
	return text[:start+5] + "…" + text[len(text)-4:]
}

// signers returns a way as pieces for flow. A key is followed by the
// permission that lists it, unless that is home.
func (p *Printer) signers(w who.Way, home antelope.Level, fullKeys bool) []string {
	var parts []string
	spell := p.shortKey
	if fullKeys {
		spell = p.key
	}
	for i := 0; i < len(w.Keys); i++ {
		text := spell(w.Keys[i])
		if i < len(w.ListedBy) && w.ListedBy[i] != home && w.ListedBy[i] != w.Declare {
			const together = 4 // keys in one pair of brackets, so that it fits a line
			for n := 1; n < together && i+1 < len(w.ListedBy) && w.ListedBy[i+1] == w.ListedBy[i]; n++ {
				i++
				text += " + " + spell(w.Keys[i])
			}
			text = p.name(w.ListedBy[i]) + " " + p.style.Dim("("+text+")")
		}
		parts = append(parts, text)
	}
	for _, c := range w.Contracts {
		parts = append(parts, "the code of "+p.name(c))
	}
	switch {
	case len(parts) > 0:
	case len(w.Have) > 0:
		parts = append(parts, p.style.Good("nobody else"))
	default:
		parts = append(parts, p.style.Bad("anyone, with no key"))
	}
	for i := 1; i < len(parts); i++ {
		parts[i] = "+ " + parts[i]
	}
	if w.DelaySec > 0 {
		parts[len(parts)-1] += ","
		parts = append(parts, p.style.Warn("after "+words.Seconds(w.DelaySec)))
	}
	return parts
}

// way prints one way on a line or more.
func (p *Printer) way(lead string, w who.Way, home antelope.Level, fullKeys bool) {
	parts := p.signers(w, home, fullKeys)
	if len(w.Approvals) > 0 {
		parts[len(parts)-1] += ","
		parts = append(parts, "through "+p.dialect.Msig().String())
	}
	p.flow(lead, parts)
}

// singles reports whether no way has several keys, so that there is room to spell them out.
func singles(ways []who.Way) bool {
	return !slices.ContainsFunc(ways, func(w who.Way) bool { return len(w.Keys) > 1 })
}

// unknown says which accounts could not be read, and what follows.
func (p *Printer) unknown(names []antelope.Name, consequence string) {
	if len(names) == 0 {
		return
	}
	var why string
	if _, err := p.chain.Checker().State.Account(names[0]); err != nil {
		why = " (" + term.Safe(cmp.Or(errors.Unwrap(err), err).Error()) + ")"
	}
	p.prose(p.style.Warn("unknown: "), fmt.Sprintf("%s could not be read%s, so %s.", List(names), why, consequence))
}

// List joins the first few of some things as in a sentence.
func List[T fmt.Stringer](things []T) string {
	const most = 10
	var words []string
	for _, t := range things[:min(len(things), most)] {
		words = append(words, t.String())
	}
	if len(things) > most {
		words = append(words, number(len(things)-most)+" more")
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

type target authz.Link

func (t target) String() string { return authz.Link(t).Target() }

func targets(links []authz.Link) string {
	all := make([]target, len(links))
	for i, l := range links {
		all[i] = target(l)
	}
	return List(all)
}

func number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}
