package diagram

import (
	"unicode/utf8"

	"github.com/topi-auth/topi/internal/report/diagram/layered"
)

type point = layered.Point

// A scene is a finished picture as plain shapes, which SVG and PNG both draw.
// All text is monospaced, so its width is known without loading a font.
type scene struct {
	width, height float64
	title         string
	shapes        []shape
}

// An ink is a colour with a role. In SVG the role is also a class (fill-ROLE,
// stroke-ROLE), so that a page's style sheet can recolour the picture.
type ink struct{ role, colour string }

var (
	inkPaper       = ink{"paper", "#ffffff"}
	inkPanel       = ink{"panel", "#f6f8fa"}
	inkBorder      = ink{"border", "#c4ccd6"}
	inkText        = ink{"text", "#1f2328"}
	inkMuted       = ink{"muted", "#59636e"}
	inkHead        = ink{"head", "#e6edf7"}
	inkEdge        = ink{"edge", "#7d8ba1"}
	inkAccent      = ink{"accent", "#0b57b0"}
	inkYes         = ink{"yes", "#17702f"}
	inkYesTint     = ink{"yes-tint", "#dcf7e3"}
	inkNo          = ink{"no", "#b81f2b"}
	inkNoTint      = ink{"no-tint", "#ffe9e7"}
	inkUnknown     = ink{"unknown", "#855a00"}
	inkUnknownTint = ink{"unknown-tint", "#fff4c9"}
)

// A shape is an outline, or a line of text if text is set.
type shape struct {
	outline      outline
	fill, stroke ink
	weight       float64
	dashed       bool

	text string
	at   point // the left end of the baseline
	size float64
	bold bool

	tip string // shown on hover
}

// An outline is a path: each step is a move, a line, a curve or a close.
type outline []step

type step struct {
	op     byte // M, L, C or Z, as in SVG
	points []point
}

func (o outline) move(x, y float64) outline { return append(o, step{'M', []point{{X: x, Y: y}}}) }
func (o outline) line(x, y float64) outline { return append(o, step{'L', []point{{X: x, Y: y}}}) }
func (o outline) close() outline            { return append(o, step{op: 'Z'}) }

func (o outline) curve(x1, y1, x2, y2, x, y float64) outline {
	return append(o, step{'C', []point{{X: x1, Y: y1}, {X: x2, Y: y2}, {X: x, Y: y}}})
}

// rounded is a rectangle with one corner radius at the top and one at the bottom.
func rounded(x, y, w, h, top, bottom float64) outline {
	// A quarter circle's control points lie this share of the radius from the corner.
	const k = 0.4477
	r, b := x+w, y+h
	return outline{}.move(x+top, y).
		line(r-top, y).curve(r-top*k, y, r, y+top*k, r, y+top).
		line(r, b-bottom).curve(r, b-bottom*k, r-bottom*k, b, r-bottom, b).
		line(x+bottom, b).curve(x+bottom*k, b, x, b-bottom*k, x, b-bottom).
		line(x, y+top).curve(x, y+top*k, x+top*k, y, x+top, y).close()
}

func circle(x, y, r float64) outline { return rounded(x-r, y-r, 2*r, 2*r, r, r) }

// textWidth relies on the advance that common monospaced fonts share.
func textWidth(text string, size float64) float64 {
	return float64(utf8.RuneCountInString(text)) * size * 0.602
}

func (s *scene) add(sh shape) { s.shapes = append(s.shapes, sh) }

// label writes text from x, centred on the height y, and returns where it ends.
func (s *scene) label(x, y float64, text string, size float64, bold bool, colour ink) float64 {
	if text != "" {
		s.add(shape{text: text, at: point{X: x, Y: y + size*0.35}, size: size, bold: bold, fill: colour})
	}
	return x + textWidth(text, size)
}
