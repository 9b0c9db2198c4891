package cluster

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// SchemaVersion is the version of the tables that this code writes.
const SchemaVersion = 1

//go:embed schema.sql
var schema string

// Database is a journal in PostgreSQL.
type Database struct {
	pool    *pgxpool.Pool
	name    string
	origin  string
	primary atomic.Pointer[string] // the address of the newest connection

	patience time.Duration // how long a statement takes before the standbys are suspected
	onStall  func()        // told when they are found to be the reason

	// One goroutine at a time reads the journal, and it alone uses these.
	slowRead       time.Duration // more time for batches, whose size is not known beforehand
	confirmed      store.Position
	confirmedAt    time.Time
	messagesDenied bool // the role may not write the usual barrier
}

// Connect opens the journal at url. With create, it makes the tables if they
// are missing.
func Connect(ctx context.Context, url string, create bool) (*Database, error) {
	return connect(ctx, url, create, limits.ClusterStandbyWait, func() {})
}

func connect(ctx context.Context, url string, create bool, patience time.Duration, onStall func()) (*Database, error) {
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
	c.OnNotice = noteWarning
	d := &Database{name: describe(c), patience: patience, onStall: onStall}
	// Appends, the lease, a checkpoint and a look at the standbys never queue
	// for a connection, even while those to a silent host are being closed.
	config.MaxConns = max(config.MaxConns, 8)
	config.BeforeConnect = d.preferPrimary
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		d.primary.Store(new(conn.PgConn().Conn().RemoteAddr().String()))
		return pinSettings(ctx, conn)
	}
	if d.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return nil, fmt.Errorf("%s: %w", d, err)
	}
	err = d.run(ctx, 4*limits.ClusterQuery, func(ctx context.Context, conn *pgx.Conn) error {
		return d.prepare(ctx, conn, create)
	})
	if err != nil {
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

func (d *Database) prepare(ctx context.Context, conn *pgx.Conn, create bool) error {
	var exists bool
	if err := conn.QueryRow(ctx, `SELECT to_regclass('topi_chain') IS NOT NULL`).Scan(&exists); err != nil {
		return err
	}
	if !exists && !create {
		return errNoChain
	}
	var createErr error
	if !exists {
		// One message is one transaction. If another node got there first it
		// fails, and the query below finds that node's tables.
		_, createErr = conn.Exec(ctx, fmt.Sprintf(
			"SELECT pg_advisory_xact_lock(hashtext('topi_chain')); %s INSERT INTO topi_chain (version, origin) VALUES (%d, '%s')",
			schema, SchemaVersion, rand.Text()))
	}
	var version int
	if err := conn.QueryRow(ctx, `SELECT version FROM topi_chain`).Scan(&version); err != nil {
		if createErr != nil {
			return fmt.Errorf("creating the tables: %w", createErr)
		}
		return fmt.Errorf("reading topi_chain: %w", err)
	}
	if err := checkVersion(version); err != nil {
		return err
	}
	return conn.QueryRow(ctx, `SELECT origin FROM topi_chain`).Scan(&d.origin)
}

func checkVersion(version int) error {
	if version != SchemaVersion {
		return fatal{fmt.Errorf("has schema version %d, and this topi reads version %d; use a newer topi", version, SchemaVersion)}
	}
	return nil
}

// fatal marks an error that trying again cannot cure.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }
