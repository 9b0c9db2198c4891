// Package connect holds the flags that every question shares: where the accounts
// come from, and whether the answer is JSON.
package connect

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// LocalServer is where "topi serve" listens unless told otherwise.
const LocalServer = "http://127.0.0.1:8888"

// Flags are the values of --from, --json and --parents-satisfy.
type Flags struct {
	From           []string
	JSON           bool
	ParentsSatisfy bool
}

// Add defines the flags on cmd.
func (f *Flags) Add(cmd *cobra.Command) {
	f.AddSource(cmd)
	cmd.Flags().BoolVarP(&f.JSON, "json", "j", false, "answer in JSON")
}

// AddSource defines the flags on a command that has no JSON output.
func (f *Flags) AddSource(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.From, "from", nil,
		"read accounts from `SOURCE`: a node's URL, a file, a folder or -; repeatable (default $TOPI_URL, else the local server)")
	cmd.Flags().BoolVar(&f.ParentsSatisfy, "parents-satisfy", false,
		"let a parent satisfy its child, as on a chain created with this option")
}

// AddURL makes -u, which names the node in cleos's commands, one more --from.
func (f *Flags) AddURL(cmd *cobra.Command) {
	cmd.Flags().FuncP("url", "u", "the same as --from `URL`", func(url string) error {
		if !strings.Contains(url, "://") {
			return errors.New("a node's URL starts with http:// or https://")
		}
		return cmd.Flags().Set("from", url)
	})
}

// Open reads the accounts that the flags name. Notes go to standard error.
func (f *Flags) Open(cmd *cobra.Command) (*source.Source, error) {
	specs := f.From
	if len(specs) == 0 {
		specs = []string{cmp.Or(strings.TrimSpace(os.Getenv("TOPI_URL")), LocalServer)}
	}
	bar := term.NewProgress(cmd.ErrOrStderr(), "Reading accounts")
	defer bar.Done()
	return source.Open(cmd.Context(), specs, source.Options{
		Stdin:          cmd.InOrStdin(),
		ParentsSatisfy: f.ParentsSatisfy,
		Progress:       bar.Set,
		Warn: func(note string) {
			bar.Done()
			Notes(cmd)(note)
		},
	})
}

// Notes returns a function that prints a remark on a source, which may quote it, to standard error.
func Notes(cmd *cobra.Command) func(string) {
	return func(note string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", term.Safe(secret.Redact(note))) }
}
