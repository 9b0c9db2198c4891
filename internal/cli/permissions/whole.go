package permissions

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/topi-auth/topi/internal/atomicfile"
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

// saveWhole takes no pipe, whose reader could not tell that the text was cut short.
func saveWhole(path string, text io.WriterTo) error {
	err := atomicfile.Options{}.SaveFrom(path, func(w io.Writer) error {
		_, err := text.WriteTo(w)
		return err
	})
	if unsaved, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("--output: %s: %w", path, unsaved.Err)
	}
	return err
}
