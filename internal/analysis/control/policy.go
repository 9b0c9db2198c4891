package control

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// A Policy is what must stay true of some accounts.
type Policy struct {
	// People says who holds which keys. A key that nobody lists is a person of its own.
	People     []Person
	Invariants []Invariant
}

// A Person holds keys. Several people may hold one.
type Person struct {
	Name string
	Keys []antelope.PublicKey
}

// An Invariant has exactly one of NeedsAtLeast, SurvivesLosing and Only.
type Invariant struct {
	Name string // optional
	Line int    // in the file that states it

	// Of is a permission or, with Contract and Action, an account with an empty permission.
	Of               antelope.Level
	Contract, Action antelope.Name

	// NeedsAtLeast is the fewest people who could come to control it.
	NeedsAtLeast int
	// SurvivesLosing is how many people may be gone, with all their keys, and leave it within the others' reach.
	SurvivesLosing *int
	// Only lists those of whom one must take part. Each is among the people, or is a key that none of them lists.
	Only []Person
}

// subject says what the invariant is about.
func (i Invariant) subject() string {
	if i.Contract == 0 {
		return i.Of.String()
	}
	return fmt.Sprintf("%s as %s", words.Target(i.Contract, i.Action), i.Of.Actor)
}

// String is the invariant's name, or else what it states.
func (i Invariant) String() string {
	var claim string
	switch {
	case i.SurvivesLosing != nil:
		claim = "survives losing " + countPeople(*i.SurvivesLosing)
	case i.NeedsAtLeast > 0:
		claim = "needs at least " + countPeople(i.NeedsAtLeast)
	default:
		claim = "needs one of " + words.And(words.Each(i.Only, func(p Person) string { return p.Name }))
	}
	return cmp.Or(i.Name, i.subject()+" "+claim)
}

func countPeople(n int) string { return words.Number(n) + " " + words.Plural(n, "person", "people") }

// A Status says what came of an invariant.
type Status string

// The statuses.
const (
	Holds     Status = "holds"
	Broken    Status = "broken"
	Undecided Status = "unknown" // something could not be read, or the work ran out
)

// A Proof is the verdict on one invariant.
type Proof struct {
	Name   string `json:"name"`
	Line   int    `json:"line"`
	Status Status `json:"status"`
	// Message gives the counterexample, or says why there is no verdict. If the invariant holds, it is a caution or empty.
	Message string `json:"message,omitempty"`
	// People are those of the counterexample: who suffice, or whose loss is too much.
	People []string `json:"people,omitempty"`
	// Route is how they come to control it.
	Route *Route `json:"route,omitempty"`
}

// Proofs holds the verdicts on a policy's invariants, in their order.
type Proofs struct {
	Results []Proof `json:"results"`
	Caveats
}

// Any reports whether some invariant has the status. A nil *Proofs has none.
func (p *Proofs) Any(s Status) bool {
	return p != nil && slices.ContainsFunc(p.Results, func(r Proof) bool { return r.Status == s })
}

// Caveats say, a sentence each, what an answer rests on.
type Caveats struct {
	// Trusts names whom and what the answer takes on trust.
	Trusts []string `json:"trusts,omitempty"`
	// Assumes lists the chain's parameters that it rests on and the source does not state.
	Assumes []string `json:"assumes,omitempty"`
}
