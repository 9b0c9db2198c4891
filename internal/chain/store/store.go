package store

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/limits"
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

// The store's own keys.
var (
	positionKey = []byte("\xffposition") // the last batch
	originKey   = []byte("\xfforigin")   // which journal a replica copies
	loadingKey  = []byte("\xffloading")  // present while Load is under way
	runPrefix   = []byte("\xffrun")      // and a run: the mark before its first, and the files that it adopted
	trailPrefix = []byte("\xfftrail")    // and a mark; the highest of all keys
)

// Options configure Open. The zero value is a store in memory.
type Options struct {
	Dir      string // empty: in memory
	ReadOnly bool   // change no file, and refuse with ErrNoStore rather than start a store
	Salvage  bool   // with ReadOnly: open what is left of a damaged directory, which may be older or partial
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

	witness atomic.Pointer[witness] // nil in memory, and if read-only
	stamp   atomic.Pointer[runID]   // for new tables: the newest run that is sure to outlast a crash

	scrubbing sync.WaitGroup
	endScrub  context.CancelFunc

	mu           sync.Mutex // held by the single writer
	wake, idle   sync.Cond  // a batch has opened; the batch in flight has ended
	overlay      *Overlay
	open, flying *Commit
	journal      Journal
	closing      bool
	reverting    bool          // updates wait
	drained      chan struct{} // closed when commitLoop has ended

	applying  sync.Mutex        // held while a batch goes into the database
	last      mark              // the last write; zero in memory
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
	s.files = o.FS
	lock, found, err := claim(o)
	if err == nil {
		s.lock = lock
		if err = s.unlessStopped(func() error { return s.start(o, found) }); err != nil {
			err = errors.Join(err, s.release())
		}
	}
	if err != nil {
		return nil, inDirectory(o.Dir, o.Replica, err)
	}
	go s.commitLoop()
	ctx, cancel := context.WithCancel(context.Background())
	s.endScrub = cancel
	if s.witness.Load() != nil {
		s.scrubbing.Go(func() { s.scrubLoop(ctx, limits.ScrubDelay) })
	}
	return s, nil
}

func (s *Store) start(o Options, found directory) error {
	var err error
	switch {
	case s.dir == "":
		s.db, err = pebble.Open(s.dbPath(), s.pebbleOptions(o, true))
	case o.ReadOnly:
		s.db, _, err = s.examine(o, found)
	default:
		err = s.startRun(o, found)
	}
	var at Position
	if err == nil {
		at, err = readPosition(s.db, o.Replica)
	}
	if err != nil {
		if s.db != nil && s.Err() == nil {
			err = errors.Join(err, s.db.Close())
		}
		return err
	}
	s.mu.Lock()
	s.overlay = s.newOverlay(1)
	s.mu.Unlock()
	s.publish(at)
	return nil
}

func (s *Store) dbPath() string { return s.files.PathJoin(s.dir, dbDir) }

func readPosition(db *pebble.DB, replica bool) (Position, error) {
	loading, err := get(db, loadingKey)
	if err != nil {
		return Position{}, err
	}
	if loading != nil && !replica {
		return Position{}, errUnfinished
	}
	at, err := get(db, positionKey)
	if err != nil || at == nil {
		return Position{}, err
	}
	if len(at) != positionBytes {
		return Position{}, damaged("its position reads %x", at)
	}
	return parsePosition(at), nil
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
	s.endScrub()
	err := s.unlessStopped(func() error {
		s.scrubbing.Wait()
		<-s.drained
		s.mu.Lock()
		s.overlay.closeSpare()
		s.mu.Unlock()
		s.current.Swap(nil).Close()
		s.snapshots.Wait()
		return errors.Join(s.flush(), s.db.Close())
	})
	return errors.Join(err, s.release())
}

// release lets go of the directory.
func (s *Store) release() error {
	if w := s.witness.Load(); w != nil {
		return errors.Join(w.Close(), s.lock.Close())
	}
	return s.lock.Close()
}
