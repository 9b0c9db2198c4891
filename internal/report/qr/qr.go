// Package qr draws a link as a QR code, for a terminal or a page.
package qr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/yeqown/go-qrcode/v2"
)

// capacity is the most bytes that any QR code holds.
const capacity = 2953

// margin is the light border that scanners need, in modules.
const margin = 4

// ErrTooLong means that no QR code can hold the text.
var ErrTooLong = errors.New("it is too long for a QR code")

// A Code is a square of modules, with its margin.
type Code struct{ dark [][]bool }

// New encodes text with the least redundancy, since a screen does not smudge.
func New(text string) (Code, error) {
	if len(text) > capacity {
		return Code{}, ErrTooLong
	}
	code, err := qrcode.NewWith(text, qrcode.WithEncodingMode(qrcode.EncModeByte), qrcode.WithErrorCorrectionLevel(qrcode.ErrorCorrectionLow))
	if err != nil {
		return Code{}, err
	}
	var w bitmapWriter
	err = code.Save(&w)
	return Code(w), err
}

type bitmapWriter struct{ dark [][]bool }

func (w *bitmapWriter) Write(m qrcode.Matrix) error {
	w.dark = m.Bitmap()
	return nil
}

func (*bitmapWriter) Close() error { return nil }

// Size returns the length of a side, in modules.
func (c Code) Size() int { return len(c.dark) + 2*margin }

func (c Code) isDark(x, y int) bool {
	x, y = x-margin, y-margin
	return min(x, y) >= 0 && max(x, y) < len(c.dark) && c.dark[y][x]
}

// Lines draws two rows of modules to a line, with the light ones as ink.
func (c Code) Lines() (lines []string) {
	blocks := map[[2]bool]string{{false, false}: "█", {false, true}: "▀", {true, false}: "▄", {true, true}: " "}
	for y := 0; y < c.Size(); y += 2 {
		var line strings.Builder
		for x := range c.Size() {
			line.WriteString(blocks[[2]bool{c.isDark(x, y), c.isDark(x, y+1)}])
		}
		lines = append(lines, line.String())
	}
	return lines
}

// Path returns the dark modules as the data of an SVG path, one unit to a module.
func (c Code) Path() string {
	var path strings.Builder
	for y := range c.Size() {
		for x := 0; x < c.Size(); x++ {
			start := x
			for c.isDark(x, y) {
				x++
			}
			if x > start {
				fmt.Fprintf(&path, "M%d %dh%dv1h-%[3]dz", start, y, x-start)
			}
		}
	}
	return path.String()
}
