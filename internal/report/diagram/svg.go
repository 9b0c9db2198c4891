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
func (s *Scene) svg() []byte {
	var b bytes.Buffer
	w, h := number(s.Width), number(s.Height)
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" class="topi-graph" role="img" width="%s" height="%s" viewBox="0 0 %[1]s %[2]s" font-family="%s" stroke-linecap="round" stroke-linejoin="round">`+"\n", w, h, svgFonts)
	writeTitle(&b, s.title)
	b.WriteByte('\n')
	for _, sh := range s.Shapes {
		if sh.Text != "" {
			writeText(&b, sh)
		} else {
			writePath(&b, sh)
		}
	}
	b.WriteString("</svg>\n")
	return b.Bytes()
}

func writeText(b *bytes.Buffer, sh Shape) {
	fmt.Fprintf(b, `<text x="%s" y="%s" font-size="%s" class="fill-%s" fill="%s"`,
		number(sh.At.X), number(sh.At.Y), number(sh.Size), sh.Fill.role, sh.Fill.Colour)
	if sh.Bold {
		b.WriteString(` font-weight="bold"`)
	}
	b.WriteByte('>')
	writeTitle(b, sh.tip)
	_ = xml.EscapeText(b, []byte(sh.Text)) // a bytes.Buffer cannot fail
	b.WriteString("</text>\n")
}

func writePath(b *bytes.Buffer, sh Shape) {
	b.WriteString(`<path d="`)
	for _, st := range sh.Outline {
		b.WriteByte(st.Op)
		for i, p := range st.Points {
			if i > 0 {
				b.WriteByte(' ')
			}
			b.WriteString(number(p.X) + " " + number(p.Y))
		}
	}
	fill, stroke := sh.Fill, sh.Stroke
	if fill == (Ink{}) {
		fill = Ink{"none", "none"}
	}
	if stroke == (Ink{}) {
		fmt.Fprintf(b, `" class="fill-%s" fill="%s"`, fill.role, fill.Colour)
	} else {
		fmt.Fprintf(b, `" class="fill-%s stroke-%s" fill="%s" stroke="%s" stroke-width="%s"`,
			fill.role, stroke.role, fill.Colour, stroke.Colour, number(sh.Weight))
	}
	if sh.Dashed {
		fmt.Fprintf(b, ` stroke-dasharray="%d %[1]d"`, Dash)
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
