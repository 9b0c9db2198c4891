// Package operate holds the commands that run a chain and look after its data.
package operate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/chain/cluster"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report/diagram/raster"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/server/topiapi"
	"github.com/topi-auth/topi/internal/server/web"
	"github.com/topi-auth/topi/internal/term"
)

// Commands returns topi serve, backup, restore and verify.
func Commands() []*cobra.Command {
	return []*cobra.Command{serveCommand(), backupCommand(), restoreCommand(), verifyCommand()}
}

func serveCommand() *cobra.Command {
	var f flags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a chain that answers as nodeos does",
		Long: "Run a chain behind nodeos's HTTP API, for WharfKit, eosjs, cleos and topi itself.\n" +
			"A transaction is acknowledged only once it is on disk.\n\n" +
			"To develop against it, give --dev. The chain then has a token and five funded\n" +
			"accounts whose keys are printed, and web apps on localhost may call it. It is kept\n" +
			"in memory unless you give --data.\n\n" +
			"On loopback, a chain in memory also moves its clock, saves and reverts,\n" +
			"at /v1/topi/dev/advance, save and revert.\n\n" +
			"The flags from --dialect to --parents-satisfy are fixed when a chain starts, and\n" +
			"need not be given again.",
		Example: "  topi serve\n" +
			"  topi serve --dev\n" +
			"  topi serve --memory --listen 127.0.0.1:0 --dialect proton\n" +
			"  topi serve --memory --like spring --bare --genesis-json genesis.json\n" +
			"  topi serve --memory --load saved-accounts/\n" +
			"  topi serve --data copy --load snapshot.bin.zst\n" +
			"  topi serve --fork https://your-node.example --impersonate\n" +
			"  topi serve --data /srv/topi --listen :8888 --genesis-key PUB_K1_… --tls-cert cert.pem --tls-key key.pem",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := term.Interruptible(cmd.Context())
			defer stop()
			config, err := f.config(ctx, cmd)
			if err != nil {
				return err
			}
			err = run(ctx, config, cmd.OutOrStdout())
			if changes, ok := errors.AsType[ledger.ChangeError](err); ok {
				return refuseChanges(cmd, changes)
			}
			return advised(err)
		},
	}
	f.add(cmd)
	return cmd
}

func run(ctx context.Context, c *config, out io.Writer) (err error) {
	storage := store.Options{Dir: c.dir, Replica: c.cluster != nil, Log: c.log}
	if c.upstream != nil {
		storage.Base = c.upstream
	}
	db, err := store.Open(storage)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	resumes, err := holdsChain(db)
	if err != nil {
		return err
	}
	if err := c.seed.plant(ctx, db); err != nil {
		return err
	}
	listen := sync.OnceValues(func() (*net.TCPListener, error) { return server.Listen(c.address) })
	var node *cluster.Node
	if c.cluster != nil {
		listener, err := listen() // early, since the other nodes must be told the port
		if err != nil {
			return err
		}
		defer listener.Close()
		if node, err = join(ctx, c, db, listener.Addr().(*net.TCPAddr)); err != nil {
			return err
		}
		defer node.Close()
	}
	if !c.loopback() {
		if err := refusePublicGenesis(db, c); err != nil {
			return err
		}
	}
	chain, err := openChain(ctx, db, c, node)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, chain.Close()) }()
	var accounts []funded
	if c.dev {
		if accounts, err = prepareDev(ctx, chain, c.upstream != nil || !resumes); err != nil {
			return err
		}
	}
	outline, err := survey(chain, c)
	if err != nil {
		return err
	}
	if err := refuseExposed(outline.exposed, c); err != nil {
		return err
	}

	options := c.server
	options.Alive, options.Metrics = db.Err, newRegistry(db)
	if node != nil {
		ctx = attach(ctx, node, &options)
		defer func() { err = errors.Join(err, node.Err()) }()
	}
	handler := server.New(chain, options)
	handler.Mount("topi", topiapi.Serves, topiapi.Handler(handler.Source, raster.PNG(limits.GraphRequestPixels)))
	handler.Mount("page", web.Serves, web.Handler(web.Own(handler)))
	withdraw, err := backup.Offer(db, c.log)
	if err != nil {
		return err
	}
	defer withdraw()

	listener, err := listen()
	if err != nil {
		return err
	}
	fmt.Fprint(out, banner(c, listener.Addr(), outline, accounts, term.StyleFor(out)))
	err = server.Serve(ctx, listener, handler, c.tls, c.log)
	c.log.Info("stopping")
	return err
}

func holdsChain(db *store.Store) (bool, error) {
	snapshot, err := db.Snapshot()
	if err != nil {
		return false, err
	}
	defer snapshot.Close()
	_, err = ledger.ReadChain(snapshot)
	if errors.Is(err, ledger.ErrNoChain) {
		return false, nil
	}
	return err == nil, err
}

func newLogger(w io.Writer, format, level string) (*slog.Logger, error) {
	var least slog.Level
	if least.UnmarshalText([]byte(level)) != nil {
		return nil, fmt.Errorf("--log-level is %q; choose debug, info, warn or error", level)
	}
	options := &slog.HandlerOptions{Level: least}
	switch format {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	}
	return nil, fmt.Errorf("--log-format is %q; choose text or json", format)
}

// newRegistry holds the figures of the process and of its store.
func newRegistry(db *store.Store) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	with.NewCounterFunc(prometheus.CounterOpts{Name: "topi_store_batches_total", Help: "Batches made durable, each with one sync."},
		func() float64 { return float64(db.Stats().Batches) })
	with.NewCounterFunc(prometheus.CounterOpts{Name: "topi_store_writes_total", Help: "Keys written or deleted in those batches."},
		func() float64 { return float64(db.Stats().Writes) })
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "topi_store_disk_bytes", Help: "Disk space that the store takes."},
		func() float64 { return float64(db.Stats().DiskBytes) })
	return registry
}
