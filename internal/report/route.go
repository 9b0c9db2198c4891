package report

import "github.com/topi-auth/topi/internal/analysis/control"

// route prints the steps of a route, numbered.
func (p *Printer) route(indent string, r *control.Route) {
	if r.Shortened {
		p.line("%s… after earlier steps", indent)
	}
	for i, step := range r.Steps {
		p.line("%s%d. %s", indent, i+1, step)
	}
}

// trusts prints what an answer about control rests on.
func (p *Printer) trusts(c control.Caveats) {
	for _, trust := range c.Trusts {
		p.note("%s", trust)
	}
	p.assumed(c.Assumes)
}
