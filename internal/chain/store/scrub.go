package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/limits"
)

// A liveTable is a table that the manifest lists.
type liveTable struct {
	name    string
	bytes   uint64
	highest []byte
}

// liveTables lists them, the smallest first.
func liveTables(db *pebble.DB) (tables []liveTable, err error) {
	levels, err := db.SSTables()
	for _, t := range slices.Concat(levels...) {
		tables = append(tables, liveTable{t.BackingSSTNum.String() + tableSuffix, t.Size, t.Largest.UserKey})
	}
	slices.SortFunc(tables, func(a, b liveTable) int { return cmp.Compare(a.bytes, b.bytes) })
	return tables, err
}

// tableOptions know the comparer, filter and layout of our tables.
var tableOptions = sync.OnceValue(func() sstable.ReaderOptions {
	p := new(Store).pebbleOptions(Options{}, false)
	p.EnsureDefaults()
	return p.MakeReaderOptions()
})

// readTable opens a table from its file, past every cache.
func (s *Store) readTable(name string, read func(*sstable.Reader) error) error {
	return readOrBlame(inDB(name), func() error {
		f, err := s.files.Open(s.files.PathJoin(s.dbPath(), name))
		if err != nil {
			return err
		}
		readable, err := sstable.NewSimpleReadable(f)
		if err != nil {
			return errors.Join(err, f.Close())
		}
		table, err := sstable.NewReader(context.Background(), readable, tableOptions())
		if err != nil {
			return errors.Join(err, readable.Close())
		}
		defer table.Close()
		return read(table)
	})
}

func (s *Store) scrubTable(name string) error {
	return s.readTable(name, (*sstable.Reader).ValidateBlockChecksums)
}

// scrubSmallest checks every block of as many tables as fit in a budget of bytes.
func (s *Store) scrubSmallest(db *pebble.DB, budget uint64) error {
	tables, err := liveTables(db)
	for _, t := range tables {
		if err != nil || t.bytes > budget {
			break
		}
		budget -= t.bytes
		err = s.scrubTable(t.name)
	}
	return err
}

// Scrub checks every block of every table, those that no scan reads included.
func (s *Store) Scrub(ctx context.Context) error {
	if err := s.scrub(ctx, func(uint64) {}); err != nil {
		return inDirectory(s.dir, s.replicated, err)
	}
	return nil
}

// scrub tells done the size of each table that it has checked.
func (s *Store) scrub(ctx context.Context, done func(bytes uint64)) error {
	tables, err := liveTables(s.db)
	if err != nil {
		return err
	}
	for _, t := range tables {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.scrubTable(t.name); err != nil && s.isLive(t.name) {
			return err
		}
		done(t.bytes)
	}
	return nil
}

// isLive is false once a compaction has replaced a table.
func (s *Store) isLive(name string) bool {
	tables, err := liveTables(s.db)
	return err != nil || slices.ContainsFunc(tables, func(t liveTable) bool { return t.name == name })
}

// scrubLoop reads the tables slowly, now and then, and stops the store at any damage.
func (s *Store) scrubLoop(ctx context.Context, delay time.Duration) {
	pause := func(d time.Duration) {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	for pause(delay); ctx.Err() == nil; pause(limits.ScrubInterval) {
		err := s.scrub(ctx, func(bytes uint64) { pause(time.Duration(bytes) * time.Second / limits.ScrubBytesPerSecond) })
		if IsDamage(err) {
			_ = s.stop(fmt.Errorf("data directory %s %w", s.dir, err))
			return
		} else if err != nil && ctx.Err() == nil {
			s.log.Warn("the tables could not be checked", "error", err)
		}
	}
}

// ScrubInUse is Scrub for a directory that another process has open. It passes
// over the tables that lack their ending, since that process may be writing them.
func ScrubInUse(ctx context.Context, dir string) error {
	s := &Store{dir: dir, files: vfs.Default}
	names, err := s.files.List(s.dbPath())
	if errors.Is(err, fs.ErrNotExist) {
		err = errNoDatabase
	}
	for _, name := range names {
		if err = cmp.Or(err, ctx.Err()); err == nil && strings.HasSuffix(name, tableSuffix) {
			err = s.scrubIfWhole(name)
		}
	}
	if err != nil {
		return inDirectory(dir, IsReplica(dir), err)
	}
	return nil
}

func (s *Store) scrubIfWhole(name string) error {
	whole := false
	err := s.readTable(name, func(table *sstable.Reader) error {
		whole = true
		return table.ValidateBlockChecksums()
	})
	if !whole && IsDamage(err) {
		return nil
	}
	return err
}
