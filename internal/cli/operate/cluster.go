package operate

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/chain/cluster"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/server"
)

type clusterFlags struct {
	advertise string
	maxLag    time.Duration
}

func (f *clusterFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.String("postgres", "", "share the chain with other nodes through the PostgreSQL database at `URL` (default: $TOPI_POSTGRES)")
	set.StringVar(&f.advertise, "advertise", "", "with --postgres, the `URL` at which other nodes reach this one (default: from --listen)")
	set.DurationVar(&f.maxLag, "max-lag", limits.ClusterMaxLag, "with --postgres, refuse to answer when possibly this far behind")
}

// postgresURL returns a command's --postgres, or else $TOPI_POSTGRES.
func postgresURL(cmd *cobra.Command) (string, error) {
	flag := cmd.Flags().Lookup("postgres")
	if !flag.Changed {
		return strings.TrimSpace(os.Getenv("TOPI_POSTGRES")), nil
	}
	if address := strings.TrimSpace(flag.Value.String()); address != "" {
		return address, nil
	}
	return "", errors.New("--postgres is empty; give a URL such as postgres://USER@HOST/DATABASE")
}

// configure sets c.cluster if the node is to join one.
func (f *clusterFlags) configure(cmd *cobra.Command, c *config) error {
	database, err := postgresURL(cmd)
	switch set := cmd.Flags(); {
	case err != nil:
		return err
	case database == "" && (set.Changed("advertise") || set.Changed("max-lag")):
		return errors.New("--advertise and --max-lag need --postgres")
	case database == "":
		return nil
	case c.dir == "" && !set.Changed("postgres"): // a throwaway chain must not turn out to be the real one
		return errors.New("TOPI_POSTGRES is set, so this chain would not end with the process; unset it, or pass --postgres to keep only this node's copy in memory")
	case f.maxLag < limits.ClusterLeastLag:
		return fmt.Errorf("--max-lag is %v; the least is %v", f.maxLag, limits.ClusterLeastLag)
	case c.dir != "" && !set.Changed("data"):
		c.dir += "-replica"
	}
	c.cluster = &cluster.Options{URL: database, MaxLag: f.maxLag, Log: c.log}
	c.cluster.Unreachable = func(leader string, err error) {
		c.log.Warn("cannot forward to the leader; if it is up, check its --advertise", "leader", leader, "error", err)
	}
	if f.advertise == "" {
		return nil
	}
	text := strings.TrimSpace(f.advertise)
	if !strings.Contains(text, "://") {
		text = c.scheme() + "://" + text
	}
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil ||
		u.RawQuery != "" || u.Fragment != "" || net.ParseIP(u.Hostname()).IsUnspecified() {
		return errors.New("--advertise is not an address that other nodes could call; write it as http://10.0.0.5:8888")
	}
	c.cluster.Address = strings.TrimRight(u.String(), "/")
	c.server.Hosts = append(c.server.Hosts, u.Hostname())
	return nil
}

// join brings the replica db up to date with its cluster.
func join(ctx context.Context, c *config, db *store.Store, listening *net.TCPAddr) (node *cluster.Node, err error) {
	if c.cluster.Address == "" {
		host := listening.IP.String()
		if listening.IP.IsUnspecified() {
			if host, err = os.Hostname(); err != nil {
				return nil, fmt.Errorf("%w; give this node's address with --advertise", err)
			}
		}
		c.cluster.Address = c.scheme() + "://" + net.JoinHostPort(host, strconv.Itoa(listening.Port))
	}
	return cluster.Join(ctx, db, *c.cluster)
}

// openChain waits out the case that a node loses the lead of a new cluster
// before it has written the first block.
func openChain(ctx context.Context, db *store.Store, c *config, node *cluster.Node) (*ledger.Ledger, error) {
	for {
		chain, err := ledger.Open(db, c.ledger)
		if node == nil || !errors.Is(err, store.ErrFollower) && !errors.Is(err, store.ErrUnknownOutcome) {
			return chain, err
		}
		if err := node.AwaitChain(ctx); err != nil {
			return nil, err
		}
	}
}

// attach puts the server under the node's control. The context that it returns
// also ends if the node cannot go on, and node.Err then says why.
func attach(ctx context.Context, node *cluster.Node, options *server.Options) context.Context {
	options.Ready, options.Forward = node.Ready, node.Forward
	with := promauto.With(options.Metrics)
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "topi_cluster_leader", Help: "1 on the node that leads, else 0."}, func() float64 {
		if node.Leading() {
			return 1
		}
		return 0
	})
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "topi_cluster_lag_seconds", Help: "Time since the node last knew that it held the whole journal."},
		func() float64 { return node.Lag().Seconds() })
	ctx, stop := context.WithCancel(ctx)
	go func() {
		<-node.Done()
		stop()
	}()
	return ctx
}
