package operate

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/chain/cluster"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/server"
)

// flags is the command line as it was typed.
type flags struct {
	data, fork, listen  string
	memory, impersonate bool
	dev                 bool
	keepBlocks          uint32
	origins, hosts      []string
	tlsCert, tlsKey     string
	logFormat, logLevel string

	genesis genesisFlags
	cluster clusterFlags
}

func (f *flags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.SortFlags = false
	set.BoolVar(&f.dev, "dev", false, "start with a token and funded accounts, print their keys, and let web apps on localhost call; in memory unless --data is given")
	set.StringVar(&f.data, "data", "", "keep the chain in `DIR` (default: topi/chain in the user's data directory)")
	set.BoolVar(&f.memory, "memory", false, "keep the chain in memory only")
	set.StringVar(&f.fork, "fork", "", "start in memory as the chain of the node at `URL` is now, reading it as needed and never sending to it")
	set.BoolVar(&f.impersonate, "impersonate", false, "take transactions without signatures, on a loopback chain in memory")
	set.Uint32Var(&f.keepBlocks, "keep-blocks", 0, "keep the transactions of the last `N` blocks only (two blocks a second; 0 keeps all)")
	set.StringVar(&f.listen, "listen", "127.0.0.1:8888", "listen on `ADDRESS`; port 0 takes a free one")
	set.StringSliceVar(&f.origins, "cors-origin", nil, "let the web app at `ORIGIN` call the API, or any with '*' (repeatable)")
	set.StringSliceVar(&f.hosts, "allow-host", nil, "on loopback, also answer to the Host `NAME`, as behind a proxy (repeatable)")
	set.StringVar(&f.tlsCert, "tls-cert", "", "serve HTTPS with the PEM certificate chain in `FILE`")
	set.StringVar(&f.tlsKey, "tls-key", "", "the PEM private key of --tls-cert, in `FILE`")
	set.StringVar(&f.logFormat, "log-format", "text", "write the log as `text` or json")
	set.StringVar(&f.logLevel, "log-level", "info", "the least `LEVEL` to log: debug (every request), info, warn or error")
	f.cluster.add(cmd)
	f.genesis.add(cmd)

	cmd.MarkFlagsMutuallyExclusive("data", "memory")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	_ = cmd.MarkFlagDirname("data") // fails only for an unknown flag
}

// config is the command line once checked. Nothing is created before that.
type config struct {
	dir      string // empty for a chain in memory
	dev      bool   // --dev was given
	address  *net.TCPAddr
	tls      *tls.Config
	log      *slog.Logger
	ledger   ledger.Config
	seed     *seed // nil unless a snapshot is to be loaded
	server   server.Options
	cluster  *cluster.Options // nil for a node on its own
	upstream *upstream        // nil unless the chain is a fork
}

func (c *config) loopback() bool { return c.address.IP.IsLoopback() }

// notThrowaway says what keeps the chain from being one for development, or nothing.
func (c *config) notThrowaway() string {
	switch {
	case c.cluster != nil:
		return "leave out --postgres"
	case c.dir != "" && c.dev:
		return "leave out --data"
	case c.dir != "":
		return "give --memory or --fork"
	case !c.loopback():
		return "--listen must be on loopback, such as 127.0.0.1:8888"
	}
	return ""
}

func (c *config) scheme() string {
	if c.tls != nil {
		return "https"
	}
	return "http"
}

func (f *flags) config(ctx context.Context, cmd *cobra.Command) (c *config, err error) {
	c = &config{dev: f.dev}
	forks := cmd.Flags().Changed("fork")
	if forks {
		if err := refuseBesideFork(cmd); err != nil {
			return nil, err
		}
	}
	if c.log, err = newLogger(cmd.ErrOrStderr(), f.logFormat, f.logLevel); err != nil {
		return nil, err
	}
	if c.dir, err = f.directory(cmd); err != nil {
		return nil, err
	}
	if c.address, err = server.ParseListen(f.listen); err != nil {
		return nil, err
	}
	if c.dev {
		if err := refuseBesideDev(cmd, c); err != nil {
			return nil, err
		}
	}
	if f.tlsCert != "" || f.tlsKey != "" {
		certificate, err := tls.LoadX509KeyPair(f.tlsCert, f.tlsKey)
		if err != nil {
			return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		c.tls = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	c.server = server.Options{AnyHost: !c.loopback(), Hosts: f.hosts, LocalOrigins: c.dev, Log: c.log}
	for _, text := range f.origins {
		origin, err := parseOrigin(text)
		if err != nil {
			return nil, err
		}
		c.server.Origins = append(c.server.Origins, origin)
	}
	if err := f.cluster.configure(cmd, c); err != nil {
		return nil, err
	}
	c.ledger = ledger.Config{KeepBlocks: f.keepBlocks, Log: c.log, Development: c.notThrowaway() == "", Impersonate: f.impersonate}
	if f.impersonate && !c.ledger.Development {
		return nil, errors.New("--impersonate lets anyone act as any account, so it is only for a throw-away chain on this machine; " + c.notThrowaway())
	}
	c.ledger.Genesis, err = f.genesis.genesis(ctx, cmd, c)
	if err == nil && c.dev {
		err = refuseDevGenesis(&c.ledger.Genesis)
	}
	if err == nil && forks {
		c.upstream, err = openUpstream(ctx, cmd, f.fork, c.ledger.ChainID)
	}
	return c, err
}

func (f *flags) directory(cmd *cobra.Command) (string, error) {
	switch {
	case f.memory, cmd.Flags().Changed("fork"):
		return "", nil
	case f.data != "":
		return filepath.Abs(f.data)
	case cmd.Flags().Changed("data"): // most likely an unset shell variable
		return "", errors.New("--data is empty; name a directory, or use --memory")
	case f.dev:
		return "", nil
	}
	return defaultDirectory()
}

// parseOrigin returns an origin as a browser writes it, from a URL as people copy it.
func parseOrigin(text string) (string, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if text == "*" || text == "null" {
		return text, nil
	}
	u, err := url.Parse(text)
	if err != nil || u.Scheme == "" || u.Host == "" || strings.Contains(u.Host, "*") {
		return "", fmt.Errorf("--cors-origin %q is not an origin; write it as http://localhost:5173, or '*' for all", text)
	}
	if port := u.Port(); u.Scheme == "http" && port == "80" || u.Scheme == "https" && port == "443" {
		u.Host = strings.TrimSuffix(u.Host, ":"+port)
	}
	return u.Scheme + "://" + u.Host, nil
}

// defaultDirectory is where a chain is kept when --data is not given: under
// $TOPI_HOME if that is set, else in the system's place for a user's data.
func defaultDirectory() (string, error) {
	if home := os.Getenv("TOPI_HOME"); home != "" {
		return filepath.Abs(filepath.Join(home, "chain"))
	}
	base, err := userDataDirectory()
	if err != nil {
		return "", fmt.Errorf("there is no default place for the chain (%w); name one with --data", err)
	}
	return filepath.Join(base, "topi", "chain"), nil
}

func userDataDirectory() (string, error) {
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // %LocalAppData%, which does not roam
	case "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}
