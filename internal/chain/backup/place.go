package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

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

// source is an opened Place: a store, or else a stream of a backup.
type source struct {
	store   *store.Store
	stream  Chunks
	cleanup []func()
}

func (s *source) close() {
	for i := len(s.cleanup) - 1; i >= 0; i-- {
		s.cleanup[i]()
	}
}

func (s *source) open(ctx context.Context, p Place, progress Progress) (err error) {
	switch {
	case p.Backup != nil:
		s.stream, err = Decode(p.Backup)
		return err
	case p.Postgres != "":
		db, err := cluster.Connect(ctx, p.Postgres, false)
		if err != nil {
			return err
		}
		defer db.Close()
		if err := s.openScratch(); err != nil {
			return err
		}
		return db.CopyTo(ctx, s.store, func(done, total int) { progress("Fetching", int64(done), int64(total)) })
	}
	err = s.openStore(store.Options{Dir: p.Dir, ReadOnly: true, Replica: store.IsReplica(p.Dir)})
	if err == nil && s.store.Seq() == 0 {
		return fmt.Errorf("data directory %s holds no chain yet", p.Dir)
	}
	if !errors.Is(err, store.ErrInUse) {
		return err
	}
	conn, err := request(ctx, p.Dir)
	if err != nil {
		return err
	}
	s.cleanup = append(s.cleanup, func() { _ = conn.Close() })
	if s.stream, err = Decode(conn); err != nil {
		return fmt.Errorf("asking the node that uses %s: %w", p.Dir, err)
	}
	return nil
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

// chunks returns the source's state, to be read once.
func (s *source) chunks() (Chunks, error) {
	if s.stream != nil {
		return s.stream, nil
	}
	v, err := s.snapshot()
	if err != nil {
		return nil, err
	}
	return store.Chunks(v), nil
}
