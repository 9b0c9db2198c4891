package released

import (
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/topi-auth/topi/internal/cli"
)

func TestCommandsAndFlags(t *testing.T) { hold(t, "commands", commands(t)) }

// commands returns every command line that names a command, with its flags.
func commands(t *testing.T) surface {
	all := surface{}
	addCommand(all, "topi", commandTree(t))
	return all
}

func addCommand(s surface, path string, cmd *cobra.Command) {
	cmd.InitDefaultHelpFlag()
	flags := parts{}
	add := func(f *pflag.Flag) {
		if f.Name == spyFlag {
			return
		}
		flags["--"+f.Name] = part{kind: flagKind(f)}
		if f.Shorthand != "" {
			flags["-"+f.Shorthand] = part{kind: "--" + f.Name}
		}
	}
	cmd.InheritedFlags().VisitAll(add)
	cmd.LocalFlags().VisitAll(add)
	s[path] = flags
	for _, child := range cmd.Commands() {
		addCommand(s, path+" "+child.Name(), child)
		for _, alias := range child.Aliases {
			addCommand(s, path+" "+alias, child)
		}
	}
}

func flagKind(f *pflag.Flag) string {
	switch f.NoOptDefVal {
	case "":
		return "value"
	case "true":
		return "switch"
	}
	return "switch|value"
}

const spyFlag = "show-the-test-your-commands"

// commandTree returns topi's root command. Help and completions leave out what
// is hidden, and cli does not export the tree. But cobra gives every program
// the flags of pflag.CommandLine, and hands the command to a flag's completion.
func commandTree(t *testing.T) *cobra.Command {
	pflag.CommandLine = pflag.NewFlagSet("", pflag.ContinueOnError)
	pflag.String(spyFlag, "", "")

	var root *cobra.Command
	spy := func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
		root = cmd.Root()
		return nil, cobra.ShellCompDirectiveDefault
	}
	var owner cobra.Command
	owner.Flags().AddFlagSet(pflag.CommandLine)
	check(t, owner.RegisterFlagCompletionFunc(spyFlag, spy))
	cli.Run([]string{cobra.ShellCompRequestCmd, "version", "--" + spyFlag, ""}, strings.NewReader(""), io.Discard, io.Discard)
	if root == nil {
		t.Fatal("cobra did not hand over the commands")
	}
	return root
}
