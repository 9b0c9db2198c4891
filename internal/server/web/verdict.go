package web

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A verdict is a check's report, with its walk ready to draw.
type verdict struct {
	*explain.Report
	State, Heading string
	Steps          []*step
	Repeats        bool // the subject is one permission, with which the cause starts
}

// The states that the style sheet knows. Each has an icon of the same name.
const (
	stateYes     = "yes"
	stateNo      = "no"
	stateUnknown = "unknown"
	stateGrave   = "grave"
	stateIdle    = "idle"  // not needed
	stateUnmet   = "unmet" // nothing has been given towards it
	stateWait    = "wait"  // under way
	stateCycle   = "cycle"
)

// A step is one line of the walk.
type step struct {
	Word     word
	Weight   uint16
	Ancestor bool
	State    string
	Text     string
	Gauge    *gauge // where a permission was opened
	Below    []*step
	Omitted  int
}

func (v *visit) verdict(r *explain.Report) *verdict {
	out := &verdict{
		Report: r, State: stateUnknown, Heading: "Unknown", Steps: v.steps(r.Tree),
		Repeats: len(r.Minimums) == 0 && r.Error == fault.UnsatisfiedAuthorization.Name(),
	}
	switch r.Verdict {
	case explain.Authorized:
		out.State, out.Heading = stateYes, "Authorized"
	case explain.Refused:
		out.settle(stateNo, "Refused")
	}
	return out
}

// settle gives a refusal its state, and with it the declared permissions that fall short.
func (out *verdict) settle(state, heading string) {
	out.State, out.Heading = state, heading
	for i, n := range out.Tree {
		if fallsShort(n) {
			out.Steps[i].State = state
		}
	}
}

// lacksOnlySigners reports whether nothing is wrong but that more must sign, with a delay of up to so many seconds.
func (out *verdict) lacksOnlySigners(delaySec uint32) bool {
	// A remedy may do without a key of a quorum that has only begun.
	stray := func(k antelope.PublicKey) bool { return !counts(out.Tree, k) }
	return out.Verdict == explain.Refused && out.Reason == explain.Reason(authz.Unsatisfied) &&
		slices.ContainsFunc(out.Remedies, func(r explain.Remedy) bool {
			return len(r.Edits)+len(r.Declare)+len(r.Commands)+r.Split == 0 && r.DelaySec <= delaySec && !slices.ContainsFunc(r.Remove, stray)
		})
}

func fallsShort(n *explain.Node) bool {
	return !n.Doubt && (n.Outcome == authz.Unmet.String() || n.Outcome == authz.UnmetBefore.String())
}

func (v *visit) steps(tree []*explain.Node) (all []*step) {
	for _, n := range tree {
		s := v.step(n)
		s.Weight = 0
		all = append(all, s)
	}
	return all
}

func (v *visit) step(n *explain.Node) *step {
	s := &step{Weight: n.Weight, State: stateNo, Text: n.Text, Omitted: n.Omitted}
	switch n.Kind {
	case "key":
		s.Word = v.keyWord(n.Key)
	case "wait":
		s.Word = waitWord(n.WaitSec)
	default:
		s.Word = v.memberWord(n.Level)
	}
	if n.Threshold > 0 {
		s.Gauge = new(progress(n.Reached, n.Threshold))
	}
	for _, f := range n.Factors {
		s.Below = append(s.Below, v.step(f))
	}
	for _, a := range n.Ancestors {
		above := v.step(a)
		above.Ancestor = true
		s.Below = append(s.Below, above)
	}
	begun := func(below *step) bool { return below.State == stateYes || below.State == stateWait }
	switch {
	case n.Counted:
		s.State = stateYes
	case n.Doubt:
		s.State = stateUnknown
	case n.Skipped():
		s.State = stateIdle
	case n.Outcome == authz.Cycle.String():
		s.State = stateCycle
	case fallsShort(n) && slices.ContainsFunc(s.Below, begun):
		s.State = stateWait
	case fallsShort(n), s.Word.Icon == "code":
		s.State = stateUnmet
	}
	return s
}

// A fold holds the members of a large quorum that are in one state.
type fold struct {
	State, Title string
	Steps        []*step
}

// members are the steps below one: those that are shown one by one, and those that are folded.
type members struct {
	Shown []*step
	Folds []fold
}

// leastFold is the fewest lines that are worth folding into one.
const leastFold = 4

// Members folds what is alike in a large quorum. What is under way, unknown or at fault always shows.
func (s *step) Members() members {
	m := members{Shown: slices.Clone(s.Below)}
	if len(s.Below) <= limits.PageMembers {
		return m
	}
	for _, f := range []fold{{State: stateYes, Title: "count"}, {State: stateUnmet, Title: "do not count yet"}, {State: stateIdle, Title: "are not needed"}} {
		differs := func(below *step) bool { return below.State != f.State || below.Ancestor }
		if f.Steps = slices.DeleteFunc(slices.Clone(s.Below), differs); len(f.Steps) < leastFold {
			continue
		}
		f.Title = words.Count(len(f.Steps), "member") + " " + f.Title
		m.Folds = append(m.Folds, f)
		m.Shown = slices.DeleteFunc(m.Shown, func(below *step) bool { return !differs(below) })
	}
	return m
}
