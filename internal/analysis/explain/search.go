package explain

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// settle drops the keys that a check finds no use for, and reports whether it then passes.
func (in *inquiry) settle(a attempt) (attempt, bool) {
	for {
		err := in.check(a)
		r := refusalOf(err)
		if r == nil || r.Reason != authz.UnusedKeys {
			return a, err == nil
		}
		a = a.without(r.Keys)
	}
}

func (a attempt) adding(signers ...signer) attempt {
	e := &a.evidence
	e.Keys, e.Approved = slices.Clip(e.Keys), slices.Clip(e.Approved)
	for _, s := range signers {
		if s.key.IsZero() {
			e.Approved = append(e.Approved, s.level)
		} else {
			e.Keys = append(e.Keys, s.key)
		}
	}
	return a
}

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

// complete finds the fewest of the candidates that make an attempt pass. It
// does not add up weights, which the walk's oddities would defeat: it asks
// authz about one set after another. If the budget ends first, the set it
// returns passes but may not be the smallest.
func (in *inquiry) complete(a attempt, candidates []signer) (completion, bool) {
	if settled, ok := in.settle(a); ok {
		return completion{attempt: settled}, true
	}
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(s signer) bool {
		return slices.Contains(a.evidence.Keys, s.key) || slices.Contains(a.evidence.Approved, s.level)
	})
	best, found := in.pare(a, candidates)

	// Leave half of the budget to the remedies that come after this one.
	reserve := in.meter.left / 2
	in.meter.left -= reserve
	defer func() { in.meter.left = max(in.meter.left, 0) + reserve }()

	if groups := in.singles(a, candidates); len(groups) > 0 {
		groups[0].others = groups[1:min(len(groups), 2)]
		return groups[0], true
	}
	// If all of them together fall short, only a cycle or the depth limit lets fewer do better.
	most := min(len(candidates), 3)
	if found {
		most = len(best.added) - 1
	}
	for size := 2; size <= most && !in.meter.spent(); size++ {
		if smaller, ok := in.combinations(a, nil, candidates, size); ok {
			return smaller, true
		}
	}
	return best, found
}

// pare starts from all the candidates and leaves out each that it can, the lightest first.
func (in *inquiry) pare(a attempt, candidates []signer) (completion, bool) {
	if in.check(a.adding(candidates...).lenient()) != nil {
		return completion{}, false
	}
	kept, reserve := slices.Clone(candidates), in.meter.left/2 // the last check must not run out
	// Leaving out runs, halving their length, takes few checks when most can go.
	for run := max(len(kept)/2, 1); run > 0; run /= 2 {
		for end := len(kept); end > 0 && in.meter.left > reserve; end -= run {
			fewer := slices.Concat(kept[:max(end-run, 0)], kept[end:])
			if in.check(a.adding(fewer...).lenient()) == nil {
				kept = fewer
			}
		}
	}
	settled, ok := in.settle(a.adding(kept...))
	kept = slices.DeleteFunc(kept, func(s signer) bool { return !s.key.IsZero() && !slices.Contains(settled.evidence.Keys, s.key) })
	return completion{attempt: settled, added: kept}, ok
}

// singles finds the candidates that are each enough, grouped by the present
// signatures that they leave in place. The group that keeps most comes first.
func (in *inquiry) singles(a attempt, candidates []signer) (groups []completion) {
	dropped := func(settled attempt) []antelope.PublicKey { return a.without(settled.evidence.Keys).evidence.Keys }
	for _, s := range candidates {
		if in.meter.spent() {
			break
		}
		settled, ok := in.settle(a.adding(s))
		if !ok {
			continue
		}
		if i := slices.IndexFunc(groups, func(g completion) bool { return slices.Equal(dropped(g.attempt), dropped(settled)) }); i >= 0 {
			groups[i].added, groups[i].anyOne = append(groups[i].added, s), true
		} else if len(groups) < listed {
			groups = append(groups, completion{attempt: settled, added: []signer{s}})
		}
	}
	slices.SortStableFunc(groups, func(g, h completion) int { return len(dropped(g.attempt)) - len(dropped(h.attempt)) })
	return groups
}

// combinations tries chosen with every way of taking size more of the candidates.
func (in *inquiry) combinations(a attempt, chosen, candidates []signer, size int) (completion, bool) {
	if size == 0 {
		settled, ok := in.settle(a.adding(chosen...))
		return completion{attempt: settled, added: chosen}, ok
	}
	for i := 0; i+size <= len(candidates) && !in.meter.spent(); i++ {
		if c, ok := in.combinations(a, append(chosen, candidates[i]), candidates[i+1:], size-1); ok {
			return c, true
		}
	}
	return completion{}, false
}
