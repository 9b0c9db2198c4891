package source

import (
	"cmp"
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/remote"
)

// A node is a backend reached over HTTP, as one request sees it.
type node struct {
	ctx    context.Context
	remote *remote.Node
	*connection
}

// firstBackoff is a variable so that tests need not wait.
var firstBackoff = limits.FetchBackoff

func newNode(ctx context.Context, o Options) *node {
	shared := &connection{client: o.Node, parentsSatisfy: o.ParentsSatisfy}
	return &node{ctx, remote.New(ctx, o.Node, remote.Options{Advice: o.Advice, Backoff: firstBackoff}), shared}
}

// during returns the node as the request of ctx sees it.
func (n *node) during(ctx context.Context) *node { return &node{ctx, n.remote.For(ctx), n.connection} }

// A connection is what the requests to a node share. It tries each account
// once, so that a long search does not wait on the same failure again.
type connection struct {
	client         *client.Client
	described      description
	parentsSatisfy bool // whatever the node says
	records        remote.Memo[antelope.Name, outcome[*record]]
}

// Client returns the node that the source reads from, or nil.
func (s *Source) Client() *client.Client {
	if s.node == nil {
		return nil
	}
	return s.node.client
}

var errNoNode = errors.New("the source has no node")

// Head returns the node's head as it was when first asked for.
func (s *Source) Head() (*remote.Head, error) {
	if s.node == nil {
		return nil, errNoNode
	}
	return remote.Info().Answer(s.node.remote)
}

// AsOf returns the time of the head at which the node showed an account, or zero if it did not say.
func (s *Source) AsOf(name antelope.Name) antelope.TimePoint {
	if s.node == nil {
		return 0
	}
	if r, _ := s.node.fetch(name); r != nil {
		return r.savedAt
	}
	return 0
}

// fetch returns nil for an account that the node does not have.
func (n *node) fetch(name antelope.Name) (*record, error) {
	known, err := n.records.Get(n.ctx, name, func() (outcome[*record], error) {
		r, err := n.read(name)
		return outcome[*record]{r, err}, n.ctx.Err() // the end of one request is no answer for the next
	})
	return known.value, cmp.Or(err, known.err)
}

func (n *node) read(name antelope.Name) (*record, error) {
	reply, err := remote.AccountOf(name).Answer(n.remote)
	if reply == nil {
		return nil, err
	}
	r, err := fromReply(&reply.Account, n.client.URL())
	if err == nil {
		r.codeless = reply.Codeless
	}
	return r, err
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

func (n *node) RawABI(contract antelope.Name) ([]byte, error) {
	deployed, err := remote.ContractOf(contract).Answer(n.remote)
	return deployed.ABI, err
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
