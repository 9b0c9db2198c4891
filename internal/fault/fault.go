// Package fault gives errors the code and name that nodeos uses for them,
// since clients branch on both.
package fault

import (
	"errors"
	"fmt"
)

// A Kind is a nodeos error code. It works as a target of [errors.Is].
type Kind int

// Code returns the number that clients see.
func (k Kind) Code() int { return int(k) }

// Name returns nodeos's name for the kind, such as "tx_duplicate".
func (k Kind) Name() string { return kinds[k].name }

// What returns a short description of the kind.
func (k Kind) What() string { return kinds[k].what }

// Error returns the kind's name.
func (k Kind) Error() string { return k.Name() }

// Errorf returns an error of this kind. The format may wrap a cause with %w.
func (k Kind) Errorf(format string, args ...any) *Error {
	return &Error{Kind: k, cause: fmt.Errorf(format, args...)}
}

// Wrap gives err this kind and keeps its message.
func (k Kind) Wrap(err error) *Error { return &Error{Kind: k, cause: err} }

// An Error is a message with a kind.
type Error struct {
	Kind  Kind
	cause error
}

func (e *Error) Error() string { return e.cause.Error() }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.cause }

// Is reports whether target stands for the error's kind.
func (e *Error) Is(target error) bool { return e.Kind.Matches(target) }

// Matches reports whether target stands for this kind: it is the kind itself, or a public name for its code.
func (k Kind) Matches(target error) bool {
	named, ok := target.(interface{ Code() int })
	return ok && named.Code() == k.Code()
}

// KindOf returns the kind of the outermost error in err's chain that has one.
// It returns Unspecified and false if none has.
func KindOf(err error) (Kind, bool) {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind, true
	}
	return Unspecified, false
}
