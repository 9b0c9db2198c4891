package cleos

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
)

func wrapExec() *cobra.Command {
	var contractName string
	cmd := transacting("exec EXECUTER TRANSACTION",
		"Run a transaction through the wrap contract, without its own authorizations.\n\n"+
			transactionHelp+"\nThe contract's own authority is needed, which on a public chain is the producers', so this\n"+
			"is usually printed with -s -d and then proposed.",
		"EXECUTER@active and the contract's active",
		func(c *call) error {
			executer := c.name(0)
			trx, _ := c.transaction(1)
			standard := source.Wrapper(c.dialect())
			a := antelope.Action{Account: standard, Name: proposals.ExecAction, Authorization: c.authorization(0)}
			if contractName != "" {
				a.Account = parse(c, "--contract", contractName, antelope.ParseName)
			}
			if c.err != nil {
				return c.err
			}
			if a.Authorization == nil {
				a.Authorization = []antelope.Level{{Actor: executer, Permission: antelope.Active}, {Actor: a.Account, Permission: antelope.Active}}
			}
			a.Data = trx.Append(executer.Append(nil))
			if err := c.checkWrapper(a, executer, trx.Transaction); err != nil {
				return err
			}
			if a.Account != standard {
				c.flags.Wrapper, c.flags.Wait = a.Account, cmp.Or(c.flags.Wait, send.WaitBlock) // it may hold an edit
			}
			return c.run(a)
		},
		"wrap exec alice recover.json -s -d -x 604800 > wrapped.json")
	cmd.Flags().StringVarP(&contractName, "contract", "c", "", "the wrap `CONTRACT` (default eosio.wrap)")
	return cmd
}

// checkWrapper makes sure that the contract reads a's data as the guard does.
// An account with no contract would take the action and do nothing.
func (c *call) checkWrapper(a antelope.Action, executer antelope.Name, trx antelope.Transaction) error {
	data, err := c.Codec.Pack(a.Account, a.Name, actiondata.Object([]actiondata.Field{field("executer", executer), field("trx", trx)}))
	switch {
	case err != nil:
		return fmt.Errorf("%s cannot be used as a wrap contract: %w", a.Account, err)
	case !bytes.Equal(data, a.Data):
		return fmt.Errorf("%s is not a wrap contract: its exec does not take an account and then a transaction", a.Account)
	}
	return nil
}
