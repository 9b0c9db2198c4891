package authz

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// A Reason says which rule refused, more finely than nodeos's error name.
// Later versions may add reasons.
type Reason string

// The reasons, with the fields of [Refusal] that each fills in.
const (
	Unsatisfied       Reason = "unsatisfied"        // Level, Weight, Threshold
	UnusedKeys        Reason = "unused-keys"        // Keys
	BelowMinimum      Reason = "below-minimum"      // Level, Minimum, and Links if a link set it
	WrongAuthorizer   Reason = "wrong-authorizer"   // a native action is not declared by just its account, Level.Actor
	MissingAccount    Reason = "missing-account"    // Level.Actor
	MissingPermission Reason = "missing-permission" // Level
	MissingLink       Reason = "missing-link"       // Level.Actor
	InUse             Reason = "in-use"             // Level cannot be deleted; Links, Children
	ParentChanged     Reason = "parent-changed"     // Level; Minimum is its present parent
	InvalidAuthority  Reason = "invalid-authority"  // Level
	NoDelays          Reason = "no-delays"          // the chain takes no delayed transactions
	DeletesDeclared   Reason = "deletes-declared"   // the transaction deletes Level, which it declares
	Invalid           Reason = "invalid"            // any other rule; see Message
)

// A Refusal is a node's "no", with the facts behind it.
type Refusal struct {
	Code    int    // nodeos's error code
	Name    string // nodeos's name for it, such as "unsatisfied_authorization"
	Reason  Reason
	Message string

	Action    int // index of the action at fault, or -1
	Level     antelope.Level
	Minimum   antelope.Level
	Weight    uint32 // reached
	Threshold uint32
	Keys      []antelope.PublicKey
	Links     []Link
	Children  []antelope.Name
}

func refuse(kind fault.Kind, reason Reason, level antelope.Level, format string, args ...any) *Refusal {
	return &Refusal{
		Code: kind.Code(), Name: kind.Name(), Reason: reason,
		Message: fmt.Sprintf(format, args...), Action: -1, Level: level,
	}
}

// invalid refuses a native action for a rule that needs no further facts.
func invalid(level antelope.Level, format string, args ...any) *Refusal {
	return refuse(fault.ActionValidate, Invalid, level, format, args...)
}

// Error returns the message.
func (r *Refusal) Error() string { return r.Message }

// Unwrap returns an error that carries the code, for topi's server.
func (r *Refusal) Unwrap() error { return fault.Kind(r.Code).Wrap(errors.New(r.Message)) }

// atAction notes in a refusal which action caused it.
func atAction(err error, index int) error {
	if r, ok := errors.AsType[*Refusal](err); ok {
		r.Action = index
	}
	return err
}

// An UnknownError means that the answer depends on an account which the
// [State] could not supply.
type UnknownError struct {
	Account antelope.Name
	Err     error
}

// Error names the account and the cause.
func (e *UnknownError) Error() string {
	return fmt.Sprintf("account %s could not be read: %v", e.Account, e.Err)
}

// Unwrap returns the cause.
func (e *UnknownError) Unwrap() error { return e.Err }

// ErrTooComplex means that a check gave up, as a node would on running out of time.
var ErrTooComplex error = fault.Deadline.Errorf(
	"the authorities involved are too many to check: the limit is %d factors", limits.AuthorityWork)
