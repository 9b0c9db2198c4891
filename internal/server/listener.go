package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/server/plainhttp"
)

// ParseListen reads the value of --listen.
func ParseListen(text string) (*net.TCPAddr, error) {
	address, err := net.ResolveTCPAddr("tcp", strings.TrimSpace(text))
	if err != nil || !strings.Contains(text, ":") {
		return nil, fmt.Errorf("--listen %q is not an address of this machine; write it as 127.0.0.1:8888", text)
	}
	return address, nil
}

// Serve answers on ln until ctx ends, then lets the requests under way finish.
// With a nil tlsConfig it speaks plain HTTP.
func Serve(ctx context.Context, ln net.Listener, handler http.Handler, tlsConfig *tls.Config, log *slog.Logger) error {
	conns := &connections{Listener: ln, max: limits.Connections, open: map[*connection]struct{}{}}
	srv := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: limits.HeaderTimeout,
		ReadTimeout:       limits.RequestTimeout,
		WriteTimeout:      limits.ReplyTimeout,
		IdleTimeout:       limits.IdleTimeout,
		MaxHeaderBytes:    limits.RequestHeader,
		ConnState:         conns.track,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	srv.RegisterOnShutdown(conns.closeSilent)
	ln = conns
	drain := func(context.Context) error { return nil }
	if tlsConfig != nil {
		ln = tls.NewListener(ln, tlsConfig)
	} else if handler, ok := handler.(plainhttp.Handler); ok {
		plain := plainhttp.InFrontOf(srv, ln, handler)
		ln, drain = plain, plain.Drain
	}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(ln) }()
	var failure error
	select {
	case failure = <-failed:
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.Background(), limits.ShutdownGrace)
	defer cancel()
	if errors.Join(srv.Shutdown(grace), drain(grace)) != nil {
		log.Warn("closing connections whose requests did not finish in time")
		return errors.Join(failure, srv.Close())
	}
	return failure
}

// connections is a listener that bounds how many are open. When it is full, a
// newcomer takes the place of the one that has gone longest without starting
// or finishing a request, so that idle or stalled connections lock nobody out.
type connections struct {
	net.Listener
	max  int
	tick atomic.Int64 // orders the connections' last signs of life

	mu   sync.Mutex
	open map[*connection]struct{}
}

type connection struct {
	net.Conn
	owner *connections
	moved atomic.Int64 // the tick of its last sign of life
	used  atomic.Bool
}

func (l *connections) Accept() (net.Conn, error) {
	raw, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &connection{Conn: raw, owner: l}
	c.moved.Store(l.tick.Add(1))
	if evicted := l.add(c); evicted != nil {
		_ = evicted.Close() // its reader sees the error
	}
	return c, nil
}

// add returns the connection that must make room for c, if any.
func (l *connections) add(c *connection) (evict *connection) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.open) >= l.max {
		for other := range l.open {
			if evict == nil || other.moved.Load() < evict.moved.Load() {
				evict = other
			}
		}
	}
	l.open[c] = struct{}{}
	return evict
}

func (l *connections) track(conn net.Conn, state http.ConnState) {
	if wrapped, ok := conn.(interface{ NetConn() net.Conn }); ok { // by TLS, or by plainhttp
		conn = wrapped.NetConn()
	}
	c := conn.(*connection)
	c.moved.Store(l.tick.Add(1))
	if state == http.StateActive {
		c.used.Store(true)
	}
}

// closeSilent closes the connections that never sent a request, such as a
// browser's spare ones, for which net/http's shutdown would wait five seconds.
func (l *connections) closeSilent() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for c := range l.open {
		if !c.used.Load() {
			_ = c.Conn.Close() // its reader sees the error
		}
	}
}

func (c *connection) Close() error {
	c.owner.mu.Lock()
	delete(c.owner.open, c)
	c.owner.mu.Unlock()
	return c.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c *connection) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// Listen opens the address that [ParseListen] read.
func Listen(address *net.TCPAddr) (*net.TCPListener, error) {
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	return listener, nil
}
