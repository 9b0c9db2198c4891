package raster

import (
	"image"
	"image/draw"
	"math"
	"slices"

	"github.com/topi-auth/topi/internal/report/diagram"
)

type point = diagram.Point

// bandPixels bounds what is filled at once, since the filler takes eight bytes a pixel.
const bandPixels = 1 << 18

func (c *canvas) paint(sh diagram.Shape) {
	lines := flatten(sh.Outline, c.scale)
	if sh.Fill.Colour != "" {
		c.fill(lines, solid(sh.Fill))
	}
	if sh.Stroke.Colour != "" {
		for _, line := range lines {
			c.stroke(cut(line, diagram.Dash*c.scale, sh.Dashed), sh.Weight*c.scale/2, solid(sh.Stroke))
		}
	}
}

// flatten turns an outline into runs of straight lines in the picture's pixels, one for each move.
func flatten(o diagram.Outline, scale float64) (lines [][]point) {
	for _, step := range o {
		if step.Op == 'M' {
			lines = append(lines, nil)
		}
		line := lines[len(lines)-1]
		var p [3]point
		for i, q := range step.Points {
			p[i] = point{X: q.X * scale, Y: q.Y * scale}
		}
		switch step.Op {
		case 'M', 'L':
			line = append(line, p[0])
		case 'C':
			line = appendCurve(line, line[len(line)-1], p[0], p[1], p[2])
		case 'Z':
			line = append(line, line[0])
		}
		lines[len(lines)-1] = line
	}
	return lines
}

// appendCurve follows a cubic curve by de Casteljau's method. The error of n chords
// falls with n squared, so this many stay within a tenth of a pixel or so.
func appendCurve(line []point, a, b, c, d point) []point {
	chords := 1 + int(3*math.Sqrt(distance(a, b)+distance(b, c)+distance(c, d)))
	for i := range chords {
		t := float64(i+1) / float64(chords)
		ab, bc, cd := between(a, b, t), between(b, c, t), between(c, d, t)
		line = append(line, between(between(ab, bc, t), between(bc, cd, t), t))
	}
	return line
}

func (c *canvas) fill(lines [][]point, colour image.Image) {
	box := c.around(0, slices.Concat(lines...)...)
	rows := 1 + bandPixels/(1+box.Dx())
	for top := box.Min.Y; top < box.Max.Y; top += rows {
		band := image.Rect(box.Min.X, top, box.Max.X, min(top+rows, box.Max.Y))
		inBand := func(p point) (x, y float32) { return float32(p.X - float64(band.Min.X)), float32(p.Y - float64(top)) }
		c.filler.Reset(band.Dx(), band.Dy())
		for _, line := range lines {
			c.filler.MoveTo(inBand(line[0]))
			for _, p := range line[1:] {
				c.filler.LineTo(inBand(p))
			}
			c.filler.ClosePath()
		}
		c.filler.Draw(c.picture, band, colour, image.Point{})
	}
}

// A piece is a short, straight part of a stroke.
type piece struct{ from, to point }

// cut breaks a line at its corners and at each multiple of dash along it, and
// leaves out the gaps if it is dashed. Short pieces have small bounding boxes.
func cut(line []point, dash float64, dashed bool) (pieces []piece) {
	var start float64 // how far along the line a is
	for i, b := range line[1:] {
		a := line[i]
		length := distance(a, b)
		for n := int(start / dash); length > 0 && float64(n)*dash < start+length; n++ {
			if !dashed || n%2 == 0 {
				t := (float64(n)*dash - start) / length
				pieces = append(pieces, piece{between(a, b, max(t, 0)), between(a, b, min(t+dash/length, 1))})
			}
		}
		start += length
	}
	return pieces
}

// stroke paints whatever is within radius of a piece, which rounds ends and corners.
// The pieces meet in the mask first, or their soft edges would darken where they overlap.
func (c *canvas) stroke(pieces []piece, radius float64, colour image.Image) {
	for _, p := range pieces {
		box := c.around(radius, p.from, p.to)
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				centre := point{X: float64(x) + 0.5, Y: float64(y) + 0.5}
				if cover := radius + 0.5 - distance(centre, p.nearest(centre)); cover > 0 {
					i := c.mask.PixOffset(x, y)
					c.mask.Pix[i] = max(c.mask.Pix[i], uint8(min(cover, 1)*0xff))
				}
			}
		}
	}
	for _, p := range pieces {
		box := c.around(radius, p.from, p.to)
		draw.DrawMask(c.picture, box, colour, image.Point{}, c.mask, box.Min, draw.Over)
		for y := box.Min.Y; y < box.Max.Y; y++ {
			clear(c.mask.Pix[c.mask.PixOffset(box.Min.X, y):][:box.Dx()])
		}
	}
}

// nearest returns the point of the piece that is closest to q.
func (p piece) nearest(q point) point {
	dx, dy := p.to.X-p.from.X, p.to.Y-p.from.Y
	along, whole := (q.X-p.from.X)*dx+(q.Y-p.from.Y)*dy, dx*dx+dy*dy
	switch {
	case along <= 0:
		return p.from
	case along >= whole:
		return p.to
	}
	return between(p.from, p.to, along/whole)
}

// around returns the part of the picture that holds the points and a margin about them.
func (c *canvas) around(margin float64, points ...point) (box image.Rectangle) {
	for _, p := range points {
		box = box.Union(image.Rect(int(p.X-margin), int(p.Y-margin), int(p.X+margin)+1, int(p.Y+margin)+1))
	}
	return box.Intersect(c.picture.Rect)
}

func between(a, b point, t float64) point { return point{X: a.X + (b.X-a.X)*t, Y: a.Y + (b.Y-a.Y)*t} }

func distance(a, b point) float64 { return math.Sqrt((b.X-a.X)*(b.X-a.X) + (b.Y-a.Y)*(b.Y-a.Y)) }
