package rehearsal

import (
	"slices"

	"github.com/topi-auth/topi/internal/analysis/control"
)

// Invariants holds the verdicts on a policy in the state that a transaction leaves.
type Invariants struct {
	Results []Invariant `json:"results"`
	control.Caveats
}

// An Invariant is the verdict on one, with the one that it had without the transaction.
type Invariant struct {
	control.Proof
	Before control.Status `json:"before"`
}

// InvariantsOf returns nil unless a policy was given.
func InvariantsOf(r *Result) *Invariants { return r.invariants }

// Proved is a report's JSON with the verdicts on invariants, which package inspect does not offer.
type Proved struct {
	*Report
	Invariants *Invariants   `json:"invariants,omitempty"`
	Later      []provedLater `json:"later"`
}

type provedLater struct {
	*Later
	Invariants *Invariants `json:"invariants,omitempty"`
}

// WithInvariants returns a report as the commands print it in JSON.
func WithInvariants(r *Report) Proved {
	proved := Proved{Report: r, Invariants: r.invariants, Later: []provedLater{}}
	for _, l := range r.Later {
		proved.Later = append(proved.Later, provedLater{l, l.invariants})
	}
	return proved
}

// anyInvariant reports whether a result leaves some invariant with the status.
func anyInvariant(r *Result, s control.Status) bool {
	return r.invariants != nil && slices.ContainsFunc(r.invariants.Results, func(i Invariant) bool { return i.Status == s })
}

// LeavesBroken reports whether an invariant is broken after the transaction or a later one, whatever broke it.
func LeavesBroken(r *Report) bool {
	return slices.ContainsFunc(Results(r), func(r *Result) bool { return anyInvariant(r, control.Broken) })
}

// prove decides the policy on the stages before and after a subject.
func (r *rehearsal) prove(before, after stage, result *Result) {
	if len(r.Policy.Invariants) == 0 {
		return
	}
	was, is := control.Prove(before.world, r.Policy), control.Prove(after.world, r.Policy)

	result.invariants = &Invariants{Caveats: is.Caveats}
	for i, proof := range is.Results {
		if proof.Status == control.Holds && after.partial {
			proof.Status = control.Undecided
			proof.Message = "Nothing that could be examined breaks it, but what the transaction does is not known to its end."
		}
		result.invariants.Results = append(result.invariants.Results, Invariant{proof, was.Results[i].Status})
	}
}

// leave completes the stage that a subject leaves, whose world has its accounts already.
func (r *rehearsal) leave(before stage, after *stage, result *Result) {
	after.partial = before.partial || !result.Ran || result.Outcome == Unknown || result.Unchecked != ""
	if after.copy != nil && after.copy != before.copy {
		after.world.Index = pendingOf{after.world.Index, r.src.Beside(after.copy.View())}
	}
}
