package serve

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ledger"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// load puts the accounts of some sources into g, with their dialect unless one
// was chosen. It never takes their chain id, so that what is signed in a
// rehearsal is worthless on the real chain.
func load(ctx context.Context, cmd *cobra.Command, specs []string, g *ledger.Genesis, loopback bool) error {
	src, err := source.Open(ctx, specs, source.Options{
		Stdin: cmd.InOrStdin(),
		Warn:  func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "topi:", term.SafeLines(message)) },
	})
	if err == nil {
		g.Accounts, err = src.All()
	}
	if err != nil {
		return fmt.Errorf("--load: %w", err)
	}
	if keys := src.Throwaways(); len(keys) > 0 && (!loopback || g.Key != nil && *g.Key != antelope.DevelopmentKey().Public()) {
		return fmt.Errorf("--load: anyone can sign with a throw-away key, such as %s, so only a development chain takes them: one on loopback, with no --genesis-key", keys[0].Name)
	}
	if g.Dialect == nil {
		g.Dialect = new(src.Chain().Dialect)
	}
	return nil
}
