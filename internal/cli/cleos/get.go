package cleos

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/term"
)

type accountRequest struct {
	Name antelope.Name `json:"account_name"`
}

func getInfo() *cobra.Command {
	return command("info", "Show the chain's id and head block.",
		func(c *call) error { return relay(c, "get_info", struct{}{}) },
		"get info", "-u https://node.example.com get info")
}

func getAccounts() *cobra.Command {
	return command("accounts KEY", "List the accounts that have a public key in an authority.\n\n'topi who --key KEY' also follows what the key can do through other accounts.",
		func(c *call) error {
			key := read(c, 0, antelope.ParsePublicKey)
			if c.err != nil {
				return c.err
			}
			found, err := c.Client.AccountsByAuthorizers(c.Context(), []antelope.PublicKey{key}, nil)
			if err != nil {
				return c.Failed(err)
			}
			names := []antelope.Name{}
			for _, f := range found {
				names = append(names, f.Account)
			}
			slices.Sort(names)
			return term.JSON(c.Out(), struct {
				Names []antelope.Name `json:"account_names"`
			}{slices.Compact(names)})
		},
		"get accounts EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV")
}

// onlyHeader is our name for get block's --header, since that is also the flag of an HTTP header.
const onlyHeader = "header-only"

func getBlock() *cobra.Command {
	var info, headerState, raw, header, extensions bool
	cmd := command("block BLOCK", "Show a block, given its number or id.",
		func(c *call) error {
			if info {
				num := read(c, 0, func(text string) (uint64, error) {
					n, err := strconv.ParseUint(text, 10, 32)
					if err != nil {
						err = fmt.Errorf("--info takes a block's number, not %q", text)
					}
					return n, err
				})
				return relay(c, "get_block_info", struct {
					Num uint64 `json:"block_num"`
				}{num})
			}
			endpoint := "get_block"
			switch {
			case headerState:
				endpoint = "get_block_header_state"
			case raw:
				endpoint = "get_raw_block"
			case header || extensions:
				endpoint = "get_block_header"
			}
			return relay(c, endpoint, struct {
				Block      string `json:"block_num_or_id"`
				Extensions bool   `json:"include_extensions,omitzero"`
			}{c.arg(0), extensions})
		},
		"get block 400", "get block 400 --info")
	cmd.Flags().BoolVar(&info, "info", false, "show only the header")
	cmd.Flags().BoolVar(&headerState, "header-state", false, "show the header state")
	cmd.Flags().BoolVar(&raw, "raw", false, "show it with its transactions packed")
	cmd.Flags().BoolVar(&header, onlyHeader, false, "show the signed header; --header with no value does the same")
	cmd.Flags().BoolVar(&extensions, "header-with-extensions", false, "show the signed header and the block's extensions")
	cmd.MarkFlagsMutuallyExclusive("info", "header-state", "raw", onlyHeader, "header-with-extensions")
	return cmd
}

func getTransactionStatus() *cobra.Command {
	return command("transaction-status ID", "Say whether a recent transaction is in a block.",
		func(c *call) error {
			return relay(c, "get_transaction_status", struct {
				ID antelope.Checksum256 `json:"id"`
			}{read(c, 0, antelope.ParseChecksum256)})
		},
		"get transaction-status 53583b95f2f20cc45e5b99af0753beacb5466450288aa1d28b3ec8db357ad531")
}

// A scan is what get_table_rows and get_table_by_scope have in common.
type scan struct {
	Contract  antelope.Name `json:"code"`
	Table     antelope.Name `json:"table"`
	Lower     string        `json:"lower_bound"`
	Upper     string        `json:"upper_bound"`
	Limit     uint32        `json:"limit"`
	Reverse   bool          `json:"reverse"`
	TimeLimit uint32        `json:"time_limit_ms,omitzero"`
}

func (s *scan) addFlags(cmd *cobra.Command) {
	cmd.Flags().Uint32VarP(&s.Limit, "limit", "l", 10, "show at most `N` rows")
	cmd.Flags().StringVarP(&s.Lower, "lower", "L", "", "start at this `KEY`")
	cmd.Flags().StringVarP(&s.Upper, "upper", "U", "", "end at this `KEY`")
	cmd.Flags().BoolVarP(&s.Reverse, "reverse", "r", false, "go from the last to the first")
	cmd.Flags().Uint32Var(&s.TimeLimit, "time-limit", 0, "let a nodeos search for this many `MS`")
}

func getTable() *cobra.Command {
	var binary bool
	var q struct {
		scan
		JSON       bool   `json:"json"`
		Scope      string `json:"scope"`
		Index      string `json:"index_position"`
		KeyType    string `json:"key_type"`
		EncodeType string `json:"encode_type"`
		ShowPayer  bool   `json:"show_payer"`
	}
	cmd := command("table CONTRACT SCOPE TABLE", "Show rows of a contract's table.",
		func(c *call) error {
			q.Contract, q.Scope, q.Table, q.JSON = c.name(0), c.arg(1), c.name(2), !binary
			return c.about(q.Contract, relay(c, "get_table_rows", q))
		},
		"get table eosio.token alice accounts", "get table eosio.msig alice proposal -L pay -l 1 --show-payer")
	q.addFlags(cmd)
	cmd.Flags().StringVar(&q.Index, "index", "", "use index `N`: 1 is the primary, 2 the first secondary")
	cmd.Flags().StringVar(&q.KeyType, "key-type", "", "the index's `TYPE`: i64, i128, i256, float64, float128, ripemd160, sha256 or name")
	cmd.Flags().StringVar(&q.EncodeType, "encode-type", "dec", "how the bounds are written: `dec` or hex")
	cmd.Flags().BoolVarP(&binary, "binary", "b", false, "show rows in hexadecimal")
	cmd.Flags().BoolVar(&q.ShowPayer, "show-payer", false, "show who pays for each row")
	cmd.Flags().StringP("key", "k", "", "")
	_ = cmd.Flags().MarkHidden("key") // cleos takes it, and nodes ignore it
	return cmd
}

