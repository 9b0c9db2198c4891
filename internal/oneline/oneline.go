// Package oneline keeps text that others wrote, such as a node, a contract or
// the author of a file, from ending a line or steering a terminal.
package oneline

import (
	"strconv"
	"strings"
	"unicode"
)

// Hidden reports whether a character could end a line, move the cursor, start an
// escape sequence or reorder the text around it.
func Hidden(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Text spells out the hidden characters, as in `\n`. A second call changes nothing.
func Text(text string) string {
	var out strings.Builder
	for _, r := range text {
		if Hidden(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Name returns an identifier as it is, and anything else in quotes, so that it
// cannot pass for the words around it.
func Name(name string) string {
	odd := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_'
	}
	if strings.ContainsFunc(name, odd) {
		return strconv.Quote(name)
	}
	return name
}

// Error gives err a message of one line, and wraps it.
func Error(err error) error { return spelt{err} }

type spelt struct{ cause error }

func (e spelt) Error() string { return Text(e.cause.Error()) }

func (e spelt) Unwrap() error { return e.cause }
