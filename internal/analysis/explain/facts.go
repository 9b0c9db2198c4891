package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// The facts are a question as it was put to authz, and what came of that.
type facts struct {
	q         Question
	eval      *evaluator
	asked     attempt
	signature map[antelope.PublicKey]int // each signing key's place, from 1
	requested []antelope.Level           // the approvals that a proposal may still get; nil for any
	proposing bool                       // the proposal is being made, so more may be requested

	trace  *authz.Trace
	survey *survey // see surveyed
	report *Report
}

func newFacts(w analysis.World, q Question, r route) *facts {
	f := &facts{
		q: q, signature: map[antelope.PublicKey]int{},
		asked:  attempt{actions: q.actions(), evidence: authz.Evidence{Approved: q.Approved, Delay: q.Delay}},
		report: &Report{Minimums: []Minimum{}, Tree: []*Node{}, Signers: []Signer{}, Remedies: []Remedy{}},
	}
	var t *antelope.Transaction
	if q.Transaction != nil {
		t = &q.Transaction.Transaction
		f.asked.evidence.Delay = cmp.Or(q.Delay, t.Delay())
	}
	f.eval = newEvaluator(w, r, t, f.asked.actions)
	if r == inline {
		f.asked.evidence.Approved = append(slices.Clone(q.Approved), f.codeLevel())
	} else {
		f.addKeys(q.Keys)
	}
	return f
}

func (f *facts) addKeys(keys []antelope.PublicKey) {
	for _, k := range keys {
		if !slices.Contains(f.asked.evidence.Keys, k) {
			f.asked.evidence.Keys = append(f.asked.evidence.Keys, k)
		}
	}
}

func (f *facts) surveyed() *survey {
	if f.survey == nil {
		f.survey = f.eval.surveyOf(f.asked)
	}
	return f.survey
}

// failing returns the declared levels that were not satisfied.
func (f *facts) failing() []*authz.Step {
	return slices.DeleteFunc(slices.Clone(f.trace.Levels), func(s *authz.Step) bool { return s.Outcome.Counts() })
}

// shortfall gives the weight reached and needed for each declared level that failed.
func (f *facts) shortfall() string {
	return words.And(words.Each(f.failing(), func(s *authz.Step) string {
		switch s.Outcome {
		case authz.Unmet:
			return fmt.Sprintf("%s has weight %d of the %d it needs", s.Level, s.Reached, s.Threshold)
		case authz.Unknown:
			return fmt.Sprintf("%s could not be read", s.Level)
		}
		return fmt.Sprintf("%s does not exist", s.Level)
	}))
}

func (f *facts) codeLevel() antelope.Level {
	return antelope.Level{Actor: f.q.Code, Permission: f.eval.Dialect.Code()}
}

// privileged reports whether the sender's inline actions go unchecked.
func (f *facts) privileged() bool {
	if f.eval.route != inline {
		return false
	}
	sender := f.eval.account(f.q.Code)
	return sender != nil && sender.Privileged
}

func (f *facts) spell(key antelope.PublicKey) string {
	if f.q.Spell != nil {
		return f.q.Spell(key)
	}
	return cmp.Or(f.eval.meter.world.KeyName(key), key.String())
}

func (f *facts) restsOnUnknownLinks(d authz.Declaration) bool {
	_, linked := f.eval.linkFor(f.asked.actions[d.Action])
	return linked && !f.eval.meter.world.LinksKnown(d.Level.Actor)
}