func getScope() *cobra.Command {
	var q scan
	var table string
	cmd := command("scope CONTRACT", "List a contract's tables by scope.",
		func(c *call) (err error) {
			if q.Table, err = antelope.ParseName(table); err != nil {
				return fmt.Errorf("--table: %w", err)
			}
			q.Contract = c.name(0)
			return relay(c, "get_table_by_scope", q)
		},
		"get scope eosio.token -t accounts")
	q.addFlags(cmd)
	cmd.Flags().StringVarP(&table, "table", "t", "", "list only this `TABLE`")
	return cmd
}

func getBalance() *cobra.Command {
	var asJSON bool
	cmd := command("balance CONTRACT ACCOUNT [SYMBOL]", "Show what an account holds.",
		func(c *call) error {
			contract, account := c.name(0), c.name(1)
			var symbol antelope.SymbolCode
			if c.arg(2) != "" {
				symbol = read(c, 2, antelope.ParseSymbolCode)
			}
			if c.err != nil {
				return c.err
			}
			balances, err := c.Client.CurrencyBalance(c.Context(), contract, account, symbol)
			if err != nil {
				return c.about(contract, c.Failed(err))
			}
			if asJSON {
				return term.JSON(c.Out(), balances)
			}
			for _, b := range balances {
				fmt.Fprintln(c.Out(), b)
			}
			return nil
		},
		"get currency balance eosio.token alice", "get currency balance eosio.token alice SYS")
	cmd.Flags().BoolVarP(&asJSON, "json", "j", false, "print JSON")
	return cmd
}

func getStats() *cobra.Command {
	return command("stats CONTRACT SYMBOL", "Show a token's supply and issuer.",
		func(c *call) error {
			contract := c.name(0)
			return c.about(contract, relay(c, "get_currency_stats", struct {
				Contract antelope.Name       `json:"code"`
				Symbol   antelope.SymbolCode `json:"symbol"`
			}{contract, read(c, 1, antelope.ParseSymbolCode)}))
		},
		"get currency stats eosio.token SYS")
}

// saveABI writes an account's ABI as JSON to a file or, given none, prints it.
func (c *call) saveABI(account antelope.Name, file string) error {
	def, err := c.Client.ABI(c.Context(), account)
	switch {
	case err != nil:
		return c.about(account, c.Failed(err))
	case def == nil:
		return term.ExitWith(term.No, fmt.Errorf("%s has no ABI", account))
	case file == "":
		return term.JSON(c.Out(), def)
	}
	if err := term.SaveJSON(file, def); err != nil {
		return err
	}
	c.Notef("Saved the ABI in %s.", file)
	return nil
}

func getABI() *cobra.Command {
	var file string
	cmd := command("abi ACCOUNT", "Show an account's ABI.",
		func(c *call) error {
			account := c.name(0)
			if c.err == nil {
				return c.saveABI(account, file)
			}
			return c.err
		},
		"get abi eosio.token", "get abi eosio.token -f token.abi")
	cmd.Flags().StringVarP(&file, "file", "f", "", "save it in `FILE`")
	return cmd
}

func getCode() *cobra.Command {
	var codeFile, abiFile string
	cmd := command("code ACCOUNT", "Show the hash of an account's code, and save the code or the ABI.",
		func(c *call) error {
			account := c.name(0)
			if c.err != nil {
				return c.err
			}
			hash, err := c.Client.CodeHash(c.Context(), account)
			if err != nil {
				return c.about(account, c.Failed(err))
			}
			fmt.Fprintln(c.Out(), "code hash:", hash)
			if codeFile != "" {
				if err := c.saveCode(account, codeFile); err != nil {
					return err
				}
			}
			if abiFile != "" {
				return c.saveABI(account, abiFile)
			}
			return nil
		},
		"get code game", "get code game -c game.wasm -a game.abi")
	cmd.Flags().StringVarP(&codeFile, "code", "c", "", "save the WASM in `FILE`")
	cmd.Flags().StringVarP(&abiFile, "abi", "a", "", "save the ABI in `FILE`")
	cmd.Flags().Bool("wasm", true, "")
	_ = cmd.Flags().MarkHidden("wasm") // cleos takes it, and ignores it too
	return cmd
}

func (c *call) saveCode(account antelope.Name, file string) error {
	wasm, _, err := c.Client.RawCodeAndABI(c.Context(), account)
	if err != nil {
		return c.Failed(err)
	}
	if len(wasm) == 0 {
		return term.ExitWith(term.No, fmt.Errorf("%s has no WASM to save", account))
	}
	if err := atomicfile.Output.Save(file, wasm); err != nil {
		return err
	}
	c.Notef("Saved the code in %s.", file)
	return nil
}
