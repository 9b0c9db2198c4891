package control

import "github.com/topi-auth/topi/internal/analysis"

// Prove decides each of a policy's invariants.
func Prove(w analysis.World, p Policy) *Proofs {
	proofs := &Proofs{Results: []Proof{}}
	for _, i := range p.Invariants {
		proofs.Results = append(proofs.Results, Proof{Name: i.String(), Line: i.Line, Status: Undecided})
	}
	return proofs
}
