package report

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/term"
)

// Drift prints how the chain departs from a file. The differences are a plan's, and so lead from the chain to the file.
func (p *Printer) Drift(differences []analysis.Difference) {
	for _, d := range differences {
		level := func(permission antelope.Name) string {
			return p.name(antelope.Level{Actor: d.Account, Permission: permission})
		}
		switch d.Change {
		case analysis.CreateAccount:
			p.line("The chain has no account %s.", p.name(d.Account))
		case analysis.Create:
			p.line("The chain lacks %s.", level(d.After.Name))
		case analysis.Delete:
			p.line("The chain has %s under %s, and the file does not:", level(d.Before.Name), d.Before.Parent)
			p.authorityDiff(nil, d.Before.Authority)
		case analysis.Update:
			p.line("From the file to the chain, %s changes:", level(d.After.Name))
			p.authorityDiff(&d.After.Authority, d.Before.Authority)
		case analysis.Move:
			p.line("From the file to the chain, %s moves from under %s to under %s.", level(d.After.Name), d.After.Parent, d.Before.Parent)
			p.authorityDiff(&d.After.Authority, d.Before.Authority)
		case analysis.Link:
			p.line("The chain lacks the link of %s to %s.", d.NewLink.Target(), level(d.NewLink.Permission))
		case analysis.Relink:
			p.line("The chain links %s to %s, and the file to %s.", d.NewLink.Target(), level(d.OldLink.Permission), level(d.NewLink.Permission))
		case analysis.Unlink:
			p.line("The chain links %s to %s, and the file does not.", d.OldLink.Target(), level(d.OldLink.Permission))
		case plan.Privilege:
			p.line("%s is privileged in the file, and not on the chain.", p.name(d.Account))
		case plan.Unprivilege:
			p.line("%s is privileged on the chain, and not in the file. Its code can act as any account.", p.name(d.Account))
		}
	}
}

// Counterexample prints why an invariant is broken, under a heading that names it.
func (p *Printer) Counterexample(proof control.Proof) {
	p.prose("", term.Safe(proof.Message))
	p.counterexample("", proof)
}
