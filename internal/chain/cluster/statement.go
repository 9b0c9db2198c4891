package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/topi-auth/topi/internal/limits"
)

// whole sends a statement as one message, which the server runs and commits
// without hearing from us again. Every statement that locks the chain's row
// uses it, so that a node paused or cut off half way never holds that lock.
const whole = pgx.QueryExecModeSimpleProtocol

// statements is some work on one connection, and so on one server.
type statements func(context.Context, *pgx.Conn) error

// run does the work within a time limit. If it returns nil, whatever the work
// wrote is confirmed.
func (d *Database) run(ctx context.Context, limit time.Duration, work statements) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	stalled := d.watchStandbys(ctx)
	err := d.onConnection(ctx, work)
	if err == nil || !errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return err
	}
	d.pool.Reset() // its other connections are likely dead too, and each would cost another timeout
	if stalled.Load() {
		return errNoStandby
	}
	return err
}

func (d *Database) onConnection(ctx context.Context, work statements) error {
	conn, err := d.pool.Acquire(ctx)
	if err != nil {
		return err
	}
	defer conn.Release()
	warning := lastWarning(conn.Conn().PgConn())
	*warning = ""
	err = work(ctx, conn.Conn())
	if *warning != "" {
		return fmt.Errorf("%w (PostgreSQL warns: %s)", errNoStandby, *warning)
	}
	return err
}

// exec runs one statement, and counts the rows changed. Bulk data goes last
// among the arguments, and earns more time.
func (d *Database) exec(ctx context.Context, sql string, args ...any) (changed int64, err error) {
	var data []byte
	if len(args) > 0 {
		data, _ = args[len(args)-1].([]byte)
	}
	err = d.run(ctx, limits.ClusterQuery+transferTime(len(data)), func(ctx context.Context, conn *pgx.Conn) error {
		tag, err := conn.Exec(ctx, sql, args...)
		changed = tag.RowsAffected()
		return err
	})
	if err != nil {
		return 0, err
	}
	return changed, nil
}

func transferTime(bytes int) time.Duration {
	return time.Duration(bytes) * time.Second / limits.ClusterBytesPerSecond
}

// row runs a query, and scans its one row into dest.
func (d *Database) row(ctx context.Context, sql string, args []any, dest ...any) error {
	return d.run(ctx, limits.ClusterQuery, func(ctx context.Context, conn *pgx.Conn) error {
		return conn.QueryRow(ctx, sql, args...).Scan(dest...)
	})
}
