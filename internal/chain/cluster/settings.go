package cluster

import (
	"context"
	"log/slog"

	"github.com/jackc/pgx/v5"

	"github.com/topi-auth/topi/internal/limits"
)

// pinSettings overrides what the server, the database, the role or the URL has
// set. It sets even what is right already, or a reload could change it later.
// The timeouts give way to topi's own; not every version has them all.
func pinSettings(ctx context.Context, conn *pgx.Conn) error {
	ctx, cancel := context.WithTimeout(ctx, limits.ClusterQuery)
	defer cancel()
	_, err := conn.Exec(ctx, `
		SET statement_timeout = 0;
		SET client_min_messages = warning;
		SET default_transaction_isolation = 'read committed';
		SELECT set_config('synchronous_commit',
			CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false);
		SELECT set_config(name, '0', false) FROM unnest(ARRAY['lock_timeout', 'transaction_timeout']) AS name
			WHERE current_setting(name, true) IS NOT NULL`)
	return err
}

// logOverrides names the settings in which topi departs from the operator's choice.
func (d *Database) logOverrides(ctx context.Context, log *slog.Logger) error {
	return d.run(ctx, limits.ClusterQuery, func(ctx context.Context, conn *pgx.Conn) error {
		var name, configured, used string
		rows, _ := conn.Query(ctx, `
			SELECT name, reset_val, setting FROM pg_settings
			WHERE source = 'session' AND setting <> reset_val AND name <> 'client_min_messages' ORDER BY name`)
		_, err := pgx.ForEachRow(rows, []any{&name, &configured, &used}, func() error {
			log.Info("overriding a PostgreSQL setting for topi's own sessions", "setting", name, "configured", configured, "used", used)
			return nil
		})
		return err
	})
}

// durability is the settings that no session can choose, and that a reload or
// a failover can change.
type durability struct {
	standbys              string // synchronous_standby_names
	fsync, fullPageWrites bool
}

// logChanges says what can be relied on, where that differs from before. At
// the start, before is nil.
func (now durability) logChanges(before *durability, log *slog.Logger) {
	const off = "a PostgreSQL setting is off, so a power cut there can lose acknowledged transactions"
	if !now.fsync && (before == nil || before.fsync) {
		log.Warn(off, "setting", "fsync")
	}
	if !now.fullPageWrites && (before == nil || before.fullPageWrites) {
		log.Warn(off, "setting", "full_page_writes")
	}
	switch {
	case before != nil && before.standbys == now.standbys:
	case now.standbys == "":
		log.Warn("synchronous_standby_names is empty, so a failover to a PostgreSQL standby can lose acknowledged transactions")
	default:
		log.Info("commits count once PostgreSQL's standbys confirm them", "synchronous_standby_names", now.standbys)
	}
}
