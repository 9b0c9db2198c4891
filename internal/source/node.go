package source

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// A node is a backend reached over HTTP, as one request sees it.
type node struct {
	ctx context.Context
	*connection
}

// A connection is what the requests to a node share. It fetches each account once.
type connection struct {
	client  *client.Client
	advice  string // see [Options]
	gate    *gate
	fetches sync.Map // antelope.Name to *fetch
}

// A fetch is the reading of one account. Whoever holds turn may do it.
type fetch struct {
	turn   chan struct{}
	done   atomic.Bool
	record *record
	err    error
}

// Client returns the node that the source reads from, or nil.
func (s *Source) Client() *client.Client {
	if s.node == nil {
		return nil
	}
	return s.node.client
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
	return err
}

// do makes a request through the gate.
func (n *node) do(request func(context.Context) error) error {
	return NoAnswer(n.client, n.gate.do(n.ctx, request), n.advice)
}

// fetch returns nil for an account that the node does not have.
func (n *node) fetch(name antelope.Name) (*record, error) {
	known, ok := n.fetches.Load(name)
	if !ok {
		known, _ = n.fetches.LoadOrStore(name, &fetch{turn: make(chan struct{}, 1)})
	}
	f := known.(*fetch)
	if f.done.Load() {
		return f.record, f.err
	}
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-n.ctx.Done():
		return nil, n.ctx.Err()
	}
	if !f.done.Load() {
		f.record, f.err = n.read(name)
		f.done.Store(n.ctx.Err() == nil) // the end of one request is no answer for the next
	}
	return f.record, f.err
}

func (n *node) read(name antelope.Name) (*record, error) {
	var reply *client.Account
	err := n.do(func(ctx context.Context) (err error) {
		if reply, err = n.client.Account(ctx, name); errors.Is(err, client.ErrNoAccount) {
			return nil
		}
		return err
	})
	if err != nil || reply == nil {
		return nil, err
	}
	return fromReply(reply, n.client.URL())
}

func (n *node) Account(name antelope.Name) (*authz.Account, error) {
	r, err := n.fetch(name)
	if r == nil {
		return nil, err
	}
	return r.account, nil
}

func (n *node) linksKnown(name antelope.Name) bool {
	r, _ := n.fetch(name)
	return r == nil || r.linksKnown
}

func (n *node) RawABI(contract antelope.Name) (raw []byte, err error) {
	err = n.do(func(ctx context.Context) (err error) {
		if raw, err = n.client.RawABI(ctx, contract); errors.Is(err, client.ErrNoAccount) {
			return nil
		}
		return err
	})
	return raw, err
}

func (n *node) Waiting(id antelope.Checksum256) (*antelope.Transaction, error) {
	for scheduled, err := range n.client.ScheduledTransactions(n.ctx) {
		if err != nil {
			return nil, err
		}
		if scheduled.ID == id {
			d := antelope.NewDecoder(scheduled.Packed)
			return new(d.Transaction()), d.Err()
		}
	}
	return nil, nil
}

// Prefetch reads accounts and those that their authorities lead to, several at
// a time. A walk reads one at a time, so this only makes it faster; without a
// node it does nothing. Failures show when an account is asked for.
func (s *Source) Prefetch(names ...antelope.Name) { s.PrefetchLevels(analysis.Whole(names...)...) }

// PrefetchLevels is like [Source.Prefetch], but follows only the given
// permissions. An empty permission stands for all of its actor's.
func (s *Source) PrefetchLevels(levels ...antelope.Level) {
	if s.node == nil {
		return
	}
	w, room := s.World(), len(levels)+limits.FetchAhead
	for layer := range analysis.Outwards(levels, w.Rules().AuthorityDepth-1, w.Delegates) {
		var group errgroup.Group
		group.SetLimit(limits.FetchParallel)
		for _, level := range layer[:min(len(layer), room)] {
			group.Go(func() error {
				_, _ = s.Account(level.Actor) // the outcome is remembered
				return nil
			})
		}
		_ = group.Wait()
		room -= len(layer)
		if room <= 0 {
			return
		}
	}
}
