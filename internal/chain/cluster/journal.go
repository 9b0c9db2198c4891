package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// chain is the row of topi_chain, and the settings of the server that gave it.
type chain struct {
	term    uint64
	leader  string
	vacant  bool // the lease has run out, by the database's clock
	head    store.Position
	written int64
	durability
}

func (d *Database) readChain(ctx context.Context, conn *pgx.Conn) (c chain, err error) {
	var version int
	var origin string
	err = conn.QueryRow(ctx, `
		SELECT version, origin, term, leader, expires < clock_timestamp(), head, head_term, written,
			current_setting('synchronous_standby_names'), current_setting('fsync')::boolean, current_setting('full_page_writes')::boolean
		FROM topi_chain`).Scan(
		&version, &origin, &c.term, &c.leader, &c.vacant, &c.head.Seq, &c.head.Term, &c.written,
		&c.standbys, &c.fsync, &c.fullPageWrites)
	if err != nil {
		return c, err
	}
	if origin != d.origin {
		return c, fatal{errors.New("now holds another chain")}
	}
	return c, checkVersion(version)
}

// unconfirmedChain reads the row as the primary has it. Its head must not be shown.
func (d *Database) unconfirmedChain(ctx context.Context) (c chain, err error) {
	err = d.run(ctx, limits.ClusterQuery, func(ctx context.Context, conn *pgx.Conn) error {
		c, err = d.readChain(ctx, conn)
		return err
	})
	return c, err
}

// confirmedChain reads the row, and waits until its head is confirmed.
func (d *Database) confirmedChain(ctx context.Context) (c chain, err error) {
	asked, waited := time.Now(), false
	err = d.run(ctx, limits.ClusterQuery, func(ctx context.Context, conn *pgx.Conn) error {
		c, err = d.readChain(ctx, conn)
		justConfirmed := c.head == d.confirmed && age(d.confirmedAt) < d.patience/4
		if err != nil || c.standbys == "" || justConfirmed {
			return err
		}
		waited = true
		return d.barrier(ctx, conn)
	})
	if err == nil && waited {
		d.confirmed, d.confirmedAt = c.head, asked
	}
	return c, err
}

// acquire takes the lease if it is free, or still held under the caller's
// previous term, and the caller has applied the whole journal. Since it also
// ends the old term, any append still on its way is thereby settled: either it
// is in the journal and the caller is not at the head, or it will be refused.
func (d *Database) acquire(ctx context.Context, term, previous uint64, at store.Position, address string, lease time.Duration) (bool, error) {
	n, err := d.exec(ctx, `
		UPDATE topi_chain SET term = $1, leader = $2, expires = clock_timestamp() + $3 * interval '1 ms'
		WHERE (expires < clock_timestamp() OR term = $4) AND head = $5 AND head_term = $6 AND origin = $7`,
		whole, term, address, lease.Milliseconds(), previous, at.Seq, at.Term, d.origin)
	return n == 1, err
}

// renew makes the lease last that long from now, unless the term has ended.
func (d *Database) renew(ctx context.Context, term uint64, lease time.Duration) (bool, error) {
	n, err := d.exec(ctx, `UPDATE topi_chain SET expires = clock_timestamp() + $2 * interval '1 ms' WHERE term = $1`,
		whole, term, lease.Milliseconds())
	return n == 1, err
}

// append adds the batch after last, unless the term has ended or the journal
// has moved on. Sending it twice is harmless.
func (d *Database) append(ctx context.Context, term uint64, last store.Position, data []byte) (bool, error) {
	const rowOverhead = 100 // so that many small batches also lead to a checkpoint
	n, err := d.exec(ctx, `
		WITH fence AS (
			UPDATE topi_chain SET head = head + 1, head_term = term, written = written + $4
			WHERE term = $1 AND head = $2 AND head_term = $3
			RETURNING head, term)
		INSERT INTO topi_journal (seq, term, prev_term, data) SELECT head, term, $3, $5::bytea FROM fence`,
		whole, term, last.Seq, last.Term, len(data)+rowOverhead, data)
	return n == 1, err
}

