package who

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// A Status says what stands behind a level that an authority names.
type Status string

// The statuses.
const (
	Present    Status = "present"
	Missing    Status = "missing"  // no such account or permission
	Unreadable Status = "unknown"  // its account could not be read
	TooDeep    Status = "too-deep" // farther than a node looks
	Cycle      Status = "cycle"    // it depends on itself at this place
	Repeated   Status = "repeated" // spelled out elsewhere in the formula
)

// A Formula is a permission's authority with its members' spelled out. It
// describes weights; only the ways say what a node accepts.
type Formula struct {
	Level     antelope.Level `json:"level"`
	Status    Status         `json:"status"`
	Threshold uint32         `json:"threshold,omitempty"`
	Terms     []Term         `json:"terms,omitempty"` // heaviest first
}

// A Term is one factor. Exactly one of Key, WaitSec, Contract and Member is set.
type Term struct {
	Weight   uint32             `json:"weight"`
	Key      antelope.PublicKey `json:"key,omitzero"`
	WaitSec  uint32             `json:"wait_sec,omitempty"`
	Contract antelope.Name      `json:"contract,omitempty"`
	Member   *Formula           `json:"member,omitempty"`
	// Parent marks the member as the permission's parent, on a chain where parents satisfy.
	Parent bool `json:"parent,omitempty"`
}

// Quorum returns how many of the terms are needed, if all weigh the same, and otherwise 0.
func (f *Formula) Quorum() int {
	if len(f.Terms) == 0 || slices.ContainsFunc(f.Terms, func(t Term) bool { return t.Weight != f.Terms[0].Weight || t.Weight == 0 }) {
		return 0
	}
	return int((f.Threshold-1)/f.Terms[0].Weight) + 1
}

// Formulas describes each of the subject's levels. A permission is spelled out
// once, where it is nearest.
func (s *Subject) Formulas() []*Formula {
	g := s.graph
	spelled, onPath := make([]bool, len(g.nodes)), make([]bool, len(g.nodes))
	var describe func(i, hops int) *Formula
	describe = func(i, hops int) *Formula {
		n := &g.nodes[i]
		out := &Formula{Level: n.level, Status: n.status}
		switch {
		case n.status != Present:
			return out
		case onPath[i]:
			out.Status = Cycle
			return out
		case spelled[i] || hops > n.hops:
			out.Status = Repeated
			return out
		}
		spelled[i], onPath[i] = true, true
		out.Threshold = uint32(n.threshold)
		for _, f := range n.factors {
			t := Term{Weight: uint32(f.weight), WaitSec: f.wait, Parent: f.parent}
			switch {
			case f.kind == atomFactor:
				t.Key, t.Contract = g.atoms[f.index].key, g.atoms[f.index].contract
			case f.parent:
				t.Member = describe(f.index, hops)
			case f.kind != waitFactor:
				t.Member = describe(f.index, hops+1)
			}
			out.Terms = append(out.Terms, t)
		}
		onPath[i] = false
		return out
	}
	formulas := []*Formula{}
	for _, f := range g.nodes[top].factors {
		formulas = append(formulas, describe(f.index, 0))
	}
	return formulas
}
