// Package store keeps ordered keys and values, on Pebble.
//
// One writer at a time changes an Overlay inside Store.Update. Its writes join
// a batch, and one sync makes the whole batch durable while the next fills.
// Everyone else reads a Snapshot, which holds durable batches only.
//
// A replica is a store whose batches are made durable by a Journal, and whose
// directory is only a copy that can be rebuilt. A store with a base holds only
// what has changed, and reads the rest from there.
package store

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// Why an update was not run, or its batch not acknowledged.
var (
	ErrBusy           = errors.New("too many writes are waiting for the disk")
	ErrClosed         = errors.New("the store is closed")
	ErrStopped        = errors.New("storage failed and writes have stopped")
	ErrFollower       = errors.New("this node is not the leader; nothing was written")
	ErrUnknownOutcome = errors.New("the database was lost during the commit, so its outcome is unknown; send the same transaction again, which cannot run twice")
)

// Unavailable reports whether err says that the store could not take a write,
// as opposed to anything being wrong with the write.
func Unavailable(err error) bool {
	return errors.Is(err, ErrBusy) || errors.Is(err, ErrClosed) || errors.Is(err, ErrStopped) ||
		errors.Is(err, ErrFollower) || errors.Is(err, ErrUnknownOutcome)
}

// ErrDamaged says that stored bytes are not what was written.
var ErrDamaged = errors.New("damaged")

// IsDamage reports whether err says that stored data is bad.
func IsDamage(err error) bool { return errors.Is(err, ErrDamaged) || pebble.IsCorruptionError(err) }

// The store's own keys.
var (
	positionKey = []byte("\xffposition") // the last batch
	originKey   = []byte("\xfforigin")   // which journal a replica copies
	loadingKey  = []byte("\xffloading")  // present while Load is under way
)

// Options configure Open. The zero value is a store in memory.
type Options struct {
	Dir      string // empty: in memory
	ReadOnly bool   // change no file, and refuse with ErrNoStore rather than start a store
	Replica  bool   // take no updates until Lead, and leave durability to the Journal
	Log      *slog.Logger

	// Base is what a store in memory starts with. It is read as needed and never
	// written. It must not change, and must be safe for concurrent use.
	Base Reader

	FS          vfs.FS // for fault tests; nil is the real file system
	BufferBytes int    // for fault tests: a small write buffer makes flushes frequent
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	db         *pebble.DB
	base       Reader // nil for most
	lock       io.Closer
	files      vfs.FS
	log        *slog.Logger
	dir        string
	replicated bool
	readOnly   bool
	syncing    *pebble.WriteOptions

	mu           sync.Mutex // held by the single writer
	wake, idle   sync.Cond  // a batch has opened; the batch in flight has ended
	overlay      *Overlay
	open, flying *Commit
	journal      Journal
	closing      bool
	reverting    bool          // updates wait
	drained      chan struct{} // closed when commitLoop has ended

	applying  sync.Mutex        // held while a batch goes into the database
	written   map[string]uint64 // since the first Save: the last batch to write each key
	position  atomic.Pointer[Position]
	current   atomic.Pointer[Snapshot]
	snapshots sync.WaitGroup
	stats     struct{ batches, writes atomic.Uint64 }

	failure atomic.Pointer[error]
	stopped chan struct{} // closed when failure is set
}

