// Package filetest runs the tests of a permission file.
package filetest

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/explain"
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

// Run runs the tests on the file's accounts, under c's rules. Other accounts
// come from c.State or, if that is nil, are stand-ins. An error means that a
// test makes no sense.
func Run(f *permfile.File, c authz.Checker) (*Report, error) {
	w := newWorld(f, c)
	c.State = w
	r := &Report{Results: []Result{}, StandIns: w.members}
	for _, t := range f.Tests {
		q, err := w.question(c.Dialect, t)
		var check *explain.Report
		if err == nil {
			check, err = explain.Check(c, q)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", t.Line, err)
		}
		result := Result{Name: t.Name, Line: t.Line, Expect: t.Expect, Status: Failed, Check: check}
		if result.Name == "" {
			result.Name = w.describe(t)
		}
		switch {
		case check.Verdict == explain.Unknown:
			result.Status = Unknown
		case string(t.Expect) == check.Error:
			result.Status = Passed
		case string(t.Expect) == string(check.Verdict):
			result.Status, result.Caution = Passed, caution(c, q, t)
		}
		r.Results = append(r.Results, result)
	}
	return r, nil
}

// caution says when a plain "refused" shows nothing about who may act.
func caution(c authz.Checker, q explain.Question, t permfile.Test) string {
	if t.Expect != permfile.Refused {
		return ""
	}
	if account, err := c.State.Account(t.As.Actor); err == nil && account.Permission(t.As.Permission) == nil {
		return fmt.Sprintf("It is refused only because %s does not exist.", t.As)
	}
	actions := []antelope.Action{{Account: t.Contract, Name: t.Action, Authorization: []antelope.Level{t.As}}}
	if q.Transaction != nil {
		actions = q.Transaction.Actions
	}
	e := authz.Evidence{Keys: q.Keys, Delay: q.Delay, AllowUnusedKeys: true}
	bare := q.Transaction == nil && t.Contract == 0
	if len(q.Keys) > 0 && (bare && c.CheckLevel(t.As, e) == nil || !bare && c.Check(actions, e) == nil) {
		return "It is refused only for a surplus signature: these signers have the weight. If that is the point, expect tx_irrelevant_sig."
	}
	return ""
}

func (w *world) question(d antelope.Dialect, t permfile.Test) (explain.Question, error) {
	q := explain.Question{Approved: t.Approved, Code: t.Code, Delay: t.Delay}
	if w.others == nil && w.defined[t.As.Actor] == nil {
		return q, fmt.Errorf("the test acts as %s, which the file does not define", t.As.Actor)
	}
	for _, s := range t.Signed {
		key, err := w.key(s)
		if err != nil {
			return q, err
		}
		q.Keys = append(q.Keys, key)
	}
	if t.Updates == 0 {
		q.Level, q.Contract, q.Action = t.As, t.Contract, t.Action
		return q, nil
	}
	p, err := w.permission(antelope.Level{Actor: t.As.Actor, Permission: t.Updates})
	if err != nil {
		return q, err
	}
	data := &antelope.UpdateAuth{Account: t.As.Actor, Permission: p.Name, Parent: p.Parent, Authority: p.Authority}
	q.Transaction = &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{d.Action(data, t.As)}}}
	return q, nil
}

// describe puts a test that has no name into words.
func (w *world) describe(t permfile.Test) string {
	text := t.As.String()
	if t.Updates != 0 {
		text += " updates " + t.Updates.String()
	} else if t.Contract != 0 {
		text += fmt.Sprintf(" sends %s::%s", t.Contract, t.Action)
	}
	var by []string
	for _, s := range t.Signed {
		switch name := w.KeyName(s.Key); {
		case s.Key.IsZero():
			by = append(by, s.Level.String())
		case name != "":
			by = append(by, name)
		default:
			by = append(by, s.Key.String())
		}
	}
	for _, level := range t.Approved {
		by = append(by, level.String())
	}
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
