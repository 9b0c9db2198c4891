package input

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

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
