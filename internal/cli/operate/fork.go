package operate

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/fork"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// upstream is the node that --fork names, and the fork of it.
type upstream struct {
	*fork.Fork
	url string // without a password or query
	id  antelope.Checksum256
}

// refuseBesideFork refuses the flags that say otherwise than --fork.
func refuseBesideFork(cmd *cobra.Command) error {
	const lasting, ruled = "a fork lives in this process's memory", "a fork takes its accounts and rules from upstream"
	why := map[string]string{"data": lasting, "postgres": lasting, "advertise": lasting, "max-lag": lasting}
	genesis := new(cobra.Command)
	new(genesisFlags).add(genesis)
	genesis.Flags().VisitAll(func(f *pflag.Flag) { why[f.Name] = ruled })
	delete(why, "chain-id")

	var refusals []error
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if reason, ok := why[f.Name]; ok {
			refusals = append(refusals, fmt.Errorf("--%s cannot go with --fork: %s", f.Name, reason))
		}
	})
	if refusals == nil && strings.TrimSpace(os.Getenv("TOPI_POSTGRES")) != "" {
		return errors.New("TOPI_POSTGRES is set, which cannot go with --fork: " + lasting)
	}
	return errors.Join(refusals...)
}

// openUpstream forks the node at url. The fork's reads end with ctx, so that none holds up a stop.
func openUpstream(ctx context.Context, cmd *cobra.Command, url string, ownID *antelope.Checksum256) (*upstream, error) {
	if url = strings.TrimSpace(url); !connect.IsURL(url) {
		return nil, errors.New("--fork takes a node's URL, which starts with http:// or https://; for a snapshot or other file, use --load")
	}
	o, err := connect.Options(cmd, url)
	if err != nil {
		return nil, fmt.Errorf("--fork: %w", err)
	}
	o.Advice = "" // which is to start the very server that is being started
	src, err := source.Open(ctx, o)
	if err != nil {
		return nil, fmt.Errorf("--fork: %w", err)
	}
	if ownID != nil {
		if err := src.CheckForkID(*ownID); err != nil {
			return nil, fmt.Errorf("--chain-id: %w", err)
		}
	}
	u := &upstream{url: o.Node.URL(), id: src.ID()}
	if u.Fork, err = src.Fork(); err != nil {
		return nil, fmt.Errorf("--fork: %w", err)
	}
	for _, guess := range u.Guesses() {
		o.Warn(guess)
	}
	u.OnGuess(o.Warn)
	return u, nil
}

// describe says for the banner what is forked, and from which block.
func (u *upstream) describe() (node, block string) {
	node = term.Safe(u.url)
	if public, ok := publicchain.ByID(u.id); ok {
		node += " (" + public.Name + ")"
	}
	return node, fmt.Sprintf("from block %d, of %s UTC; each account and row is read when first needed", u.Head(), u.Now().UTC().Format(time.DateTime))
}
