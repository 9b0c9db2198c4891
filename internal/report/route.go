package report

import (
	"fmt"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/words"
)

// steps prints a route, numbered. Unless it has no steps, it ends with last, if that is given.
func (p *Printer) steps(indent string, steps []control.Move, shortened bool, last string) {
	if shortened {
		p.line("%sAfter earlier steps, which are too many to list:", indent)
	}
	lines := words.Each(steps, control.Move.String)
	if len(steps) > 0 && last != "" {
		lines = append(lines, last)
	}
	for i, text := range lines {
		p.prose(fmt.Sprintf("%s%d. ", indent, i+1), text)
	}
}

// Caveats prints what an answer about control rests on.
func (p *Printer) Caveats(c control.Caveats) {
	for _, trust := range c.Trusts {
		p.note("%s", trust)
	}
	p.assumed(c.Assumes)
}
