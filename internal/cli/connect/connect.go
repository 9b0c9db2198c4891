// Package connect is where a command learns which node and which files it is
// about. Every client of a node is made here.
package connect

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

const (
	// LocalServer is where "topi serve" listens unless told otherwise.
	LocalServer = "http://127.0.0.1:8888"

	advice = "; start one with 'topi serve', or name one with -u or TOPI_URL"

	sourceOfAccounts = "a source of accounts"
)

// AddHeaderFlag defines --header on cmd and all below it.
func AddHeaderFlag(cmd *cobra.Command) {
	cmd.PersistentFlags().StringArray("header", nil, "send this HTTP `'NAME: VALUE'` to the node; repeatable")
}

// URL returns the node that -u names, else $TOPI_URL, else the local server.
func URL(cmd *cobra.Command) (string, error) {
	address, _ := cmd.Flags().GetString("url")
	if cmd.Flags().Changed("url") && address == "" {
		return "", errors.New("-u is empty: it takes a node's URL")
	}
	return cmp.Or(address, strings.TrimSpace(os.Getenv("TOPI_URL")), LocalServer), nil
}

// Client returns a client for a node, which sends what --header gives.
func Client(cmd *cobra.Command, url string, options ...client.Option) (*client.Client, error) {
	headers, _ := cmd.Flags().GetStringArray("header")
	for _, h := range headers {
		name, value, ok := strings.Cut(h, ":")
		if !ok {
			return nil, errors.New("--header takes 'NAME: VALUE'")
		}
		options = append(options, client.WithHeader(strings.TrimSpace(name), strings.TrimSpace(value)))
	}
	return client.New(url, options...)
}

// NoAnswer is [remote.NoAnswer] with what a user of the commands can do.
func NoAnswer(c *client.Client, err error) error { return remote.NoAnswer(c, err, advice) }

// IsURL tells a node from a file among the values of --from.
func IsURL(spec string) bool { return strings.Contains(spec, "://") }

// Warner returns a function that prints a source's notes on standard error.
func Warner(cmd *cobra.Command) func(string) {
	return func(note string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", term.Safe(secret.Redact(note))) }
}

// Options returns what to open for some URLs, files and folders. Notes go to standard error.
func Options(cmd *cobra.Command, specs ...string) (o source.Options, err error) {
	o = source.Options{Stdin: cmd.InOrStdin(), Advice: advice, Warn: Warner(cmd)}
	for i, spec := range specs {
		switch {
		case argument.IsRequest(spec):
			return o, argument.NotExpected(spec, sourceOfAccounts)
		case !IsURL(spec):
			o.Files = append(o.Files, spec)
		case slices.Contains(specs[:i], spec):
		case o.Node != nil:
			return o, errors.New("two nodes are named as sources; accounts can come from one node, and any number of files")
		default:
			if o.Node, err = Client(cmd, spec); err != nil {
				return o, err
			}
		}
	}
	return o, nil
}
