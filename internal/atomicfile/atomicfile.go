// Package atomicfile saves a file so that it holds the old contents or the new,
// whenever a write fails or the machine stops. The contents go to a temporary
// file beside it, which is synced and renamed, and then the folder is synced.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrNotOrdinary refuses a folder, a device, a pipe or an open descriptor.
var ErrNotOrdinary = errors.New("it is not an ordinary file")

// Options say what kind of file is saved. With none, an existing file keeps its
// mode and owners, and one that may not be written is refused. A symbolic link
// stays, and the file that it leads to is replaced.
type Options struct {
	// Private lets only this user read the file, whatever it was before.
	Private bool
	// New refuses, with [fs.ErrExist], a name that is taken.
	New bool
	// OrStream writes straight into a device, a pipe or an open descriptor such
	// as /dev/stdout, which cannot be replaced.
	OrStream bool
}

var (
	// Output is for a result that goes wherever the user says.
	Output = Options{OrStream: true}
	// Private is for secrets, and for what topi keeps for itself.
	Private = Options{Private: true}
)

// Save makes data the contents of path.
func (o Options) Save(path string, data []byte) error {
	return o.SaveFrom(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// SaveFrom makes what write writes the contents of path. If write fails, its
// error is returned as it is.
func (o Options) SaveFrom(path string, write func(io.Writer) error) error {
	to, err := o.find(path)
	if err != nil {
		return failure(path, err)
	}
	if to.stream {
		return pour(path, write)
	}
	draft, err := o.draft(to)
	if err != nil {
		return failure(path, err)
	}
	defer discard(draft)
	if err := write(namedWriter{draft, path}); err != nil {
		return err
	}
	return failure(path, o.publish(draft, to.path))
}

// Check reports what would stop path from being saved, and changes nothing.
func (o Options) Check(path string) error {
	to, err := o.find(path)
	if err != nil || to.stream {
		return failure(path, err) // opening a pipe would end it for its reader
	}
	draft, err := o.draft(to)
	if err == nil {
		discard(draft)
	}
	return failure(path, err)
}

// draft creates the temporary file, which is never open to more people than the result will be.
func (o Options) draft(to destination) (*os.File, error) {
	mode := fs.FileMode(0o666)
	if o.Private || to.old != nil {
		mode = 0o600
	}
	name := filepath.Join(filepath.Dir(to.path), ".saving-"+rand.Text())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	switch {
	case err != nil && to.old != nil:
		return nil, fmt.Errorf("its replacement cannot be made in the same folder: %w", cause(err))
	case err == nil && to.old != nil && !o.Private:
		inherit(draft, to.old)
	}
	return draft, err
}

func discard(draft *os.File) {
	_ = draft.Close()
	_ = os.Remove(draft.Name())
}

func (o Options) publish(draft *os.File, path string) error {
	if err := draft.Sync(); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	move := os.Rename
	if o.New {
		move = renameUnlessTaken
	}
	if err := move(draft.Name(), path); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

func renameUnlessTaken(from, to string) error {
	if err := os.Link(from, to); err == nil {
		return os.Remove(from)
	}
	// A file system without hard links, such as a memory stick's, gets an empty file to hold the name.
	holder, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_ = holder.Close()
	if err := os.Rename(from, to); err != nil {
		_ = os.Remove(to)
		return err
	}
	return nil
}

func pour(path string, write func(io.Writer) error) error {
	stream, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return failure(path, err)
	}
	return errors.Join(write(namedWriter{stream, path}), failure(path, stream.Close()))
}

// A namedWriter's errors name the file that the user knows.
type namedWriter struct {
	file *os.File
	path string
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, failure(w.path, err)
}

func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: "cannot write", Path: path, Err: cause(err)}
}

// cause drops the path from an error of package os, since it may be the temporary one.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
