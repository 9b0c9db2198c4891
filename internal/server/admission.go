package server

import (
	"context"
	"net/http"
	"sync/atomic"

	"github.com/topi-auth/topi/internal/limits"
)

// lane bounds how many requests of one kind run, and how many wait to.
// A nil lane admits everything.
type lane struct {
	name    string
	running chan struct{}
	waiting atomic.Int64
	queue   int64
}

func newLane(name string, slots, queue int) *lane {
	return &lane{name: name, running: make(chan struct{}, slots), queue: int64(queue)}
}

// enter waits for a slot, or refuses at once if the queue is full.
func (l *lane) enter(ctx context.Context) error {
	if l == nil {
		return nil
	}
	select {
	case l.running <- struct{}{}:
		return nil
	default:
	}
	defer l.waiting.Add(-1)
	if l.waiting.Add(1) > l.queue {
		return refuse(http.StatusTooManyRequests, "too many %s are under way; try again shortly", l.name)
	}
	select {
	case l.running <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *lane) leave() {
	if l != nil {
		<-l.running
	}
}

// hold counts n more bytes against the server's budget until the call ends,
// and refuses if that is spent. A call's first bytes are free.
func (c *call) hold(n int) error {
	before := c.charged()
	c.held += int64(n)
	more := c.charged() - before
	if more > 0 && c.server.bytesInFlight.Add(more) > limits.BytesInFlight {
		return refuse(http.StatusServiceUnavailable, "too many large requests and replies are under way; try again shortly")
	}
	return nil
}

func (c *call) charged() int64 { return max(0, c.held-2*limits.SmallMessage) }

// holdReply holds what has been added to the reply since the last time.
func (c *call) holdReply() error {
	more := max(0, len(c.out)-c.heldReply)
	c.heldReply += more
	return c.hold(more)
}
