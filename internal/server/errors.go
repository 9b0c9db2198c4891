package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
)

// statusError is a refusal by the HTTP layer, which never reached the chain.
type statusError struct {
	status  int
	message string
}

func (e *statusError) Error() string { return e.message }

func refuse(status int, format string, args ...any) error {
	return &statusError{status, fmt.Sprintf(format, args...)}
}

// missingAccount is what nodeos's database throws for a name it does not hold.
// Clients recognise it by the prefix, and WharfKit also by the detail's file.
type missingAccount antelope.Name

func (m missingAccount) Error() string {
	return fmt.Sprintf("unknown key (eosio::chain::name): %s: there is no such account", antelope.Name(m))
}

// explained is a refusal whose message has been given its cause and remedy.
type explained struct {
	error
	message string
}

func (e *explained) Unwrap() error { return e.error }

// messageOf returns what a client is told about err.
func messageOf(err error) string {
	if e, ok := errors.AsType[*explained](err); ok {
		return e.message
	}
	return err.Error()
}

// statusOf returns the HTTP status for err, and nodeos's word for that status.
func statusOf(err error) (int, string) {
	status := http.StatusInternalServerError
	if e, ok := errors.AsType[*statusError](err); ok {
		return e.status, http.StatusText(e.status)
	}
	switch kind, _ := fault.KindOf(err); {
	case errors.Is(err, store.ErrBusy):
		status = http.StatusTooManyRequests
	case store.Unavailable(err), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		status = http.StatusServiceUnavailable
	case kind == fault.UnknownBlock:
		return http.StatusBadRequest, "Unknown Block"
	case kind == fault.InvalidHTTPRequest:
		return http.StatusBadRequest, "Invalid Request"
	case kind == fault.UnsatisfiedAuthorization:
		return http.StatusUnauthorized, "UnAuthorized"
	case kind == fault.TxDuplicate:
		status = http.StatusConflict
	default:
		return status, "Internal Service Error"
	}
	return status, http.StatusText(status)
}

// fail replaces whatever reply has been built with err.
func (c *call) fail(err error) {
	detail := fault.Detail{Message: messageOf(err), File: "topi", Method: c.endpoint}
	if _, ok := errors.AsType[missingAccount](err); ok {
		detail.File = "http_plugin.cpp"
	}
	kind, _ := fault.KindOf(err)
	status, word := statusOf(err)
	c.status, c.out = status, c.out[:0]
	c.w.Header()["Content-Type"] = jsonType
	_ = c.json(kind.Reply(status, word, detail)) // strings and numbers always marshal
}
