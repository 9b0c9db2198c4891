// Package remote reads a node for a source and its forks. Its requests are
// paced and retried, and each [Question] is answered once for all of them, so
// that they agree.
//
// Only this package can make a Question, and none of its questions changes
// anything. Whoever holds a [Node] and no client therefore cannot send a transaction.
package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
)

// A Node is a node as one request sees it. It is safe for concurrent use.
type Node struct {
	ctx   context.Context
	slots chan struct{} // one for each request that is open
	*line
}

// A line is what all who read one node share.
type line struct {
	client    *client.Client
	advice    string
	gate      *gate
	forkSlots chan struct{}
	answers   Memo[string, any] // of the type of each question
}

// Options may be left out.
type Options struct {
	Advice  string        // see [NoAnswer]
	Backoff time.Duration // in place of limits.FetchBackoff
}

// New returns a node whose reads end with ctx. It does not connect.
func New(ctx context.Context, c *client.Client, o Options) *Node {
	return &Node{ctx, make(chan struct{}, limits.FetchParallel), &line{
		client: c, advice: o.Advice, forkSlots: make(chan struct{}, limits.ForkParallel),
		gate: &gate{backoff: cmp.Or(o.Backoff, limits.FetchBackoff)},
	}}
}

// For returns the node with reads that end with ctx. What was read before is shared.
func (n *Node) For(ctx context.Context) *Node { return &Node{ctx, n.slots, n.line} }

// ForFork is like [Node.For], with a fork's allowance of open requests.
func (n *Node) ForFork(ctx context.Context) *Node { return &Node{ctx, n.forkSlots, n.line} }

// Context is the one with which the reads end.
func (n *Node) Context() context.Context { return n.ctx }

// URL is the node's address, for messages.
func (n *Node) URL() string { return n.client.URL() }

// Do makes a request in its turn, and again while the node is busy or broken.
func (n *Node) Do(request func(context.Context) error) error {
	select {
	case n.slots <- struct{}{}:
		defer func() { <-n.slots }()
	case <-n.ctx.Done():
		return n.ctx.Err()
	}
	return NoAnswer(n.client, n.gate.do(n.ctx, request), n.advice)
}

// Optional makes a request that a node may not serve. Proxies refuse a route
// they do not know in many ways, so it is repeated only if the node is busy.
func (n *Node) Optional(request func(context.Context) error) error {
	var failure error
	err := n.Do(func(ctx context.Context) error {
		failure = request(ctx)
		if e, ok := errors.AsType[*client.Error](failure); ok && e.Status != http.StatusTooManyRequests && e.Status != http.StatusServiceUnavailable {
			return nil
		}
		return failure
	})
	return cmp.Or(err, failure)
}

// Shut makes every later request fail with err.
func (n *Node) Shut(err error) {
	n.gate.mu.Lock()
	defer n.gate.mu.Unlock()
	n.gate.shut = err
}

// NoAnswer says plainly that a node could not be reached, if that is what err means.
// advice, which may be empty, says what to do where nothing listens.
func NoAnswer(c *client.Client, err error, advice string) error {
	if e, ok := errors.AsType[*net.OpError](err); ok && e.Op == "dial" {
		return fmt.Errorf("no node answers at %s (%w)%s", c.URL(), e.Err, advice)
	}
	if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() {
		return fmt.Errorf("%s did not answer in time", c.URL())
	}
	if e, ok := errors.AsType[*client.Error](err); ok && e.Is(client.ErrUnsupported) && slices.Contains(universal, e.Path) {
		return fmt.Errorf("%s is not a node's URL, since there is no %s below it: %w", c.URL(), e.Path, err)
	}
	return err
}

// universal holds the endpoints that a command asks first, and that every node has.
var universal = []string{"/v1/chain/get_info", "/v1/chain/get_account"}
