// Package topiapi answers topi's questions over HTTP, under /v1/topi/. Each reply
// is what the matching command prints with --json, and the work that one
// request may cause is bounded.
package topiapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/source"
)

// Prefix is where the handler expects to be mounted.
const Prefix = "/v1/topi/"

// An Opener gives the accounts for one request, and a function to call when it has been answered.
type Opener func(*http.Request) (src *source.Source, done func(), err error)

// Fixed is the Opener that always gives src.
func Fixed(src *source.Source) Opener {
	return func(*http.Request) (*source.Source, func(), error) { return src, func() {}, nil }
}

// A route reads its parameters and answers them from a source. An error means bad input.
type route func(r *http.Request, src *source.Source) (reply, error)

type reply struct {
	mediaType string
	body      []byte
}

// Handler serves the routes. It has no guards of its own against foreign
// origins or too many requests at once: those are for whoever mounts it.
func Handler(open Opener) http.Handler {
	routes := map[string]route{
		Prefix + "check":     withParams(check),
		Prefix + "who":       withParams(whoCanSign),
		Prefix + "audit":     withParams(auditAccounts),
		Prefix + "graph":     withParams(draw),
		source.ChainRoute:    withParams(chain),
		source.AccountsRoute: withParams(accounts),
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := routes[r.URL.Path]
		if answer == nil {
			fail(w, http.StatusNotFound, fmt.Errorf("unknown endpoint; there are %s", strings.Join(slices.Sorted(maps.Keys(routes)), ", ")))
			return
		}
		if r.Method != http.MethodGet && r.Method != http.MethodHead && r.Method != http.MethodPost {
			w.Header().Set("Allow", "GET, HEAD, POST")
			fail(w, http.StatusMethodNotAllowed, errors.New("use GET or POST"))
			return
		}
		src, done, err := open(r)
		if err != nil {
			fail(w, http.StatusServiceUnavailable, err)
			return
		}
		defer done()
		out, err := answer(r, src)
		switch _, unread := errors.AsType[*source.UnknownError](err); {
		case err == nil:
			send(w, http.StatusOK, out)
		case errors.As(err, new(*http.MaxBytesError)):
			fail(w, http.StatusRequestEntityTooLarge, err)
		case unread:
			fail(w, http.StatusUnprocessableEntity, err)
		default:
			fail(w, http.StatusBadRequest, err)
		}
	})
}

func asJSON[T any](value T, err error) (reply, error) {
	if err != nil {
		return reply{}, err
	}
	body, err := json.Marshal(value)
	return reply{"application/json", body}, err
}

func send(w http.ResponseWriter, status int, out reply) {
	h := w.Header()
	h.Set("Content-Type", out.mediaType)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Content-Security-Policy", "default-src 'none'")
	h.Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(out.body) // nobody is left to tell
}

// failure has the shape of a node's error, so that the same clients can read it.
type failure struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Error   struct {
		Code    int      `json:"code"`
		Name    string   `json:"name"`
		What    string   `json:"what"`
		Details []detail `json:"details"`
	} `json:"error"`
}

type detail struct {
	Message string `json:"message"`
}

func fail(w http.ResponseWriter, status int, err error) {
	kind := fault.Unspecified
	if status == http.StatusBadRequest {
		kind = fault.InvalidHTTPRequest
	}
	f := failure{Code: status, Message: http.StatusText(status)}
	f.Error.Code, f.Error.Name, f.Error.What = kind.Code(), kind.Name(), kind.What()
	f.Error.Details = []detail{{secret.Redact(err.Error())}}
	out, _ := asJSON(f, nil) // strings and numbers always marshal
	send(w, status, out)
}
