package remote

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
)

// A gate paces the requests to one node: all of them pause when the node is
// busy, and for a while none goes out once it seems to be down.
type gate struct {
	backoff time.Duration

	mu       sync.Mutex
	resume   time.Time
	failures int
	down     error
	retry    time.Time // when a node that is down is next tried
	shut     error
}

// do runs request, and again while the node answers that it is busy or broken.
func (g *gate) do(ctx context.Context, request func(context.Context) error) error {
	for attempt := 1; ; attempt++ {
		if err := g.wait(ctx); err != nil {
			return err
		}
		err := request(ctx)
		if ctx.Err() != nil {
			return err // which says nothing about the node
		}
		if !Temporary(err) || attempt == limits.FetchAttempts {
			g.finish(err)
			return err
		}
		pause := g.backoff << (attempt - 1)
		if e, ok := errors.AsType[*client.Error](err); ok {
			pause = max(pause, min(e.RetryAfter, limits.FetchLongestPause))
		}
		g.pause(pause)
	}
}

// Temporary reports whether a failure may well not recur: the node is busy or
// broken, or dropped the connection.
func Temporary(err error) bool {
	if e, ok := errors.AsType[*client.Error](err); ok {
		return e.Status == http.StatusTooManyRequests || e.Status >= http.StatusInternalServerError
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Op != "dial" && !e.Timeout()
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func (g *gate) wait(ctx context.Context) error {
	g.mu.Lock()
	pause, down := time.Until(g.resume), g.shut
	if down == nil && time.Now().Before(g.retry) {
		down = g.down
	}
	g.mu.Unlock()
	if down != nil || pause <= 0 {
		return down
	}
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (g *gate) pause(d time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if until := time.Now().Add(d); until.After(g.resume) {
		g.resume = until
	}
}

func (g *gate) finish(err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	netErr, unreachable := errors.AsType[net.Error](err)
	if !unreachable && !Temporary(err) {
		g.failures, g.down = 0, nil
		return
	}
	g.failures++
	if unreachable && netErr.Timeout() {
		g.failures += limits.FetchGiveUp / 2 // each of these has cost a long wait
	}
	if g.failures >= limits.FetchGiveUp {
		g.down, g.retry = err, time.Now().Add(limits.FetchRest)
	}
}
