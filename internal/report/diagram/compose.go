package diagram

import (
	"fmt"
	"math"
	"strings"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report/diagram/layered"
	"github.com/topi-auth/topi/internal/words"
)

const (
	margin     = 20
	headingRow = 40
	legendRow  = 34
	loopStep   = 7 // between arrows that stay within one account
	loopLanes  = 4
	arrowHead  = 7
)

// compose lays the diagram out and turns it into shapes.
func (d *Diagram) compose() (*Scene, error) {
	var across, within []delegation
	loops := make([]int, len(d.Accounts))
	for _, e := range d.delegations() {
		if e.from.account != e.to.account {
			across = append(across, e)
		} else {
			within = append(within, e)
			loops[e.from.account]++
		}
	}
	panels, boxes := make([]panel, len(d.Accounts)), make([]layered.Box, len(d.Accounts))
	for i, a := range d.Accounts {
		var room float64
		if loops[i] > 0 {
			room = arrowHead + loopStep*float64(min(loops[i], loopLanes))
		}
		panels[i] = measure(a, d.Verdict != "", room)
		boxes[i] = layered.Box{W: panels[i].width, H: panels[i].height}
	}
	cardAt := func(p place) card { return panels[p.account].cards[p.permission] }
	edges := make([]layered.Edge, len(across))
	for i, e := range across {
		edges[i] = layered.Edge{From: e.from.account, To: e.to.account, FromY: cardAt(e.from).rowY(e.row), ToY: cardAt(e.to).headY() + 2}
	}
	if layered.Lanes(len(boxes), edges) > limits.GraphLanes {
		return nil, fmt.Errorf("%w: too many arrows would pass other accounts; name fewer accounts, lower the depth, or use DOT", ErrTooLarge)
	}
	width, height := layered.Place(boxes, edges, layered.Spacing{Gutter: 70, Box: 18, Lane: 12})

	s := &Scene{title: d.title(), Shapes: []Shape{{}}} // the first is the paper, whose size comes last
	origin := Point{X: margin, Y: margin}
	if d.Verdict != "" {
		width = max(width, s.drawHeading(d)-margin)
		origin.Y += headingRow
	}
	for i := range panels {
		panels[i].width = boxes[i].W
		boxes[i].X, boxes[i].Y = boxes[i].X+origin.X, boxes[i].Y+origin.Y
		s.drawPanel(panels[i], boxes[i].X, boxes[i].Y)
	}
	side := func(p place, right bool) float64 {
		if right {
			return boxes[p.account].X + panels[p.account].right()
		}
		return boxes[p.account].X + cardAt(p).x
	}
	// Arrows that the check followed are drawn last, over the others.
	for _, marked := range []bool{false, true} {
		for i, e := range across {
			if (e.factor.Mark != "") == marked {
				s.drawRoute(edges[i].Route, origin, side(e.from, !edges[i].Backward), side(e.to, edges[i].Backward), e.factor)
			}
		}
	}
	for _, e := range within {
		top := boxes[e.from.account].Y
		loops[e.from.account]--
		reach := arrowHead + loopStep*float64(1+loops[e.from.account]%loopLanes)
		s.drawLoop(side(e.from, true), top+cardAt(e.from).rowY(e.row), top+cardAt(e.to).headY(), reach, e.factor)
	}

	height += origin.Y
	if d.Verdict != "" {
		width = max(width, s.drawLegend(height+legendRow-8)-margin)
		height += legendRow
	}
	s.Width, s.Height = math.Ceil(width+2*margin), height+margin
	s.Shapes[0] = Shape{Outline: rounded(0, 0, s.Width, s.Height, 0, 0), Fill: inkPaper}
	return s, nil
}

// title is the picture's name for a screen reader.
func (d *Diagram) title() string {
	names := words.Each(d.Accounts, func(a *Account) string { return a.Name.String() })
	return strings.TrimSpace("The permissions of " + strings.Join(names, ", ") + ". " + d.heading())
}

func (s *Scene) drawHeading(d *Diagram) (end float64) {
	const y = margin + 10
	strong, _ := d.mark().inks()
	s.drawMark(d.mark(), margin+9, y, true)
	end = s.label(margin+26, y, d.heading(), titleFont, true, strong)
	if d.Error != "" {
		end = s.label(end+padding, y+1, d.Error, smallFont, false, inkMuted)
	}
	return end
}

func (s *Scene) drawLegend(y float64) (end float64) {
	end = margin
	for _, item := range []struct {
		mark Mark
		text string
	}{{Counted, "counted"}, {NotCounted, "did not count"}, {Doubtful, "unknown"}} {
		s.drawMark(item.mark, end+6, y, false)
		end = s.label(end+16, y, item.text, smallFont, false, inkMuted) + padding
	}
	return s.label(end+4, y, "unmarked: not looked at", smallFont, false, inkMuted)
}

// drawRoute draws an arrow from one card's side, through the gutters, to another's.
func (s *Scene) drawRoute(route []Point, origin Point, fromX, toX float64, f *Factor) {
	start := Point{X: fromX, Y: route[0].Y + origin.Y}
	o := Outline{}.move(start.X, start.Y)
	for i := 0; i < len(route); i += 2 {
		ax, ay, bx, by := route[i].X+origin.X, route[i].Y+origin.Y, route[i+1].X+origin.X, route[i+1].Y+origin.Y
		o = o.line(ax, ay).curve((ax+bx)/2, ay, (ax+bx)/2, by, bx, by)
	}
	s.drawArrow(o, start, Point{X: toX, Y: route[len(route)-1].Y + origin.Y}, math.Copysign(1, toX-fromX), f)
}

// drawLoop draws an arrow from a row to a card of the same account, out to their right.
func (s *Scene) drawLoop(x, fromY, toY, reach float64, f *Factor) {
	far, turn := x+reach, math.Copysign(5, toY-fromY)
	o := Outline{}.move(x, fromY).
		line(far-5, fromY).curve(far-2, fromY, far, fromY+turn*0.4, far, fromY+turn).
		line(far, toY-turn).curve(far, toY-turn*0.4, far-2, toY, far-5, toY)
	s.drawArrow(o, Point{X: x, Y: fromY}, Point{X: x, Y: toY}, -1, f)
}

// drawArrow ends a line in a head at tip, which points right if direction is 1 and left if it is -1.
func (s *Scene) drawArrow(o Outline, start, tip Point, direction float64, f *Factor) {
	line := Shape{Stroke: inkEdge, Weight: 1.2, Dashed: f.Mark == NotCounted || f.Mark == Doubtful}
	if f.Mark != "" {
		line.Stroke, _ = f.Mark.inks()
	} else if f.Cycle {
		line.Stroke = inkUnknown
	}
	if f.Mark == Counted {
		line.Weight = 2
	}
	base := tip.X - direction*arrowHead
	line.Outline = o.line(base, tip.Y)
	s.add(line)
	s.add(Shape{Outline: circle(start.X, start.Y, 2.8), Fill: line.Stroke})
	s.add(Shape{Outline: Outline{}.move(tip.X, tip.Y).line(base, tip.Y-3.8).line(base, tip.Y+3.8).close(), Fill: line.Stroke})
}
