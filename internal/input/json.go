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

// A Value is one JSON object or array found in a text.
type Value struct {
	JSON   []byte
	Offset int // in the text, for [At]
}

// pasted matches a line that comes along with a copied reply: a code fence, a
// shell prompt, a comment, an HTTP status or header, or a heading.
var pasted = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile("^(?:(?:```|~~~|[$%>#*<]|//|HTTP/|PS |curl |cleos |topi |\\S+@\\S+[:$ ]|[A-Za-z][A-Za-z0-9-]*: [^{\\[\\n]).*|[^{}\\[\\]\"\\n]+:[ \\t]*)(?:\\n|$)")
})

// Values returns the JSON objects and arrays in a text from [Text]: one, or
// several in a row as in JSON Lines. It passes over what is pasted along with
// a reply. Anything else is an error with a line and column.
func Values(text []byte) ([]Value, error) {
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
				return nil, At(text, at, fmt.Errorf("expected a JSON object or array, found %q", bytes.Runes(rest[:min(len(rest), 4)])[0]))
			}
			at += len(line)
			continue
		}
		value, err := firstValue(text, at)
		if err != nil {
			return nil, err
		}
		values = append(values, Value{value, at})
		at += len(value)
	}
	if len(values) == 0 {
		return nil, errors.New("it holds no JSON")
	}
	return values, nil
}

// firstValue returns the value that starts at an offset. It has the length that it has in text.
func firstValue(text []byte, at int) ([]byte, error) {
	value, err := leading(text[at:])
	if err != nil {
		value, err = leading(plainSpaces(text[at:]))
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, At(text, at+int(syntax.Offset)-1, err)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, At(text, len(text), errors.New("the JSON ends too early: is the file cut short?"))
	}
	return value, err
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
		case size > 1 && (unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'):
			character = []byte("   ")[:size]
		}
		out = append(out, character...)
	}
	return out
}

// JSON returns the one JSON value in data, however it was saved or pasted.
func JSON(data []byte) ([]byte, error) {
	text, err := Text(data)
	if err != nil {
		return nil, err
	}
	values, err := Values(text)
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
