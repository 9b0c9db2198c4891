// Package cli joins the command groups into the topi program.
package cli

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/cli/cleos"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/operate"
	"github.com/topi-auth/topi/internal/cli/permissions"
	"github.com/topi-auth/topi/internal/cli/questions"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/cli/ui"
	"github.com/topi-auth/topi/internal/cli/watch"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/version"
)

// sections gives the commands in the order that help lists them.
func sections() []section {
	return []section{
		{"Ask about permissions:", append(questions.Commands(), ui.Command())},
		{"Keep permissions in a file:", append(permissions.Commands(), watch.Command())},
		{"Work with accounts, as with cleos:", cleos.Commands()},
		{"Run a chain:", operate.Commands()},
	}
}

type section struct {
	title    string
	commands []*cobra.Command
}

// Run runs one command line and returns the exit code.
func Run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot(args)
	args = cleos.Respell(root, send.RespellWait(args), stderr)
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args in place of nil
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := misplacedFlag(root, args)
	if err == nil {
		err = connect.Scoped(root.ExecuteContext)
	}
	code, report := term.Status(err)
	if report != nil {
		fmt.Fprintln(stderr, term.StyleFor(stderr).Bad("topi:"), term.SafeLines(secret.Redact(report.Error()+advice(report))))
	}
	return code
}

// advice says what to type after an error of a package that knows no command line.
func advice(err error) string {
	missing, noWallet := errors.AsType[wallet.MissingError](err)
	switch {
	case noWallet && missing.Name == wallet.DefaultName:
		return ": make one with 'topi wallet create'"
	case noWallet:
		return ": make one with 'topi wallet create -n " + missing.Name + "'"
	case errors.Is(err, explain.ErrNoChainID):
		return ": give --chain-id"
	case errors.Is(err, esr.ErrNoSigner):
		return ": give --signer ACCOUNT[@PERMISSION]"
	}
	return ""
}

// misplacedFlag names a flag that stands before the command and takes no value.
// cobra would take the command for its value, and call the next word unknown.
func misplacedFlag(root *cobra.Command, args []string) error {
	if _, _, err := root.Find(args); err == nil {
		return nil
	}
	for i, arg := range args {
		cmd, _, err := root.Find(args[i+1:])
		if strings.HasPrefix(arg, "-") && err == nil && cmd != root && !strings.HasPrefix(args[i+1], "-") {
			err = fmt.Errorf("%s cannot stand before the command\nRun '%s --help' for its flags", arg, cmd.CommandPath())
			return term.ExitWith(permissions.FailureCode(cmd, args), err)
		}
		if cmd, _, _ := root.Find(args[i : i+1]); cmd != root {
			break
		}
	}
	return nil
}

func newRoot(args []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "topi",
		Short: "The accounts and permissions of EOSIO/Antelope chains",
		Long: "topi decides who may do what on EOSIO/Antelope chains exactly as nodeos does,\n" +
			"and tells you why, who can sign, and what a change would do.",
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.InitDefaultVersionFlag() // so that -v before a command is known to take no value
	connect.AddHeaderFlag(root)
	root.PersistentFlags().Bool("no-auto-keosd", false, "")
	_ = root.PersistentFlags().MarkHidden("no-auto-keosd") // common in cleos's scripts, and always so here
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return term.ExitWith(permissions.FailureCode(cmd, args), fmt.Errorf("%w\nRun '%s --help' for usage", err, cmd.CommandPath()))
	})
	for _, s := range sections() {
		root.AddGroup(&cobra.Group{ID: s.title, Title: s.title})
		for _, cmd := range s.commands {
			cmd.GroupID = s.title
			root.AddCommand(cmd)
		}
	}
	root.AddCommand(&cobra.Command{
		Use:   "version",
		Short: "Print topi's version",
		// cleos has "version client" and "version full".
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		ValidArgs: []string{"client", "full"},
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "topi %s (%s, %s/%s)\n", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	})
	return root
}
