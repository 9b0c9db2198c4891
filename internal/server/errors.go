package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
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

// refusedTransaction is the ledger's refusal, as opposed to a fault of the request.
type refusedTransaction struct{ error }

func (e refusedTransaction) Unwrap() error { return e.error }

// messageOf returns what a client is told about err.
func messageOf(err error) string {
	if e, ok := errors.AsType[*explained](err); ok {
		return e.message
	}
	return err.Error()
}

// kindOf also names a fork's failure to read upstream. Clients take an error
// without a name to leave open whether a transaction ran.
func kindOf(err error) (kind fault.Kind, named bool) {
	if kind, named = fault.KindOf(err); !named && store.FromBase(err) {
		return fault.Database, true
	}
	return kind, named
}

// internalError is nodeos's word for the status 500.
const internalError = "Internal Service Error"

// statusOf returns the HTTP status for err, and nodeos's word for that status.
func statusOf(err error) (int, string) {
	status := http.StatusInternalServerError
	if e, ok := errors.AsType[*statusError](err); ok {
		return e.status, http.StatusText(e.status)
	}
	switch kind, _ := fault.KindOf(err); {
	case store.FromBase(err): // clients take a higher status to mean that a transaction may have run
		return status, internalError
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
		return status, internalError
	}
	return status, http.StatusText(status)
}

// asSpring returns what Spring makes of an error, given what Leap 4 does.
func asSpring(err error, kind fault.Kind, status int, word string) (fault.Kind, int, string) {
	_, missing := errors.AsType[missingAccount](err)
	if _, refused := errors.AsType[refusedTransaction](err); refused {
		return kind, http.StatusInternalServerError, internalError
	} else if missing || kind == fault.AccountQuery {
		return fault.AccountQuery, http.StatusBadRequest, "Account lookup"
	}
	return kind, status, word
}

// fail replaces whatever reply has been built with err.
func (c *call) fail(err error) {
	detail := fault.Detail{Message: messageOf(err), File: "topi", Method: c.endpoint}
	if _, ok := errors.AsType[missingAccount](err); ok {
		detail.File = "http_plugin.cpp"
	}
	kind, _ := kindOf(err)
	status, word := statusOf(err)
	if chain := c.server.chain; chain != nil && chain.LikeSpring {
		kind, status, word = asSpring(err, kind, status, word)
	}
	c.status, c.out = status, c.out[:0]
	c.w.Header()["Content-Type"] = jsonType
	_ = c.json(kind.Reply(status, word, detail)) // strings and numbers always marshal
}

// exception adds the fields except and error_code of a trace.
//
// A message is always an argument and never the format, so that clients do not
// expand "${…}" in a contract's text. Those that look for a contract's own
// words find them in data.s, as on nodeos.
func (c *call) exception(err error, at antelope.TimePoint) {
	if err == nil {
		c.raw(`,"except":null,"error_code":null`)
		return
	}
	kind, _ := fault.KindOf(err)
	c.number(`,"except":{"code":`, int64(kind.Code()))
	c.text(`,"name":`, kind.Name())
	c.text(`,"message":`, kind.What())
	format, message := "${s}", messageOf(err)
	if own, ok := errors.AsType[contracts.AssertMessage](err); ok {
		advice := strings.TrimPrefix(message, err.Error())
		format, message = contracts.AssertPrefix+format, string(own)+advice
	}
	c.text(`,"stack":[{"context":{"level":"error","file":"topi","line":0,"method":`, c.endpoint)
	c.time(`,"hostname":"","thread_name":"topi","timestamp":`, at)
	c.text(`},"format":`, format)
	c.text(`,"data":{"s":`, message)
	c.raw("}}")
	code, ok := errors.AsType[contracts.AssertCode](err)
	if !ok {
		code = contracts.GenericCode
	}
	c.text(`]},"error_code":`, strconv.FormatUint(uint64(code), 10))
}
