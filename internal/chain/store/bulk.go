package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/limits"
)

// fillingDir, in a data directory, holds the files of a Fill until they join the database.
const fillingDir = "filling"

// bulkFileBytes is the size at which one of those files ends.
const bulkFileBytes = 32 << 20

// A Bulk takes all that a new store will hold, in any order and any amount. It
// is a Writer that can only Set, and each key only once.
type Bulk struct {
	// Progress, if set, is told how many keys have gone into the store.
	Progress func(done, total int64)

	writes  *Sorter
	sorters []*Sorter
	scratch *scratch
}

// A DuplicateError says that a [Bulk] was given a key twice.
type DuplicateError struct{ Key []byte }

func (e *DuplicateError) Error() string { return fmt.Sprintf("the record %x is given twice", e.Key) }

// ErrNotEmpty refuses to Fill a store.
var ErrNotEmpty = errors.New("the store is not empty")

var errSetOnly = errors.New("what goes into a new store can only be set")

func newBulk(scratchDir string) *Bulk {
	sweep()
	b := &Bulk{scratch: &scratch{dir: scratchDir}}
	b.writes = b.NewSorter()
	return b
}

// NewSorter returns a sorter that lasts no longer than the bulk, for what has yet to be made into keys.
func (b *Bulk) NewSorter() *Sorter {
	s := &Sorter{scratch: b.scratch, budget: limits.SortBytes}
	b.sorters = append(b.sorters, s)
	return s
}

// Set implements Writer, and copies value too. A failure shows in Err.
func (b *Bulk) Set(key, value []byte) { b.writes.Add(key, value) }

// Delete fails the bulk.
func (b *Bulk) Delete([]byte) { b.writes.err = errSetOnly }

// Get fails.
func (b *Bulk) Get([]byte) ([]byte, error) { return nil, errSetOnly }

// Scan fails.
func (b *Bulk) Scan(_, _ []byte, _ Direction, _ func(key, value []byte) error) error {
	return errSetOnly
}

// Err returns the first failure to write.
func (b *Bulk) Err() error { return b.writes.err }

func (b *Bulk) closeSorters() {
	for _, s := range b.sorters {
		s.Close()
	}
}

// Fill gives an empty store all that write sets, as its first batch. After an
// error or a crash the store is still empty. No update may be under way.
func (s *Store) Fill(ctx context.Context, write func(*Bulk) error) (err error) {
	if s.Seq() > 0 || s.replicated || s.readOnly {
		return ErrNotEmpty
	}
	var scratchDir string
	if s.dir != "" {
		scratchDir = filepath.Join(s.dir, fillingDir)
	}
	b := newBulk(scratchDir)
	defer b.scratch.Close()
	defer b.closeSorters()
	if err := write(b); err != nil {
		return err
	}
	return s.ingest(ctx, b)
}

// Temporary returns a store of all that write sets. It is in memory if that is
// little, and otherwise among the system's temporary files until it is closed.
func Temporary(ctx context.Context, write func(*Bulk) error) (*Store, error) {
	b := newBulk("")
	s, err := b.temporary(ctx, write)
	b.closeSorters()
	if err != nil {
		return nil, errors.Join(err, b.scratch.Close())
	}
	s.lock = closers{s.lock, b.scratch}
	return s, nil
}

func (b *Bulk) temporary(ctx context.Context, write func(*Bulk) error) (*Store, error) {
	if err := cmp.Or(write(b), b.Err()); err != nil {
		return nil, err
	}
	var o Options
	if b.scratch.used {
		o.Dir = filepath.Join(b.scratch.dir, "store")
	}
	s, err := Open(o)
	if err != nil {
		return nil, err
	}
	if err := s.ingest(ctx, b); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

type closers []io.Closer

func (list closers) Close() (err error) {
	for _, c := range list {
		err = errors.Join(err, c.Close())
	}
	return err
}

// ingest writes the bulk as Pebble's own files, which Pebble then takes in one step.
func (s *Store) ingest(ctx context.Context, b *Bulk) error {
	at := Position{Seq: 1}
	b.Set(positionKey, at.encode())
	files, err := s.newBulkFiles()
	if err != nil {
		return err
	}
	defer files.remove()
	if err := b.copyTo(ctx, files); err != nil {
		return err
	}
	b.closeSorters()

	s.applying.Lock()
	err = s.unlessStopped(func() error {
		if err := s.ingestMarked(files); err != nil {
			return err
		}
		s.publish(at)
		return nil
	})
	s.applying.Unlock()
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.resetOverlay()
	return nil
}

func (b *Bulk) copyTo(ctx context.Context, files *bulkFiles) error {
	var last []byte
	writes := b.writes.Sorted()
	for done := int64(0); writes.Next(); done++ {
		if bytes.Equal(writes.Key, last) {
			return &DuplicateError{last}
		}
		last = append(last[:0], writes.Key...)
		if err := cmp.Or(ctx.Err(), files.set(writes.Key, writes.Value)); err != nil {
			return err
		}
		if b.Progress != nil && done%4096 == 0 {
			b.Progress(done, b.writes.Len())
		}
	}
	return writes.Err()
}

// bulkFiles writes keys that come in order.
type bulkFiles struct {
	fs      vfs.FS
	dir     string
	options sstable.WriterOptions
	paths   []string
	open    *sstable.Writer
	bytes   int // given to it so far
}

func (s *Store) newBulkFiles() (*bulkFiles, error) {
	dir := s.files.PathJoin(s.dir, fillingDir)
	options := s.writingOptions(Options{FS: s.files}, false).MakeWriterOptions(0, s.db.TableFormat())
	return &bulkFiles{fs: s.files, dir: dir, options: options}, s.files.MkdirAll(dir, 0o700)
}

// begin starts a file, unless one is open.
func (f *bulkFiles) begin() error {
	if f.open != nil {
		return nil
	}
	path := f.fs.PathJoin(f.dir, fmt.Sprint(len(f.paths), tableSuffix))
	file, err := f.fs.Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	f.paths = append(f.paths, path)
	f.open, f.bytes = sstable.NewWriter(objstorageprovider.NewFileWritable(file), f.options), 0
	return nil
}

func (f *bulkFiles) delete(key []byte) error {
	if err := f.begin(); err != nil {
		return err
	}
	return f.open.Delete(key)
}

func (f *bulkFiles) set(key, value []byte) error {
	if err := f.begin(); err != nil {
		return err
	}
	f.bytes += len(key) + len(value)
	if err := f.open.Set(key, value); err != nil || f.bytes < bulkFileBytes {
		return err
	}
	return f.end()
}

// end syncs and closes the open file, if there is one.
func (f *bulkFiles) end() error {
	open := f.open
	if open == nil {
		return nil
	}
	f.open = nil
	return open.Close()
}

// remove clears away what Pebble has not taken. What stays goes when the store is next opened.
func (f *bulkFiles) remove() {
	_ = f.end()
	_ = f.fs.RemoveAll(f.dir)
}
