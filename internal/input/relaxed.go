package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var errNotRelaxed = errors.New("it is not JSON, even of a relaxed kind")

var closing = map[byte]byte{'{': '}', '[': ']'}

// pythonWords are JSON's literals as Python prints them.
var pythonWords = map[string]string{"True": "true", "False": "false", "None": "null"}

// A rewriter turns relaxed JSON into real JSON. That is what cleos takes, and what
// the consoles of JavaScript and Python print: strings may be bare or in single
// quotes, and a list may end in a comma.
type rewriter struct {
	out    []byte
	open   []byte // the brackets that are not closed yet
	python bool   // the last member's name was in single quotes
}

// rewrite returns the object or array that starts at an offset as real JSON, and its length in
// text. Its error is [errNotRelaxed], or names the place where something is left out.
func rewrite(text []byte, at int) (value []byte, length int, err error) {
	var w rewriter
	rest := text[at:]
	for first := true; first || len(w.open) > 0; first = false {
		rest = bytes.TrimLeftFunc(rest, isBlank)
		if err := leftOut(rest); err != nil {
			return nil, 0, At(text, len(text)-len(rest), err)
		}
		if len(rest) == 0 && w.lacksOnlyItsEnd() {
			return nil, 0, At(text, len(text), errCutShort)
		}
		size := w.token(rest)
		if size == 0 {
			return nil, 0, errNotRelaxed
		}
		rest = rest[size:]
	}
	if !json.Valid(w.out) {
		return nil, 0, errNotRelaxed
	}
	return w.out, len(text) - len(rest) - at, nil
}

// token rewrites what starts text, and returns its length, or 0 if it has no meaning.
func (w *rewriter) token(text []byte) int {
	if len(text) == 0 {
		return 0
	}
	switch c := text[0]; c {
	case '{', '[':
		w.out, w.open = append(w.out, c), append(w.open, c)
	case '}', ']':
		w.out, w.open = append(bytes.TrimSuffix(w.out, []byte(",")), c), w.open[:len(w.open)-1]
	case ',', ':':
		if last := w.out[len(w.out)-1]; closing[last] != 0 {
			return 0 // or [,] would pass for an empty list
		}
		w.out = append(w.out, c)
	case '"':
		return w.doubleQuoted(text)
	case '\'':
		return w.singleQuoted(text)
	default:
		return w.bare(text)
	}
	return 1
}

func (w *rewriter) doubleQuoted(text []byte) int {
	size := 1
	for ; size < len(text) && text[size] != '"'; size++ {
		if text[size] == '\\' {
			size++
		}
	}
	size = min(size+1, len(text))
	w.python = w.python && !w.atName()
	w.out = append(w.out, text[:size]...)
	return size
}

func (w *rewriter) singleQuoted(text []byte) int {
	word, _, closed := bytes.Cut(text[1:], []byte("'"))
	if !closed || bytes.ContainsRune(word, '\\') {
		return 0
	}
	w.python = w.python || w.atName()
	w.quote(word)
	return len(word) + 2
}

func (w *rewriter) bare(text []byte) int {
	isName := w.atName()
	size := bytes.IndexFunc(text, func(r rune) bool { return strings.ContainsRune(",]}\n", r) || isName && r == ':' })
	if size < 0 {
		return 0
	}
	word := bytes.TrimFunc(text[:size], isBlank)
	// A word that starts oddly is a comment, or is in a word processor's quotes.
	first, _ := utf8.DecodeRune(word)
	if bytes.ContainsAny(word, `"{[`) || !unicode.IsLetter(first) && !unicode.IsDigit(first) && first != '-' && first != '.' {
		return 0
	}
	w.python = w.python && !isName
	switch literal := pythonWords[string(word)]; {
	case w.python && literal != "":
		w.out = append(w.out, literal...)
	case !isName && json.Valid(word):
		w.out = append(append(w.out, ' '), word...) // the space keeps two numbers apart
	default:
		w.quote(word)
	}
	return size
}

// lacksOnlyItsEnd reports whether closing its brackets would make JSON of what has been read.
func (w *rewriter) lacksOnlyItsEnd() bool {
	closed := bytes.Clone(bytes.TrimSuffix(w.out, []byte(",")))
	for _, bracket := range slices.Backward(w.open) {
		closed = append(closed, closing[bracket])
	}
	return json.Valid(closed)
}

// atName reports whether a member's name comes next.
func (w *rewriter) atName() bool {
	return bytes.HasSuffix(w.open, []byte("{")) && !bytes.HasSuffix(w.out, []byte(":"))
}

func (w *rewriter) quote(word []byte) {
	quoted, _ := json.Marshal(string(word))
	w.out = append(w.out, quoted...)
}
