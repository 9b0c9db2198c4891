package abi

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// An Error says where a value does not fit its type.
type Error struct {
	Path string // such as "updateauth.auth.keys[1].weight"
	Err  error
}

func (e *Error) Error() string { return e.Path + ": " + e.Err.Error() }

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

// A failure gathers its path as it returns through the conversion, so that
// keeping track of the path costs nothing until something is wrong.
type failure struct {
	steps []string // innermost first
	err   error
}

func fail(kind fault.Kind, format string, args ...any) *failure {
	return &failure{err: kind.Errorf(format, args...)}
}

func tooDeep() *failure {
	return fail(fault.ABIRecursionDepth, "the value nests more than %d levels deep", limits.ABINesting)
}

func (f *failure) inField(name string) *failure {
	f.steps = append(f.steps, "."+show(name))
	return f
}

func (f *failure) inItem(i int) *failure {
	f.steps = append(f.steps, fmt.Sprintf("[%d]", i))
	return f
}

func (f *failure) inCase(typ string) *failure {
	f.steps = append(f.steps, "<"+show(typ)+">")
	return f
}

func (f *failure) from(typ string) error {
	slices.Reverse(f.steps)
	return &Error{Path: show(typ) + strings.Join(f.steps, ""), Err: f.err}
}

// show makes a name from an ABI one short word that is safe to print.
func show(name string) string {
	if len(name) > 64 {
		name = name[:64] + "..."
	}
	quoted := strconv.Quote(name)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], " ", `\x20`)
}
