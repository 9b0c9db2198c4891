package store

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// scratchPrefix starts the name of a scratch directory among the system's temporary files.
const scratchPrefix = "topi-scratch-"

// A scratch is a directory for files that are not kept. It is made when first needed.
type scratch struct {
	dir  string    // if empty, one is chosen among the system's temporary files
	lock io.Closer // of such a one; it tells sweep that its process lives
	used bool
}

func (s *scratch) create() (f *os.File, err error) {
	s.used = true
	if s.dir == "" {
		if s.dir, err = os.MkdirTemp("", scratchPrefix); err == nil {
			s.lock, err = vfs.Default.Lock(filepath.Join(s.dir, lockFile))
		}
	} else {
		err = os.MkdirAll(s.dir, 0o700)
	}
	if err != nil {
		return nil, err
	}
	return os.CreateTemp(s.dir, "sorted-")
}

// Close removes the directory, and leaves its lock for last.
func (s *scratch) Close() error {
	if s.lock != nil {
		entries, _ := os.ReadDir(s.dir) // whatever stays is reported below
		for _, entry := range entries {
			if entry.Name() != lockFile {
				_ = os.RemoveAll(filepath.Join(s.dir, entry.Name()))
			}
		}
		_ = s.lock.Close()
	}
	return os.RemoveAll(s.dir)
}

// sweep removes the scratch directories of this user's processes that were killed.
func sweep() {
	entries, _ := os.ReadDir(os.TempDir()) // what cannot be removed now can wait
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), scratchPrefix) || !entry.IsDir() || !ownedByUser(entry) {
			continue
		}
		dir := filepath.Join(os.TempDir(), entry.Name())
		// With no more than a lock in it, it may be one that is only now being locked.
		if inside, _ := os.ReadDir(dir); len(inside) < 2 {
			continue
		}
		if lock, err := vfs.Default.Lock(filepath.Join(dir, lockFile)); err == nil {
			_ = (&scratch{dir: dir, lock: lock}).Close()
		}
	}
}
