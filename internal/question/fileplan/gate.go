package fileplan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/permfile/filetest"
	"github.com/topi-auth/topi/internal/words"
)

// gate holds what a plan would leave to the file's invariants and tests.
func (t *Target) gate(p *plan.Plan) {
	result := t.result(p)
	p.Invariants = filetest.Prove(t.Source.World(), &result)
	for i, invariant := range result.Policy.Invariants {
		kind, verdict := plan.UndecidedInvariant, "cannot be decided"
		proof := p.Invariants.Results[i]
		switch proof.Status {
		case control.Holds:
			continue
		case control.Broken:
			kind, verdict = plan.BrokenInvariant, "would be broken"
		}
		message := fmt.Sprintf("the invariant %q %s. %s", proof.Name, verdict, proof.Message)
		p.Problems = append(p.Problems, plan.Objection(kind, invariant.Of.Actor, proof.Line, message))
	}
	if len(result.Tests) > 0 && t.couldHold(result, p) {
		p.Problems = append(p.Problems, t.runTests(result)...)
	}
}

// result returns the file with only the accounts that the plan changes, as it
// leaves them. All others, also those that it leaves out, are then the chain's.
func (t *Target) result(p *plan.Plan) permfile.File {
	result := *t.file
	result.Accounts = nil
	for _, a := range plan.Changed(p) {
		now, _ := t.Source.Account(a.Name) // the plan has read it
		result.Accounts = append(result.Accounts, permfile.Account{
			Account: a, Line: t.file.Lines.Of(antelope.Level{Actor: a.Name}), LinksUnknown: now != nil && !t.Source.LinksKnown(a.Name),
		})
	}
	return result
}

// couldHold is false if the plan already says that the chain refuses an account, which would stop every test.
func (t *Target) couldHold(result permfile.File, p *plan.Plan) bool {
	return !slices.ContainsFunc(p.Problems, plan.IsObstacle) ||
		!slices.ContainsFunc(result.Accounts, func(a permfile.Account) bool { return t.Source.Rules().Validate(a.Account) != nil })
}

// runTests returns a problem for each test that does not pass. A test that makes
// no sense on these accounts stops a run, so it is found by halving, and hides no other.
func (t *Target) runTests(f permfile.File) (problems []plan.Problem) {
	report, err := filetest.Run(t.Source.World(), &f, false)
	if err != nil && len(f.Tests) > 1 {
		first, second := f, f
		first.Tests, second.Tests = f.Tests[:len(f.Tests)/2], f.Tests[len(f.Tests)/2:]
		return append(t.runTests(first), t.runTests(second)...)
	}
	for i, test := range f.Tests {
		object := func(kind plan.Kind, format string, args ...any) {
			problems = append(problems, plan.Objection(kind, test.As.Actor, test.Line, fmt.Sprintf(format, args...)))
		}
		if err != nil {
			object(plan.UndecidedTest, "a test of %s cannot run: %s", test.As, words.Sentence(cause(err).Error()))
			continue
		}
		switch r := report.Results[i]; r.Status {
		case filetest.Passed:
		case filetest.Failed:
			object(plan.FailingTest, "the test %q would fail: it expects %s, but %s", r.Name, r.Expect, outcome(r))
		default:
			object(plan.UndecidedTest, "the test %q cannot be decided. %s", r.Name, r.Check.Cause)
		}
	}
	return problems
}

// cause drops the line from a test's error, since a problem has its own.
func cause(err error) error { return cmp.Or(errors.Unwrap(err), err) }

func outcome(r filetest.Result) string {
	if r.Check.Error == "" {
		return "it would be " + string(r.Check.Verdict) + "."
	}
	return fmt.Sprintf("it would be refused with %s. %s", r.Check.Error, r.Check.Cause)
}
