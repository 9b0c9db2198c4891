package connect

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/words"
)

// flagOf names the flag that takes each kind of argument.
var flagOf = map[argument.Kind]string{
	argument.Key: "key", argument.Transaction: "transaction", argument.URL: "from", argument.File: "from",
}

// Accounts returns the arguments of a question that stand for accounts or permissions. It gives
// each key, transaction, node and file among them to its flag, and refuses one that has none.
func Accounts(cmd *cobra.Command, args []string) (accounts []string, _ error) {
	for _, arg := range args {
		kind := argument.KindOf(arg)
		flag := cmd.Flags().Lookup(flagOf[kind])
		switch {
		case kind == argument.Other:
			accounts = append(accounts, arg)
			continue
		case flag == nil:
			return nil, OnlyAccounts(cmd, []string{arg})
		case kind == argument.Transaction && flag.Changed:
			return nil, errors.New("two transactions are given, and a question is about one")
		case kind == argument.File:
			Warner(cmd)(fmt.Sprintf("%s is not taken for an account, but read as --from %s", arg, words.Quote(arg)))
		}
		if err := cmd.Flags().Set(flag.Name, arg); err != nil {
			return nil, err
		}
	}
	return accounts, nil
}

// OnlyAccounts refuses an argument that is something other than an account, and says where it goes.
func OnlyAccounts(cmd *cobra.Command, args []string) error {
	for _, arg := range args {
		switch argument.KindOf(arg) {
		case argument.Key:
			return errors.New("that is a key, not an account; 'topi who KEY' shows the accounts that it can sign for")
		case argument.Transaction:
			return argument.NotExpected(arg, "an account")
		case argument.URL:
			return errors.New("that is a URL, not an account; to ask that node, put -u before it")
		case argument.File:
			advice := "to read accounts from it, put --from before it"
			if cmd.Flags().Lookup("output") != nil {
				advice += ", and to replace it, -o"
			}
			return fmt.Errorf("%s is a file or a folder, not an account; %s", arg, advice)
		}
	}
	return nil
}
