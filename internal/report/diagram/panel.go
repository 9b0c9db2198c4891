package diagram

import "fmt"

// Sizes, in pixels.
const (
	fontSize   = 13
	smallFont  = 11
	titleFont  = 15
	padding    = 12 // inside a panel
	inset      = 10 // inside a card
	titleRow   = 38
	headRow    = 28
	factorRow  = 22
	linkRow    = 19
	cardGap    = 10
	indent     = 18
	deepest    = 8 // levels of a tree that are indented
	iconWidth  = 20
	markWidth  = 22
	leastWidth = 150
)

// A panel is an account, measured. Positions are from its top left corner.
type panel struct {
	*Account
	cards         []card
	anyTop        float64 // where the links without a minimum start
	width, height float64
	loopRoom      float64 // on the right, for arrows between its own permissions
}

type card struct {
	*Permission
	x, y, height float64
	weightWidth  float64
}

func (c card) headY() float64       { return c.y + headRow/2 }
func (c card) rowY(row int) float64 { return c.y + headRow + 3 + (float64(row)+0.5)*factorRow }

const anyLinksTitle = "any permission may send"

func measure(a *Account, marked bool, loopRoom float64) panel {
	p := panel{Account: a, height: titleRow, loopRoom: loopRoom}
	p.width = max(leastWidth, 2*padding+textWidth(a.Name.String(), titleFont)+padding+textWidth(a.remark(), smallFont))
	var markRoom float64
	if marked {
		markRoom = markWidth
	}
	for _, permission := range a.Permissions {
		c := card{Permission: permission, x: padding + float64(min(permission.depth, deepest))*indent, y: p.height, height: headRow}
		width := textWidth(c.Name.String(), fontSize) + 2*inset + textWidth(c.remark(a), smallFont) + markRoom
		for _, f := range c.Factors {
			c.weightWidth = max(c.weightWidth, textWidth(weightText(f), fontSize)+8)
		}
		for _, f := range c.Factors {
			width = max(width, c.weightWidth+iconWidth+textWidth(f.Label, fontSize)+tagWidth(f)+markRoom)
		}
		for _, link := range c.Links {
			width = max(width, iconWidth+textWidth(link, smallFont))
		}
		if c.Status == Present {
			c.height += 6 + factorRow*float64(max(len(c.Factors), 1))
		}
		if len(c.Links) > 0 {
			c.height += 8 + linkRow*float64(len(c.Links))
		}
		p.cards = append(p.cards, c)
		p.width = max(p.width, c.x+2*inset+width+padding+loopRoom)
		p.height += c.height + cardGap
	}
	p.anyTop = p.height
	if len(a.AnyLinks) > 0 {
		p.height += linkRow*float64(1+len(a.AnyLinks)) + cardGap/2
		p.width = max(p.width, 2*padding+textWidth(anyLinksTitle, smallFont))
		for _, link := range a.AnyLinks {
			p.width = max(p.width, 2*padding+iconWidth+textWidth(link, smallFont))
		}
	}
	p.width, p.height = float64(int(p.width+1)), p.height+padding-cardGap
	return p
}

func weightText(f Factor) string { return fmt.Sprintf("+%d", f.Weight) }

func tagWidth(f Factor) float64 {
	if !f.Cycle {
		return 0
	}
	return inset + textWidth(cycleTag, smallFont)
}

// right is where the panel's cards end.
func (p panel) right() float64 { return p.width - padding - p.loopRoom }

