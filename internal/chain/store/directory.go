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

// FormatVersion is the version of the data directory that this code writes.
const FormatVersion = 1

// A data directory holds these, and whatever else its node puts beside them.
const (
	formatFile = "FORMAT"
	formatTemp = "FORMAT.tmp"
	lockFile   = "LOCK"
	dbDir      = "db"
)

// The format file is one line: "topi data 1" or "topi replica 1".
const (
	kindData    = "data"
	kindReplica = "replica"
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
	kind, err := readFormat(vfs.Default, dir)
	return err == nil && kind == kindReplica
}

// claim checks that the directory is ours or empty, and locks it. Nothing is
// written to a directory that it refuses. A fresh one gets its format file
// under a temporary name, which finishFormat changes once the database exists:
// so a database missing beside a format file is a loss, never a new chain.
func claim(o Options) (lock io.Closer, fresh bool, err error) {
	want := kindData
	if o.Replica {
		want = kindReplica
	}
	if _, err := inspect(o, want); err != nil {
		return nil, false, err
	}
	if err := makeDir(o.FS, o.Dir); err != nil {
		return nil, false, err
	}
	lock, err = o.FS.Lock(o.FS.PathJoin(o.Dir, lockFile))
	if _, cannotOpen := errors.AsType[*fs.PathError](err); cannotOpen {
		return nil, false, err
	} else if err != nil {
		return nil, false, ErrInUse
	}
	fresh, err = inspect(o, want) // again, now that nobody else can change it
	if err == nil && fresh {
		err = writeFormat(o.FS, o.Dir, want)
	}
	if err != nil {
		return nil, false, errors.Join(err, lock.Close())
	}
	return lock, fresh, nil
}

func inspect(o Options, want string) (fresh bool, err error) {
	kind, err := readFormat(o.FS, o.Dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if o.ReadOnly {
			return false, ErrNoStore
		}
		return true, checkEmpty(o.FS, o.Dir)
	case err != nil:
		return false, err
	case kind == want:
		return false, nil
	case kind == kindReplica:
		return false, ErrReplica
	}
	return false, ErrNotReplica
}

func checkEmpty(files vfs.FS, dir string) error {
	names, err := files.List(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	slices.Sort(names)
	for _, name := range names {
		begun := name == dbDir && slices.Contains(names, formatTemp)
		if !begun && !slices.Contains(harmless, name) {
			return fmt.Errorf("is not empty (it holds %q) and is not topi's; choose an empty or new directory", name)
		}
	}
	return nil
}

func readFormat(files vfs.FS, dir string) (kind string, err error) {
	f, err := files.Open(files.PathJoin(dir, formatFile))
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, 256))
	if err != nil {
		return "", err
	}
	return parseFormat(string(text))
}

func parseFormat(text string) (kind string, err error) {
	var version uint
	_, err = fmt.Sscanf(strings.TrimSpace(text), "topi %s %d", &kind, &version)
	switch {
	case err == nil && version > FormatVersion:
		return "", fmt.Errorf("has format version %d, and this topi reads up to %d; use a newer topi", version, FormatVersion)
	case err != nil || version == 0 || kind != kindData && kind != kindReplica:
		return "", fmt.Errorf("is not topi's: its %s file reads %q", formatFile, text)
	}
	return kind, nil
}

func writeFormat(files vfs.FS, dir, kind string) error {
	f, err := files.Create(files.PathJoin(dir, formatTemp), vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, "topi %s %d\n", kind, FormatVersion)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return syncDir(files, dir)
}

func finishFormat(files vfs.FS, dir string) error {
	if err := syncDir(files, dir); err != nil {
		return err
	}
	if err := files.Rename(files.PathJoin(dir, formatTemp), files.PathJoin(dir, formatFile)); err != nil {
		return err
	}
	return syncDir(files, dir)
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
