package web

import (
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/fault"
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
	stateIdle    = "idle"
	stateWait    = "wait"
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
	out := &verdict{Report: r, State: stateUnknown, Heading: "Unknown", Repeats: len(r.Minimums) == 0 && r.Error == fault.UnsatisfiedAuthorization.Name()}
	switch r.Verdict {
	case explain.Authorized:
		out.State, out.Heading = stateYes, "Authorized"
	case explain.Refused:
		out.State, out.Heading = stateNo, "Refused"
	}
	for _, n := range r.Tree {
		s := v.step(n)
		s.Weight = 0
		out.Steps = append(out.Steps, s)
	}
	return out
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
	switch {
	case n.Counted:
		s.State = stateYes
	case n.Doubt:
		s.State = stateUnknown
	case n.Skipped():
		s.State = stateIdle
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
	return s
}
