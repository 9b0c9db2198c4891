package questions

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

type whoFlags struct {
	connect.Flags
	who         question.Who
	transaction string
	keys        []string
	ultimately  bool
}

func whoCommand() *cobra.Command {
	var f whoFlags
	cmd := &cobra.Command{
		Use:   "who [ACCOUNT[@PERMISSION] | TRANSACTION | KEY]",
		Short: "List who can sign, or what a key can do",
		Long: `List every minimal way to satisfy a permission, an action or a transaction,
through nested accounts, waits and contracts, exactly as a node decides.
With --ultimately, list the least sets of keys that could come to control it, by
rewriting permissions, replacing code or any other route, each with its steps.
With --key, ask the reverse: what a key can do, and what its thief could take.

Exits 0 if someone can sign, 1 if nobody can, and 2 for bad input or when the
answer depends on an account that cannot be read.`,
		Example: `  topi who treasury@active --from accounts.json
  topi who treasury --action eosio.token::transfer
  topi who treasury@active --have PUB_K1_6MRy…
  topi who treasury --ultimately
  topi who --transaction half-signed.json
  topi who --key PUB_K1_6MRy…`,
		RunE: about(f.run),
	}
	f.Add(cmd)
	f.AddURL(cmd)
	connect.AddSkipPending(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.who.Action, "action", "", "ask who may send `CONTRACT::ACTION` as the account")
	flags.StringVarP(&f.transaction, "transaction", "t", "", "ask who can sign the transaction in `FILE`, in an esr: link, or with - on standard input; its signatures count")
	argument.AddSigner(cmd, &f.who.Signer)
	flags.StringVar(&f.who.ChainID, "chain-id", "", "read signatures under `ID`, or a public chain's name such as eos or wax (default: the node's)")
	flags.StringArrayVar(&f.who.Have, "have", nil, "count `KEY` as signed, and list who must still sign; repeatable")
	flags.IntVar(&f.who.Limit, "limit", limits.WhoWays, "stop after `N` ways; if given, all of them are printed")
	flags.BoolVar(&f.ultimately, "ultimately", false, "ask who could come to control it, and not only who can sign now")
	flags.StringArrayVarP(&f.keys, "key", "k", nil, "ask what the public `KEY` can do")
	return cmd
}

func (f *whoFlags) validate(cmd *cobra.Command, args []string) error {
	given := cmd.Flags().Changed
	subjects := len(args)
	for _, name := range []string{"transaction", "key"} {
		if given(name) {
			subjects++
		}
	}
	switch {
	case len(f.keys) > 0 && len(args) == 1:
		return errors.New("--key asks what one key can do anywhere; to ask who must sign besides it, use --have")
	case len(f.keys) > 1:
		return errors.New("--key asks about one key, so give it once")
	case subjects != 1:
		return errors.New("ask about one thing: a permission such as alice@active, an account with --action, --transaction FILE or --key KEY")
	case f.ultimately && (len(args) == 0 || given("have")):
		return errors.New("--ultimately takes an account, a permission or an account with --action, and no keys, as in: topi who treasury --ultimately")
	case given("action") && (len(args) == 0 || f.who.Action == ""):
		return errors.New("--action needs an account and an action, as in: topi who alice --action eosio.token::transfer")
	case given("key") && (given("have") || given("limit")):
		return errors.New("--key asks what a key can do, and takes neither --have nor --limit")
	case given("chain-id") && !given("transaction"):
		return errors.New("--chain-id goes with --transaction")
	case f.who.Limit < 1:
		return fmt.Errorf("--limit is %d, and must be at least 1", f.who.Limit)
	}
	return nil
}

func (f *whoFlags) run(cmd *cobra.Command, args []string) error {
	err := f.validate(cmd, args)
	if err != nil {
		return err
	}
	if len(args) == 1 {
		f.who.Permission = args[0]
	}
	if f.who.Transaction, err = f.Transaction(cmd, f.transaction); err != nil {
		return err
	}
	src, err := f.OpenSearchable(cmd)
	if err != nil {
		return err
	}
	if len(f.keys) > 0 {
		return f.reverse(cmd, src)
	}
	if f.ultimately {
		return f.controllers(cmd, src)
	}
	r, err := f.who.Run(src)
	if err != nil {
		return err
	}
	if err := answer(cmd, f.JSON, src, r, func(p *report.Printer, r *who.Report) {
		p.All = cmd.Flags().Changed("limit")
		p.Ways(r)
	}); err != nil {
		return err
	}
	return exit(r.Verdict, r.Uncertain())
}

func (f *whoFlags) reverse(cmd *cobra.Command, src *source.Source) error {
	key, err := src.ParseKey(f.keys[0])
	if err != nil {
		return fmt.Errorf("--key: %w", err)
	}
	r, err := control.Reverse(src.World(), key)
	if err != nil {
		return err
	}
	if err := answer(cmd, f.JSON, src, r, (*report.Printer).Reach); err != nil {
		return err
	}
	return exit(r.Verdict, !r.Complete)
}

func (f *whoFlags) controllers(cmd *cobra.Command, src *source.Source) error {
	r, err := f.who.Ultimately(src)
	if err != nil {
		return err
	}
	if err := answer(cmd, f.JSON, src, r, func(p *report.Printer, r *control.Controllers) {
		p.All = cmd.Flags().Changed("limit")
		p.Controllers(r)
	}); err != nil {
		return err
	}
	return exit(r.Verdict, r.Lacking() != "")
}

func exit(v who.Verdict, uncertain bool) error {
	switch {
	case uncertain:
		return term.Exit(term.Bad)
	case v == who.No:
		return term.Exit(term.No)
	}
	return nil
}

// answer prints a report as JSON or as text.
func answer[R any](cmd *cobra.Command, asJSON bool, src *source.Source, r R, text func(*report.Printer, R)) error {
	if asJSON {
		return term.JSON(cmd.OutOrStdout(), r)
	}
	p := report.New(cmd.OutOrStdout(), src)
	text(p, r)
	return p.Err()
}
