package operate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/term"
)

// genesisFlags are the choices that are fixed when a chain starts.
type genesisFlags struct {
	file                           string
	bare, noDelays, parentsSatisfy bool
	load                           []string
	chain                          antelope.Checksum256 // of the accounts that are loaded
}

func (f *genesisFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.String("dialect", "", "follow the chain `FAMILY`: eosio (default), proton, wire or wire-current")
	set.String("like", "", "take the features, limits and errors of `NODE`: leap (version 4, the default) or spring")
	set.StringVar(&f.file, "genesis-json", "", "take the key, parameters and chain id from nodeos's genesis `FILE`")
	set.BoolVar(&f.bare, "bare", false, "start as nodeos does, with no contracts and no protocol features, for a boot script")
	set.String("chain-id", "", "the chain's `ID`, in 64 hexadecimal digits (default: derived from the dialect and key)")
	set.String("genesis-key", "", "the public `KEY` of the system accounts (default: the development key)")
	set.String("core-symbol", "", "the `SYMBOL` of core_liquid_balance, such as 4,SYS (default: the dialect's)")
	set.BoolVar(&f.noDelays, "no-delays", false, "refuse delay_sec above 0, as Leap 5 and Spring do")
	set.BoolVar(&f.parentsSatisfy, "parents-satisfy", false, "let a permission's ancestors satisfy it, as documented; nodes do not")
	set.StringArrayVar(&f.load, "load", nil, "start a new chain with the accounts and rules of `SOURCE`: nodeos's snapshot, saved replies, a permission file, a folder or a topi URL (repeatable)")
	connect.AddChain(cmd, &f.chain)

	for name, choices := range map[string][]string{"dialect": {"eosio", "proton", "wire", "wire-current"}, "like": {"leap", "spring"}} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // fails only for an unknown flag
	}
}

// genesis leaves nil what was not given, so that an existing chain keeps its
// own. A flag goes before the genesis file, and that before what is loaded.
func (f *genesisFlags) genesis(ctx context.Context, cmd *cobra.Command, c *config) (g ledger.Genesis, err error) {
	given := func(name string, value *bool) *bool {
		if cmd.Flags().Changed(name) {
			return value
		}
		return nil
	}
	g.Bare, g.NoDelays, g.ParentsSatisfy = given("bare", &f.bare), given("no-delays", &f.noDelays), given("parents-satisfy", &f.parentsSatisfy)
	err = errors.Join(
		parseFlag(cmd, "dialect", &g.Dialect, antelope.ParseDialect),
		parseFlag(cmd, "like", &g.LikeSpring, isSpring),
		parseFlag(cmd, "chain-id", &g.ChainID, antelope.ParseChecksum256),
		parseFlag(cmd, "genesis-key", &g.Key, antelope.ParsePublicKey),
		parseFlag(cmd, "core-symbol", &g.CoreSymbol, antelope.ParseSymbol),
	)
	if err == nil && cmd.Flags().Changed("genesis-json") {
		err = f.readFile(cmd, c, &g)
	}
	if err == nil && len(f.load) == 0 && cmd.Flags().Changed("chain") {
		err = errors.New("--chain says which chain the accounts of --load are from, so give that too; --chain-id sets this chain's id")
	}
	if err == nil && len(f.load) > 0 {
		err = f.adoptSources(ctx, cmd, c, &g)
	}
	return g, err
}

func isSpring(node string) (bool, error) {
	switch strings.ToLower(node) {
	case "spring":
		return true, nil
	case "leap":
		return false, nil
	}
	return false, fmt.Errorf("%q is not a node that topi can be like: choose leap or spring", node)
}

func parseFlag[T any](cmd *cobra.Command, name string, into **T, parse func(string) (T, error)) error {
	flag := cmd.Flags().Lookup(name)
	if !flag.Changed {
		return nil
	}
	value, err := parse(strings.TrimSpace(flag.Value.String()))
	if err != nil {
		return fmt.Errorf("--%s: %w", name, err)
	}
	*into = &value
	return nil
}

func (f *genesisFlags) readFile(cmd *cobra.Command, c *config, g *ledger.Genesis) error {
	if f.file == "" { // most likely an unset shell variable
		return errors.New("--genesis-json is empty; name a file")
	}
	data, err := input.Raw(f.file, cmd.InOrStdin())
	if err != nil {
		return fmt.Errorf("--genesis-json: %w", err)
	}
	file, err := parameters.ParseGenesis(data)
	if err != nil {
		return fmt.Errorf("--genesis-json: %s: %w", sourceName(f.file), err)
	}
	for _, field := range file.Ignored {
		c.log.Warn("the genesis file has a field that nodeos and topi ignore; is it misspelt?", "field", term.Safe(field))
	}
	if public, ok := publicchain.ByID(file.ChainID()); ok && g.ChainID == nil {
		c.log.Warn("the genesis file gives this chain the id of a public one, so wallets will take it for that; --chain-id gives it another", "chain", public.Name)
	}
	g.Key, g.ChainID, g.Parameters = cmp.Or(g.Key, &file.Key), cmp.Or(g.ChainID, new(file.ChainID())), &file.Chain
	return nil
}

// genesisFields names the flag that sets each field of a ledger.Genesis.
var genesisFields = map[string]string{
	"Dialect": "dialect", "ChainID": "chain-id", "Key": "genesis-key", "CoreSymbol": "core-symbol", "NoDelays": "no-delays",
	"ParentsSatisfy": "parents-satisfy", "Bare": "bare", "LikeSpring": "like",
}

// refuseChanges says which flags disagree with the chain that is stored.
func refuseChanges(cmd *cobra.Command, changes ledger.ChangeError) error {
	const remedy = "leave the flag out, or start a new chain in another directory"
	var lines []string
	otherFile := false
	for _, c := range changes {
		flag := genesisFields[c.Field]
		if !cmd.Flags().Changed(flag) {
			otherFile = true
			continue
		}
		if flag == "like" {
			node := map[string]string{"true": "spring", "false": "leap"}
			c.Stored, c.Given = node[c.Stored], node[c.Given]
		}
		lines = append(lines, fmt.Sprintf("%v with --%s=%s, which cannot change to %s; %s", ledger.ErrConflict, flag, c.Stored, c.Given, remedy))
	}
	if otherFile {
		lines = append(lines, fmt.Sprintf("%v, with another id, key or parameters than --genesis-json gives; %s", ledger.ErrConflict, remedy))
	}
	return errors.New(strings.Join(lines, "\n"))
}
