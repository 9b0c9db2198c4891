// Package report prints the reports of the analysis for a terminal.
package report

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// A Printer writes reports, in colour if its writer is a terminal.
type Printer struct {
	// All lists every way, however many.
	All bool

	out     io.Writer
	style   term.Style
	src     *source.Source
	dialect antelope.Dialect
	err     error
}

// New returns a printer for reports about the source's accounts.
func New(w io.Writer, src *source.Source) *Printer {
	return &Printer{out: w, style: term.StyleFor(w), src: src, dialect: src.Rules().Dialect}
}

// Err returns the first error in writing.
func (p *Printer) Err() error { return p.err }

func (p *Printer) write(text string) {
	if p.err == nil {
		_, p.err = io.WriteString(p.out, text)
	}
}

func (p *Printer) line(format string, args ...any) { p.write(fmt.Sprintf(format, args...) + "\n") }

func (p *Printer) heading(format string, args ...any) {
	p.line("\n%s", p.style.Bold(fmt.Sprintf(format, args...)))
}

func (p *Printer) note(format string, args ...any) {
	p.prose(p.style.Dim("note: "), fmt.Sprintf(format, args...))
}

func (p *Printer) name(n fmt.Stringer) string { return p.style.Name(n.String()) }

func (p *Printer) key(k antelope.PublicKey) string { return term.Safe(p.src.KeyText(k)) }

// signers returns a way as pieces for flow. A key is followed by the
// permission that lists it, unless that is home.
func (p *Printer) signers(w who.Way, home antelope.Level, fullKeys bool) []string {
	var parts []string
	spell := func(k antelope.PublicKey) string { return term.Safe(p.src.ShortKey(k)) }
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
	_, err := p.src.Account(names[0])
	if unread, ok := errors.AsType[*authz.UnknownError](err); ok {
		why = " (" + term.Safe(unread.Err.Error()) + ")"
	}
	p.prose(p.style.Warn("unknown: "), fmt.Sprintf("%s could not be read%s, so %s.", words.List(names), why, consequence))
}

// assumed prints the chain's parameters that an answer takes on trust, and how to state them.
func (p *Printer) assumed(assumptions []string) {
	for _, text := range assumptions {
		p.prose(p.style.Warn("assumed: "), text)
	}
	if len(assumptions) > 0 && p.src.Client() == nil {
		p.note("To say which chain these accounts are on, give --chain, or \"chain\" or \"parameters\" in a permission file.")
	}
}

func targets(links []authz.Link) string { return words.And(words.Each(links, authz.Link.Target)) }
