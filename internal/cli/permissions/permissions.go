// Package permissions holds the commands that keep accounts in a permission
// file: export, plan, apply, rotate and test.
package permissions

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/source"
)

// Commands returns topi export, plan, apply, rotate and test, and the help on their file.
func Commands() []*cobra.Command {
	return []*cobra.Command{exportCommand(), planCommand(), applyCommand(), rotateCommand(), testCommand(), filesTopic()}
}

// open reads the accounts that --from or -u names.
func open(cmd *cobra.Command, f *connect.Flags) (*source.Source, error) {
	if err := oneSourceFlag(cmd, f); err != nil {
		return nil, err
	}
	return f.Open(cmd)
}

func oneSourceFlag(cmd *cobra.Command, f *connect.Flags) error {
	if len(f.From) > 0 && cmd.Flags().Changed("url") {
		return errors.New("give -u or --from, not both; --from takes a URL too")
	}
	return nil
}

// addSourceFlags defines the flags that [open] reads.
func addSourceFlags(cmd *cobra.Command, f *connect.Flags) {
	f.Add(cmd)
	send.AddNodeFlags(cmd)
	hide(cmd, "abi-file", "password-file")
}

func hide(cmd *cobra.Command, flags ...string) {
	for _, name := range flags {
		_ = cmd.PersistentFlags().MarkHidden(name)
	}
}

func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("name one permission file, as in '%s permissions.yaml'", cmd.CommandPath())
	}
	return nil
}

func completeFiles(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return []string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt
}
