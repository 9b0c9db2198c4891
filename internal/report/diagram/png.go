package diagram

import (
	"bytes"
	"fmt"
	"image/png"
	"math"

	"github.com/fogleman/gg"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/gomonobold"
	"golang.org/x/image/font/opentype"
)

// png draws at twice the scene's size, for dense screens, or as near to that as maxPixels allows.
func (s *scene) png(maxPixels int) ([]byte, error) {
	scale := min(2, math.Sqrt(float64(maxPixels)/(s.width*s.height)))
	if scale < 1 {
		return nil, fmt.Errorf("%w: %.0f by %.0f is more than the %d pixels a PNG may have; use SVG, or draw fewer accounts",
			ErrTooLarge, s.width, s.height, maxPixels)
	}
	canvas := gg.NewContext(int(s.width*scale), int(s.height*scale))
	faces := faceCache{}
	for _, sh := range s.shapes {
		if sh.text == "" {
			paint(canvas, sh, scale)
			continue
		}
		face, err := faces.get(faceKey{sh.size * scale, sh.bold})
		if err != nil {
			return nil, err
		}
		canvas.SetFontFace(face)
		canvas.SetHexColor(sh.fill.colour)
		canvas.DrawString(sh.text, sh.at.X*scale, math.Round(sh.at.Y*scale))
	}
	var b bytes.Buffer
	if err := png.Encode(&b, canvas.Image()); err != nil {
		return nil, fmt.Errorf("encoding the PNG: %w", err)
	}
	return b.Bytes(), nil
}

func paint(canvas *gg.Context, sh shape, scale float64) {
	for _, st := range sh.outline {
		var p [3]point
		for i, q := range st.points {
			p[i] = point{X: q.X * scale, Y: q.Y * scale}
		}
		switch st.op {
		case 'M':
			canvas.MoveTo(p[0].X, p[0].Y)
		case 'L':
			canvas.LineTo(p[0].X, p[0].Y)
		case 'C':
			canvas.CubicTo(p[0].X, p[0].Y, p[1].X, p[1].Y, p[2].X, p[2].Y)
		case 'Z':
			canvas.ClosePath()
		}
	}
	if sh.fill != (ink{}) {
		canvas.SetHexColor(sh.fill.colour)
		canvas.FillPreserve()
	}
	if sh.stroke != (ink{}) {
		canvas.SetDash()
		if sh.dashed {
			canvas.SetDash(4*scale, 4*scale)
		}
		canvas.SetHexColor(sh.stroke.colour)
		canvas.SetLineWidth(sh.weight * scale)
		canvas.StrokePreserve()
	}
	canvas.ClearPath()
}

type faceKey struct {
	size float64
	bold bool
}

// A faceCache belongs to one drawing: faces are not safe for concurrent use.
type faceCache map[faceKey]font.Face

func (c faceCache) get(key faceKey) (font.Face, error) {
	if face, ok := c[key]; ok {
		return face, nil
	}
	data := gomono.TTF
	if key.bold {
		data = gomonobold.TTF
	}
	parsed, err := opentype.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("reading the built-in font: %w", err)
	}
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: key.size, DPI: 72})
	if err != nil {
		return nil, fmt.Errorf("reading the built-in font: %w", err)
	}
	c[key] = face
	return face, nil
}
