package diagram

import (
	"bytes"
	"fmt"
	"html"
	"strings"
)

// dot writes a Graphviz graph: a cluster for each account, and a table for each permission.
func (d *Diagram) dot() []byte {
	var b bytes.Buffer
	b.WriteString("digraph permissions {\n")
	fmt.Fprintf(&b, "  graph [rankdir=LR, ranksep=1, fontname=monospace, labelloc=t, labeljust=l, label=%s];\n", dotString(d.mark().sign()+d.heading()))
	b.WriteString("  node [shape=plain, fontname=monospace, fontsize=11];\n")
	fmt.Fprintf(&b, "  edge [color=%q];\n", inkEdge.Colour)
	id := func(p place) string {
		a := d.Accounts[p.account]
		return dotString(a.Name.String() + "@" + a.Permissions[p.permission].Name.String())
	}

	for i, a := range d.Accounts {
		style, label := "rounded", a.label()
		if a.Status != Present {
			style += ",dashed"
		}
		for _, link := range a.AnyLinks {
			label += "\n" + anyLinksTitle + " " + link
		}
		fmt.Fprintf(&b, "  subgraph cluster_%d {\n    graph [label=%s, style=%q, color=%q, bgcolor=%q];\n",
			i, dotString(label), style, inkBorder.Colour, inkPanel.Colour)
		for j, p := range a.Permissions {
			fmt.Fprintf(&b, "    %s [label=<%s>];\n", id(place{i, j}), dotTable(a, p))
			if p.Under != 0 {
				fmt.Fprintf(&b, "    %s:head -> %s:head [arrowhead=none, penwidth=2, color=%q];\n",
					dotString(a.Name.String()+"@"+p.Under.String()), id(place{i, j}), inkBorder.Colour)
			}
		}
		b.WriteString("  }\n")
	}
	for _, e := range d.delegations() {
		fmt.Fprintf(&b, "  %s:f%d -> %s:head", id(e.from), e.row, id(e.to))
		strong, _ := e.factor.Mark.inks()
		if e.factor.Mark == Counted {
			fmt.Fprintf(&b, " [color=%q, penwidth=2]", strong.Colour)
		} else if e.factor.Mark != "" {
			fmt.Fprintf(&b, " [color=%q, style=dashed]", strong.Colour)
		}
		b.WriteString(";\n")
	}
	b.WriteString("}\n")
	return b.Bytes()
}

func dotTable(a *Account, p *Permission) string {
	var b strings.Builder
	strong, tint := p.Mark.inks()
	fmt.Fprintf(&b, `<table border="1" cellborder="0" cellspacing="0" cellpadding="4" color=%q bgcolor=%q>`, strong.Colour, inkPaper.Colour)
	fmt.Fprintf(&b, `<tr><td port="head" align="left" bgcolor=%q>%s<b>%s</b>  %s</td></tr>`, tint.Colour, p.Mark.sign(), p.Name, p.remark(a))
	for i, f := range p.Factors {
		fmt.Fprintf(&b, `<tr><td port="f%d" align="left">%s</td></tr>`, i, html.EscapeString(f.line()))
	}
	for _, link := range p.Links {
		fmt.Fprintf(&b, `<tr><td align="left"><font color=%q>link %s</font></td></tr>`, inkMuted.Colour, link)
	}
	return b.String() + "</table>"
}

// line is a factor as one line of text.
func (f Factor) line() string {
	text := f.Mark.sign() + weightText(f) + " " + f.Label
	if f.Cycle {
		text += " (" + cycleTag + ")"
	}
	return text
}

func dotString(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(text) + `"`
}
