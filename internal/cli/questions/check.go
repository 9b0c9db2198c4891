// Package questions holds the commands that ask about accounts and change nothing.
package questions

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/term"
)

// Commands returns topi simulate, check, graph, who and audit.
func Commands() []*cobra.Command {
	return []*cobra.Command{simulateCommand(), checkCommand(), graphCommand(), whoCommand(), auditCommand()}
}

// about runs a question with only the arguments that are accounts or permissions: see [connect.Accounts].
func about(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		accounts, err := connect.Accounts(cmd, args)
		if err != nil {
			return err
		}
		return run(cmd, accounts)
	}
}

// checkFlags describe a check. graph takes them too.
type checkFlags struct {
	connect.Flags
	check       question.Check
	transaction string
	code        []string
}

func (f *checkFlags) add(cmd *cobra.Command) {
	f.Add(cmd)
	f.AddURL(cmd)
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.check.Keys, "key", "k", nil, "a public `KEY` that signs, or its name in a permission file; repeatable")
	flags.StringArrayVar(&f.check.Approved, "approved", nil, "take `PERMISSION` as satisfied, as a multisig approval is; repeatable")
	flags.StringArrayVar(&f.code, "code", nil, "check it as an inline action that `CONTRACT` sends")
	flags.StringVar((*string)(&f.check.Delay), "delay", "", "delay it by `TIME`, such as 90s, 1h or 7d")
	flags.StringVar(&f.check.Action, "action", "", "hold the permission against the minimum for `CONTRACT::ACTION`")
	flags.StringVarP(&f.transaction, "transaction", "t", "", "check the transaction in `FILE`, in an esr: link, or with - on standard input")
	argument.AddSigner(cmd, &f.check.Signer)
	flags.StringVar(&f.check.ChainID, "chain-id", "", "read signatures under `ID`, or a public chain's name such as eos or wax (default: the node's)")
}

// read completes the check with what is not a plain flag.
func (f *checkFlags) read(cmd *cobra.Command) (err error) {
	if len(f.code) > 1 {
		return errors.New("an inline action has one sender, so give --code once")
	} else if len(f.code) == 1 {
		f.check.Code = f.code[0]
	}
	f.check.Transaction, err = f.Transaction(cmd, f.transaction)
	return err
}

func (f *checkFlags) options() question.Options {
	return question.Options{ForPeople: !f.JSON}
}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check [ACCOUNT@PERMISSION | TRANSACTION]",
		Short: "Say whether a permission or a transaction is authorized, and why",
		Long: `Check decides as a node would. It shows the minimum permission, each factor with
its weight and whether it counted, and the smallest change that would make it pass.

It exits with 0 for authorized, 1 for refused, and 2 for bad input or when the
answer depends on an account that could not be read.`,
		Example: `  topi check alice@active --key PUB_K1_…
  topi check house@oracle --action game::resolve --key PUB_K1_… --from accounts/
  topi check treasury@active --approved bob@active --delay 1h
  topi check alice@active --code ride --action eosio.token::transfer
  topi check --transaction signed.json --from https://eos.example.com`,
		RunE: about(func(cmd *cobra.Command, args []string) error {
			if err := cobra.MaximumNArgs(1)(cmd, args); err != nil {
				return err
			}
			if len(args) == 1 {
				f.check.Permission = args[0]
			} else if f.transaction == "" {
				return errors.New("name a permission, such as alice@active, or give --transaction FILE")
			}
			return runCheck(cmd, &f)
		}),
	}
	f.add(cmd)
	return cmd
}

func runCheck(cmd *cobra.Command, f *checkFlags) error {
	if err := f.read(cmd); err != nil {
		return err
	}
	src, err := f.Open(cmd)
	if err != nil {
		return err
	}
	r, err := f.check.Run(src, f.options())
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	if f.JSON {
		err = term.JSON(out, r)
	} else {
		_, err = fmt.Fprint(out, report.Check(r, term.StyleFor(out)))
	}
	switch {
	case err != nil || r.Verdict == explain.Authorized:
		return err
	case r.Verdict == explain.Refused:
		return term.Exit(term.No)
	}
	return term.Exit(term.Bad)
}
