// Package layered places boxes in columns so that the edges between them run
// left to right, cross little and never pass behind a box.
//
// It is Sugiyama's method: break cycles, assign columns, give each long edge a
// lane in the columns it crosses, order by barycentre, then straighten.
package layered

import (
	"cmp"
	"slices"
)

// A Box is something to place. Place fills in X and Y, its top left corner,
// and widens it to match the other boxes of its column.
type Box struct {
	W, H float64
	X, Y float64
}

// A Point is a position, with Y growing downwards.
type Point struct{ X, Y float64 }

// An Edge joins two different boxes, given by index, at heights measured from
// the top of each.
type Edge struct {
	From, To   int
	FromY, ToY float64

	// Backward is set by Place on an edge that closes a cycle. It leaves the
	// left side of From and enters the right side of To.
	Backward bool
	// Route is set by Place: pairs of points, each pair spanning one gutter
	// between columns, in order from From to To.
	Route []Point
}

// Spacing gives the gaps that Place leaves.
type Spacing struct {
	Gutter float64 // the least gap between columns
	Box    float64 // between boxes of one column
	Lane   float64 // around an edge that passes through a column
}

const sweeps = 8

// A slot is a box, or the lane of an edge, within one column.
type slot struct {
	box         *Box // nil for a lane
	column      int
	y, h        float64
	left, right []tie
	wanted      float64 // the y that its ties pull it to
	arrival     float64 // where its edges would then meet it
}

// A tie joins a height on one slot to a height on a slot of the next or previous column.
type tie struct {
	own   float64
	other *slot
	at    float64
}

// Lanes returns how many times edges would pass through a column, which is what
// can make a layout far larger than its input.
func Lanes(boxes int, edges []Edge) (lanes int) {
	columnOf := assignColumns(boxes, edges)
	for _, e := range edges {
		span := columnOf[e.To] - columnOf[e.From]
		lanes += max(span, -span) - 1
	}
	return lanes
}

// Place lays out boxes and routes edges, and returns the size of the whole.
// Earlier boxes tend to the left and the top. Time and memory grow with the
// number of boxes and edges, plus [Lanes].
func Place(boxes []Box, edges []Edge, space Spacing) (width, height float64) {
	if len(boxes) == 0 {
		return 0, 0
	}
	columnOf := assignColumns(len(boxes), edges)
	columns := make([][]*slot, slices.Max(columnOf)+1)
	add := func(s *slot) *slot {
		columns[s.column] = append(columns[s.column], s)
		return s
	}
	slots := make([]*slot, len(boxes))
	for i := range boxes {
		slots[i] = add(&slot{box: &boxes[i], column: columnOf[i], h: boxes[i].H})
	}

	chains := make([][]tie, len(edges))
	for i, e := range edges {
		first, last := tie{other: slots[e.From], at: e.FromY}, tie{other: slots[e.To], at: e.ToY}
		if e.Backward {
			first, last = last, first
		}
		chain := []tie{first}
		for c := first.other.column + 1; c < last.other.column; c++ {
			chain = append(chain, tie{other: add(&slot{column: c})})
		}
		chain = append(chain, last)
		for j, b := range chain[1:] {
			a := chain[j]
			a.other.right = append(a.other.right, tie{a.at, b.other, b.at})
			b.other.left = append(b.other.left, tie{b.at, a.other, a.at})
		}
		chains[i] = chain
	}

	arrange(columns, space)
	height = normalize(columns)
	lefts, rights := spread(columns, space)
	for i, chain := range chains {
		var route []Point
		for j, b := range chain[1:] {
			a := chain[j]
			route = append(route,
				Point{rights[a.other.column], a.other.y + a.at},
				Point{lefts[b.other.column], b.other.y + b.at})
		}
		if edges[i].Backward {
			slices.Reverse(route)
		}
		edges[i].Route = route
	}
	return rights[len(rights)-1], height
}

