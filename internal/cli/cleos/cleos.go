// Package cleos holds the commands that take cleos's arguments, and the wallet's.
package cleos

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/term"
)

// Commands returns the top-level commands.
func Commands() []*cobra.Command {
	commands := []*cobra.Command{
		group("create", "Create a key or an account", createKey(), createAccount()),
		group("get", "Read accounts, tables and blocks",
			getInfo(), getAccount(), getAccounts(), getBlock(), getTable(), getScope(), getABI(), getCode(), getTransactionStatus(), getSchedule(),
			group("currency", "Read a token contract", getBalance(), getStats())),
		group("set", "Change permissions, links and contracts",
			group("account", "Change an account's permissions", setAccountPermission()),
			group("action", "Change which permission an action needs", setActionPermission()),
			setContract(), setCode(), setABI()),
		group("push", "Send an action or a transaction", pushAction(), takingRequests(pushTransaction())),
		transfer(),
		takingRequests(sign()),
		group("multisig", "Propose, list, review, approve and execute proposals",
			propose(), takingRequests(proposeTransaction()), listProposals(), takingLinks(review()), takingLinks(approve()),
			takingLinks(unapprove()), invalidate(), takingLinks(cancel()), takingLinks(execute())),
		group("wallet", "Keep private keys, encrypted", walletCommands()...),
		group("convert", "Pack and unpack transactions and action data",
			takingRequests(packTransaction()), takingRequests(unpackTransaction()), packActionData(), unpackActionData()),
		group("system", "Buy resources, list producers, and cancel a delayed transaction",
			systemNewAccount(), buyRAM(), delegateBandwidth(), listProducers(), cancelDelay()),
		group("wrap", "Act as any account, with the producers' authority", takingRequests(wrapExec())),
	}
	for _, cmd := range commands {
		send.AddNodeFlags(cmd)
		cmd.Annotations = map[string]string{ours: "yes"}
	}
	return commands
}

// group returns a command that only holds others. Left to itself, cobra would
// answer a misspelt one with help and success.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use:                        name,
		Short:                      short,
		SuggestionsMinimumDistance: 2,
		FParseErrWhitelist:         cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, c := range cmd.Commands() {
				if !c.Hidden {
					names = append(names, c.Name())
				}
			}
			if len(args) == 0 {
				return fmt.Errorf("'%s' needs one of: %s", cmd.CommandPath(), strings.Join(names, ", "))
			}
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				return fmt.Errorf("'%s' has no command %q: did you mean %s?", cmd.CommandPath(), args[0], strings.Join(near, " or "))
			}
			return fmt.Errorf("'%s' has no command %q; it has: %s", cmd.CommandPath(), args[0], strings.Join(names, ", "))
		},
	}
	cmd.AddCommand(commands...)
	return cmd
}

// local returns a command that needs no node, and whose arguments are those in
// its usage line, with optional ones in brackets and "..." after one that may be
// repeated. Each example follows "topi".
func local(usage, help string, run func(*call) error, examples ...string) *cobra.Command {
	short, _, _ := strings.Cut(help, "\n")
	return &cobra.Command{
		Use:               usage,
		Short:             strings.TrimSuffix(short, "."),
		Long:              help,
		Example:           "  topi " + strings.Join(examples, "\n  topi "),
		Args:              checkArguments,
		ValidArgsFunction: complete,
		RunE: func(cmd *cobra.Command, args []string) error {
			return run(&call{Session: send.Local(cmd), cmd: cmd, args: args})
		},
	}
}

// command is like local, for one that may talk to a node.
func command(usage, help string, run func(*call) error, examples ...string) *cobra.Command {
	return local(usage, help, func(c *call) (err error) {
		if c.Session, err = send.Connect(c.cmd); err != nil {
			return err
		}
		c.Codec.Dialect = c.namedDialect
		c.Codec.Warn = func(note string) { c.Notef("warning: %s", term.Safe(note)) }
		return run(c)
	}, examples...)
}

// transacting is like command, and adds the flags of a transaction.
func transacting(usage, help, defaultPermission string, run func(*call) error, examples ...string) *cobra.Command {
	flags := new(send.Flags)
	cmd := command(usage, help, func(c *call) error { c.flags = flags; return run(c) }, examples...)
	flags.Add(cmd, defaultPermission)
	return cmd
}

// parameters returns the names in a command's usage line, and how many are required.
func parameters(cmd *cobra.Command) (names []string, required int) {
	for _, word := range strings.Fields(cmd.Use)[1:] {
		names = append(names, strings.Trim(word, "[]."))
		if !strings.HasPrefix(word, "[") {
			required++
		}
	}
	return names, required
}

func checkArguments(cmd *cobra.Command, args []string) error {
	names, required := parameters(cmd)
	switch {
	case len(args) < required:
		return fmt.Errorf("too few arguments\nUsage: %s\nExample:\n%s", cmd.UseLine(), cmd.Example)
	case len(args) > len(names) && (!strings.HasSuffix(cmd.Use, "...") || slices.ContainsFunc(args, isPieceOfJSON)):
		return fmt.Errorf("too many arguments: put quotes around JSON, and around anything with a space in it\nUsage: %s", cmd.UseLine())
	}
	return nil
}

// isPieceOfJSON recognises the start of JSON that a shell has split at a space.
func isPieceOfJSON(arg string) bool { return argument.IsJSON(arg) && !json.Valid([]byte(arg)) }
