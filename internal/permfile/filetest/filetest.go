// Package filetest runs the tests of a permission file, and proves its invariants.
package filetest

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/words"
)

// A Status is how a test ended.
type Status string

// The statuses.
const (
	Passed  Status = "passed"
	Failed  Status = "failed"
	Unknown Status = "unknown" // it depends on something that could not be read
)

// A Result is the outcome of one test.
type Result struct {
	Name   string           `json:"name"` // the test's own, or else what it tries
	Line   int              `json:"line"`
	Expect permfile.Outcome `json:"expect"`
	Status Status           `json:"status"`
	// Caution is set if a test passed for a reason that its author may not have meant.
	Caution string          `json:"caution,omitempty"`
	Check   *explain.Report `json:"check"`
}

// A Report holds the results of a file's tests.
type Report struct {
	Results []Result `json:"tests"`
	// StandIns names the accounts that authorities name and the file does not
	// define. Each of their permissions was given a key of its own.
	StandIns []antelope.Name `json:"stand_ins,omitempty"`
}

// Run runs the tests on the file's accounts, under the world's rules. Other
// accounts are the world's, or else stand-ins. An error means that a test makes
// no sense, or that the chain could not hold one of the accounts.
func Run(others analysis.World, f *permfile.File, standIns bool) (*Report, error) {
	s := newScene(others, f, standIns)
	for _, a := range f.Accounts {
		if err := s.world.Rules().Validate(a.Account); err != nil {
			return nil, fmt.Errorf("line %d: the chain could not hold %s: %w", a.Line, a.Name, err)
		}
	}
	r := &Report{Results: []Result{}, StandIns: s.members}
	for _, t := range f.Tests {
		result, err := s.run(t)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", t.Line, err)
		}
		r.Results = append(r.Results, result)
	}
	return r, nil
}

func (s *scene) run(t permfile.Test) (Result, error) {
	q, err := s.question(t)
	if err != nil {
		return Result{}, err
	}
	check, err := explain.Check(s.world, q)
	if err != nil {
		return Result{}, err
	}
	if t.Updates != 0 && check.Verdict == explain.Authorized {
		s.applyChangeLimit(q.Transaction.Actions, check)
	}
	result := Result{Name: cmp.Or(t.Name, s.describe(t)), Line: t.Line, Expect: t.Expect, Status: Failed, Check: check}
	switch {
	case check.Verdict == explain.Unknown:
		result.Status = Unknown
	case string(t.Expect) == check.Error:
		result.Status = Passed
	case string(t.Expect) == string(check.Verdict):
		result.Status, result.Caution = Passed, s.caution(t, check)
	}
	return result, nil
}

// applyChangeLimit gives the system contract its say on an edit that a node would authorize.
func (s *scene) applyChangeLimit(edit []antelope.Action, check *explain.Report) {
	run, err := s.world.RunChangeLimits(edit)
	if refusal, ok := errors.AsType[*authz.Refusal](err); ok {
		check.Verdict, check.Reason, check.Error, check.Code = explain.Refused, changeLimit, refusal.Name, refusal.Code
		check.Cause, check.Notes = words.Sentence(refusal.Message), nil
	}
	for account, cause := range run.Unread {
		check.Verdict, check.Reason = explain.Unknown, explain.NoAnswer
		check.Cause = fmt.Sprintf("The change limit of %s could not be read: %s", account, words.Sentence(cause.Error()))
	}
}

const changeLimit explain.Reason = "change-limit"

// caution says when a plain "refused" shows nothing about who may act.
func (s *scene) caution(t permfile.Test, check *explain.Report) string {
	account, err := s.world.Account(t.As.Actor)
	switch {
	case t.Expect != permfile.Refused:
	case check.Reason == changeLimit && s.world.MayLift(account, t.As.Permission):
		return fmt.Sprintf("It is refused only by a change limit, which %s can lift with %s.", t.As, s.world.LiftAction())
	case err == nil && account.Permission(t.As.Permission) == nil:
		return fmt.Sprintf("It is refused only because %s does not exist.", t.As)
	case check.Code == fault.TxIrrelevantSig.Code():
		return "It is refused only for a surplus signature: these signers have the weight. If that is the point, expect tx_irrelevant_sig."
	}
	return ""
}

func (s *scene) question(t permfile.Test) (explain.Question, error) {
	q := explain.Question{Approved: t.Approved, Code: t.Code, Delay: t.Delay}
	if s.standIns != nil && s.defined[t.As.Actor] == nil {
		return q, fmt.Errorf("the test acts as %s, which the file does not define", t.As.Actor)
	}
	for _, signer := range t.Signed {
		key, err := s.key(signer)
		if err != nil {
			return q, err
		}
		q.Keys = append(q.Keys, key)
	}
	if t.Updates == 0 {
		q.Level, q.Contract, q.Action = t.As, t.Contract, t.Action
		return q, nil
	}
	p, err := s.permission(antelope.Level{Actor: t.As.Actor, Permission: t.Updates})
	if err != nil {
		return q, err
	}
	data := &antelope.UpdateAuth{Account: t.As.Actor, Permission: p.Name, Parent: p.Parent, Authority: p.Authority}
	limit, _ := s.world.ChangeLimit(t.As.Actor) // applyChangeLimit reports a failure
	edit := limit.Stamp(s.world.Dialect.Action(data, t.As))
	q.Transaction = &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{edit}}}
	return q, nil
}

// describe puts a test that has no name into words.
func (s *scene) describe(t permfile.Test) string {
	text := t.As.String()
	if t.Updates != 0 {
		text += " updates " + t.Updates.String()
	} else if t.Contract != 0 {
		text += fmt.Sprintf(" sends %s::%s", t.Contract, t.Action)
	}
	spell := func(k antelope.PublicKey) string { return cmp.Or(s.KeyName(k), k.String()) }
	by := words.Each(t.Signed, func(m words.Member) string { return m.Text(spell) })
	by = append(by, words.Each(t.Approved, antelope.Level.String)...)
	switch {
	case t.Code != 0:
		text += ", inline from " + t.Code.String()
	case len(t.Approved) > 0:
		text += ", approved by " + strings.Join(by, " + ")
	case len(by) > 0:
		text += ", signed by " + strings.Join(by, " + ")
	default:
		text += ", unsigned"
	}
	if t.Delay > 0 {
		text += ", after " + words.Duration(t.Delay)
	}
	return text + ": " + string(t.Expect)
}
