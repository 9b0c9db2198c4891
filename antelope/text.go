package antelope

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/internal/secret"
)

// parseInto stores what parse makes of text, and leaves *v alone on an error.
func parseInto[T any](v *T, text []byte, parse func(string) (T, error)) error {
	parsed, err := parse(string(text))
	if err == nil {
		*v = parsed
	}
	return err
}

// must panics on an error in a constant.
func must[T any](v T, err error) T {
	if err != nil {
		panic("antelope: " + err.Error())
	}
	return v
}

// quote shows a user's text in an error: escaped, shortened, and withheld if
// it may be a private key typed in the wrong place.
func quote(s string) string {
	const shown = 120
	if secret.Resembles(s[:min(len(s), 2*shown)]) {
		return "the text (not shown: it looks like a private key)"
	}
	if len(s) > shown {
		return strconv.Quote(s[:shown]) + "…"
	}
	return strconv.Quote(s)
}

// jsonNumber is a whole number that clients may write bare or in quotes.
type jsonNumber[T uint8 | uint16 | uint32] struct {
	text string // empty if the field was absent or null
}

func (n *jsonNumber[T]) UnmarshalJSON(data []byte) error {
	if string(data) != "null" {
		n.text = string(data)
	}
	return nil
}

// optional returns the number, or 0 if it is absent. As with a [Decoder], the
// first error stays in *failed and later reads return 0.
func (n jsonNumber[T]) optional(field string, failed *error) T {
	if n.text == "" || *failed != nil {
		return 0
	}
	text := strings.TrimSpace(strings.Trim(n.text, `"`))
	parsed, err := strconv.ParseUint(strings.TrimSuffix(text, ".0"), 10, 64)
	if most := ^T(0); err != nil || parsed > uint64(most) {
		*failed = fmt.Errorf("%s: %s is not a whole number from 0 to %d", field, quote(text), most)
		return 0
	}
	return T(parsed)
}

// required is like optional, but an absent number is an error.
func (n jsonNumber[T]) required(field string, failed *error) T {
	if n.text == "" && *failed == nil {
		*failed = fmt.Errorf("%s is missing", field)
	}
	return n.optional(field, failed)
}

// unmarshalStrict refuses unknown fields, where a misspelt one would silently
// drop a signer.
func unmarshalStrict[T any](data []byte, v *T) error {
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	err := plainJSONError(d.Decode(v))
	if err != nil && strings.HasPrefix(err.Error(), "json: unknown field") { // it has no type of its own
		return errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	return err
}

// plainJSONError rewords a type mismatch without Go's type names.
func plainJSONError(err error) error {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Field == "" {
			return fmt.Errorf("a JSON %s is not expected here", mismatch.Value)
		}
		return fmt.Errorf("%s: a JSON %s is not expected here", mismatch.Field, mismatch.Value)
	}
	return err
}
