package operate

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/publicchain"
)

// What --dev may go with. It prints private keys, so its chain must be one that
// nobody else can reach, and that nobody could take for a real one.

const devReason = "--dev starts a chain whose keys are public"

// refuseBesideDev looks at the flags alone, so that nothing is read for a start that will be refused.
func refuseBesideDev(cmd *cobra.Command, c *config) error {
	switch {
	case !c.loopback():
		return errors.New(devReason + ", so --listen must be on loopback, such as 127.0.0.1:8888")
	case cmd.Flags().Changed("postgres"):
		return errors.New(devReason + ", so it joins no cluster; leave out --postgres")
	case strings.TrimSpace(os.Getenv("TOPI_POSTGRES")) != "":
		return errors.New(devReason + ", so it joins no cluster; unset TOPI_POSTGRES")
	}
	return nil
}

func refuseDevGenesis(g *ledger.Genesis) error {
	switch {
	case g.Bare != nil && *g.Bare:
		return errors.New("--dev needs the token contract, so leave out --bare")
	case g.Key != nil && *g.Key != antelope.DevelopmentKey().Public():
		return errors.New(devReason + ", so the system accounts must have the development key; leave out --genesis-key, and the initial_key of a genesis file")
	}
	if g.CoreSymbol != nil {
		if _, err := tokens(maximumSupply, *g.CoreSymbol); err != nil {
			return fmt.Errorf("--dev cannot create its token: %w", err)
		}
	}
	if g.ChainID != nil {
		return refusePublicID(*g.ChainID)
	}
	return nil
}

func refusePublicID(id antelope.Checksum256) error {
	if public, ok := publicchain.ByID(id); ok {
		return fmt.Errorf("%s, so it cannot have the id of %s; start a new chain with another --chain-id", devReason, public.Name)
	}
	return nil
}

// prepareDev funds a chain that is new, and returns the accounts that the published keys
// hold. It never changes a chain that was there before, which may be one that matters.
func prepareDev(ctx context.Context, chain *ledger.Ledger, isNew bool) ([]funded, error) {
	if err := refusePublicID(chain.Chain().ID); err != nil {
		return nil, err
	}
	if isNew {
		if err := fund(ctx, chain); err != nil {
			return nil, fmt.Errorf("--dev cannot fund its accounts: %w", err)
		}
	}
	accounts, err := findFunded(chain)
	if err == nil && len(accounts) == 0 {
		err = errors.New("this chain has none of the accounts of --dev, which only a new chain is given; leave out --dev, or choose another directory with --data")
	}
	return accounts, err
}
