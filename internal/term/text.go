package term

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"

	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/oneline"
)

// Safe returns others' text fit for one line of a terminal, with control characters spelt out.
func Safe(text string) string { return oneline.Text(text) }

// SafeLines is like [Safe] but keeps line breaks, so they must be our own.
func SafeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Safe(strings.ReplaceAll(line, "\t", "    "))
	}
	return strings.Join(lines, "\n")
}

// Quote returns others' text as lines that each start with mark, and so cannot pass for ours.
func Quote(mark, text string) (lines []string) {
	for line := range strings.Lines(text) {
		lines = append(lines, mark+" "+Safe(strings.TrimSuffix(line, "\n")))
	}
	return lines
}

// JSON prints v indented. Characters that a terminal would obey are escaped,
// which leaves the value the same.
func JSON[T any](w io.Writer, v T) error {
	var buf bytes.Buffer
	e := json.NewEncoder(&buf)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	if err := e.Encode(v); err != nil {
		return err
	}
	out := make([]byte, 0, buf.Len())
	for _, r := range buf.String() {
		if r < 0x7f || !oneline.Hidden(r) {
			out = append(out, string(r)...)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	_, err := w.Write(out)
	return err
}

// SaveJSON writes what [JSON] prints to a file.
func SaveJSON[T any](path string, v T) error {
	return atomicfile.Output.SaveFrom(path, func(w io.Writer) error { return JSON(w, v) })
}
