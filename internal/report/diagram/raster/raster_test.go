package raster_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/report/diagram/raster"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

var white, red, blue = diagram.Ink{Colour: "#ffffff"}, diagram.Ink{Colour: "#ff0000"}, diagram.Ink{Colour: "#0000ff"}

// outline takes a letter for each step, and all their coordinates in order.
func outline(ops string, xy ...float64) (o diagram.Outline) {
	for _, op := range []byte(ops) {
		step := diagram.Step{Op: op}
		for range map[byte]int{'M': 1, 'L': 1, 'C': 3}[op] {
			step.Points = append(step.Points, diagram.Point{X: xy[0], Y: xy[1]})
			xy = xy[2:]
		}
		o = append(o, step)
	}
	return o
}

// picture draws shapes on a white square, which has 2*side pixels to a side.
func picture(t *testing.T, side float64, shapes ...diagram.Shape) image.Image {
	t.Helper()
	paper := diagram.Shape{Outline: outline("MLLLZ", 0, 0, side, 0, side, side, 0, side), Fill: white}
	data, err := raster.PNG(limits.GraphPixels)(&diagram.Scene{Width: side, Height: side, Shapes: append([]diagram.Shape{paper}, shapes...)})
	if err != nil {
		t.Fatal(err)
	}
	decoded, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return decoded
}

func colourAt(p image.Image, x, y int) string {
	r, g, b, _ := p.At(x, y).RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}

func TestPixels(t *testing.T) {
	p := picture(t, 100,
		diagram.Shape{Outline: outline("MLLZ", 10, 10, 30, 10, 10, 30), Fill: red, Stroke: blue, Weight: 2},
		diagram.Shape{Outline: outline("MLL", 40, 10, 46, 10, 46, 30), Stroke: blue, Weight: 1, Dashed: true},
		diagram.Shape{Outline: outline("MLL", 60, 10, 80, 10, 80, 30), Stroke: blue, Weight: 8},
		diagram.Shape{Outline: outline("MC", 10, 70, 10, 50, 50, 50, 50, 70), Stroke: blue, Weight: 2},
		diagram.Shape{Outline: outline("MLML", 60, 60, 70, 60, 80, 60, 90, 60), Stroke: red, Weight: 2},
		diagram.Shape{Outline: outline("MLL", -20, 90, 120, 90, 120, 200), Stroke: red, Weight: 2},
		diagram.Shape{Outline: outline("ML", 30, 80, 30, 89), Stroke: blue, Weight: 1},
	)
	for _, c := range []struct {
		what string
		x, y int
		want diagram.Ink
	}{
		{"inside a fill", 28, 28, red},
		{"beside a fill, in its box", 55, 55, white},
		{"a stroke over its fill", 30, 21, blue},
		{"the side that closes an outline", 18, 40, blue},
		{"just past a stroke's weight", 17, 40, white},
		{"a dash", 84, 20, blue},
		{"a gap that turns a corner", 91, 20, white},
		{"the next dash", 92, 28, blue},
		{"the next gap", 92, 36, white},
		{"a round end", 113, 20, blue},
		{"where a square end would be", 113, 13, white},
		{"a round corner", 164, 15, blue},
		{"where a sharp corner would be", 166, 13, white},
		{"the top of a curve", 60, 110, blue},
		{"the curve's chord", 60, 140, white},
		{"between two moves", 150, 120, white},
		{"after the second move", 170, 120, red},
		{"a stroke that enters the picture", 0, 180, red},
		{"a stroke that leaves it", 199, 180, red},
		{"a stroke beside a later one", 61, 179, red},
	} {
		if got := colourAt(p, c.x, c.y); got != c.want.Colour {
			t.Errorf("%s, at %d,%d, is %s, want %s", c.what, c.x, c.y, got, c.want.Colour)
		}
	}
}

func TestAStrokesSoftEdgeIsEven(t *testing.T) {
	p := picture(t, 50, diagram.Shape{Outline: outline("MLL", 5, 10, 22, 10, 45, 10), Stroke: blue, Weight: 1.5})
	for x := 10; x < 90; x++ {
		if got := colourAt(p, x, 21); got != "#8080ff" {
			t.Fatalf("the half-covered pixel at %d is %s", x, got)
		}
	}
}

func TestALargeFillHasNoSeams(t *testing.T) {
	p := picture(t, 500, diagram.Shape{Outline: outline("MLLZ", 0, 0, 500, 500, 0, 500), Fill: red})
	for y := 2; y < 998; y++ {
		if in, out := colourAt(p, y-2, y), colourAt(p, y+2, y); in != red.Colour || out != white.Colour {
			t.Fatalf("row %d is %s inside and %s outside", y, in, out)
		}
	}
}

func TestTextStandsOnItsBaseline(t *testing.T) {
	inked := map[bool]int{}
	for _, bold := range []bool{false, true} {
		p := picture(t, 50, diagram.Shape{Text: "HH", At: diagram.Point{X: 10, Y: 30}, Size: 20, Bold: bold, Fill: blue})
		var box image.Rectangle
		for i := range 100 * 100 {
			if x, y := i%100, i/100; colourAt(p, x, y) == blue.Colour {
				box = box.Union(image.Rect(x, y, x+1, y+1))
				inked[bold]++
			}
		}
		if !box.In(image.Rect(20, 28, 69, 60)) || box.Max.Y != 60 || box.Dx() < 40 {
			t.Errorf("bold %t: the text covers %v", bold, box)
		}
	}
	if inked[true] <= inked[false] {
		t.Errorf("bold is no heavier: %v", inked)
	}
}

func TestLimitOnPixels(t *testing.T) {
	s := &diagram.Scene{Width: 30, Height: 20}
	for maxPixels, width := range map[int]int{600: 30, 1350: 45, 1 << 20: 60} {
		data, _ := raster.PNG(maxPixels)(s)
		if config, err := png.DecodeConfig(bytes.NewReader(data)); err != nil || config.Width != width {
			t.Errorf("%d pixels: the width is %d, want %d (%v)", maxPixels, config.Width, width, err)
		}
	}
	if _, err := raster.PNG(599)(s); !errors.Is(err, diagram.ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
}

// BenchmarkPNG draws rings of accounts that each delegate to the next nine, at the limits on pixels.
func BenchmarkPNG(b *testing.B) {
	for _, c := range []struct {
		name             string
		accounts, pixels int
	}{{"request", 10, limits.GraphRequestPixels}, {"command", 40, limits.GraphPixels}} {
		member := func(i int) antelope.Name { return antelope.MustName("m") + antelope.Name(i%c.accounts+1)<<24 }
		var text strings.Builder
		for i := range c.accounts {
			fmt.Fprintf(&text, "\n%s@active =", member(i))
			for j := range 9 {
				fmt.Fprintf(&text, " %s@active", member(i+1+j))
			}
		}
		accounts := sketch.Accounts(text.String())
		src := source.Of(context.Background(), authz.Rules{}, slices.Collect(maps.Values(accounts))...)
		d, err := diagram.Build(src, slices.Sorted(maps.Keys(accounts)), diagram.Options{})
		if err != nil {
			b.Fatal(err)
		}
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := d.Draw(diagram.PNG, raster.PNG(c.pixels)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
