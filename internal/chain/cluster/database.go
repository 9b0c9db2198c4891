package cluster

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/topi-auth/topi/internal/limits"
)

// SchemaVersion is the version of the tables that this code writes.
const SchemaVersion = 1

//go:embed schema.sql
var schema string

// whole sends a statement as one message, which the server runs and commits
// without hearing from us again. Every statement that locks the chain's row
// uses it, so that a node paused or cut off half way never holds that lock.
const whole = pgx.QueryExecModeSimpleProtocol

// Database is a journal in PostgreSQL.
type Database struct {
	pool   *pgxpool.Pool
	name   string
	origin string

	slowRead time.Duration // more time for batches, whose size is not known beforehand; catchUp alone uses it
}

// Connect opens the journal at url. With create, it makes the tables if they
// are missing.
func Connect(ctx context.Context, url string, create bool) (*Database, error) {
	config, err := pgxpool.ParseConfig(strings.TrimSpace(url))
	if err != nil { // pgx's message may quote the password
		return nil, errors.New("the PostgreSQL address is not valid: write postgres://USER:PASSWORD@HOST:5432/DATABASE, with special characters in the password percent-encoded, and check any files it names")
	}
	c := config.ConnConfig
	if c.ConnectTimeout == 0 {
		c.ConnectTimeout = limits.ClusterQuery
	}
	if c.RuntimeParams["application_name"] == "" {
		c.RuntimeParams["application_name"] = "topi"
	}
	c.RuntimeParams["client_encoding"] = "UTF8"
	c.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPrimary
	config.MaxConns = max(config.MaxConns, 4) // appends, the lease and a checkpoint never queue for one
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, `
			SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
			SET default_transaction_isolation = 'read committed'`)
		return err
	}
	d := &Database{name: "PostgreSQL at " + net.JoinHostPort(c.Host, strconv.Itoa(int(c.Port))) + "/" + c.Database}
	if d.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return nil, fmt.Errorf("%s: %w", d, err)
	}
	if err := d.prepare(ctx, create); err != nil {
		d.Close()
		return nil, fmt.Errorf("%s: %w", d, err)
	}
	return d, nil
}

// String names the database, without its password.
func (d *Database) String() string { return d.name }

// Close ends all connections.
func (d *Database) Close() { d.pool.Close() }

var errNoChain = errors.New("holds no topi chain")

func (d *Database) prepare(ctx context.Context, create bool) error {
	ctx, cancel := context.WithTimeout(ctx, 4*limits.ClusterQuery)
	defer cancel()
	var exists bool
	if err := d.pool.QueryRow(ctx, `SELECT to_regclass('topi_chain') IS NOT NULL`).Scan(&exists); err != nil {
		return err
	}
	if !exists && !create {
		return errNoChain
	}
	var createErr error
	if !exists {
		// One message is one transaction. If another node got there first it
		// fails, and the query below finds that node's tables.
		_, createErr = d.pool.Exec(ctx, fmt.Sprintf(
			"SELECT pg_advisory_xact_lock(hashtext('topi_chain')); %s INSERT INTO topi_chain (version, origin) VALUES (%d, '%s')",
			schema, SchemaVersion, rand.Text()))
	}
	var version int
	if err := d.pool.QueryRow(ctx, `SELECT version FROM topi_chain`).Scan(&version); err != nil {
		if createErr != nil {
			return fmt.Errorf("creating the tables: %w", createErr)
		}
		return fmt.Errorf("reading topi_chain: %w", err)
	}
	if err := checkVersion(version); err != nil {
		return err
	}
	return d.pool.QueryRow(ctx, `SELECT origin FROM topi_chain`).Scan(&d.origin)
}

func checkVersion(version int) error {
	if version != SchemaVersion {
		return fatal{fmt.Errorf("has schema version %d, and this topi reads version %d; use a newer topi", version, SchemaVersion)}
	}
	return nil
}

// warnOfSettings logs the server's settings that can lose a commit.
func (d *Database) warnOfSettings(ctx context.Context, log *slog.Logger) error {
	rows, _ := d.pool.Query(ctx, `SELECT name FROM pg_settings WHERE name IN ('fsync', 'full_page_writes') AND setting = 'off'`)
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for _, name := range names {
		log.Warn("a PostgreSQL setting is off, so a power cut there can lose acknowledged transactions", "setting", name)
	}
	return err
}

// exec runs one statement within the time limit, and counts the rows changed.
// Bulk data goes last among the arguments, and earns more time.
func (d *Database) exec(ctx context.Context, sql string, args ...any) (int64, error) {
	var data []byte
	if len(args) > 0 {
		data, _ = args[len(args)-1].([]byte)
	}
	ctx, cancel := context.WithTimeout(ctx, limits.ClusterQuery+transferTime(len(data)))
	defer cancel()
	tag, err := d.pool.Exec(ctx, sql, args...)
	d.dropDeadConnections(ctx, err)
	return tag.RowsAffected(), err
}

func transferTime(bytes int) time.Duration {
	return time.Duration(bytes) * time.Second / limits.ClusterBytesPerSecond
}

// row runs a query within the time limit, and scans its one row into dest.
func (d *Database) row(ctx context.Context, sql string, args []any, dest ...any) error {
	ctx, cancel := context.WithTimeout(ctx, limits.ClusterQuery)
	defer cancel()
	err := d.pool.QueryRow(ctx, sql, args...).Scan(dest...)
	d.dropDeadConnections(ctx, err)
	return err
}

// dropDeadConnections starts afresh after a timeout: the pool's other
// connections are likely dead too, and each would cost another.
func (d *Database) dropDeadConnections(ctx context.Context, err error) {
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		d.pool.Reset()
	}
}

// fatal marks an error that trying again cannot cure.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }
