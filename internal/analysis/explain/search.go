package explain

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A completion is an attempt that passes, and the signers that were added to get there.
type completion struct {
	attempt
	added  []signer
	anyOne bool         // each of added does it alone, and attempt is that of the first
	others []completion // as small, but they leave fewer of the present signatures in place
}

func (c completion) size() int {
	if c.anyOne {
		return 1
	}
	return len(c.added)
}

// dropUnused drops the keys that a check finds no use for, and reports whether it then passes.
func (e *evaluator) dropUnused(a attempt) (attempt, bool) {
	for {
		err := e.check(a)
		r := refusalOf(err)
		if r == nil || r.Reason != authz.UnusedKeys {
			return a, err == nil
		}
		a = a.without(r.Keys)
	}
}

// complete finds the fewest of the candidates that make an attempt pass. It
// does not add up weights, which the walk's oddities would defeat: it asks
// authz about one set after another. If the budget ends first, the set it
// returns passes but may not be the smallest.
func (e *evaluator) complete(a attempt, candidates []signer) (completion, bool) {
	if trimmed, ok := e.dropUnused(a); ok {
		return completion{attempt: trimmed}, true
	}
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(s signer) bool {
		return slices.Contains(a.evidence.Keys, s.key) || slices.Contains(a.evidence.Approved, s.level)
	})
	best, found := e.dropSpare(a, candidates)

	// Leave half of the budget to the remedies that come after this one.
	budget := e.meter.world.Budget
	release := budget.Reserve(budget.Left() / 2)
	defer release()

	if groups := e.singles(a, candidates); len(groups) > 0 {
		groups[0].others = groups[1:min(len(groups), 2)]
		return groups[0], true
	}
	// If all of them together fall short, only a cycle or the depth limit lets fewer do better.
	most := min(len(candidates), 3)
	if found {
		most = len(best.added) - 1
	}
	for size := 2; size <= most && !e.meter.spent(); size++ {
		if smaller, ok := e.combinations(a, nil, candidates, size); ok {
			return smaller, true
		}
	}
	return best, found
}

// dropSpare starts from all the candidates and leaves out each that it can, the lightest first.
func (e *evaluator) dropSpare(a attempt, candidates []signer) (completion, bool) {
	if e.check(a.adding(candidates...).lenient()) != nil {
		return completion{}, false
	}
	budget := e.meter.world.Budget
	kept, reserve := slices.Clone(candidates), budget.Left()/2 // the last check must not run out
	// Leaving out runs, halving their length, takes few checks when most can go.
	for run := max(len(kept)/2, 1); run > 0; run /= 2 {
		for end := len(kept); end > 0 && budget.Left() > reserve; end -= run {
			fewer := slices.Concat(kept[:max(end-run, 0)], kept[end:])
			if e.check(a.adding(fewer...).lenient()) == nil {
				kept = fewer
			}
		}
	}
	trimmed, ok := e.dropUnused(a.adding(kept...))
	kept = slices.DeleteFunc(kept, func(s signer) bool { return !s.key.IsZero() && !slices.Contains(trimmed.evidence.Keys, s.key) })
	return completion{attempt: trimmed, added: kept}, ok
}

// singles finds the candidates that are each enough, grouped by the present
// signatures that they leave in place. The group that keeps most comes first.
func (e *evaluator) singles(a attempt, candidates []signer) (groups []completion) {
	dropped := func(trimmed attempt) []antelope.PublicKey { return a.without(trimmed.evidence.Keys).evidence.Keys }
	for _, s := range candidates {
		if e.meter.spent() {
			break
		}
		trimmed, ok := e.dropUnused(a.adding(s))
		if !ok {
			continue
		}
		if i := slices.IndexFunc(groups, func(g completion) bool { return slices.Equal(dropped(g.attempt), dropped(trimmed)) }); i >= 0 {
			groups[i].added, groups[i].anyOne = append(groups[i].added, s), true
		} else if len(groups) < listed {
			groups = append(groups, completion{attempt: trimmed, added: []signer{s}})
		}
	}
	slices.SortStableFunc(groups, func(g, h completion) int { return len(dropped(g.attempt)) - len(dropped(h.attempt)) })
	return groups
}

// combinations tries chosen with every way of taking size more of the candidates.
func (e *evaluator) combinations(a attempt, chosen, candidates []signer, size int) (completion, bool) {
	if size == 0 {
		trimmed, ok := e.dropUnused(a.adding(chosen...))
		return completion{attempt: trimmed, added: chosen}, ok
	}
	for i := 0; i+size <= len(candidates) && !e.meter.spent(); i++ {
		if c, ok := e.combinations(a, append(chosen, candidates[i]), candidates[i+1:], size-1); ok {
			return c, true
		}
	}
	return completion{}, false
}
