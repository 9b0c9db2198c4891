// Package term is what commands share to talk to a terminal: exit codes,
// colour, trees, progress bars, and the safe printing of users' text.
package term

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"strconv"
	"syscall"
)

// The exit codes.
const (
	No  = 1 // the answer is no, or the chain refused
	Bad = 2 // bad input, or no answer
)

type exitError struct {
	code int
	err  error // nil if all has been said
}

func (e *exitError) Error() string {
	if e.err == nil {
		return "exit status " + strconv.Itoa(e.code)
	}
	return e.err.Error()
}

func (e *exitError) Unwrap() error { return e.err }

// Exit ends a command with a code and prints nothing more.
func Exit(code int) error { return ExitWith(code, nil) }

// ExitWith ends a command with a code and prints err.
func ExitWith(code int, err error) error { return &exitError{code, err} }

// Status returns the exit code for a command's result, and the error to print, if any.
func Status(err error) (code int, report error) {
	exit, ok := errors.AsType[*exitError](err)
	switch {
	case err == nil:
		return 0, nil
	case !ok:
		return Bad, err
	case exit.err == nil:
		return exit.code, nil
	}
	return exit.code, err
}

// Interruptible returns a context that the first signal ends. A second ends the process at once.
func Interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
