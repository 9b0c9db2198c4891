package diagram

// drawIcon draws the kind of a factor, or a link, around a point. Icons are
// outlines so that they need no font.
func (s *Scene) drawIcon(kind string, x, y float64) {
	var o Outline
	switch kind {
	case "key":
		o = circle(x-3.5, y, 2.7).move(x-0.8, y).line(x+6, y).line(x+6, y+3).move(x+3, y).line(x+3, y+2.3)
	case "level":
		o = circle(x, y-2.8, 2.5).move(x-5, y+5.3).curve(x-4.5, y+0.3, x+4.5, y+0.3, x+5, y+5.3)
	case "code":
		o = o.move(x-2.2, y-3.8).line(x-6, y).line(x-2.2, y+3.8).move(x+2.2, y-3.8).line(x+6, y).line(x+2.2, y+3.8)
	case "wait":
		o = circle(x, y, 5.3).move(x, y-3).line(x, y).line(x+2.2, y+1.5)
	case "link":
		o = o.move(x-4, y-4).line(x-4, y+1).line(x+4, y+1).move(x+1.5, y-1.5).line(x+4, y+1).line(x+1.5, y+3.5)
	}
	s.add(Shape{Outline: o, Stroke: inkMuted, Weight: 1.2})
}

// drawMark draws a tick, a cross or a question mark around a point, on a disc if it is a badge.
func (s *Scene) drawMark(m Mark, x, y float64, badge bool) {
	var o Outline
	switch m {
	case Counted:
		o = o.move(x-3.8, y+0.2).line(x-1.1, y+3).line(x+3.8, y-3)
	case NotCounted:
		o = o.move(x-3, y-3).line(x+3, y+3).move(x+3, y-3).line(x-3, y+3)
	case Doubtful:
		o = o.move(x-2.5, y-2.3).curve(x-2.3, y-5.6, x+3, y-5.4, x+2.5, y-2).curve(x+2.2, y-0.4, x, y-0.6, x, y+1.2).move(x, y+4).line(x, y+4.3)
	default:
		return
	}
	colour, _ := m.inks()
	if badge {
		s.add(Shape{Outline: circle(x, y, 8), Fill: colour})
		colour = inkPaper
	}
	s.add(Shape{Outline: o, Stroke: colour, Weight: 1.8})
}
