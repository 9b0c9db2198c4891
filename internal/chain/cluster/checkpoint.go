package cluster

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/jackc/pgx/v5"

	"github.com/topi-auth/topi/internal/chain/store"
)

// Progress is told how many parts of a checkpoint are loaded.
type Progress func(done, total int)

// checkpoint is a row of topi_checkpoints. Parts are written and read one
// statement at a time: a long transaction would keep PostgreSQL from clearing
// away the versions of topi_chain's row that every append leaves.
type checkpoint struct {
	id             int64
	at             store.Position
	written, bytes int64
	parts          int
}

// newestCheckpoint returns the zero checkpoint if there is none.
func (d *Database) newestCheckpoint(ctx context.Context) (c checkpoint, err error) {
	err = d.row(ctx, `
		SELECT id, seq, term, written, bytes, parts FROM topi_checkpoints
		WHERE parts IS NOT NULL ORDER BY seq DESC, id DESC LIMIT 1`,
		nil, &c.id, &c.at.Seq, &c.at.Term, &c.written, &c.bytes, &c.parts)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return c, err
}

var errReplaced = errors.New("the checkpoint was replaced while it was being read; try again")

// loadCheckpoint replaces s with the newest checkpoint, if that is ahead of it.
func (d *Database) loadCheckpoint(ctx context.Context, s *store.Store, progress Progress) (loaded bool, err error) {
	c, err := d.newestCheckpoint(ctx)
	if err != nil || c.at.Seq <= s.Seq() {
		return false, err
	}
	now, err := d.confirmedChain(ctx) // c may be newer than the head that the caller saw confirmed
	if err != nil {
		return false, err
	}
	if c.at.Seq > now.head.Seq {
		return false, errReplaced
	}
	return true, s.Load(c.at, func(yield func([]store.Write, error) bool) {
		for part := 0; part < c.parts && yield(d.checkpointPart(ctx, c.id, part)); part++ {
			progress(part+1, c.parts)
		}
	})
}

func (d *Database) checkpointPart(ctx context.Context, id int64, part int) ([]store.Write, error) {
	var data []byte
	err := d.row(ctx, `
		SELECT (SELECT data FROM topi_checkpoint_parts WHERE checkpoint = id AND part = $2)
		FROM topi_checkpoints WHERE id = $1 AND parts IS NOT NULL`, []any{id, part}, &data)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, errReplaced
	} else if err != nil {
		return nil, err
	}
	writes, err := store.DecodeChunk(data)
	if err != nil {
		return nil, fatal{fmt.Errorf("part %d of checkpoint %d is %w: %w", part, id, store.ErrDamaged, err)}
	}
	return writes, nil
}

// upload writes a checkpoint's parts. It does not count until it is finished.
func (d *Database) upload(ctx context.Context, at store.Position, chunks iter.Seq2[[]store.Write, error]) (c checkpoint, err error) {
	c.at = at
	err = d.row(ctx, `INSERT INTO topi_checkpoints (seq, term, written) SELECT $1, $2, written FROM topi_chain RETURNING id`,
		[]any{at.Seq, at.Term}, &c.id)
	if err != nil {
		return c, err
	}
	for writes, err := range chunks {
		if err != nil {
			return c, err
		}
		data := store.EncodeChunk(writes)
		if _, err := d.exec(ctx, `INSERT INTO topi_checkpoint_parts VALUES ($1, $2, $3)`, c.id, c.parts, data); err != nil {
			return c, err
		}
		c.parts++
		c.bytes += int64(len(data))
	}
	return c, nil
}

// checkpointIfDue saves the state of s once the journal, of which that many
// bytes are written, has grown enough. It then trims what the checkpoint before
// makes needless. Keeping one interval lets a node that is a little behind, or
// still loading, carry on.
func (d *Database) checkpointIfDue(ctx context.Context, s *store.Store, term uint64, written, every int64) (made bool, err error) {
	previous, err := d.newestCheckpoint(ctx)
	if err != nil || written-previous.written < max(every, previous.bytes) {
		return false, err
	}
	if _, err := d.exec(ctx, `DELETE FROM topi_checkpoints WHERE parts IS NULL`); err != nil {
		return false, err
	}
	v, err := s.Snapshot()
	if err != nil {
		return false, err
	}
	c, err := d.upload(ctx, v.Position(), store.Chunks(v))
	v.Close()
	if err != nil {
		return false, err
	}
	n, err := d.exec(ctx, `
		UPDATE topi_checkpoints SET parts = $2, bytes = $3 WHERE id = $1 AND EXISTS (SELECT FROM topi_chain WHERE term = $4)`,
		whole, c.id, c.parts, c.bytes, term)
	if err != nil || n == 0 {
		return false, err
	}
	return true, d.trim(ctx, previous.at.Seq)
}

// trim removes the batches up to seq and the checkpoints before it, a little
// at a time.
func (d *Database) trim(ctx context.Context, seq uint64) error {
	for _, sql := range []string{
		`DELETE FROM topi_journal WHERE seq IN (SELECT seq FROM topi_journal WHERE seq <= $1 ORDER BY seq LIMIT 2000)`,
		`UPDATE topi_checkpoints SET parts = NULL WHERE seq < $1 AND parts IS NOT NULL`,
		`DELETE FROM topi_checkpoint_parts WHERE (checkpoint, part) IN (
			SELECT checkpoint, part FROM topi_checkpoint_parts JOIN topi_checkpoints ON id = checkpoint WHERE seq < $1 LIMIT 64)`,
		`DELETE FROM topi_checkpoints WHERE seq < $1`,
	} {
		for {
			n, err := d.exec(ctx, sql, whole, seq)
			if err != nil {
				return err
			}
			if n == 0 {
				break
			}
		}
	}
	return nil
}

// Restore makes chunks the chain of a database that holds none. It takes
// effect all at once, after the last chunk.
func (d *Database) Restore(ctx context.Context, chunks iter.Seq2[[]store.Write, error]) error {
	now, err := d.confirmedChain(ctx)
	if err == nil && now.head.Seq > 0 {
		err = errOccupied
	}
	if err != nil {
		return fmt.Errorf("%s: %w", d, err)
	}
	c, err := d.upload(ctx, store.Position{Seq: 1, Term: newTerm()}, chunks)
	if err == nil {
		err = d.beginFrom(ctx, c)
	}
	if err == nil {
		return nil
	}
	// If this fails too, the first leader clears it away.
	_, _ = d.exec(context.WithoutCancel(ctx), `DELETE FROM topi_checkpoints WHERE id = $1 AND parts IS NULL`, c.id)
	return err
}

var errOccupied = errors.New("already holds a chain; restore into an empty database")

// beginFrom makes an uploaded checkpoint the first batch.
func (d *Database) beginFrom(ctx context.Context, c checkpoint) error {
	n, err := d.exec(ctx, `
		WITH fence AS (
			UPDATE topi_chain SET head = 1, head_term = $4, term = 0, expires = 'epoch' WHERE head = 0 RETURNING head)
		UPDATE topi_checkpoints SET parts = $2, bytes = $3 FROM fence WHERE id = $1`,
		whole, c.id, c.parts, c.bytes, c.at.Term)
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w; the restore may yet take effect, so verify the database before you repeat it", d, err)
	case n == 0:
		return fmt.Errorf("%s: %w", d, errOccupied)
	}
	return nil
}
