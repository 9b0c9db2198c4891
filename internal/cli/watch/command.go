// Package watch is the command that polls a node for what becomes of a permission file's accounts.
package watch

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/watch"
	"github.com/topi-auth/topi/internal/watch/statefile"
	"github.com/topi-auth/topi/internal/watch/webhook"
)

type flags struct {
	connect.Flags
	interval       time.Duration
	once           bool
	state, webhook string
	skipPending    bool
}

// Command returns topi watch.
func Command() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "watch FILE",
		Short: "Report what becomes of a permission file's accounts on a node",
		Long: "Poll a node, and report drift from the file, changed code, broken invariants, and new proposals\n" +
			"and delayed transactions that touch the accounts, each with its rehearsal. Each is reported once,\n" +
			"also across restarts and outages, and so is whatever cannot be read.\n\n" +
			"With --once the exit code is 0 if all is quiet, 1 if something is wrong, and 2 if the watch is\n" +
			"blind or an alert could not be delivered." + argument.FilesHelp,
		Example: "  topi watch permissions.yaml -u https://node.example\n" +
			"  topi watch permissions.yaml --json --webhook https://chat.example/hooks/SECRET\n" +
			"  topi watch permissions.yaml --once",
		ValidArgsFunction: cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "-" {
				return errors.New("name one permission file, which is read anew at every look, as in 'topi watch permissions.yaml'")
			}
			return f.run(cmd, args[0])
		},
	}
	f.Add(cmd)
	f.AddURL(cmd)
	set := cmd.Flags()
	set.Lookup("from").Usage = "watch the node at `URL` (default $TOPI_URL, else the local server)"
	set.Lookup("chain").Usage = "require the node to serve the chain `NAME`, such as eos, in place of the file's"
	set.Lookup("json").Usage = "print each alert as a line of JSON"
	set.DurationVar(&f.interval, "interval", time.Minute, "look this often")
	set.BoolVar(&f.once, "once", false, "look once, deliver the alerts and exit")
	set.StringVar(&f.state, "state", "", "remember what has been reported in `FILE` (default one for this file and chain, in topi's folder)")
	set.StringVar(&f.webhook, "webhook", "", "also post each alert to `URL` (default $TOPI_WEBHOOK)")
	set.BoolVar(&f.skipPending, "skip-pending", false, "do not look for proposals and delayed transactions")
	return cmd
}

func (f *flags) run(cmd *cobra.Command, path string) error {
	w, err := f.watcher(cmd, path)
	if err != nil {
		return err
	}
	file, err := w.readFile()
	if err != nil {
		return err
	}
	state := f.state
	if state == "" {
		if state, err = defaultState(path, cmp.Or(f.Chain, file.Chain)); err != nil {
			return err
		}
	}
	if w.file, err = statefile.Open(state); err != nil {
		return err
	}
	defer w.file.Close()
	if w.hook == nil && len(w.file.ToPost) > 0 {
		w.note("some alerts are still to be posted, and will be once a webhook is given again")
	}
	ctx, stop := term.Interruptible(cmd.Context())
	defer stop()
	if f.once {
		return w.once(ctx)
	}
	w.note(fmt.Sprintf("watching %s on %s every %s, with the state in %s", path, w.node.Node.URL(), f.interval, state))
	ticker := time.NewTicker(f.interval)
	defer ticker.Stop()
	return w.run(ctx, ticker.C)
}

// watcher returns one that lacks only its state file.
func (f *flags) watcher(cmd *cobra.Command, path string) (*watcher, error) {
	node, err := f.Options(cmd)
	switch {
	case err != nil:
		return nil, err
	case node.Node == nil || len(node.Files) > 0:
		return nil, errors.New("only a node can be watched: name one with -u")
	case f.interval <= 0:
		return nil, errors.New("--interval takes a time above zero, such as 30s")
	case cmd.Flags().Changed("webhook") && f.webhook == "":
		return nil, errors.New("--webhook is empty: it takes a URL")
	case cmd.Flags().Changed("state") && f.state == "":
		return nil, errors.New("--state is empty: it takes a file's path")
	}
	w := &watcher{
		path: path, node: node, options: watch.Options{Chain: f.Chain, SkipPending: f.skipPending},
		now: time.Now, out: cmd.OutOrStdout(), json: f.JSON, note: node.Warn,
	}
	// A node that is stale, absent or of another chain is an alert.
	w.node.Warn, w.node.Advice, w.node.Chain = nil, "", antelope.Checksum256{}
	if address := cmp.Or(f.webhook, os.Getenv("TOPI_WEBHOOK")); address != "" {
		w.hook, err = webhook.New(address)
	}
	return w, err
}

// defaultState goes by the chain that is asked for, and not by the one that
// answers: a node of another chain must meet the old state, and not start a new one.
func defaultState(path string, chain antelope.Checksum256) (string, error) {
	wallets, err := wallet.Dir()
	if err != nil {
		return "", errors.New("there is no default place for the state: set TOPI_HOME, or name a file with --state")
	}
	path, err = filepath.Abs(path)
	key := sha256.Sum256(append(chain[:], path...))
	return filepath.Join(filepath.Dir(wallets), "watch", fmt.Sprintf("%s-%x.json", filepath.Base(path), key[:8])), err
}

func (w *watcher) readFile() (*permfile.File, error) {
	file, err := argument.ReadPermissions(w.path, nil)
	if err == nil && len(file.Accounts)+len(file.Policy.Invariants) == 0 {
		err = fmt.Errorf("%s has no accounts or invariants to watch", w.path)
	}
	return file, err
}
