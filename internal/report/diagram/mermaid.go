package diagram

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
)

// mermaid writes a flowchart: a subgraph for each account, and a box for each permission.
func (d *Diagram) mermaid() []byte {
	var b bytes.Buffer
	if d.Verdict != "" {
		fmt.Fprintf(&b, "---\ntitle: %q\n---\n", d.mark().sign()+d.heading())
	}
	b.WriteString("flowchart LR\n")
	id := func(p place) string { return fmt.Sprintf("a%dp%d", p.account, p.permission) }
	classes := map[Mark]string{Counted: ":::yes", NotCounted: ":::no", Doubtful: ":::unknown"}

	for i, a := range d.Accounts {
		fmt.Fprintf(&b, "  subgraph a%d[\"%s\"]\n", i, mermaidText(a.label()))
		var above []place
		for j, p := range a.Permissions {
			lines := []string{strings.TrimSpace(fmt.Sprintf("%s<b>%s</b> %s", p.Mark.sign(), p.Name, p.remark(a)))}
			for _, f := range p.Factors {
				lines = append(lines, mermaidText(f.line()))
			}
			for _, link := range p.Links {
				lines = append(lines, "<i>link "+mermaidText(link)+"</i>")
			}
			fmt.Fprintf(&b, "    %s[\"%s\"]%s\n", id(place{i, j}), strings.Join(lines, "<br>"), classes[p.Mark])
			above = append(above[:p.depth], place{i, j})
			if p.depth > 0 {
				fmt.Fprintf(&b, "    %s --- %s\n", id(above[p.depth-1]), id(place{i, j}))
			}
		}
		if len(a.AnyLinks) > 0 {
			fmt.Fprintf(&b, "    a%dany[\"<b>%s</b><br>%s\"]\n", i, anyLinksTitle, mermaidText(strings.Join(a.AnyLinks, ", ")))
		}
		b.WriteString("  end\n")
	}
	for _, e := range d.delegations() {
		arrow := map[Mark]string{"": "-->", Counted: "==>", NotCounted: "-.->", Doubtful: "-.->"}[e.factor.Mark]
		fmt.Fprintf(&b, "  %s %s|\"%s\"| %s\n", id(e.from), arrow, mermaidText(e.factor.Mark.sign()+fmt.Sprint(e.factor.Weight)), id(e.to))
	}
	if d.Verdict != "" {
		for _, m := range []Mark{Counted, NotCounted, Doubtful} {
			strong, tint := m.inks()
			fmt.Fprintf(&b, "  classDef %s fill:%s,stroke:%s,color:%s\n", strong.role, tint.Colour, strong.Colour, inkText.Colour)
		}
	}
	return b.Bytes()
}

// mermaidText spells out as an entity whatever Mermaid could read as markup.
func mermaidText(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" .,:@+-_()?✓✗…", r) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return b.String()
}
