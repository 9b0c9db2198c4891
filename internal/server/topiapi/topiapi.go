// Package topiapi answers topi's questions over HTTP, under /v1/topi/. Each reply
// is what the matching command prints with --json, and the work that one
// request may cause is bounded.
package topiapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/source"
)

const prefix = "/v1/topi/"

// Serves reports whether a path is the handler's to answer.
func Serves(path string) bool { return strings.HasPrefix(path, prefix) }

// An Opener gives the accounts for one request, and a function to call when it has been answered.
type Opener func(*http.Request) (src *source.Source, done func(), err error)

// A route reads its parameters and answers them from a source. An error means bad input.
type route func(r *http.Request, src *source.Source) (reply, error)

type reply struct {
	mediaType string
	body      []byte
}

// Handler serves the routes. It has no guards of its own against foreign
// origins or too many requests at once: those are for whoever mounts it.
// Without a rasterizer it draws every format but PNG.
func Handler(open Opener, png diagram.Rasterizer) http.Handler {
	routes := map[string]route{
		prefix + "check":     withParams(check),
		prefix + "who":       withParams(whoCanSign),
		prefix + "audit":     withParams(auditAccounts),
		prefix + "simulate":  withParams(simulate),
		prefix + "graph":     withParams(drawWith(png)),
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
		ctx, cancel := context.WithTimeout(r.Context(), limits.ReplyTimeout)
		defer cancel()
		out, err := answer(r, src.For(ctx, limits.RequestWork).InPassing())
		switch _, unread := errors.AsType[*authz.UnknownError](err); {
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

// fail answers in the shape of a node's error, so that the same clients can read it.
func fail(w http.ResponseWriter, status int, err error) {
	kind := fault.Unspecified
	if status == http.StatusBadRequest {
		kind = fault.InvalidHTTPRequest
	}
	failure := kind.Reply(status, http.StatusText(status), fault.Detail{Message: secret.Redact(err.Error()), File: "topi"})
	out, _ := asJSON(failure, nil) // strings and numbers always marshal
	send(w, status, out)
}
