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

// Place is where a chain lives. Exactly one field is set.
type Place struct {
	Dir      string    // a data directory, whether or not its node is running
	Postgres string    // the URL of a database
	Backup   io.Reader // a backup
}

// Progress is told how far a step has come. A total of 0 is unknown.
type Progress func(step string, done, total int64)

// source holds what reading a Place has opened.
type source struct {
	store   *store.Store // nil if the chain comes as a backup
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
		err = s.openStore(store.Options{Dir: p.Dir, ReadOnly: true, Replica: store.IsReplica(p.Dir)})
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
	s.cleanup = append(s.cleanup, func() { _ = conn.Close() })
	chunks, err := Decode(conn)
	if err != nil {
		return nil, fmt.Errorf("asking the node that uses %s: %w", dir, err)
	}
	return chunks, nil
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
