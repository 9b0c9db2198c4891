package layered

import (
	"math/rand/v2"
	"testing"
)

var testSpace = Spacing{Gutter: 60, Box: 20, Lane: 10}

func TestChainIsStraight(t *testing.T) {
	boxes := []Box{{W: 100, H: 200}, {W: 50, H: 40}, {W: 70, H: 90}}
	edges := []Edge{{From: 0, To: 1, FromY: 150, ToY: 10}, {From: 1, To: 2, FromY: 30, ToY: 60}}
	width, _ := Place(boxes, edges, testSpace)
	if width != 340 {
		t.Errorf("width = %v, want three boxes and two gutters: 340", width)
	}
	for _, e := range edges {
		if e.Route[0].Y != e.Route[1].Y {
			t.Errorf("edge %d -> %d slopes: %v", e.From, e.To, e.Route)
		}
	}
}

func TestNothingOverlaps(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		boxes := make([]Box, 1+rng.IntN(12))
		for i := range boxes {
			boxes[i] = Box{W: float64(40 + rng.IntN(200)), H: float64(30 + rng.IntN(300))}
		}
		var edges []Edge
		for range rng.IntN(25) {
			if from, to := rng.IntN(len(boxes)), rng.IntN(len(boxes)); from != to {
				edges = append(edges, Edge{From: from, To: to, FromY: float64(rng.IntN(30)), ToY: float64(rng.IntN(30))})
			}
		}
		width, height := Place(boxes, edges, testSpace)

		for i, a := range boxes {
			if a.X < 0 || a.Y < 0 || a.X+a.W > width || a.Y+a.H > height {
				t.Fatalf("seed %d: box %v is outside %v x %v", seed, a, width, height)
			}
			for _, b := range boxes[:i] {
				if a.X < b.X+b.W && b.X < a.X+a.W && a.Y < b.Y+b.H && b.Y < a.Y+a.H {
					t.Fatalf("seed %d: %v overlaps %v", seed, a, b)
				}
			}
		}
		for _, e := range edges {
			from, to := boxes[e.From], boxes[e.To]
			start, end := Point{from.X + from.W, from.Y + e.FromY}, Point{to.X, to.Y + e.ToY}
			if e.Backward {
				start.X, end.X = from.X, to.X+to.W
			}
			if e.Route[0] != start || e.Route[len(e.Route)-1] != end {
				t.Fatalf("seed %d: route %v does not join %v to %v", seed, e.Route, start, end)
			}
			for i := 1; i+1 < len(e.Route); i += 2 {
				mid := Point{(e.Route[i].X + e.Route[i+1].X) / 2, e.Route[i].Y}
				for _, b := range boxes {
					if b.X < mid.X && mid.X < b.X+b.W && b.Y <= mid.Y && mid.Y <= b.Y+b.H {
						t.Fatalf("seed %d: an edge passes behind %v at %v", seed, b, mid)
					}
				}
			}
		}
	}
}
