package operate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// A seed is the snapshot that --load names. It is read once the store is open.
type seed struct {
	file    *input.Stream
	genesis ledger.Genesis // what the flags and the other sources give
	chain   antelope.Checksum256
	stderr  io.Writer
	warn    func(string)

	facts *snapshot.Facts // once it is loaded
}

// newSeed takes over g's accounts. It refuses the flags that contradict any snapshot.
func (f *genesisFlags) newSeed(cmd *cobra.Command, c *config, file *input.Stream, g *ledger.Genesis) (*seed, error) {
	switch set := cmd.Flags(); {
	case c.cluster != nil:
		return nil, errors.New("a snapshot cannot be loaded straight into PostgreSQL; load it with --data, then move the chain with topi backup and topi restore")
	case set.Changed("genesis-json"):
		return nil, errors.New("a snapshot has its own keys and parameters, so leave out --genesis-json")
	case g.Key != nil:
		return nil, errors.New("a snapshot's accounts have their own keys, so leave out --genesis-key; to give one other keys, add --load with a permission file")
	case g.Bare != nil && !*g.Bare:
		return nil, errors.New("a snapshot has its own contracts and protocol features, so leave out --bare=false")
	}
	s := &seed{file: file, genesis: *g, chain: f.chain, stderr: cmd.ErrOrStderr(), warn: connect.Warner(cmd)}
	g.Accounts = nil
	return s, nil
}

// plant loads the snapshot into a store that must be empty. It does nothing on nil.
func (s *seed) plant(ctx context.Context, db *store.Store) (err error) {
	if s == nil {
		return nil
	}
	defer s.file.Close()
	bar := term.NewProgress(s.stderr, "Loading the snapshot")
	s.facts, err = snapshot.Load(ctx, s.file, db, snapshot.Options{
		Now: time.Now, Chain: s.chain, Adjust: s.adjust, Accounts: s.genesis.Accounts, Progress: bar.Set, Size: s.file.Size,
	})
	bar.Done()
	switch {
	case errors.Is(err, store.ErrNotEmpty):
		return ledger.ErrNotNew
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted; nothing was loaded")
	case err != nil:
		return fmt.Errorf("--load: %s: %w", s.file.Name, err)
	}
	for _, doubt := range s.facts.Doubts() {
		s.warn(doubt)
	}
	if s.facts.Known.NoDelays == nil && s.genesis.NoDelays == nil && s.genesis.LikeSpring == nil {
		s.warn("the snapshot does not show whether its node refuses delays, as Leap 5 does; this chain takes them, and would not with --no-delays")
	}
	return nil
}

// adjust lets the flags say what the snapshot does not, and refuses those that say otherwise.
func (s *seed) adjust(facts *snapshot.Facts, h *ledger.Inheritance) error {
	g := &s.genesis
	if id := g.ChainID; id != nil {
		if _, public := publicchain.ByID(*id); public || *id == facts.ChainID {
			return errors.New("--chain-id names a real chain; a loaded one needs an id of its own, so that nothing signed for it is valid elsewhere")
		}
	}
	_, public := publicchain.ByID(facts.ChainID)
	if d := g.Dialect; d != nil && *d != h.Dialect && (public || d.System() != h.Dialect.System() || !d.HasWaits()) {
		return fmt.Errorf("it is of the dialect %s, so leave out --dialect=%s", h.Dialect, *d)
	}
	if h.LikeSpring && g.LikeSpring != nil && !*g.LikeSpring {
		return errors.New("it is from a node after Leap 4, so leave out --like=leap")
	}
	take(&h.LikeSpring, g.LikeSpring)
	h.NoDelays = h.NoDelays || h.LikeSpring
	if h.NoDelays && g.NoDelays != nil && !*g.NoDelays {
		return errors.New("its chain takes no delays, so leave out --no-delays=false")
	}
	take(&h.NoDelays, g.NoDelays)
	take(&h.Dialect, g.Dialect)
	take(&h.ID, g.ChainID)
	take(&h.CoreSymbol, g.CoreSymbol)
	take(&h.ParentsSatisfy, g.ParentsSatisfy)
	return nil
}

func take[T any](into, given *T) {
	if given != nil {
		*into = *given
	}
}

// describe gives the banner its lines. It does nothing on nil.
func (s *seed) describe(line func(label, value string)) {
	if s == nil {
		return
	}
	f, chain := s.facts, "an unknown chain"
	if f.ChainID != (antelope.Checksum256{}) {
		chain = publicchain.Name(f.ChainID)
	}
	line("snapshot", fmt.Sprintf("block %d, at %s UTC, of %s", f.Head(), antelope.NewTimePoint(f.HeadTime), chain))
	loaded := fmt.Sprintf("%s, %s and %s", words.Count(int(f.Accounts), "account"), words.Count(int(f.Contracts), "contract"), words.Count(int(f.Rows), "row"))
	if n := len(s.genesis.Accounts); n > 0 {
		loaded += fmt.Sprintf("; %s from other sources", words.Count(n, "account"))
	}
	line("", loaded)
}
