// Package privatefile saves files that only their owner can read.
package privatefile

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Replace leaves the old contents or the new, whenever the machine stops.
func Replace(path string, data []byte) error { return ReplaceAs(path, 0o600, bytes.NewReader(data)) }

// ReplaceAs is [Replace] for contents of any size, and with a mode from which the umask is taken.
func ReplaceAs(path string, mode fs.FileMode, contents io.WriterTo) error {
	f, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".saving-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = contents.WriteTo(f)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // Windows cannot sync a folder
		_ = dir.Close()
	}
	return nil
}
