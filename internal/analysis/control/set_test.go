package control

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetsAgreeWithLists(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (s *set, list []gate) {
		for range random.IntN(12) {
			g := gate(random.IntN(1 << random.IntN(12)))
			s, list = s.union(only(g)), append(list, g)
		}
		return s, slices.Compact(slices.Sorted(slices.Values(list)))
	}
	for range 5000 {
		s, a := draw()
		u, b := draw()
		inB := func(g gate) bool { return slices.Contains(b, g) }
		for name, c := range map[string]struct {
			got  *set
			want []gate
		}{
			"union":        {s.union(u), slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))},
			"intersection": {s.intersection(u), slices.DeleteFunc(slices.Clone(a), func(g gate) bool { return !inB(g) })},
			"minus":        {s.minus(u), slices.DeleteFunc(slices.Clone(a), inB)},
		} {
			if got := slices.Collect(c.got.all()); !slices.Equal(got, c.want) {
				t.Fatalf("%s of %v and %v is %v", name, a, b, got)
			}
		}
		if whole := s.union(u); whole.union(u) != whole || whole.union(s) != whole {
			t.Fatalf("joining %v and %v again makes another set", a, b)
		}
		counts := countMembers([]*set{s, u, s})
		for _, g := range a {
			if want := map[bool]int{false: 2, true: 3}[inB(g)]; counts[g] != want || u.has(g) != inB(g) {
				t.Fatalf("%d is counted %d times in %v twice and %v", g, counts[g], a, b)
			}
		}
	}
}
