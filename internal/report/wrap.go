package report

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

const width = 100

// runsOn starts a line that a break would otherwise start with someone else's
// words, which could then pass for a line of ours.
const runsOn = "↳ "

// quotation matches what a paragraph may hold of a node's or a contract's words:
// all up to the code and name that end a refusal, and whatever is in quotes.
var quotation = regexp.MustCompile(`^.* \(-?\d+ (\w+|` + quoted + `)\)|` + quoted)

const quoted = `"(\\.|[^"\\])*"`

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

// prose prints wrapped text.
func (p *Printer) prose(lead, text string) { p.flow(lead, strings.Fields(text)) }

// flow prints pieces after a lead, never breaking one, with later lines indented as deep.
func (p *Printer) flow(lead string, pieces []string) { p.flowQuoting(lead, pieces, 0) }

// flowQuoting is flow where the first few pieces may be someone else's words, with nothing to show it.
func (p *Printer) flowQuoting(lead string, pieces []string, few int) {
	quotations := quotation.FindAllStringIndex(strings.Join(pieces, " "), -1)
	margin := visible(lead)
	var out strings.Builder
	out.WriteString(lead)
	column, offset := margin, 0
	for i, piece := range pieces {
		for len(quotations) > 0 && quotations[0][1] <= offset {
			quotations = quotations[1:]
		}
		n := visible(piece)
		if i > 0 && column+1+n > width {
			start := strings.Repeat(" ", margin)
			if i < few || len(quotations) > 0 && quotations[0][0] < offset {
				start += runsOn
			}
			out.WriteString("\n" + start)
			column = visible(start)
		} else if i > 0 {
			out.WriteByte(' ')
			column++
		}
		out.WriteString(piece)
		column += n
		offset += len(piece) + 1
	}
	p.write(out.String() + "\n")
}
