package term

import (
	"io"
	"os"

	"golang.org/x/term"
)

// IsTerminal reports whether a reader or writer is a terminal.
func IsTerminal[T any](stream T) bool {
	f, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// A Style colours text. The zero value leaves it plain.
type Style struct{ colour bool }

// StyleFor colours only on a terminal, and not if NO_COLOR is set.
func StyleFor(w io.Writer) Style {
	return Style{IsTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// The colours are the terminal's own, so they suit light and dark themes.
func (s Style) paint(code, text string) string {
	if !s.colour || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// Good marks what passed.
func (s Style) Good(text string) string { return s.paint("32", text) }

// Bad marks what failed.
func (s Style) Bad(text string) string { return s.paint("31", text) }

// Warn marks what is doubtful.
func (s Style) Warn(text string) string { return s.paint("33", text) }

// Name marks an account, a permission or a command.
func (s Style) Name(text string) string { return s.paint("36", text) }

// Bold marks a heading.
func (s Style) Bold(text string) string { return s.paint("1", text) }

// Dim marks what matters less.
func (s Style) Dim(text string) string { return s.paint("2", text) }

// WhiteOnBlack fixes both colours whatever the theme, for a picture that a camera reads.
func (s Style) WhiteOnBlack(text string) string { return s.paint("38;5;231;48;5;16", text) }

// Width returns the columns of a terminal, or 0 for any other writer.
func Width(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok {
		return 0
	}
	width, _, _ := term.GetSize(int(f.Fd()))
	return max(width, 0)
}
