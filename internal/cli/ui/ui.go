// Package ui is the command that serves the page for any source of accounts.
package ui

import (
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/server/web"
	"github.com/topi-auth/topi/internal/term"
)

type flags struct {
	connect.Flags
	listen string
	hosts  []string
}

// Command returns topi ui.
func Command() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "ui",
		Short: "See accounts and try what-ifs in a browser",
		Long: "Serve the page for saved accounts, a permission file or a node: permissions, what-ifs,\n" +
			"transactions, proposals and plans. It signs and sends nothing.\n\n" +
			"'topi serve' has the same page for its own chain, at its root.",
		Example: "  topi ui --from permissions.yaml\n" +
			"  topi ui --from saved-accounts/ --listen 127.0.0.1:0\n" +
			"  topi ui --from https://node.example.com",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.AddSource(cmd)
	cmd.Flags().StringVar(&f.listen, "listen", "127.0.0.1:8889", "listen on `ADDRESS`; port 0 takes a free one")
	cmd.Flags().StringSliceVar(&f.hosts, "allow-host", nil, "on loopback, also answer to the Host `NAME`, as behind a proxy (repeatable)")
	return cmd
}

func (f *flags) run(cmd *cobra.Command) error {
	address, err := server.ParseListen(f.listen)
	if err != nil {
		return err
	}
	accounts, err := newKeeper(cmd, &f.Flags)
	if err != nil {
		return err
	}
	ctx, stop := term.Interruptible(cmd.Context())
	defer stop()
	listener, err := server.Listen(address)
	if err != nil {
		return err
	}
	out, loopback := cmd.OutOrStdout(), address.IP.IsLoopback()
	fmt.Fprintf(out, "The page for %s is at %s\n", term.Safe(accounts.origin), term.StyleFor(out).Bold("http://"+listener.Addr().String()))
	if !loopback {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: anyone who can reach that address can read these accounts")
	}
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	handler := server.Guarded("page", web.Handler(accounts.open), server.Options{AnyHost: !loopback, Hosts: f.hosts, Log: log})
	return server.Serve(ctx, listener, handler, nil, log)
}
