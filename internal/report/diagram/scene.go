package diagram

import (
	"unicode/utf8"

	"github.com/topi-auth/topi/internal/report/diagram/layered"
)

// A Point is a position in pixels, with Y growing downwards.
type Point = layered.Point

// A Scene is a finished picture as plain shapes, which SVG and PNG both draw.
// All text is monospaced, so its width is known without loading a font.
type Scene struct {
	Width, Height float64
	Shapes        []Shape // from the back to the front

	title string
}

// An Ink is a colour, as #rrggbb, with a role. In SVG the role is also a class
// (fill-ROLE, stroke-ROLE), so that a page's style sheet can recolour the picture.
type Ink struct{ role, Colour string }

var (
	inkPaper       = Ink{"paper", "#ffffff"}
	inkPanel       = Ink{"panel", "#f6f8fa"}
	inkBorder      = Ink{"border", "#c4ccd6"}
	inkText        = Ink{"text", "#1f2328"}
	inkMuted       = Ink{"muted", "#59636e"}
	inkHead        = Ink{"head", "#e6edf7"}
	inkEdge        = Ink{"edge", "#7d8ba1"}
	inkAccent      = Ink{"accent", "#0b57b0"}
	inkYes         = Ink{"yes", "#17702f"}
	inkYesTint     = Ink{"yes-tint", "#dcf7e3"}
	inkNo          = Ink{"no", "#b81f2b"}
	inkNoTint      = Ink{"no-tint", "#ffe9e7"}
	inkUnknown     = Ink{"unknown", "#855a00"}
	inkUnknownTint = Ink{"unknown-tint", "#fff4c9"}
)

// A Shape is an outline, or a line of text if Text is set. The zero Ink
// paints nothing. Strokes have round ends and corners.
type Shape struct {
	Outline      Outline
	Fill, Stroke Ink
	Weight       float64
	Dashed       bool

	Text string
	At   Point // the left end of the baseline
	Size float64
	Bold bool

	tip string // shown on hover
}

// Dash is the length of a dash, and of the gap after it.
const Dash = 4

// An Outline is a path that starts with a move.
type Outline []Step

// A Step is a move, a line, a cubic curve or a close.
type Step struct {
	Op     byte // M, L, C or Z, as in SVG
	Points []Point
}

func (o Outline) move(x, y float64) Outline { return append(o, Step{'M', []Point{{X: x, Y: y}}}) }
func (o Outline) line(x, y float64) Outline { return append(o, Step{'L', []Point{{X: x, Y: y}}}) }
func (o Outline) close() Outline            { return append(o, Step{Op: 'Z'}) }

func (o Outline) curve(x1, y1, x2, y2, x, y float64) Outline {
	return append(o, Step{'C', []Point{{X: x1, Y: y1}, {X: x2, Y: y2}, {X: x, Y: y}}})
}

// rounded is a rectangle with one corner radius at the top and one at the bottom.
func rounded(x, y, w, h, top, bottom float64) Outline {
	// A quarter circle's control points lie this share of the radius from the corner.
	const k = 0.4477
	r, b := x+w, y+h
	return Outline{}.move(x+top, y).
		line(r-top, y).curve(r-top*k, y, r, y+top*k, r, y+top).
		line(r, b-bottom).curve(r, b-bottom*k, r-bottom*k, b, r-bottom, b).
		line(x+bottom, b).curve(x+bottom*k, b, x, b-bottom*k, x, b-bottom).
		line(x, y+top).curve(x, y+top*k, x+top*k, y, x+top, y).close()
}

func circle(x, y, r float64) Outline { return rounded(x-r, y-r, 2*r, 2*r, r, r) }

// textWidth relies on the advance that common monospaced fonts share.
func textWidth(text string, size float64) float64 {
	return float64(utf8.RuneCountInString(text)) * size * 0.602
}

func (s *Scene) add(sh Shape) { s.Shapes = append(s.Shapes, sh) }

// label writes text from x, centred on the height y, and returns where it ends.
func (s *Scene) label(x, y float64, text string, size float64, bold bool, colour Ink) float64 {
	if text != "" {
		s.add(Shape{Text: text, At: Point{X: x, Y: y + size*0.35}, Size: size, Bold: bold, Fill: colour})
	}
	return x + textWidth(text, size)
}
