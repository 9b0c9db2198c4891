package store

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"

	"github.com/cockroachdb/pebble/v2"
)

// ErrDamaged says that stored bytes are not what was written.
var ErrDamaged = errors.New("damaged")

// IsDamage reports whether err says that stored data is bad.
func IsDamage(err error) bool { return errors.Is(err, ErrDamaged) || pebble.IsCorruptionError(err) }

// A DamageError refuses a data directory, and says what to do. It is an ErrDamaged.
type DamageError struct {
	Dir     string
	Replica bool
	cause   error
}

func (e *DamageError) Error() string {
	return fmt.Sprintf("data directory %s %v; %s", e.Dir, e.cause, damageRemedy(e.Replica))
}

func (e *DamageError) Unwrap() error { return e.cause }

func damageRemedy(replica bool) string {
	if replica {
		return "move the directory away, and the node will fetch a new copy from PostgreSQL"
	}
	return "keep the directory as it is, and restore a backup into a new one"
}

// inDirectory names the directory that err is about.
func inDirectory(dir string, replica bool, err error) error {
	if errors.Is(err, ErrDamaged) && !errors.Is(err, ErrStopped) {
		return &DamageError{dir, replica, err}
	}
	return fmt.Errorf("data directory %s: %w", dir, err)
}

// damaged returns an ErrDamaged that says of a directory what is wrong with it.
func damaged(format string, args ...any) error {
	return fmt.Errorf("is %w: %w", ErrDamaged, fmt.Errorf(format, args...))
}

// readOrBlame runs read, and takes its failure for damage to what it reads,
// unless the system refused a file that is there. Pebble marks only some such
// errors, and panics on others.
func readOrBlame(what string, read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		_, fromSystem := errors.AsType[syscall.Errno](err)
		refused := fromSystem && !errors.Is(err, fs.ErrNotExist)
		if err != nil && !refused && !errors.Is(err, ErrDamaged) && !errors.Is(err, errUnfinished) {
			err = damaged("%s cannot be read (%w)", what, oneLine{err})
		}
	}()
	return read()
}

// oneLine shortens an error to its first line: Pebble gives one for each table that it misses.
type oneLine struct{ error }

func (e oneLine) Error() string {
	line, _, _ := strings.Cut(e.error.Error(), "\n")
	return line
}

func (e oneLine) Unwrap() error { return e.error }