// Open opens the store in o.Dir, creating it if the directory is new or empty.
func Open(o Options) (*Store, error) {
	s := &Store{
		dir: o.Dir, replicated: o.Replica, readOnly: o.ReadOnly, syncing: pebble.Sync,
		drained: make(chan struct{}), stopped: make(chan struct{}),
	}
	s.wake.L, s.idle.L = &s.mu, &s.mu
	s.log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	memory := o.Dir == ""
	if o.Base != nil {
		if !memory || o.Replica {
			return nil, errors.New("only a store in memory, and on its own, can have a base")
		}
		s.base = blamed{o.Base}
	}
	if memory {
		o.FS, o.Dir = vfs.NewMem(), "memory"
	} else if o.FS == nil {
		o.FS = vfs.Default
	}
	if memory || o.Replica {
		s.syncing = pebble.NoSync
	}
	lock, fresh, err := claim(o)
	if err == nil {
		s.lock, s.files = lock, o.FS
		if err = s.unlessStopped(func() error { return s.start(o, fresh) }); err != nil {
			err = errors.Join(err, s.lock.Close())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("data directory %s: %w", o.Dir, err)
	}
	go s.commitLoop()
	return s, nil
}

func (s *Store) start(o Options, fresh bool) error {
	if !o.ReadOnly {
		_ = o.FS.RemoveAll(o.FS.PathJoin(o.Dir, fillingDir)) // left by a crash, if it is there
	}
	path := o.FS.PathJoin(o.Dir, dbDir)
	db, err := pebble.Open(path, s.pebbleOptions(o, fresh))
	if _, missing := o.FS.Stat(path); errors.Is(err, pebble.ErrDBDoesNotExist) || err != nil && !fresh && errors.Is(missing, fs.ErrNotExist) {
		return fmt.Errorf("is %w: it has lost its database (%s); restore a backup into a new directory", ErrDamaged, dbDir)
	}
	if err != nil {
		return err
	}
	at, err := readPosition(db, o.Replica)
	if err == nil && fresh {
		err = finishFormat(o.FS, o.Dir)
	}
	if err != nil {
		return errors.Join(err, db.Close())
	}
	s.mu.Lock()
	s.db = db
	s.overlay = s.newOverlay(1)
	s.mu.Unlock()
	s.publish(at)
	return nil
}

func readPosition(db *pebble.DB, replica bool) (Position, error) {
	loading, err := get(db, loadingKey)
	if err != nil {
		return Position{}, err
	}
	if loading != nil && !replica {
		return Position{}, errors.New("holds a restore that did not finish; remove the directory and restore again")
	}
	at, err := get(db, positionKey)
	if err != nil || at == nil {
		return Position{}, err
	}
	if len(at) != 16 {
		return Position{}, fmt.Errorf("is %w: its position reads %x", ErrDamaged, at)
	}
	return Position{binary.BigEndian.Uint64(at), binary.BigEndian.Uint64(at[8:])}, nil
}

// Dir is the store's directory, or empty for a store in memory.
func (s *Store) Dir() string { return s.dir }

// Seq counts the durable batches.
func (s *Store) Seq() uint64 { return s.Position().Seq }

// Err is nil until a write or sync fails, and an ErrStopped from then on.
func (s *Store) Err() error {
	if err := s.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Stats are figures for monitoring.
type Stats struct {
	Batches, Writes uint64 // committed or applied since Open
	DiskBytes       uint64 // zero once the store has stopped
}

// Stats returns the present figures.
func (s *Store) Stats() Stats {
	stats := Stats{Batches: s.stats.batches.Load(), Writes: s.stats.writes.Load()}
	if v, err := s.Snapshot(); err == nil { // keeps the database open
		defer v.Close()
		if s.Err() == nil {
			stats.DiskBytes = s.db.Metrics().DiskSpaceUsage()
		}
	}
	return stats
}

// Close commits the open batch, waits for every Snapshot to be closed, and
// frees the directory. It returns Err if the store has stopped.
func (s *Store) Close() error {
	s.mu.Lock()
	again := s.closing
	s.closing = true
	s.wake.Signal()
	s.mu.Unlock()
	if again {
		return nil
	}
	err := s.unlessStopped(func() error {
		<-s.drained
		s.mu.Lock()
		s.overlay.closeSpare()
		s.mu.Unlock()
		s.current.Swap(nil).Close()
		s.snapshots.Wait()
		return s.db.Close()
	})
	return errors.Join(err, s.lock.Close())
}
