package topitest

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/fork"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/source"
)

// WithFork starts the chain as that of the node at url is now, with its rules and
// at the time of its next block. Accounts, contracts and rows are read when first
// needed, and nothing is ever sent there. The options can add a header. What the fork
// had to guess is logged when the test ends.
//
// The chain has an id of its own, which [WithChainID] may choose. Of the other
// options, only [WithImpersonation] can go with this one.
func WithFork(url string, options ...client.Option) Option {
	return func(s *settings) {
		var err error
		if s.upstream, err = client.New(url, options...); err != nil {
			s.err = fmt.Errorf("topitest: the node to fork: %w", err)
		}
	}
}

// fork opens the fork, whose reads end with ctx.
func (s *settings) fork(ctx context.Context) (*fork.Fork, error) {
	id := s.genesis.ChainID
	if !s.start.IsZero() || !reflect.DeepEqual(s.genesis, ledger.Genesis{ChainID: id}) {
		return nil, errors.New("a fork takes its accounts, rules and time from upstream, so only WithChainID and WithImpersonation can go with WithFork")
	}
	src, err := source.Open(ctx, source.Options{Node: s.upstream})
	if err != nil {
		return nil, err
	}
	if id != nil {
		if err := src.CheckForkID(*id); err != nil {
			return nil, fmt.Errorf("WithChainID: %w", err)
		}
	}
	return src.Fork()
}
