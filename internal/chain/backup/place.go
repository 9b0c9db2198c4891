package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/topi-auth/topi/internal/chain/cluster"
	"github.com/topi-auth/topi/internal/chain/store"
)

// Place is where a chain lives. Exactly one of the first three fields is set.
type Place struct {
	Dir      string    // a data directory, whether or not its node is running
	Postgres string    // the URL of a database
	Backup   io.Reader // a backup

	// Salvage reads what is left in a damaged Dir, which may be an older or partial chain.
	Salvage bool
}

// Progress is told how far a step has come. A total of 0 is unknown.
type Progress func(step string, done, total int64)

// source holds what reading a Place has opened.
type source struct {
	store   *store.Store // nil if the chain comes as a backup
	inUse   string       // the directory of the node that sends it, if one does
	cleanup []func()
}

func (s *source) close() {
	for _, undo := range slices.Backward(s.cleanup) {
		undo()
	}
}

// open returns the state at a place, to be read once.
func (s *source) open(ctx context.Context, p Place, progress Progress) (_ Chunks, err error) {
	switch {
	case p.Backup != nil:
		return Decode(p.Backup)
	case p.Postgres != "":
		err = s.fetch(ctx, p.Postgres, progress)
	default:
		err = s.openStore(store.Options{Dir: p.Dir, ReadOnly: true, Salvage: p.Salvage, Replica: store.IsReplica(p.Dir)})
		if errors.Is(err, store.ErrInUse) {
			return s.ask(ctx, p.Dir)
		} else if err == nil && s.store.Seq() == 0 {
			err = fmt.Errorf("data directory %s holds no chain yet", p.Dir)
		}
	}
	if err != nil {
		return nil, err
	}
	v, err := s.snapshot()
	return store.Chunks(v), err
}

func (s *source) fetch(ctx context.Context, url string, progress Progress) error {
	db, err := cluster.Connect(ctx, url, false)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := s.openScratch(); err != nil {
		return err
	}
	return db.CopyTo(ctx, s.store, func(done, total int) { progress("Fetching", int64(done), int64(total)) })
}

func (s *source) ask(ctx context.Context, dir string) (Chunks, error) {
	conn, err := request(ctx, dir)
	if err != nil {
		return nil, err
	}
	s.inUse = dir
	s.cleanup = append(s.cleanup, func() { _ = conn.Close() })
	chunks, err := Decode(conn)
	if err != nil {
		return nil, s.explain(ctx, &DamageError{Cause: err})
	}
	return chunks, nil
}

// scrub checks every block of a directory's tables. A scan skips some, and a
// running node may answer from its cache.
func (s *source) scrub(ctx context.Context) error {
	switch {
	case s.inUse != "":
		return store.ScrubInUse(ctx, s.inUse)
	case s.store != nil:
		return s.store.Scrub(ctx)
	}
	return nil
}

// explain gives a failure to read a directory its cause. Pebble names neither
// the file nor a remedy, and a node that cannot go on just ends its backup.
func (s *source) explain(ctx context.Context, err error) error {
	_, inBackup := errors.AsType[*DamageError](err)
	cut := s.inUse != "" && inBackup
	if !cut && !store.IsDamage(err) {
		return err
	}
	if found := s.scrub(ctx); store.IsDamage(found) {
		return found
	}
	if cut {
		return fmt.Errorf("the node that uses %s did not send its whole chain; see its log, or stop it and try again", s.inUse)
	}
	return err
}

func (s *source) openStore(o store.Options) error {
	opened, err := store.Open(o)
	if err == nil {
		s.store = opened
		s.cleanup = append(s.cleanup, func() { _ = opened.Close() }) // it was only read
	}
	return err
}

// openScratch makes a store that lasts as long as the source. It is on disk,
// since a chain need not fit in memory.
func (s *source) openScratch() error {
	dir, err := os.MkdirTemp("", "topi-")
	if err != nil {
		return err
	}
	s.cleanup = append(s.cleanup, func() { _ = os.RemoveAll(dir) })
	return s.openStore(store.Options{Dir: dir, Replica: true})
}

func (s *source) snapshot() (*store.Snapshot, error) {
	v, err := s.store.Snapshot()
	if err == nil {
		s.cleanup = append(s.cleanup, v.Close)
	}
	return v, err
}
