package cluster

import (
	"context"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// hosts lists where c may connect, in order. A host comes twice if it is tried
// with TLS and without.
func hosts(c *pgx.ConnConfig) []*pgconn.FallbackConfig {
	return append([]*pgconn.FallbackConfig{{Host: c.Host, Port: c.Port, TLSConfig: c.TLSConfig}}, c.Fallbacks...)
}

func hostPort(host string, port uint16) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

// describe names a database without its password.
func describe(c *pgx.ConnConfig) string {
	var names []string
	for _, h := range hosts(c) {
		names = append(names, hostPort(h.Host, h.Port))
	}
	return "PostgreSQL at " + strings.Join(slices.Compact(names), ",") + "/" + c.Database
}

// preferPrimary makes c begin with the host that was last found to be the
// primary. Otherwise a silent host before it, such as the primary before a
// failover, would cost each new connection more time than a statement has.
func (d *Database) preferPrimary(ctx context.Context, c *pgx.ConnConfig) error {
	primary := d.primary.Load()
	if primary == nil || len(c.Fallbacks) == 0 {
		return nil
	}
	all := hosts(c)
	i := slices.IndexFunc(all, func(h *pgconn.FallbackConfig) bool {
		addresses, _ := c.LookupFunc(ctx, h.Host) // connecting reports a failure
		return slices.ContainsFunc(addresses, func(ip string) bool { return hostPort(ip, h.Port) == *primary })
	})
	if i > 0 {
		c.Host, c.Port, c.TLSConfig = all[i].Host, all[i].Port, all[i].TLSConfig
		c.Fallbacks = slices.Concat(all[i+1:], all[:i])
	}
	return nil
}
