// Package web is the page: accounts, what-ifs, transactions, proposals and
// plans, as HTML that works without script.
//
// It holds no rule. Every answer is a report from the analysis packages, which
// this package only lays out. Nothing here signs, sends or stores anything.
package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// A Site is what one request is answered from.
type Site struct {
	Source *source.Source
	// Node has the clock, the proposals and the waiting transactions. It is nil
	// if there are saved accounts only.
	Node *client.Client
	// Origin tells people where the accounts come from. It is empty for a server's own chain.
	Origin string
}

// An Opener gives the chain for one request, and a function to call when it has been answered.
type Opener func(*http.Request) (c Site, done func(), err error)

// Own is the Opener for a server's own chain. It reads proposals, resources and
// the clock as any client would, so the page shows the same of a remote node.
func Own(s *server.Server) Opener {
	node := s.Client()
	return func(r *http.Request) (Site, func(), error) {
		src, done, err := s.Source(r)
		return Site{Source: src, Node: node}, done, err
	}
}

const policy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

var pages = map[string]func(*visit) error{
	"/{$}":                        home,
	"/search":                     search,
	"/account/{name}":             account,
	"/key/{key...}":               key,
	"/what-if":                    whatIf,
	"/transaction":                transaction,
	"/pending":                    pending,
	"/proposal/{proposer}/{name}": proposal,
	"/edit":                       edit,
	"/":                           notFound,
}

// Serves reports whether a path is one of the page's, so that a node can answer others as nodeos does.
func Serves(path string) bool {
	section := func(path string) string {
		first, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
		return first
	}
	for pattern := range pages {
		if section(pattern) == section(path) {
			return true
		}
	}
	return section(path) == "static"
}

// Handler serves the page at the root. It has no guards of its own against
// foreign hosts or too many requests at once: those are for whoever mounts it.
func Handler(open Opener) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /static/{file}", serveStatic)
	for pattern, show := range pages {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithTimeout(r.Context(), limits.ReplyTimeout)
			defer cancel()
			(&visit{w: w, r: r.WithContext(ctx), status: http.StatusOK}).serve(open, show)
		})
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", policy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		if secret.Begun(r.URL.Path) {
			http.Redirect(w, r, "/?"+withheldField+"=1", http.StatusSeeOther)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

// A visit is one request for a page.
type visit struct {
	Site
	w      http.ResponseWriter
	r      *http.Request
	status int

	form url.Values
	// withheld is set if a private key was taken out of the form.
	withheld bool
}

func (v *visit) serve(open Opener, show func(*visit) error) {
	err := v.readForm()
	if err == nil && v.withheld && !v.posted() {
		v.redirect(v.r.URL.Path, v.form)
		return
	}
	if err == nil {
		var done func()
		if v.Site, done, err = open(v.r); err != nil {
			err = &problem{http.StatusServiceUnavailable, "The accounts cannot be read", err}
		} else {
			defer done()
			v.Source = v.Source.For(v.r.Context(), limits.RequestWork).InPassing()
			err = show(v)
		}
	}
	if err != nil {
		v.fail(err)
	}
}

func (v *visit) posted() bool { return v.r.Method == http.MethodPost }

// withheldField, in a URL, makes the page say that a private key was dropped.
const withheldField = "withheld"

// The fields that hold a whole document. They are never put in a URL.
const (
	fileField        = "file"
	transactionField = "transaction"
)

// readForm is the one way in for what users type, so no page ever sees a
// private key. A document keeps the rest of its text; any other field is dropped.
// Those fields have their control characters spelt out, so that no page echoes one.
func (v *visit) readForm() error {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, limits.RequestBody)
	if err := v.r.ParseForm(); err != nil {
		return &problem{http.StatusBadRequest, "The request cannot be read", err}
	}
	v.form = url.Values{}
	for name, values := range v.r.Form {
		for _, value := range values {
			switch {
			case v.posted() && (name == fileField || name == transactionField):
				clean := secret.Redact(value)
				v.form.Add(name, clean)
				v.withheld = v.withheld || clean != value
			case secret.Begun(name) || secret.Begun(value):
				v.withheld = true
			default:
				v.form.Add(name, term.Safe(spaces.Replace(value)))
			}
		}
	}
	return nil
}

// spaces puts a field on one line.
var spaces = strings.NewReplacer("\t", " ", "\r", " ", "\n", " ")

func (v *visit) redirect(path string, query url.Values) {
	if v.withheld || v.form.Has(withheldField) {
		query.Set(withheldField, "1")
	}
	http.Redirect(v.w, v.r, address(path, query), http.StatusSeeOther)
}

// now is the time on the chain's clock.
func (v *visit) now() (time.Time, error) {
	if v.Node == nil {
		return time.Now(), nil
	}
	info, err := v.Node.Info(v.r.Context())
	if err != nil {
		return time.Time{}, &problem{http.StatusBadGateway, "The node cannot be read", err}
	}
	return info.HeadBlockTime.Time(), nil
}

// A problem takes the place of a page.
type problem struct {
	Status int
	Title  string
	Cause  error
}

func (p *problem) Error() string { return p.Cause.Error() }

func (v *visit) fail(err error) {
	p, ok := errors.AsType[*problem](err)
	if unknown, unread := errors.AsType[*authz.UnknownError](err); !ok && unread {
		p = &problem{http.StatusUnprocessableEntity, "Nothing is known about " + unknown.Account.String(),
			fmt.Errorf("%w; it may well exist", err)}
	} else if !ok {
		p = &problem{http.StatusBadRequest, "That cannot be shown", err}
	}
	v.status = p.Status
	if err := render(v, "problem", p.Title, p); err != nil {
		http.Error(v.w, secret.Redact(err.Error()), http.StatusInternalServerError)
	}
}

func notFound(*visit) error {
	return &problem{http.StatusNotFound, "There is no such page", errors.New("the chain's API is under /v1/chain/ on a node")}
}