// assignColumns marks the edges that close cycles and puts each box one column
// right of everything that leads to it.
func assignColumns(n int, edges []Edge) []int {
	out := make([][]int, n)
	for i, e := range edges {
		out[e.From] = append(out[e.From], i)
	}
	const unseen, open, closed = 0, 1, 2
	state := make([]uint8, n)
	var finished []int
	var visit func(v int)
	visit = func(v int) {
		state[v] = open
		for _, i := range out[v] {
			edges[i].Backward = state[edges[i].To] == open
			if state[edges[i].To] == unseen {
				visit(edges[i].To)
			}
		}
		state[v] = closed
		finished = append(finished, v)
	}
	for v := range n {
		if state[v] == unseen {
			visit(v)
		}
	}
	column := make([]int, n)
	for _, v := range slices.Backward(finished) {
		for _, i := range out[v] {
			if e := edges[i]; !e.Backward {
				column[e.To] = max(column[e.To], column[v]+1)
			}
		}
	}
	return column
}

// arrange sweeps right and left, moving each column's slots towards what they
// are tied to. The first column keeps its order, which is the caller's.
func arrange(columns [][]*slot, space Spacing) {
	for _, column := range columns {
		pack(column, space)
	}
	for range sweeps {
		for _, column := range columns[1:] {
			settle(column, func(s *slot) []tie { return s.left }, true, space)
		}
		for c := len(columns) - 2; c >= 0; c-- {
			settle(columns[c], func(s *slot) []tie { return s.right }, false, space)
		}
	}
	for _, column := range columns[1:] {
		settle(column, func(s *slot) []tie { return s.left }, false, space)
	}
}

func settle(column []*slot, ties func(*slot) []tie, reorder bool, space Spacing) {
	for _, s := range column {
		ts := ties(s)
		s.wanted = s.y
		if len(ts) > 0 {
			var sum float64
			for _, t := range ts {
				sum += t.other.y + t.at - t.own
			}
			s.wanted = sum / float64(len(ts))
		}
		s.arrival = s.wanted
		for _, t := range ts {
			s.arrival += t.own / float64(len(ts))
		}
	}
	if reorder {
		// Compare where the edges arrive rather than the tops, so that a tall
		// box does not jump ahead of a lane.
		slices.SortStableFunc(column, func(a, b *slot) int { return cmp.Compare(a.arrival, b.arrival) })
	}
	pack(column, space)
}

// pack puts slots as near their wanted tops as their order and gaps allow, in
// the least-squares sense (pool adjacent violators).
func pack(column []*slot, space Spacing) {
	type run struct {
		sum   float64
		count int
	}
	mean := func(r run) float64 { return r.sum / float64(r.count) }
	offsets := make([]float64, len(column))
	var runs []run
	for i, s := range column {
		if i > 0 {
			gap := space.Lane
			if s.box != nil && column[i-1].box != nil {
				gap = space.Box
			}
			offsets[i] = offsets[i-1] + column[i-1].h + gap
		}
		r := run{s.wanted - offsets[i], 1}
		for len(runs) > 0 && mean(runs[len(runs)-1]) > mean(r) {
			last := runs[len(runs)-1]
			r, runs = run{last.sum + r.sum, last.count + r.count}, runs[:len(runs)-1]
		}
		runs = append(runs, r)
	}
	i := 0
	for _, r := range runs {
		for range r.count {
			column[i].y = mean(r) + offsets[i]
			i++
		}
	}
}

// normalize moves everything so that the top is 0, and returns the height.
func normalize(columns [][]*slot) (height float64) {
	top := columns[0][0].y
	for _, column := range columns {
		top = min(top, column[0].y)
	}
	for _, column := range columns {
		for _, s := range column {
			s.y = float64(int(s.y - top + 0.5))
			height = max(height, s.y+s.h)
		}
	}
	return height
}

// spread gives each column its sides, with a wider gutter where edges are steep.
func spread(columns [][]*slot, space Spacing) (lefts, rights []float64) {
	var x float64
	for _, column := range columns {
		var width, steepest float64
		for _, s := range column {
			if s.box != nil {
				width = max(width, s.box.W)
			}
			for _, t := range s.right {
				rise := s.y + t.own - t.other.y - t.at
				steepest = max(steepest, rise, -rise)
			}
		}
		for _, s := range column {
			if s.box != nil {
				s.box.X, s.box.Y, s.box.W = x, s.y, width
			}
		}
		lefts, rights = append(lefts, x), append(rights, x+width)
		x += width + min(max(space.Gutter, float64(int(steepest/3))), 4*space.Gutter)
	}
	return lefts, rights
}
