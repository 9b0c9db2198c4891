package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// A data directory holds these, and whatever else its node puts beside them.
const (
	formatFile  = "FORMAT"
	formatTemp  = "FORMAT.tmp"
	lockFile    = "LOCK"
	witnessFile = "ACKNOWLEDGED"
	dbDir       = "db"
)

// harmless names what may lie in a directory that still counts as empty: our
// own first files, and what file systems and file managers leave.
var harmless = []string{formatTemp, lockFile, "lost+found", ".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".keep"}

// Errors of Open that callers act on.
var (
	ErrInUse      = errors.New("in use by another topi process")
	ErrNoStore    = errors.New("holds no topi data")
	ErrReplica    = errors.New("is a copy of a chain kept in PostgreSQL")
	ErrNotReplica = errors.New("holds a chain of its own, so it cannot be a copy of one in PostgreSQL")
)

// IsReplica reports whether dir is the local copy of a PostgreSQL journal.
func IsReplica(dir string) bool {
	d, _ := survey(vfs.Default, dir) // Open says what is wrong
	return d.replica
}

// A directory is what the files beside a database say of it. The format file
// comes last when one is made, so a database missing beside it is a loss, and
// never a new chain.
type directory struct {
	format
	witnessed *testimony // nil if there is none
}

// fresh reports whether the directory is empty, or was left half made.
func (d directory) fresh() bool { return d.version == 0 }

// claim checks that the directory is ours or empty, and locks it. Nothing is
// written to a directory that it refuses.
func claim(o Options) (lock io.Closer, d directory, err error) {
	if _, err := inspect(o); err != nil {
		return nil, d, err
	}
	if err := makeDir(o.FS, o.Dir); err != nil {
		return nil, d, err
	}
	lock, err = o.FS.Lock(o.FS.PathJoin(o.Dir, lockFile))
	if _, cannotOpen := errors.AsType[*fs.PathError](err); cannotOpen {
		return nil, d, err
	} else if err != nil {
		return nil, d, ErrInUse
	}
	d, err = inspect(o) // again, now that nobody else can change it
	if err != nil {
		return nil, d, errors.Join(err, lock.Close())
	}
	return lock, d, nil
}

// inspect refuses a directory that is not of the kind that o asks for.
func inspect(o Options) (directory, error) {
	d, err := survey(o.FS, o.Dir)
	switch {
	case o.Salvage && IsDamage(err):
		return d, nil
	case o.ReadOnly && (errors.Is(err, errForeign) || err == nil && d.fresh()):
		return d, ErrNoStore
	case err != nil || d.fresh() || d.replica == o.Replica:
		return d, err
	case d.replica:
		return d, ErrReplica
	}
	return d, ErrNotReplica
}

// survey reads the files beside the database. Beside an error it returns what it has learnt.
func survey(files vfs.FS, dir string) (d directory, err error) {
	if d.witnessed, err = readWitness(files, dir); err != nil {
		return d, err
	}
	d.replica = d.witnessed != nil && d.witnessed.replica

	text, err := readStart(files, files.PathJoin(dir, formatFile), 256)
	if errors.Is(err, fs.ErrNotExist) {
		return d, checkEmpty(files, dir)
	} else if err != nil {
		return d, err
	}
	stated, err := parseFormat(string(text))
	switch {
	case errors.Is(err, errNewer):
		return d, err
	case err != nil && holdsStore(files, dir):
		return d, damaged("%w", err)
	case err != nil:
		return d, fmt.Errorf("is not topi's: %w", err)
	case d.witnessed != nil && stated.replica != d.replica:
		return directory{}, damaged("its %s and %s files belong to different directories", formatFile, witnessFile)
	}
	d.format = stated
	return d, nil
}

var errForeign = errors.New("is not topi's; choose an empty or new directory")

// checkEmpty accepts a directory without a format file only if it never had one.
func checkEmpty(files vfs.FS, dir string) error {
	names, err := files.List(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	begun := slices.Contains(names, formatTemp)
	if !begun && holdsStore(files, dir) {
		return damaged("it has lost its %s file", formatFile)
	}
	slices.Sort(names)
	for _, name := range names {
		ours := begun && (name == dbDir || name == witnessFile || name == fillingDir)
		if !ours && !slices.Contains(harmless, name) {
			return fmt.Errorf("is not empty (it holds %q) and %w", name, errForeign)
		}
	}
	return nil
}

// holdsStore reports whether a store has left any file that no other program would.
func holdsStore(files vfs.FS, dir string) bool {
	if _, err := files.Stat(files.PathJoin(dir, witnessFile)); err == nil {
		return true
	}
	names, _ := files.List(files.PathJoin(dir, dbDir)) // no folder, no such files
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, markerPrefix) })
}

// readStart returns at most the first n bytes of a file.
func readStart(files vfs.FS, path string, n int) ([]byte, error) {
	f, err := files.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, int64(n)))
}

// makeDir creates dir and its parents so that they survive a power cut.
func makeDir(files vfs.FS, dir string) error {
	parent := files.PathDir(dir)
	if _, err := files.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeDir(files, parent); err != nil {
		return err
	}
	if err := files.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return syncDir(files, parent)
}

func syncDir(files vfs.FS, dir string) error {
	d, err := files.OpenDir(dir)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}
