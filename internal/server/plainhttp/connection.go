package plainhttp

import (
	"context"
	"net"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/topi-auth/topi/internal/limits"
)

// connection is one that has carried only plain requests so far.
type connection struct {
	net.Conn
	listener *Listener
	request  request
	unread   []byte // its capacity is all the room that there is

	// Moving a deadline is dear, so each is moved only once it is limits.DeadlineSlack old.
	readSince, writeSince time.Time
}

func (l *Listener) serve(conn net.Conn) {
	c := &connection{Conn: conn, listener: l, unread: make([]byte, 0, limits.PlainRequest)}
	blank := http.Request{Header: http.Header{}, RemoteAddr: conn.RemoteAddr().String()}
	c.request.Request = *blank.WithContext(l.running)

	disarm := context.AfterFunc(l.running, func() { _ = conn.Close() }) // its reader or writer sees the error
	defer disarm()
	if c.answerAll() {
		l.handOver(&handedOver{conn, c.unread}, nil)
	} else {
		_ = conn.Close() // nobody is left to tell
	}
}

// answerAll returns true at a request that is not plain, and false when the connection is to end.
func (c *connection) answerAll() (more bool) {
	defer func() {
		if cause := recover(); cause != nil {
			c.listener.server.ErrorLog.Printf("a connection panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	server := c.listener.server
	disarm := context.AfterFunc(c.listener.accepting, func() { _ = c.SetReadDeadline(time.Now()) })
	defer disarm()

	_ = c.SetReadDeadline(time.Now().Add(server.ReadHeaderTimeout)) // a connection that is closed fails its read
	for c.awaitRequest() {
		server.ConnState(c.Conn, http.StateActive)
		if c.readRequest() != plain {
			return true
		}
		if !c.answer() {
			break
		}
		server.ConnState(c.Conn, http.StateIdle)
		renew(c.SetReadDeadline, &c.readSince, server.IdleTimeout)
	}
	return false
}

// awaitRequest reports whether one has begun to arrive. It looks at the listener
// after the deadline was set, so that it cannot miss being woken by Close.
func (c *connection) awaitRequest() bool {
	return !c.listener.isClosed() && (len(c.unread) > 0 || c.readMore())
}

// readRequest does not wait long for the rest of a request, so that net/http's time limits are the ones that count.
func (c *connection) readRequest() form {
	takes := c.listener.handler.TakesPlain
	found := c.request.parse(c.unread, takes)
	if found == partial {
		_ = c.SetReadDeadline(time.Now().Add(limits.PlainPatience)) // as above
		c.readSince = time.Time{}
	}
	for found == partial && c.readMore() {
		found = c.request.parse(c.unread, takes)
	}
	return found
}

// readMore reports whether there was room for more, and more came.
func (c *connection) readMore() bool {
	room := c.unread[len(c.unread):cap(c.unread)]
	n, _ := c.Read(room) // an error ends the connection, or is met again by net/http
	c.unread = c.unread[:len(c.unread)+n]
	return n > 0
}

func (c *connection) answer() (reusable bool) {
	renew(c.SetWriteDeadline, &c.writeSince, c.listener.server.WriteTimeout)
	reply := newReply(c)
	c.listener.handler.ServeHTTP(reply, &c.request.Request)
	c.unread = append(c.unread[:0], c.unread[c.request.size:]...)
	return reply.finish()
}

// renew moves a deadline to timeout from now, unless it did so a moment ago.
func renew(set func(time.Time) error, since *time.Time, timeout time.Duration) {
	if time.Since(*since) >= limits.DeadlineSlack {
		*since = time.Now()
		_ = set(since.Add(timeout)) // a connection that is closed fails its next use
	}
}
