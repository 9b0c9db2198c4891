package authz

import (
	"time"

	"github.com/topi-auth/topi/antelope"
)

// A Trace is a check with every step recorded. Unlike a node it goes on after
// a failure, and past accounts that cannot be read, so that it shows everything.
type Trace struct {
	// Err is what [Checker.Check] or [Checker.CheckLevel] returns. It alone is the verdict.
	Err error

	Declarations []Declaration // in the order of the actions
	Levels       []*Step       // the walk of each distinct declared level, ascending

	// Used and Unused divide the keys given, each in order of value.
	Used, Unused []antelope.PublicKey
}

// A Declaration is one declared level held against its action's minimum.
type Declaration struct {
	Action  int // index in the actions checked
	Level   antelope.Level
	Minimum Minimum
	Err     error // nil if the level may be declared
	// Delay is one that the level may count besides its transaction's: for canceldelay, that of the transaction cancelled.
	Delay time.Duration
}

// A StepKind says what kind of factor a step is about.
type StepKind uint8

// The kinds, in the order that factors of equal weight are walked.
const (
	WaitStep StepKind = iota
	KeyStep
	LevelStep
)

// String returns "wait", "key" or "level".
func (k StepKind) String() string { return [...]string{"wait", "key", "level"}[k] }

// An Outcome is what became of a factor. The zero value does not count.
type Outcome uint8

// The outcomes. Keys and waits have only the first three.
const (
	Skipped     Outcome = iota // not looked at: the threshold was already reached
	Unmet                      // the key is not given, the delay is too short, or the authority fell short
	Met                        // the key is given, the delay is long enough, or the authority was met
	Approved                   // the level is among Evidence.Approved
	MetBefore                  // met earlier in this walk; marks no keys
	UnmetBefore                // fell short earlier in this walk, and is not tried again
	ByAncestor                 // met by an ancestor, under ParentsSatisfy
	Cycle                      // still being walked
	TooDeep                    // Rules.AuthorityDepth or more hops from the declared level
	Missing                    // no such permission; a contract's code level that is not approved
	Unknown                    // the account could not be read
)

// Counts reports whether the factor's weight was added.
func (o Outcome) Counts() bool { return o == Met || o == Approved || o == MetBefore || o == ByAncestor }

// String returns the outcome in lower case, such as "too-deep".
func (o Outcome) String() string {
	return [...]string{
		"skipped", "unmet", "met", "approved", "met-before", "unmet-before",
		"by-ancestor", "cycle", "too-deep", "missing", "unknown",
	}[o]
}

// A Step is one factor as the walk met it.
type Step struct {
	Kind    StepKind
	Wait    time.Duration      // for a WaitStep
	Key     antelope.PublicKey // for a KeyStep
	Level   antelope.Level     // for a LevelStep
	Weight  uint16
	Outcome Outcome

	// These are set where a level's authority was opened.
	Threshold uint32
	Reached   uint32
	Factors   []*Step // in the order walked

	Ancestors []*Step // those tried under ParentsSatisfy, nearest first
}

// Explain runs [Checker.Check] and records it.
func (c Checker) Explain(actions []antelope.Action, e Evidence) *Trace {
	return c.record(e, func(w *walker) error { return w.check(actions, e) })
}

// ExplainLevel runs [Checker.CheckLevel] and records it.
func (c Checker) ExplainLevel(level antelope.Level, e Evidence) *Trace {
	return c.record(e, func(w *walker) error { return w.checkLevel(level, e) })
}

func (c Checker) record(e Evidence, check func(*walker) error) *Trace {
	trace := new(Trace)
	w := c.newWalker(e, trace)
	defer w.release()
	trace.Err = check(w)
	trace.Used, trace.Unused = w.keysWhere(true), w.keysWhere(false)
	return trace
}

// skippedSteps lists an authority's factors before any is looked at.
func skippedSteps(a *antelope.Authority, order []factor) []*Step {
	steps := make([]*Step, len(order))
	for i, f := range order {
		step := &Step{Kind: f.kind(), Weight: f.weight()}
		switch step.Kind {
		case WaitStep:
			step.Wait = time.Duration(a.Waits[f.index()].Seconds) * time.Second
		case KeyStep:
			step.Key = a.Keys[f.index()].Key
		case LevelStep:
			step.Level = a.Accounts[f.index()].Level
		}
		steps[i] = step
	}
	return steps
}
