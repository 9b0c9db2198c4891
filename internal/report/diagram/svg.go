package diagram

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
)

const svgFonts = `ui-monospace, 'SF Mono', Menlo, 'DejaVu Sans Mono', 'Liberation Mono', Consolas, monospace`

// svg uses presentation attributes only: no style or script that a strict
// content security policy would block.
func (s *scene) svg() []byte {
	var b bytes.Buffer
	w, h := number(s.width), number(s.height)
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" class="topi-graph" role="img" width="%s" height="%s" viewBox="0 0 %[1]s %[2]s" font-family="%s" stroke-linecap="round" stroke-linejoin="round">`+"\n", w, h, svgFonts)
	writeTitle(&b, s.title)
	b.WriteByte('\n')
	for _, sh := range s.shapes {
		if sh.text != "" {
			writeText(&b, sh)
		} else {
			writePath(&b, sh)
		}
	}
	b.WriteString("</svg>\n")
	return b.Bytes()
}

func writeText(b *bytes.Buffer, sh shape) {
	fmt.Fprintf(b, `<text x="%s" y="%s" font-size="%s" class="fill-%s" fill="%s"`,
		number(sh.at.X), number(sh.at.Y), number(sh.size), sh.fill.role, sh.fill.colour)
	if sh.bold {
		b.WriteString(` font-weight="bold"`)
	}
	b.WriteByte('>')
	writeTitle(b, sh.tip)
	_ = xml.EscapeText(b, []byte(sh.text)) // a bytes.Buffer cannot fail
	b.WriteString("</text>\n")
}

func writePath(b *bytes.Buffer, sh shape) {
	b.WriteString(`<path d="`)
	for _, st := range sh.outline {
		b.WriteByte(st.op)
		for i, p := range st.points {
			if i > 0 {
				b.WriteByte(' ')
			}
			b.WriteString(number(p.X) + " " + number(p.Y))
		}
	}
	fill, stroke := sh.fill, sh.stroke
	if fill == (ink{}) {
		fill = ink{"none", "none"}
	}
	if stroke == (ink{}) {
		fmt.Fprintf(b, `" class="fill-%s" fill="%s"`, fill.role, fill.colour)
	} else {
		fmt.Fprintf(b, `" class="fill-%s stroke-%s" fill="%s" stroke="%s" stroke-width="%s"`,
			fill.role, stroke.role, fill.colour, stroke.colour, number(sh.weight))
	}
	if sh.dashed {
		b.WriteString(` stroke-dasharray="4 4"`)
	}
	b.WriteString("/>\n")
}

func writeTitle(b *bytes.Buffer, title string) {
	if title != "" {
		b.WriteString("<title>")
		_ = xml.EscapeText(b, []byte(title)) // a bytes.Buffer cannot fail
		b.WriteString("</title>")
	}
}

// number keeps one decimal. The nudge rounds a half the same way on processors that fuse arithmetic.
func number(v float64) string { return strconv.FormatFloat(math.Round(v*10+1e-6)/10, 'f', -1, 64) }
