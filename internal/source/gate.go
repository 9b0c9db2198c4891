package source

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
)

// A gate paces the requests to one node: a few at a time, all of them pausing
// when the node is busy, and none once it seems to be down.
type gate struct {
	slots   chan struct{}
	backoff time.Duration

	mu       sync.Mutex
	resume   time.Time
	failures int
	down     error
}

// firstBackoff is a variable so that tests need not wait.
var firstBackoff = limits.FetchBackoff

func newGate() *gate {
	return &gate{slots: make(chan struct{}, limits.FetchParallel), backoff: firstBackoff}
}

// do runs request, and again while the node answers that it is busy or broken.
func (g *gate) do(ctx context.Context, request func(context.Context) error) error {
	select {
	case g.slots <- struct{}{}:
		defer func() { <-g.slots }()
	case <-ctx.Done():
		return ctx.Err()
	}
	for attempt := 1; ; attempt++ {
		if err := g.wait(ctx); err != nil {
			return err
		}
		err := request(ctx)
		if ctx.Err() != nil {
			return err // which says nothing about the node
		}
		if !temporary(err) || attempt == limits.FetchAttempts {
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

func temporary(err error) bool {
	e, ok := errors.AsType[*client.Error](err)
	return ok && (e.Status == http.StatusTooManyRequests || e.Status >= http.StatusInternalServerError)
}

func (g *gate) wait(ctx context.Context) error {
	g.mu.Lock()
	pause, down := time.Until(g.resume), g.down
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
	if !unreachable && !temporary(err) {
		g.failures = 0
		return
	}
	g.failures++
	if unreachable && netErr.Timeout() {
		g.failures += limits.FetchGiveUp / 2 // each of these has cost a long wait
	}
	if g.failures >= limits.FetchGiveUp {
		g.down = err
	}
}

// shut makes every later request fail with err.
func (g *gate) shut(err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.down = err
}
