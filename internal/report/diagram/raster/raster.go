// Package raster draws a diagram's scene as a PNG.
//
// The work for a shape grows with its own size, not the picture's: a fill visits
// its bounding box, and a stroke only the pixels near its line.
package raster

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/gomonobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"

	"github.com/topi-auth/topi/internal/report/diagram"
)

// PNG returns a rasterizer that draws at twice the scene's size, for dense
// screens, or as near to that as maxPixels allows. It is safe for concurrent use.
func PNG(maxPixels int) diagram.Rasterizer {
	return func(s *diagram.Scene) ([]byte, error) {
		scale := min(2, math.Sqrt(float64(maxPixels)/(s.Width*s.Height)))
		if scale < 1 {
			return nil, fmt.Errorf("%w: %.0f by %.0f is more than the %d pixels a PNG may have; use SVG, or draw fewer accounts",
				diagram.ErrTooLarge, s.Width, s.Height, maxPixels)
		}
		bounds := image.Rect(0, 0, int(s.Width*scale), int(s.Height*scale))
		c := canvas{picture: image.NewRGBA(bounds), mask: image.NewAlpha(bounds), scale: scale, faces: map[faceKey]font.Face{}}
		for _, sh := range s.Shapes {
			if sh.Text == "" {
				c.paint(sh)
			} else if err := c.write(sh); err != nil {
				return nil, fmt.Errorf("reading the built-in font: %w", err)
			}
		}
		var b bytes.Buffer
		if err := png.Encode(&b, c.picture); err != nil {
			return nil, fmt.Errorf("encoding the PNG: %w", err)
		}
		return b.Bytes(), nil
	}
}

// A canvas is one picture being drawn.
type canvas struct {
	picture *image.RGBA
	mask    *image.Alpha // what the current stroke covers; clear between strokes
	scale   float64
	filler  vector.Rasterizer
	faces   map[faceKey]font.Face
}

type faceKey struct {
	size float64
	bold bool
}

func (c *canvas) write(sh diagram.Shape) error {
	key := faceKey{sh.Size * c.scale, sh.Bold}
	if c.faces[key] == nil {
		data := gomono.TTF
		if key.bold {
			data = gomonobold.TTF
		}
		parsed, err := opentype.Parse(data)
		if err != nil {
			return err
		}
		c.faces[key], err = opentype.NewFace(parsed, &opentype.FaceOptions{Size: key.size, DPI: 72})
		if err != nil {
			return err
		}
	}
	// A baseline between two rows of pixels would blur the text.
	dot := fixed.Point26_6{X: fixed.Int26_6(sh.At.X * c.scale * 64), Y: fixed.I(int(math.Round(sh.At.Y * c.scale)))}
	pen := font.Drawer{Dst: c.picture, Src: solid(sh.Fill), Face: c.faces[key], Dot: dot}
	pen.DrawString(sh.Text)
	return nil
}

func solid(ink diagram.Ink) image.Image {
	rgb, _ := strconv.ParseUint(ink.Colour[1:], 16, 24) // the inks are fixed in the source
	return image.NewUniform(color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff})
}
