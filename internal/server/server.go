// Package server answers nodeos's HTTP API from a ledger.
//
// Every request takes one path: the guards of Host and Origin, a bounded read
// of the body, a lane that bounds how many of its kind run at once, and then
// its endpoint, which builds the whole reply in memory.
package server

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
)

// Options configure New. The zero value suits a server on loopback.
type Options struct {
	// AnyHost lifts the guards of a loopback server, for one that listens on a network.
	AnyHost bool
	// Hosts are the names, besides loopback's own, that requests may carry. A port is ignored.
	Hosts []string
	// Origins are the web apps that may call the API; "*" is all.
	Origins []string
	// LocalOrigins adds those that are served from loopback, on any port.
	LocalOrigins bool

	// Alive fails /healthz and /readyz: the node needs a restart.
	Alive func() error
	// Ready fails /readyz and every request for the chain: its answers could be stale.
	Ready func() error
	// Forward sees each request that would write, before it is decoded. It
	// returns another node's reply, or status 0 to have the request run here.
	// It must not keep body.
	Forward func(reply http.Header, r *http.Request, body []byte) (status int, answer []byte, err error)

	// Metrics is what /metrics serves. The server adds its own figures to it.
	Metrics *prometheus.Registry
	Log     *slog.Logger
}

// Server is the http.Handler of one ledger.
type Server struct {
	ledger  *ledger.Ledger
	chain   *ledger.Chain
	options Options
	log     *slog.Logger
	metrics *metrics

	routes  map[string]*route
	mounts  []*route
	missing *route

	reads, slow, writes, unpacking, advising *lane
	bytesInFlight                            atomic.Int64
}

// route is an endpoint and how it is admitted.
type route struct {
	path     string
	handle   func(*call) error
	mounted  http.Handler           // in place of handle
	serves   func(path string) bool // in place of path, for one that is mounted
	lane     *lane
	writes   bool // it may change the chain
	postOnly bool
	always   bool                      // it is served when the node is not ready
	admit    func(*http.Request) error // its own guard, if any
	success  int                       // its status, if that is not the usual one

	name    string
	seconds prometheus.Observer
	served  prometheus.Counter // with the usual status
}

// New returns nodeos's API of l. What topi adds to it is for the caller to [Server.Mount].
func New(l *ledger.Ledger, o Options) *Server {
	s := newServer(o)
	s.ledger, s.chain = l, l.Chain()
	s.addRoutes()
	return s
}

// Guarded serves h at every path as [Server.Mount] does, without a chain.
func Guarded(name string, h http.Handler, o Options) http.Handler {
	s := newServer(o)
	s.Mount(name, func(string) bool { return true }, h)
	return s
}

func newServer(o Options) *Server {
	cores := runtime.GOMAXPROCS(0)
	s := &Server{
		options: o, routes: map[string]*route{},
		log:       cmp.Or(o.Log, slog.New(slog.DiscardHandler)),
		reads:     newLane("reads", 4*cores, limits.ReadQueue),
		slow:      newLane("slow requests", cores, limits.SlowQueue),
		writes:    newLane("transactions", limits.TransactionsInFlight, 0),
		advising:  newLane("refusals", cores, limits.SlowQueue),
		unpacking: newLane("compressed or large transactions", limits.Unpacking, limits.TransactionsInFlight),
	}
	s.metrics = newMetrics(s, cmp.Or(o.Metrics, prometheus.NewRegistry()))
	return s
}

func (s *Server) find(path string) *route {
	if r := s.routes[path]; r != nil {
		return r
	}
	// Clients join a URL that ends in a slash to a path that starts with one.
	if r := s.routes["/"+strings.Trim(path, "/")]; r != nil {
		return r
	}
	for _, r := range s.mounts {
		if r.serves(path) {
			return r
		}
	}
	return s.missing
}

// TakesPlain implements plainhttp.Handler. A slow request, and any that may wait
// for a fork's upstream, must end when its client hangs up.
func (s *Server) TakesPlain(path string) bool {
	r := s.routes[path]
	return r != nil && r.lane != s.slow && r.mounted == nil && !s.ledger.Forked()
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	route := s.find(r.URL.Path)
	c := calls.Get().(*call)
	defer c.release()
	c.server, c.w, c.ctx, c.endpoint, c.status = s, w, r.Context(), route.name, route.status()
	err := c.serve(route, r)
	if err != nil {
		c.fail(err)
	}
	c.send()
	s.record(c, route, r, err, time.Since(start))
}

// status is that of a success.
func (r *route) status() int {
	if r.writes {
		return cmp.Or(r.success, http.StatusAccepted)
	}
	return cmp.Or(r.success, http.StatusOK)
}

func (c *call) serve(route *route, r *http.Request) (err error) {
	s := c.server
	defer func() {
		if cause := recover(); cause != nil {
			s.metrics.panics.Inc()
			s.log.Error("a request panicked", "endpoint", route.name, "panic", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("%s failed inside topi; the node's log has the cause", route.name)
		}
	}()
	if err := s.checkHost(r); err != nil {
		return err
	}
	if route.admit != nil {
		if err := route.admit(r); err != nil {
			return err
		}
	}
	if err := s.crossOrigin(c.Header(), r, route.writes); err != nil {
		return err
	}
	switch {
	case r.Method == http.MethodPost:
	case r.Method == http.MethodOptions:
		c.status = http.StatusNoContent
		return nil
	case route.postOnly:
		c.Header().Set("Allow", "POST, OPTIONS")
		return refuse(http.StatusMethodNotAllowed, "use POST, since this changes the chain")
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		c.Header().Set("Allow", "GET, POST, HEAD, OPTIONS")
		return refuse(http.StatusMethodNotAllowed, "use GET or POST")
	}
	if err := c.readBody(r); err != nil {
		return err
	}
	if !route.always {
		if err := unavailable(s.options.Ready); err != nil {
			return err
		}
	}
	if err := route.lane.enter(c.ctx); err != nil {
		return err
	}
	defer route.lane.leave()
	defer c.closeView()
	if err := c.dispatch(route, r); err != nil {
		return err
	}
	if route.writes { // what was written must be acknowledged
		c.charge(c.unheldReply())
		return nil
	}
	return c.hold(c.unheldReply())
}

func (c *call) dispatch(route *route, r *http.Request) error {
	if route.mounted != nil {
		r = r.WithContext(c.ctx) // a copy, since net/http goes on to close the real body
		r.Body = io.NopCloser(bytes.NewReader(c.body))
		route.mounted.ServeHTTP(c, r)
		return nil
	}
	if err := c.tidyBody(r.URL); err != nil {
		return err
	}
	c.Header()["Content-Type"] = jsonType
	if forward := c.server.options.Forward; forward != nil && route.writes {
		status, answer, err := forward(c.Header(), r, c.body)
		if err != nil || status != 0 {
			c.status, c.out = status, append(c.out, answer...)
			return err
		}
	}
	return route.handle(c)
}

// unavailable runs a health check, if there is one.
func unavailable(check func() error) error {
	if check != nil {
		if err := check(); err != nil {
			return refuse(http.StatusServiceUnavailable, "%v", err)
		}
	}
	return nil
}
