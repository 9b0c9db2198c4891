package input

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

var errCutShort = errors.New("the JSON ends too early: is the file cut short?")

// A Value is one JSON object or array found in a text.
type Value struct {
	JSON   []byte
	Offset int // in the text, for [At]
	// Rewritten says that JSON differs from the text, so that places inside it are not those of the text.
	Rewritten bool
}

// pasted matches a line that comes along with a copied reply: a code fence, a
// prompt, a comment, an HTTP status or header, a heading, or what a console adds.
var pasted = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile("^(?:(?:```|~~~|[$%>#*<]|//|HTTP/|PS |curl |cleos |topi |\\S+@\\S+[:$ ]|[A-Za-z][A-Za-z0-9-]*: [^{\\[\\n]).*|(?:[^{}\\[\\]\"\\n]+:|undefined)[ \\t]*)(?:\\n|$)")
})

// Values returns the JSON objects and arrays in a text from [Text]: one, or several in a row
// as in JSON Lines. It also reads the relaxed JSON that cleos takes and that consoles print, and
// passes over what is pasted along with a reply. Anything else is an error with a line and
// column, and so is a value in which a console has left something out.
func Values(text []byte) ([]Value, error) { return values(text, relaxedValue) }

// A valueReader returns the value that starts at an offset, and its length in text.
type valueReader func(text []byte, at int) (v Value, length int, err error)

func values(text []byte, read valueReader) ([]Value, error) {
	var values []Value
	for at := 0; ; {
		rest := bytes.TrimLeft(text[at:], " \t\n,;\ufeff\u00a0\u200b")
		at = len(text) - len(rest)
		if len(rest) == 0 {
			break
		}
		if rest[0] != '{' && rest[0] != '[' {
			line := pasted().Find(rest)
			if line == nil {
				return nil, notAValue(text, at)
			}
			at += len(line)
			continue
		}
		value, length, err := read(text, at)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
		at += length
	}
	if len(values) == 0 {
		return nil, errors.New("it holds no JSON")
	}
	return values, nil
}

func notAValue(text []byte, at int) error {
	if err := Drawing(text[at:]); err != nil {
		return err
	}
	rest := text[at:]
	found := bytes.Runes(rest[:min(len(rest), utf8.UTFMax)])[0]
	return At(text, at, cmp.Or(leftOut(rest), fmt.Errorf("expected a JSON object or array, found %q", found)))
}

func relaxedValue(text []byte, at int) (Value, int, error) {
	if value, err := leading(text[at:]); err == nil {
		return Value{JSON: value, Offset: at}, len(value), nil
	}
	value, length, err := rewrite(text, at)
	if errors.Is(err, errNotRelaxed) {
		return strictValue(text, at) // which names the place
	}
	return Value{JSON: value, Offset: at, Rewritten: true}, length, err
}

func strictValue(text []byte, at int) (Value, int, error) {
	value, err := leading(text[at:])
	if err != nil {
		value, err = leading(plainSpaces(text[at:]))
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Value{}, 0, At(text, at+int(syntax.Offset)-1, err)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return Value{}, 0, At(text, len(text), errCutShort)
	}
	return Value{JSON: value, Offset: at}, len(value), err
}

func leading(text []byte) ([]byte, error) {
	var value json.RawMessage
	err := json.NewDecoder(bytes.NewReader(text)).Decode(&value)
	return text[:len(value)], err
}

// plainSpaces copies the object or array that starts text. Outside strings it
// blanks, byte for byte, the typographic spaces that web pages indent with.
func plainSpaces(text []byte) []byte {
	var out []byte
	depth, quoted, escaped := 0, false, false
	for len(out) < len(text) && (depth > 0 || len(out) == 0) {
		r, size := utf8.DecodeRune(text[len(out):])
		character := text[len(out):][:size]
		switch {
		case escaped:
			escaped = false
		case r == '"':
			quoted = !quoted
		case quoted:
			escaped = r == '\\'
		case r == '{' || r == '[':
			depth++
		case r == '}' || r == ']':
			depth--
		case size > 1 && isBlank(r):
			character = []byte("   ")[:size]
		}
		out = append(out, character...)
	}
	return out
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

// JSON returns the one JSON value in data, however it was saved or pasted.
func JSON(data []byte) ([]byte, error) { return oneValue(data, strictValue) }

// RelaxedJSON is like [JSON], and reads what [Values] does. It returns real JSON.
func RelaxedJSON(data []byte) ([]byte, error) { return oneValue(data, relaxedValue) }

func oneValue(data []byte, read valueReader) ([]byte, error) {
	text, err := Text(data)
	if err != nil {
		return nil, err
	}
	values, err := values(text, read)
	if err != nil {
		return nil, err
	}
	if len(values) > 1 {
		return nil, At(text, values[1].Offset, errors.New("a second JSON value starts here, and one is expected"))
	}
	return values[0].JSON, nil
}

// JSONError words an error of package json by its place in the text, without Go's names.
func JSONError(err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%w, at byte %d", err, syntax.Offset)
	}
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return err
	case mismatch.Field == "":
		return fmt.Errorf("a JSON %.40s is not expected at the top", mismatch.Value)
	}
	// The path also holds the names of embedded Go types, which start with a capital.
	path := slices.DeleteFunc(strings.Split(mismatch.Field, "."), func(name string) bool { return name != strings.ToLower(name) })
	return fmt.Errorf("%q cannot be a JSON %.40s", cmp.Or(strings.Join(path, "."), mismatch.Field), mismatch.Value)
}
