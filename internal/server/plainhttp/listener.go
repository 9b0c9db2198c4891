package plainhttp

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
)

// Handler is one that can take plain requests. It must give such a request's reply
// its Content-Type and write it in one call, and keep nothing of the request.
type Handler interface {
	http.Handler
	// TakesPlain reports whether requests for the path are brief enough to need no cancelling.
	TakesPlain(path string) bool
}

// Listener answers plain requests itself. Accept returns the connections that need net/http.
type Listener struct {
	net.Listener
	handler Handler
	server  *http.Server

	accepting, running context.Context
	stop, abort        context.CancelFunc
	handed             chan accepted
	serving            sync.WaitGroup
}

type accepted struct {
	conn net.Conn
	err  error
}

// InFrontOf starts to answer on ln, with the timeouts, the ConnState and the
// ErrorLog of server, which must all be set. Server is to serve the result.
func InFrontOf(server *http.Server, ln net.Listener, handler Handler) *Listener {
	l := &Listener{Listener: ln, handler: handler, server: server, handed: make(chan accepted)}
	l.running, l.abort = context.WithCancel(context.Background())
	l.accepting, l.stop = context.WithCancel(l.running)
	l.serving.Go(l.acceptAll)
	return l
}

// acceptAll leaves errors to net/http, which paces the next try or closes the listener.
func (l *Listener) acceptAll() {
	for !l.isClosed() {
		conn, err := l.Listener.Accept()
		if err != nil {
			l.handOver(nil, err)
			continue
		}
		l.serving.Go(func() { l.serve(conn) })
	}
}

func (l *Listener) handOver(conn net.Conn, err error) {
	select {
	case l.handed <- accepted{conn, err}:
	case <-l.accepting.Done():
		if conn != nil {
			_ = conn.Close() // its request has not begun to run
		}
	}
}

// Accept implements net.Listener.
func (l *Listener) Accept() (net.Conn, error) {
	select {
	case next := <-l.handed:
		return next.conn, next.err
	case <-l.accepting.Done():
		return nil, net.ErrClosed
	}
}

// Close stops listening, and ends each connection once it has no request under way.
func (l *Listener) Close() error {
	l.stop()
	return l.Listener.Close()
}

func (l *Listener) isClosed() bool { return l.accepting.Err() != nil }

// Drain waits, after Close, for the requests under way. If ctx ends first it cuts them off.
func (l *Listener) Drain(ctx context.Context) error {
	defer l.abort()
	drained := make(chan struct{})
	go func() {
		l.serving.Wait()
		close(drained)
	}()
	select {
	case <-drained:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// handedOver is a connection that first gives back what was read from it and not answered.
type handedOver struct {
	net.Conn
	unread []byte
}

func (c *handedOver) Read(p []byte) (int, error) {
	if len(c.unread) == 0 {
		c.unread = nil // frees the buffer
		return c.Conn.Read(p)
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

// NetConn returns the connection as it was accepted, as that of a tls.Conn does.
func (c *handedOver) NetConn() net.Conn { return c.Conn }

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c *handedOver) CloseWrite() error {
	if conn, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return conn.CloseWrite()
	}
	return errors.ErrUnsupported
}
