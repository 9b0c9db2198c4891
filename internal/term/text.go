package term

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf16"
)

// hidden reports whether a character could move the cursor, start an escape
// sequence or reorder the text around it.
func hidden(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Safe returns users' text fit for one line of a terminal, with control characters spelt out.
func Safe(text string) string {
	var out strings.Builder
	for _, r := range text {
		if hidden(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// SafeLines is like [Safe] but keeps line breaks.
func SafeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Safe(strings.ReplaceAll(line, "\t", "    "))
	}
	return strings.Join(lines, "\n")
}

// privateKey also matches one that a message has cut short, or has quoted after an escape such as \n.
var privateKey = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(\b|\\[nrt])(?:PVT_[0-9A-Za-z]{2}_[0-9A-Za-z]{20,}|5[HJK][0-9A-Za-z]{28,})`)
})

// Redact withholds what looks like a private key, for messages that may quote a user's mistake.
func Redact(text string) string {
	return privateKey().ReplaceAllString(text, "${1}(private key withheld)")
}

// Quote makes text one word of a shell command.
func Quote(text string) string {
	if text != "" && strings.Trim(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_@%+=:,./-") == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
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
		if r < 0x7f || !hidden(r) {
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
