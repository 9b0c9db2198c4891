package source

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
)

// The routes by which a topi server tells a source what nodeos cannot.
const (
	ChainRoute    = "/v1/topi/chain"
	AccountsRoute = "/v1/topi/accounts"
)

// NamesRequest asks [AccountsRoute] for a page of names.
type NamesRequest struct {
	From  antelope.Name `json:"from"`
	Limit int           `json:"limit"`
}

// NamesPage is the reply of [AccountsRoute].
type NamesPage struct {
	Accounts []antelope.Name `json:"accounts"`
	More     antelope.Name   `json:"more"` // where the next page starts; empty on the last
}

// A node is a backend reached over HTTP. It fetches each account once.
type node struct {
	client *client.Client
	gate   *gate

	mu      sync.Mutex
	fetches map[antelope.Name]func() (*record, error)
}

// Dial returns a source that reads from a node. A node that cannot be reached
// is no error here: its accounts are unknown. ctx bounds every later request.
func Dial(ctx context.Context, c *client.Client) (*Source, error) {
	s := &Source{saved: newSaved(nil)}
	return s, s.attach(ctx, c)
}

func (s *Source) attach(ctx context.Context, c *client.Client) (err error) {
	s.node = &node{client: c, gate: newGate(ctx), fetches: map[antelope.Name]func() (*record, error){}}
	s.backend = s.node
	s.chain = s.node.describe()
	return ctx.Err()
}

// describe asks a topi server for its options, and works them out for a nodeos.
func (n *node) describe() Chain {
	var chain Chain
	var failure error
	_ = n.gate.do(func(ctx context.Context) error {
		failure = n.client.Call(ctx, ChainRoute, nil, &chain)
		if e, ok := errors.AsType[*client.Error](failure); ok && e.Status != http.StatusTooManyRequests && e.Status != http.StatusServiceUnavailable {
			return nil // proxies refuse a route they do not know in many ways
		}
		return failure
	})
	if failure == nil && chain.ID != (antelope.Checksum256{}) {
		return chain
	}
	chain = Chain{}

	var info *client.Info
	if n.gate.do(func(ctx context.Context) (err error) { info, err = n.client.Info(ctx); return err }) == nil {
		if failure != nil && strings.Contains(info.ServerVersion, "topi") {
			if chain, ok := optionsIn(info.ServerFullVersion); ok {
				chain.ID = info.ChainID
				return chain
			}
			// Answering by the default rules could be wrong for this chain.
			n.gate.shut(fmt.Errorf("the chain's options could not be read: %w", failure))
		}
		chain.ID = info.ChainID
		chain.NoDelays = refusesDelays(info)
		if known, ok := publicchain.ByID(chain.ID); ok {
			chain.Dialect = known.Dialect
			return chain
		}
	}
	if a, err := n.Account(antelope.EOSIO.System()); a == nil && err == nil {
		if a, _ := n.Account(antelope.Wire.System()); a != nil {
			chain.Dialect = antelope.Wire
		}
	}
	return chain
}

// refusesDelays recognises Leap 5 and Spring. Spring counts its versions from 1
// again; unlike EOSIO 1 and 2 it reports its earliest block, as Leap 3 began to.
func refusesDelays(info *client.Info) bool {
	major, _, _ := strings.Cut(strings.TrimPrefix(info.ServerVersion, "v"), ".")
	version, err := strconv.Atoi(major)
	return err == nil && (version >= 5 || version <= 2 && info.EarliestBlockNum > 0)
}

// fetch returns nil for an account that the node does not have.
func (n *node) fetch(name antelope.Name) (*record, error) {
	n.mu.Lock()
	once := n.fetches[name]
	if once == nil {
		once = sync.OnceValues(func() (r *record, err error) {
			var reply *client.Account
			err = n.gate.do(func(ctx context.Context) (err error) {
				if reply, err = n.client.Account(ctx, name); errors.Is(err, client.ErrNoAccount) {
					return nil
				}
				return err
			})
			if e, ok := errors.AsType[*net.OpError](err); ok && e.Op == "dial" {
				return nil, fmt.Errorf("nothing answers at %s (%w); start a chain there with `topi serve`, or give --from", n.client.URL(), e.Err)
			}
			if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() {
				return nil, fmt.Errorf("%s did not answer in time", n.client.URL())
			}
			if err != nil || reply == nil {
				return nil, err
			}
			return fromReply(reply, n.client.URL())
		})
		n.fetches[name] = once
	}
	n.mu.Unlock()
	return once()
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

// turnedAway reports whether a node, or a proxy before it, does not serve a route at all.
func turnedAway(err error) bool {
	_, refused := errors.AsType[*client.Error](err)
	return refused && !temporary(err)
}

func (n *node) Names(from antelope.Name, limit int) ([]antelope.Name, error) {
	var names []antelope.Name
	for len(names) < limit {
		var page NamesPage
		request := NamesRequest{From: from, Limit: min(limit-len(names), limits.AccountNamesPage)}
		err := n.gate.do(func(ctx context.Context) error { return n.client.Call(ctx, AccountsRoute, request, &page) })
		if turnedAway(err) || err == nil && page.Accounts == nil {
			return nil, fmt.Errorf("%w: %s is not a topi server", ErrCannotList, n.client.URL())
		} else if err != nil {
			return nil, err
		}
		names = append(names, page.Accounts...)
		if page.More <= from {
			break
		}
		from = page.More
	}
	return names, nil
}

func (n *node) ByKey(key antelope.PublicKey) ([]antelope.Name, error) {
	return n.search([]antelope.PublicKey{key}, nil)
}

func (n *node) ByActor(actor antelope.Name) ([]antelope.Name, error) {
	return n.search(nil, []antelope.Level{{Actor: actor}})
}

func (n *node) search(keys []antelope.PublicKey, levels []antelope.Level) ([]antelope.Name, error) {
	var found []client.Authorizer
	err := n.gate.do(func(ctx context.Context) (err error) {
		found, err = n.client.AccountsByAuthorizers(ctx, keys, levels)
		return err
	})
	if turnedAway(err) {
		return nil, fmt.Errorf("%w: %s does not offer get_accounts_by_authorizers", ErrCannotList, n.client.URL())
	}
	names := make([]antelope.Name, len(found))
	for i, f := range found {
		names[i] = f.Account
	}
	return names, err
}
