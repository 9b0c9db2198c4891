package backup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/topi-auth/topi/internal/chain/cluster"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
)

// Save writes a backup of the chain at from, as it was at one instant.
func Save(ctx context.Context, from Place, w io.Writer, progress Progress) (State, error) {
	var src source
	defer src.close()
	chunks, err := src.open(ctx, from, progress)
	if err != nil {
		return State{}, err
	}
	var state State
	err = Encode(w, state.measure(ctx, chunks, "Saving", progress))
	return state, src.explain(ctx, err)
}

// Restore puts a backup into a directory or database that holds no chain. If
// it fails, the place still holds none.
func Restore(ctx context.Context, r io.Reader, to Place, progress Progress) (State, error) {
	chunks, err := Decode(r)
	if err != nil {
		return State{}, err
	}
	var state State
	chunks = state.measure(ctx, chunks, "Restoring", progress)
	if to.Postgres == "" {
		err = restoreDir(to.Dir, chunks)
		return state, err
	}
	db, err := cluster.Connect(ctx, to.Postgres, true)
	if err != nil {
		return State{}, err
	}
	defer db.Close()
	err = db.Restore(ctx, chunks)
	return state, err
}

// ErrIntoReplica refuses to restore into a directory that only follows a database.
var ErrIntoReplica = errors.New("is a node's copy of a chain in PostgreSQL")

func restoreDir(dir string, chunks Chunks) (err error) {
	if store.IsReplica(dir) {
		return fmt.Errorf("data directory %s %w", dir, ErrIntoReplica)
	}
	s, err := store.Open(store.Options{Dir: dir})
	if err != nil {
		return err
	}
	defer func() {
		closing := s.Close()
		err = cmp.Or(err, closing)
	}()
	if s.Seq() > 0 {
		return fmt.Errorf("data directory %s already holds a chain; restore into a new directory, or move this one away", dir)
	}
	if err = s.Load(store.Position{Seq: 1}, chunks); err != nil {
		// If this fails too, the directory refuses to open and says why.
		_ = s.Load(store.Position{}, func(func([]store.Write, error) bool) {})
	}
	return err
}

// Report is what Verify found.
type Report struct {
	State
	ledger.Summary
}

// IsDamage reports whether err says that stored data is bad, as opposed to
// out of reach.
func IsDamage(err error) bool {
	_, inBackup := errors.AsType[*DamageError](err)
	return inBackup || errors.Is(err, ledger.ErrCorrupt) || store.IsDamage(err)
}

// Verify reads every block and record of the chain at a place, and checks the
// indexes against the records. A running node or a backup is copied to a
// temporary directory first.
func Verify(ctx context.Context, at Place, progress Progress) (Report, error) {
	var src source
	defer src.close()
	chunks, err := src.open(ctx, at, progress)
	if err != nil {
		return Report{}, err
	}
	var report Report
	chunks = report.measure(ctx, chunks, "Reading", progress)
	if src.store != nil {
		for _, err = range chunks { // an error comes last
		}
	} else {
		if err := src.openScratch(); err != nil {
			return Report{}, err
		}
		err = src.store.Load(store.Position{Seq: 1}, chunks)
	}
	if err != nil {
		return Report{}, src.explain(ctx, err)
	}
	if err := src.scrub(ctx); err != nil {
		return Report{}, err
	}
	v, err := src.snapshot()
	if err != nil {
		return Report{}, err
	}
	if err := ledger.Verify(&watched{Reader: v, ctx: ctx, total: report.Records, progress: progress}); err != nil {
		return Report{}, err
	}
	report.Summary, err = ledger.Describe(v)
	return report, err
}

// watched is a Reader whose scans show progress and can be interrupted.
type watched struct {
	store.Reader
	ctx         context.Context
	done, total int64
	progress    Progress
}

func (w *watched) Scan(lo, hi []byte, way store.Direction, visit func(key, value []byte) error) error {
	return w.Reader.Scan(lo, hi, way, func(key, value []byte) error {
		w.done++
		if w.done%4096 == 0 {
			w.progress("Checking", min(w.done, w.total), w.total)
		}
		if err := w.ctx.Err(); err != nil {
			return err
		}
		return visit(key, value)
	})
}
