// Package sketched makes sketched accounts a source, or a world for the analysis.
package sketched

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

// Source returns a whole chain that holds just the sketched accounts.
func Source(text string) *source.Source { return New(text).source() }

// World is [Source] for the analysis.
func World(text string) analysis.World { return Source(text).World() }

// A Chain is a sketch of which a test can hide parts, as real sources do.
type Chain struct {
	authz.Accounts
	Rules           authz.Rules
	Unread, NoLinks []antelope.Name // accounts that cannot be read, and that come without their links
	Saved           bool            // the accounts that it lacks cannot be read
	Labels          map[antelope.PublicKey]string
}

// New returns the sketched accounts, with nothing hidden.
func New(text string) *Chain { return &Chain{Accounts: sketch.Accounts(text)} }

// Saved is like [World], but the accounts that it lacks cannot be read.
func Saved(text string) analysis.World {
	return (&Chain{Accounts: sketch.Accounts(text), Saved: true}).World()
}

func (c *Chain) source() *source.Source {
	return source.Of(context.Background(), c.Rules, slices.Collect(maps.Values(c.Accounts))...)
}

// World returns the chain as it now stands.
func (c *Chain) World() analysis.World {
	w := c.source().World()
	v := view{w.Index, c}
	w.State, w.Index = v, v
	return w
}

type view struct {
	analysis.Index
	chain *Chain
}

func (v view) Account(name antelope.Name) (*authz.Account, error) {
	a := v.chain.Accounts[name]
	if slices.Contains(v.chain.Unread, name) || a == nil && v.chain.Saved {
		return nil, errors.New("it was not saved")
	}
	return a, nil
}

func (v view) Complete() bool                        { return !v.chain.Saved }
func (v view) LinksKnown(name antelope.Name) bool    { return !slices.Contains(v.chain.NoLinks, name) }
func (v view) KeyName(key antelope.PublicKey) string { return v.chain.Labels[key] }

// File returns a source of the accounts in a permission file or saved replies.
func File(text string) *source.Source {
	return testkit.Must(source.Open(context.Background(), source.Options{Files: []string{"-"}, Stdin: strings.NewReader(text)}))
}
