package report

import (
	"fmt"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Proofs prints the verdict on each invariant, and then what they rest on. It
// prints nothing for nil. file is the one that states them, and may be empty.
func (p *Printer) Proofs(file string, proofs *control.Proofs) {
	if proofs == nil {
		return
	}
	for _, proof := range proofs.Results {
		p.Proof(file, proof)
	}
	p.Caveats(proofs.Caveats)
}

// Proof prints the verdict on one invariant, with its counterexample.
func (p *Printer) Proof(file string, proof control.Proof) {
	name, message := term.Safe(proof.Name), term.Safe(proof.Message)
	switch proof.Status {
	case control.Holds:
		p.line("  %s    %s", p.style.Good("ok"), name)
		if message != "" {
			p.prose(belowMark, message)
		}
		return
	case control.Broken:
		p.line("  %s  %s", p.style.Bad("FAIL"), name)
	default:
		p.line("  %s  %s", p.style.Warn("????"), name)
	}
	place := fmt.Sprintf("line %d", proof.Line)
	if file != "" {
		place = fmt.Sprintf("%s:%d", term.Safe(file), proof.Line)
	}
	p.prose(belowMark, fmt.Sprintf("%s: %s. %s", place, proof.Status, message))
	p.counterexample(belowMark, proof)
}

// counterexample prints the keys and the steps of a proof's route, if it has one.
func (p *Printer) counterexample(indent string, proof control.Proof) {
	if proof.Route == nil {
		return
	}
	if keys := proof.Route.Keys; len(keys) > 0 {
		p.prose(indent+p.style.Dim("signed by "), words.And(words.Each(keys, p.key)))
	}
	p.steps(indent, proof.Route.Steps, proof.Route.Shortened, "")
}
