package control

import (
	"iter"
	"math/bits"
)

// A set of gates never changes, and shares its parts with those that it was made
// from. It is a binary trie with its paths compressed, so joining two sets costs
// only what they differ by. nil is the empty set.
type set struct {
	prefix      uint32 // the bits above bit that all members share; in a leaf, the member
	bit         uint32 // on which the halves differ; 0 in a leaf
	zeros, ones *set
}

func only(g gate) *set { return &set{prefix: uint32(g)} }

// spans reports whether a number has the prefix of a set that is no leaf.
func (s *set) spans(number uint32) bool { return number&^(s.bit|(s.bit-1)) == s.prefix }

// over reports whether t lies within one half of s.
func (s *set) over(t *set) bool { return s.bit > t.bit && s.spans(t.prefix) }

func (s *set) level(t *set) bool { return s.bit == t.bit && s.prefix == t.prefix }

func (s *set) half(number uint32) *set {
	if number&s.bit == 0 {
		return s.zeros
	}
	return s.ones
}

// with returns s with other halves. That is s itself if they are the same.
func (s *set) with(zeros, ones *set) *set {
	switch {
	case zeros == s.zeros && ones == s.ones:
		return s
	case zeros == nil:
		return ones
	case ones == nil:
		return zeros
	}
	return &set{s.prefix, s.bit, zeros, ones}
}

func (s *set) withHalf(number uint32, half *set) *set {
	if number&s.bit == 0 {
		return s.with(half, s.ones)
	}
	return s.with(s.zeros, half)
}

// union returns s itself if t adds nothing.
func (s *set) union(t *set) *set {
	switch {
	case s == t || t == nil:
		return s
	case s == nil:
		return t
	case s.level(t):
		zeros, ones := s.zeros.union(t.zeros), s.ones.union(t.ones)
		if joined := s.with(zeros, ones); joined == s || zeros != t.zeros || ones != t.ones {
			return joined
		}
		return t
	case s.over(t):
		return s.withHalf(t.prefix, s.half(t.prefix).union(t))
	case t.over(s):
		return t.withHalf(s.prefix, t.half(s.prefix).union(s))
	}
	bit := uint32(1) << (bits.Len32(s.prefix^t.prefix) - 1)
	if s.prefix&bit != 0 {
		s, t = t, s
	}
	return &set{s.prefix &^ (bit | (bit - 1)), bit, s, t}
}

func (s *set) intersection(t *set) *set {
	switch {
	case s == t:
		return s
	case s == nil || t == nil:
		return nil
	case s.level(t):
		return s.with(s.zeros.intersection(t.zeros), s.ones.intersection(t.ones))
	case s.over(t):
		return s.half(t.prefix).intersection(t)
	case t.over(s):
		return s.intersection(t.half(s.prefix))
	}
	return nil
}

func (s *set) minus(t *set) *set {
	switch {
	case s == nil || s == t:
		return nil
	case t == nil:
		return s
	case s.level(t) && s.bit == 0:
		return nil
	case s.level(t):
		return s.with(s.zeros.minus(t.zeros), s.ones.minus(t.ones))
	case s.over(t):
		return s.withHalf(t.prefix, s.half(t.prefix).minus(t))
	case t.over(s):
		return s.minus(t.half(s.prefix))
	}
	return s
}

func (s *set) has(g gate) bool {
	for s != nil && s.bit != 0 {
		s = s.half(uint32(g))
	}
	return s != nil && s.prefix == uint32(g)
}

// all yields the members in ascending order.
func (s *set) all() iter.Seq[gate] {
	return func(yield func(gate) bool) { s.walk(yield) }
}

func (s *set) walk(yield func(gate) bool) bool {
	switch {
	case s == nil:
		return true
	case s.bit == 0:
		return yield(gate(s.prefix))
	}
	return s.zeros.walk(yield) && s.ones.walk(yield)
}

// countMembers says in how many of the sets each member is. A part that many
// sets share is visited once.
func countMembers(sets []*set) map[gate]int {
	var byBit [33]map[*set]int
	add := func(s *set, n int) {
		i := bits.Len32(s.bit)
		if byBit[i] == nil {
			byBit[i] = map[*set]int{}
		}
		byBit[i][s] += n
	}
	for _, s := range sets {
		if s != nil {
			add(s, 1)
		}
	}
	for i := len(byBit) - 1; i > 0; i-- {
		for s, n := range byBit[i] {
			add(s.zeros, n)
			add(s.ones, n)
		}
	}
	counts := make(map[gate]int, len(byBit[0]))
	for leaf, n := range byBit[0] {
		counts[gate(leaf.prefix)] += n
	}
	return counts
}
