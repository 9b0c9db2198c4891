package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// errNoStandby means that a commit may be on the primary alone.
var errNoStandby = errors.New("the standbys that synchronous_standby_names requires do not confirm commits")

// barrier commits on conn, which confirms all that conn has read.
func (d *Database) barrier(ctx context.Context, conn *pgx.Conn) error {
	const insufficientPrivilege = "42501"
	if !d.messagesDenied {
		_, err := conn.Exec(ctx, `SELECT pg_logical_emit_message(true, 'topi', '')`)
		if refusal, ok := errors.AsType[*pgconn.PgError](err); !ok || refusal.Code != insufficientPrivilege {
			return err
		}
		d.messagesDenied = true
	}
	// Any write will do, though this one takes turns with the leader's.
	if _, err := conn.Exec(ctx, `UPDATE topi_chain SET head = head`, whole); err != nil {
		return fmt.Errorf("waiting for the standbys without the right to call pg_logical_emit_message: %w", err)
	}
	return nil
}

// noteWarning keeps what may be the only sign that a wait for the standbys was
// cancelled. That warning has no code of its own, so it is known by where in
// the server it was raised. A warning that does not say counts too.
func noteWarning(conn *pgconn.PgConn, notice *pgconn.Notice) {
	fromWait := notice.File == "syncrep.c" || notice.Routine == "SyncRepWaitForLSN"
	if fromWait || notice.File == "" && notice.SeverityUnlocalized == "WARNING" {
		*lastWarning(conn) = notice.Message
	}
}

// lastWarning is where a connection keeps the text of the last such warning.
func lastWarning(conn *pgconn.PgConn) *string {
	const key = "warning"
	text, ok := conn.CustomData()[key].(*string)
	if !ok {
		text = new(string)
		conn.CustomData()[key] = text
	}
	return text
}

// watchStandbys finds out, if ctx lasts long, whether the standbys are the
// reason. To a client they look the same as a dead server. Only the wording of
// errors rests on the answer.
func (d *Database) watchStandbys(ctx context.Context) (stalled *atomic.Bool) {
	stalled = new(atomic.Bool)
	timer := time.AfterFunc(d.patience, func() {
		for !d.waitsForStandbys(ctx) {
			if !pause(ctx, d.patience/2) {
				return
			}
		}
		stalled.Store(true)
		d.onStall()
	})
	context.AfterFunc(ctx, func() { timer.Stop() })
	return stalled
}

// waitsForStandbys reports whether a commit has been waiting for a while. Any
// role may see this of its own sessions.
func (d *Database) waitsForStandbys(ctx context.Context) (waits bool) {
	err := d.pool.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM pg_stat_activity
			WHERE wait_event = 'SyncRep' AND (query_start > now() - $1 * interval '1 ms') IS NOT TRUE)`,
		whole, (d.patience / 2).Milliseconds()).Scan(&waits)
	return err == nil && waits
}
