package plan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
)

// A Kind names a sort of problem.
type Kind string

// The obstacles, which leave a plan without transactions.
const (
	Refused      Kind = "refused"    // a node would refuse an action that the file calls for
	Unsignable   Kind = "unsignable" // nobody can authorize one
	Unreadable   Kind = "unreadable" // an account that matters could not be read
	UnknownLinks Kind = "unknown-links"
	TooLarge     Kind = "too-large"
	NoRAM        Kind = "no-ram" // RAM that is to be bought cannot be
)

// The objections to a change that could be made. A consent overrules each.
const (
	Lockout            Kind = "lock-out"
	UndecidedLockout   Kind = "undecided-lock-out"
	FailingTest        Kind = "failing-test"
	UndecidedTest      Kind = "undecided-test"
	BrokenInvariant    Kind = "broken-invariant"
	UndecidedInvariant Kind = "undecided-invariant"
)

// ConsentKinds lists what a plan may need consent to, besides lock-outs.
var ConsentKinds = []impact.Kind{
	impact.Kind(FailingTest), impact.Kind(UndecidedTest), impact.Kind(BrokenInvariant), impact.Kind(UndecidedInvariant),
}

// A Problem stands in the way of a plan.
type Problem struct {
	Kind    Kind          `json:"kind"`
	Account antelope.Name `json:"account,omitzero"`
	Message string        `json:"message"`
	// Line is that of the test, the invariant, the permission or the account in the file, if there is one.
	Line int `json:"line,omitzero"`
	// Allow is the consent that lets the change go on all the same. It is zero for one that cannot be made.
	Allow impact.Consent `json:"allow,omitzero"`
}

// Objection returns the problem of a test or an invariant.
func Objection(kind Kind, account antelope.Name, line int, message string) Problem {
	return Problem{Kind: kind, Account: account, Message: message, Line: line, Allow: impact.Consent{Kind: impact.Kind(kind), Account: account}}
}

// IsObstacle reports whether no consent gets round a problem.
func IsObstacle(p Problem) bool { return p.Allow == impact.Consent{} }

// IsLockout reports whether a problem stands for one of the impact's lock-outs.
func IsLockout(p Problem) bool { return p.Kind == Lockout || p.Kind == UndecidedLockout }

// Undecided reports whether the problems leave it open that the change is sound:
// an account could not be read, or nothing was found but doubts.
func Undecided(problems []Problem) bool {
	unread := func(p Problem) bool { return p.Kind == Unreadable || p.Kind == UnknownLinks }
	certain := func(p Problem) bool {
		return p.Kind != UndecidedLockout && p.Kind != UndecidedTest && p.Kind != UndecidedInvariant
	}
	return slices.ContainsFunc(problems, unread) || len(problems) > 0 && !slices.ContainsFunc(problems, certain)
}

// Allow moves the objections that have consent from a plan's Problems to its Allowed.
func Allow(p *Plan, consented func(Problem) bool) {
	left := []Problem{}
	for _, problem := range p.Problems {
		if !IsObstacle(problem) && consented(problem) {
			p.Allowed = append(p.Allowed, problem)
		} else {
			left = append(left, problem)
		}
	}
	p.Problems = left
}

// Consents returns those that the problems call for.
func Consents(problems []Problem) (needed []impact.Consent) {
	for _, p := range problems {
		if !IsObstacle(p) {
			needed = append(needed, p.Allow)
		}
	}
	return needed
}

// objectToLockouts makes a problem of each of the impact's lock-outs.
func (p *planner) objectToLockouts() {
	for _, a := range p.Impact.Lockouts {
		problem := Problem{Kind: Lockout, Account: a.Permission.Actor, Message: a.Message, Line: p.line(a.Permission.Level), Allow: impact.ConsentTo(a)}
		if a.Unsure() {
			problem.Kind = UndecidedLockout
		}
		p.Problems = append(p.Problems, problem)
	}
}
