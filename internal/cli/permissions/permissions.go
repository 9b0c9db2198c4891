// Package permissions holds the commands that keep accounts in a permission
// file: export, plan, apply and test.
package permissions

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/source"
)

// Commands returns topi export, plan, apply and test.
func Commands() []*cobra.Command {
	return []*cobra.Command{exportCommand(), planCommand(), applyCommand(), testCommand()}
}

// open reads the accounts that --from or -u names. The session is nil if no node is among them.
func open(cmd *cobra.Command, f *connect.Flags) (*source.Source, *send.Session, error) {
	if len(f.From) > 0 && cmd.Flags().Changed("url") {
		return nil, nil, errors.New("give -u or --from, not both; --from takes a URL too")
	}
	node := slices.IndexFunc(f.From, func(spec string) bool { return strings.Contains(spec, "://") })
	if node >= 0 {
		if err := cmd.Flags().Set("url", f.From[node]); err != nil {
			return nil, nil, err
		}
	}
	var s *send.Session
	var err error
	if node >= 0 || len(f.From) == 0 {
		if s, err = send.Connect(cmd); err != nil {
			return nil, nil, err
		}
	}
	if len(f.From) == 0 && !f.ParentsSatisfy {
		src, err := s.Source()
		return src, s, err
	}
	if len(f.From) == 0 {
		f.From = []string{s.Client.URL()}
	}
	src, err := f.Open(cmd)
	return src, s, err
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

func parseNames(texts []string) ([]antelope.Name, error) {
	var names []antelope.Name
	for _, text := range texts {
		name, err := antelope.ParseName(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

// listed joins the first few of some things.
func listed[T any](things []T, text func(T) string) string {
	const most = 8
	var words []string
	for _, thing := range things[:min(len(things), most)] {
		words = append(words, text(thing))
	}
	if len(things) > most {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}
