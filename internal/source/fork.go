package source

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/fork"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/remote"
)

// Fork opens a fork of the source's node, with the node's rules. Its reads end
// with the source's context. All forks of one source share their answers with
// it, and so start alike; [Source.Renew] reads the node afresh.
func (s *Source) Fork() (*fork.Fork, error) {
	if s.node == nil {
		return nil, errors.New("only a node can be forked")
	}
	return s.node.fork(limits.ForkRequests)
}

func (n *node) Copy() (*Copy, error) {
	f, err := n.fork(limits.RehearsalRequests)
	if err != nil {
		return nil, err
	}
	c, err := ledger.NewCopy(f, f.Now())
	if err != nil {
		return nil, err
	}
	return &Copy{Copy: c, Upstream: f, Doubts: f.Guesses()}, nil
}

func (n *node) fork(requests int) (*fork.Fork, error) {
	d := n.described
	if err := n.doubt(); err != nil {
		return nil, err
	}
	o := fork.Options{
		Node: n.remote, Dialect: d.Dialect, ParentsSatisfy: d.ParentsSatisfy || n.parentsSatisfy,
		Known: parameters.OfDialect(d.Dialect).Or(d.Known), Requests: requests,
	}
	// A test's own chains leave nothing in the user's cache.
	if !testing.Testing() || os.Getenv("TOPI_HOME") != "" || !IsDevelopment(n.client.URL(), d.ID) {
		o.CacheDir = fork.CacheDir()
	}
	return fork.Open(n.ctx, o)
}

// doubt says why the node's description is no more than defaults, if it is.
func (n *node) doubt() error {
	d := n.described
	if d.ID == (antelope.Checksum256{}) {
		if _, err := remote.Info().Answer(n.remote); err != nil {
			return err
		}
		return fmt.Errorf("%s did not say which chain it serves", n.client.URL())
	}
	if _, public := publicchain.ByID(d.ID); public || d.topi {
		return nil
	}
	// Its dialect was told by this account, which has therefore been tried.
	if system, err := n.Account(d.Dialect.System()); system == nil {
		return fmt.Errorf("the dialect of %s is not known: %w", n.client.URL(), cmp.Or(err, errors.New("it shows no system account")))
	}
	return nil
}

// unlisted marks the error of a search that a fork, or its upstream, does not offer.
func unlisted(err error) error {
	if errors.Is(err, ledger.ErrUnlisted) || errors.Is(err, client.ErrUnsupported) {
		return fmt.Errorf("%w: %s", analysis.ErrCannotList, err.Error())
	}
	return err
}
