package permissions

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/topi-auth/topi/internal/privatefile"
)

// YAML that is cut short may still be valid, with fewer accounts or permissions,
// and a plan deletes the permissions that a file leaves out.

// printWhole takes back what it has written to a file if it fails, and spoils what it has written elsewhere.
func printWhole(w io.Writer, text io.WriterTo) error {
	var before fs.FileInfo
	file, isFile := w.(*os.File)
	if isFile {
		before, _ = file.Stat() // nil if it cannot be told
	}
	written, err := text.WriteTo(w)
	if err == nil || written == 0 {
		return err
	}
	if before == nil || !before.Mode().IsRegular() || file.Truncate(before.Size()) != nil {
		_, _ = io.WriteString(w, "\n]]] the export failed here\n") // it may well fail too
	}
	return err
}

// saveWhole replaces a file, or the one that a link leads to. It gives the new one no permission that the old one lacked.
func saveWhole(path string, text io.WriterTo) error {
	target, mode := path, fs.FileMode(0o666)
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	case err == nil && !old.Mode().IsRegular():
		err = errors.New("it is not an ordinary file")
	case err == nil:
		mode = old.Mode().Perm()
		target, err = filepath.EvalSymlinks(path)
	}
	if err == nil {
		err = privatefile.ReplaceAs(target, mode, text)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // its path may be the temporary one
	}
	if err != nil {
		return fmt.Errorf("--output: %s: %w", path, err)
	}
	return nil
}