func (s *Scene) drawPanel(p panel, x, y float64) {
	frame := Shape{Outline: rounded(x, y, p.width, p.height, 10, 10), Fill: inkPanel, Stroke: inkBorder, Weight: 1}
	remarkInk := inkMuted
	if p.Status != Present {
		remarkInk = map[Status]Ink{Missing: inkNo, Unread: inkUnknown}[p.Status]
		frame.Fill, frame.Stroke, frame.Dashed = inkPaper, remarkInk, true
	}
	s.add(frame)
	s.label(x+padding, y+titleRow/2+1, p.Name.String(), titleFont, true, inkText)
	s.label(x+p.width-padding-textWidth(p.remark(), smallFont), y+titleRow/2+2, p.remark(), smallFont, false, remarkInk)

	// The branches of the tree hang from the bottom of each parent.
	var above []card
	for _, c := range p.cards {
		above = append(above[:c.depth], c)
		if c.depth > 0 {
			parent := above[c.depth-1]
			stem, turn := x+c.x-indent/2, y+c.y+7
			s.add(Shape{
				Outline: Outline{}.move(stem, y+parent.y+parent.height).line(stem, turn-4).curve(stem, turn-1, stem+1, turn, stem+4, turn).line(x+c.x, turn),
				Stroke:  inkBorder, Weight: 1.5,
			})
		}
	}
	for _, c := range p.cards {
		s.drawCard(p, c, x+c.x, y, p.right()-c.x)
	}
	if len(p.AnyLinks) > 0 {
		s.label(x+padding, y+p.anyTop+linkRow/2, anyLinksTitle, smallFont, false, inkUnknown)
		s.drawLinks(p.AnyLinks, x+padding, y+p.anyTop+linkRow)
	}
}

// drawCard draws from x, and from the height top plus the card's own.
func (s *Scene) drawCard(p panel, c card, x, top, width float64) {
	y := top + c.y
	strong, tint := c.Mark.inks()
	remarkInk, weight := inkMuted, 1.0
	if c.Mark != "" {
		remarkInk, weight = strong, 1.5
	} else if c.Status == Missing {
		remarkInk = inkNo
	}
	if c.Status == Present {
		s.add(Shape{Outline: rounded(x, y, width, c.height, 6, 6), Fill: inkPaper})
		s.add(Shape{Outline: rounded(x, y, width, headRow, 6, 0), Fill: tint})
	} else if c.Mark != "" {
		s.add(Shape{Outline: rounded(x, y, width, c.height, 6, 6), Fill: tint})
	}
	s.add(Shape{Outline: rounded(x, y, width, c.height, 6, 6), Stroke: strong, Weight: weight, Dashed: c.Status != Present})
	s.label(x+inset, top+c.headY(), c.Name.String(), fontSize, true, inkText)
	end, remark := x+width-inset, c.remark(p.Account)
	if c.Mark != "" {
		s.drawMark(c.Mark, end-7, top+c.headY(), true)
		end -= markWidth
	}
	s.label(end-textWidth(remark, smallFont), top+c.headY(), remark, smallFont, c.Mark != "", remarkInk)

	for i, f := range c.Factors {
		rowY := top + c.rowY(i)
		s.label(x+inset+c.weightWidth-8-textWidth(weightText(f), fontSize), rowY, weightText(f), fontSize, true, inkText)
		s.drawIcon(f.Kind, x+inset+c.weightWidth+6, rowY)
		colour := inkText
		if f.Kind == "level" {
			colour = inkAccent
		}
		labelEnd := s.label(x+inset+c.weightWidth+iconWidth, rowY, f.Label, fontSize, false, colour)
		if f.full != f.Label {
			s.Shapes[len(s.Shapes)-1].tip = f.full
		}
		if f.Cycle {
			s.label(labelEnd+inset, rowY, cycleTag, smallFont, true, inkUnknown)
		}
		s.drawMark(f.Mark, x+width-inset-7, rowY, false)
	}
	if c.Status == Present && len(c.Factors) == 0 {
		s.label(x+inset, top+c.rowY(0), "nobody", fontSize, false, inkMuted)
	}
	if len(c.Links) > 0 {
		rule := y + c.height - 8 - linkRow*float64(len(c.Links))
		s.add(Shape{Outline: Outline{}.move(x+inset, rule).line(x+width-inset, rule), Stroke: inkHead, Weight: 1})
		s.drawLinks(c.Links, x+inset, rule+4)
	}
}

func (s *Scene) drawLinks(links []string, x, y float64) {
	for i, link := range links {
		rowY := y + (float64(i)+0.5)*linkRow
		s.drawIcon("link", x+7, rowY)
		s.label(x+iconWidth, rowY, link, smallFont, false, inkMuted)
	}
}
