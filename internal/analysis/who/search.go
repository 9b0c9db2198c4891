package who

import (
	"slices"

	"github.com/topi-auth/topi/internal/analysis"
)

// A mark is what a search has decided about an atom.
type mark uint8

const (
	barred mark = iota
	open        // undecided
	free        // at hand: it counts, but is no part of the set being built
	chosen
)

// An outcome is what a visitor makes of a set.
type outcome uint8

const (
	extend outcome = iota // go on to its supersets
	prune                 // skip its supersets
	halt
)

// A search visits, once each, the sets of open atoms that pass a tally. It
// adds one atom at a time, heaviest factors first, so that in a plain tree of
// authorities every set it visits is minimal.
type search struct {
	*graph
	budget *analysis.Budget
	marks  []mark
	delay  uint32
	visit  func(set []int) outcome

	set                      []int
	possible, met, seen, use []bool
}

func (g *graph) search(marks []mark, delay uint32, b *analysis.Budget, visit func(set []int) outcome) (halted bool) {
	n := len(g.nodes)
	flags := make([]bool, 3*n+len(g.atoms))
	s := search{
		graph: g, budget: b, marks: marks, delay: delay, visit: visit,
		possible: flags[:n], met: flags[n : 2*n], seen: flags[2*n : 3*n], use: flags[3*n:],
	}
	return s.descend()
}

func (s *search) descend() (halted bool) {
	var tried []int
	defer func() {
		for _, a := range tried {
			s.marks[a] = open
		}
	}()
	for s.promising() {
		enough := tally{marks: s.marks, least: free, delay: s.delay}.run(s.graph, s.met, s.budget)
		if enough && len(tried) == 0 {
			if o := s.visit(s.set); o != extend {
				return o == halt
			}
		}
		a := s.next(enough)
		if a < 0 {
			break
		}
		tried = append(tried, a)
		s.marks[a], s.set = chosen, append(s.set, a)
		halted = s.descend()
		s.marks[a], s.set = barred, s.set[:len(s.set)-1]
		if halted {
			return true
		}
	}
	return s.budget.Spent()
}

// promising reports whether the open atoms could complete the set into one in
// which every member is used. A key is used only if a chain of satisfied
// permissions leads to it.
func (s *search) promising() bool {
	if !(tally{marks: s.marks, least: open, delay: s.delay}).run(s.graph, s.possible, s.budget) {
		return false
	}
	s.budget.Spend(s.size)
	clear(s.seen)
	clear(s.use)
	s.markUsable(top)
	return !slices.ContainsFunc(s.set, func(a int) bool { return !s.use[a] })
}

func (s *search) markUsable(n int) {
	s.seen[n] = true
	for _, f := range s.nodes[n].factors {
		switch {
		case f.kind == atomFactor:
			s.use[f.index] = true
		case f.kind == nodeFactor && s.possible[f.index] && !s.seen[f.index]:
			s.markUsable(f.index)
		}
	}
}

// next picks the atom to decide on, or -1. Where the weights suffice and the
// node still refuses, any usable atom may change the course of its walk.
func (s *search) next(enough bool) int {
	if !enough {
		clear(s.seen)
		return s.firstWanted(top)
	}
	for a, usable := range s.use {
		if usable && s.marks[a] == open {
			return a
		}
	}
	return -1
}

func (s *search) firstWanted(n int) int {
	s.seen[n] = true
	for _, f := range s.nodes[n].factors {
		switch {
		case f.kind == atomFactor && s.marks[f.index] == open:
			return f.index
		case f.kind == nodeFactor && s.possible[f.index] && !s.met[f.index] && !s.seen[f.index]:
			if a := s.firstWanted(f.index); a >= 0 {
				return a
			}
		}
	}
	return -1
}

// A test reports whether some of the atoms in set are accepted with at most
// that delay. Unlike the node's verdict it is monotone, and its minimal sets
// are exactly the node's.
type test func(set []int, delay uint32) bool

// minimal calls found with each minimal set of candidates that, together with
// have, passes the test at some delay and at no shorter one, until found
// returns false. found gets the set and have together, and may keep them.
func (g *graph) minimal(candidates, have []int, delays []uint32, b *analysis.Budget, passes test, found func(set []int, delay uint32) bool) {
	marks := g.marked(candidates, open)
	for _, a := range have {
		marks[a] = free
	}
	for i, delay := range delays {
		halted := g.search(marks, delay, b, func(set []int) outcome {
			all := slices.Concat(set, have)
			if i > 0 && passes(all, delays[i-1]) {
				return prune
			}
			if !passes(all, delay) {
				return extend
			}
			for j := range set {
				if passes(without(all, j), delay) {
					return prune
				}
			}
			if b.Spent() || !found(all, delay) {
				return halt
			}
			return prune
		})
		if halted {
			return
		}
	}
}

// shrink drops from set, which passes the test, every atom that it can do
// without, sparing those in keep.
func shrink(set, keep []int, delay uint32, passes test) []int {
	for j := len(set) - 1; j >= 0; j-- {
		if slices.Contains(keep, set[j]) {
			continue
		}
		if rest := without(set, j); passes(rest, delay) {
			set = rest
		}
	}
	return set
}

func without[T comparable](set []T, i int) []T { return slices.Concat(set[:i], set[i+1:]) }
