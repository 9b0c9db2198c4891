package explain

import (
	"errors"
	"iter"
	"slices"

	"github.com/topi-auth/topi/authz"
)

func refusalOf(err error) *authz.Refusal {
	r, _ := errors.AsType[*authz.Refusal](err)
	return r
}

// unread reports whether a check had no answer for want of an account.
func unread(err error) bool {
	_, ok := errors.AsType[*authz.UnknownError](err)
	return ok && !errors.Is(err, errSpent)
}

// steps visits a walk in order, giving each step with the one above it, which is nil at the top.
func steps(roots ...*authz.Step) iter.Seq2[*authz.Step, *authz.Step] {
	return func(yield func(step, above *authz.Step) bool) {
		var visit func(list []*authz.Step, above *authz.Step) bool
		visit = func(list []*authz.Step, above *authz.Step) bool {
			for _, s := range list {
				if !yield(s, above) || !visit(s.Factors, s) || !visit(s.Ancestors, s) {
					return false
				}
			}
			return true
		}
		visit(roots, nil)
	}
}

func hasOutcome(roots []*authz.Step, outcomes ...authz.Outcome) bool {
	for s := range steps(roots...) {
		if slices.Contains(outcomes, s.Outcome) {
			return true
		}
	}
	return false
}

// metOutright reports whether each declared level is met by its own waits and
// by approvals alone, which count whatever else the walk meets.
func metOutright(t *authz.Trace) bool {
	if slices.ContainsFunc(t.Declarations, func(d authz.Declaration) bool { return d.Err != nil }) {
		return false
	}
	for _, root := range t.Levels {
		var sure uint32
		for _, f := range root.Factors {
			if f.Outcome == authz.Approved || f.Kind == authz.WaitStep && f.Outcome == authz.Met {
				sure += uint32(f.Weight)
			}
		}
		if root.Outcome != authz.Approved && (root.Outcome != authz.Met || sure < root.Threshold) {
			return false
		}
	}
	return true
}
