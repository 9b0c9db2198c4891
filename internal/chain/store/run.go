package store

import (
	"context"
	"errors"
	"slices"

	"github.com/cockroachdb/pebble/v2"
)

// startRun opens a directory for writing, once it has passed every check. A new
// one and one of format 1 get their first mark by the same steps. A crash may
// come between any two: while the witness counts no write, they are taken again.
func (s *Store) startRun(o Options, found directory) error {
	past, err := s.examineForWriting(o, found)
	if err != nil {
		return err
	}
	if err := s.prepare(found, past.last); err != nil {
		return err
	}
	if s.db, err = pebble.Open(s.dbPath(), s.writingOptions(o, found.fresh())); err != nil {
		return err
	}
	if s.last.count == 0 {
		err = s.writeFirstMark(past.adopted)
	} else {
		err = s.openRun()
	}
	if err != nil {
		return err
	}
	if err := s.witness.Load().settle(s.last); err != nil || !found.fresh() {
		return err
	}
	return finishFormat(s.files, s.dir)
}

// prepare writes the files beside the database, which ends at last.
func (s *Store) prepare(found directory, last mark) error {
	_ = s.files.RemoveAll(s.files.PathJoin(s.dir, fillingDir)) // left by a crash, if it is there
	if found.version < FormatVersion {
		if err := writeFormat(s.files, s.dir, s.replicated); err != nil {
			return err
		}
	}
	s.last = last
	// The database's last write may be one that a crash left unsynced.
	vouched := mark{run: last.run}
	if found.witnessed != nil {
		vouched = found.witnessed.mark
	}
	s.stamp.Store(&vouched.run)
	w, err := s.openWitness(vouched)
	if err != nil {
		return err
	}
	s.witness.Store(w)
	if found.version == 1 { // from here on, a topi that would leave no marks refuses the directory
		return finishFormat(s.files, s.dir)
	}
	return nil
}

// writingOptions have each table stamped, and each ingestion recorded in the manifest at once.
func (s *Store) writingOptions(o Options, fresh bool) *pebble.Options {
	p := s.pebbleOptions(o, fresh)
	p.Experimental.DisableIngestAsFlushable = func() bool { return true }
	if s.dir != "" {
		p.BlockPropertyCollectors = append(p.BlockPropertyCollectors, func() pebble.BlockPropertyCollector {
			return stamper{*s.stamp.Load()}
		})
	}
	return p
}

func runKey(run runID) []byte { return slices.Concat(runPrefix, run[:]) }

// writeFirstMark starts the history, with the files that were there before it.
func (s *Store) writeFirstMark(adopted []fingerprint) error {
	files, err := s.newBulkFiles()
	if err != nil {
		return err
	}
	defer files.remove()
	if err := files.set(runKey(s.last.run), runRecord{adopted: adopted}.encode()); err != nil {
		return err
	}
	return s.ingestMarked(files)
}

// openRun starts a run that follows the last.
func (s *Store) openRun() error {
	run := newRun()
	b := s.db.NewBatch()
	defer b.Close()
	if err := b.Set(runKey(run), runRecord{after: s.last}.encode(), nil); err != nil {
		return err
	}
	if err := s.commitAs(mark{s.last.count + 1, run}, b, pebble.Sync); err != nil {
		return err
	}
	s.stamp.Store(&run)
	return nil
}

func (s *Store) nextMark() mark { return mark{s.last.count + 1, s.last.run} }

// commitMarked commits a batch as the next write. The caller holds applying.
func (s *Store) commitMarked(b *pebble.Batch, opts *pebble.WriteOptions) error {
	w := s.witness.Load()
	if w == nil {
		return b.Commit(opts)
	}
	if err := s.commitAs(s.nextMark(), b, opts); err != nil || !opts.Sync {
		return err
	}
	return w.note(s.last)
}

func (s *Store) commitAs(next mark, b *pebble.Batch, opts *pebble.WriteOptions) error {
	// A key that is set once can be deleted so that no tombstone outlasts it.
	if err := errors.Join(b.SingleDelete(s.last.key(), nil), b.Set(next.key(), nil, nil)); err != nil {
		return err
	}
	if err := b.Commit(opts); err != nil {
		return err
	}
	s.last = next
	return nil
}

// ingestMarked has the database take files as the next write. The caller holds applying.
func (s *Store) ingestMarked(files *bulkFiles) error {
	w, next := s.witness.Load(), s.nextMark()
	if w != nil {
		if err := errors.Join(files.delete(s.last.key()), files.set(next.key(), nil)); err != nil {
			return err
		}
	}
	if err := files.end(); err != nil {
		return err
	}
	if err := s.db.Ingest(context.Background(), files.paths); err != nil || w == nil {
		return err
	}
	s.last = next
	return w.settle(next)
}

// flush makes every write durable in a table, so that no log is needed, and has
// the witness say so. No write may be under way.
func (s *Store) flush() error {
	w := s.witness.Load()
	if w == nil {
		return nil
	}
	if err := s.db.Flush(); err != nil {
		return err
	}
	return w.settle(s.last)
}