// outcome says what became of a batch that can no longer be appended: nil if
// it is in the journal, store.ErrFollower if it is not.
func (d *Database) outcome(ctx context.Context, at store.Position) error {
	var head uint64
	var term *uint64
	// This is a write so that it waits for synchronous standbys, which an
	// append that was cut off may not have done.
	err := d.row(ctx, `UPDATE topi_chain SET head = head RETURNING head, (SELECT term FROM topi_journal WHERE seq = $1)`,
		[]any{whole, at.Seq}, &head, &term)
	switch {
	case err != nil:
		return err
	case term != nil && *term == at.Term:
		return nil
	case term != nil || head < at.Seq:
		return store.ErrFollower
	}
	return store.ErrUnknownOutcome // already trimmed, or written while we asked
}

type batch struct {
	at       store.Position
	prevTerm uint64
	data     []byte
}

// batches returns the next few batches after seq, and none after head.
func (d *Database) batches(ctx context.Context, seq, head uint64) (all []batch, err error) {
	const maxRows, maxBytes = 512, 8 << 20
	err = d.run(ctx, limits.ClusterQuery+d.slowRead, func(ctx context.Context, conn *pgx.Conn) error {
		rows, _ := conn.Query(ctx, `
			SELECT seq, term, prev_term, data FROM (
				SELECT *, sum(length(data)) OVER (ORDER BY seq) - length(data) AS before
				FROM topi_journal WHERE seq > $1 AND seq <= $2) AS next
			WHERE before < $3 ORDER BY seq`, seq, min(seq+maxRows, head), maxBytes)
		all, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (b batch, err error) {
			err = row.Scan(&b.at.Seq, &b.at.Term, &b.prevTerm, &b.data)
			return b, err
		})
		if err == nil {
			d.slowRead = 0
		} else if ctx.Err() != nil { // perhaps the batch is just large
			d.slowRead = min(2*d.slowRead+limits.ClusterQuery, transferTime(limits.ClusterBatchBytes))
		}
		return err
	})
	return all, err
}

// ErrDiverged means that the database has lost batches, which the local copy
// may be the last to hold. So the copy is never overwritten.
var ErrDiverged = fatal{errors.New("has lost commits that this node holds, as after a restore or a failover to a standby that was behind")}

// catchUp brings s to head, which must be confirmed, or to a later checkpoint.
func (d *Database) catchUp(ctx context.Context, s *store.Store, head store.Position, progress Progress) error {
	if at := s.Position(); at.Seq > head.Seq || at.Seq == head.Seq && at != head {
		return ErrDiverged
	}
	if s.Seq() == 0 && head.Seq > 0 {
		if _, err := d.loadCheckpoint(ctx, s, progress); err != nil {
			return err
		}
	}
	for s.Seq() < head.Seq {
		next, err := d.batches(ctx, s.Seq(), head.Seq)
		if err != nil {
			return err
		}
		if len(next) == 0 || next[0].at.Seq != s.Seq()+1 {
			if loaded, err := d.loadCheckpoint(ctx, s, progress); err != nil {
				return err
			} else if !loaded {
				return fatal{fmt.Errorf("is %w: batch %d is in neither the journal nor a checkpoint", store.ErrDamaged, s.Seq()+1)}
			}
			continue
		}
		for _, b := range next {
			if b.prevTerm != s.Position().Term && b.at.Seq == s.Seq()+1 {
				return ErrDiverged
			}
			writes, err := store.DecodeChunk(b.data)
			if err != nil {
				return fatal{fmt.Errorf("batch %d is %w: %w", b.at.Seq, store.ErrDamaged, err)}
			}
			if err := s.Apply(b.at, writes); err != nil {
				return err
			}
		}
	}
	return nil
}

// CopyTo fills an empty store with all that is committed now, once it is confirmed.
func (d *Database) CopyTo(ctx context.Context, s *store.Store, progress Progress) error {
	c, err := d.confirmedChain(ctx)
	if err == nil && c.head.Seq == 0 {
		err = errNoChain
	}
	if err == nil {
		err = d.catchUp(ctx, s, c.head, progress)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", d, err)
	}
	return nil
}
