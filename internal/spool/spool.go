// Package spool holds what may be too large for memory. A little stays in
// memory, and more goes to a temporary file that no process leaves behind.
package spool

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/topi-auth/topi/internal/limits"
)

// A Spool takes any number of bytes, and gives them back in order. Its zero value
// is empty. It must be closed.
type Spool struct {
	recent  []byte     // what is not in the file
	file    *temporary // nil while all fits in memory
	written int64      // to the file
	err     error
}

// Write implements io.Writer. A failure lasts, and shows again in [Spool.Reader].
func (s *Spool) Write(p []byte) (int, error) {
	if s.err == nil {
		s.recent = append(s.recent, p...)
	}
	if s.err == nil && len(s.recent) >= limits.SpoolBytes {
		s.err = s.spill()
	}
	if s.err != nil {
		return 0, s.err
	}
	return len(p), nil
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = newTemporary(); err != nil {
			return err
		}
	}
	n, err := s.file.Write(s.recent)
	s.recent, s.written = s.recent[:0], s.written+int64(n)
	return failed(err)
}

// Size counts the bytes written.
func (s *Spool) Size() int64 { return s.written + int64(len(s.recent)) }

// Reader reads from the start. Nothing may be written while it is in use.
func (s *Spool) Reader() (io.Reader, error) {
	switch {
	case s.err != nil:
		return nil, s.err
	case s.file == nil:
		return bytes.NewReader(s.recent), nil
	}
	return io.MultiReader(io.NewSectionReader(s.file, 0, s.written), bytes.NewReader(s.recent)), nil
}

// WriteTo copies all that was written.
func (s *Spool) WriteTo(w io.Writer) (int64, error) {
	r, err := s.Reader()
	if err != nil {
		return 0, err
	}
	return io.Copy(w, r)
}

// Close frees its memory and disk.
func (s *Spool) Close() {
	s.file.discard()
	*s = Spool{err: os.ErrClosed}
}

// A temporary file loses its name at once, so that it goes with its process. Windows keeps the name until the file is closed.
type temporary struct {
	*os.File
	named bool
}

func newTemporary() (*temporary, error) {
	file, err := os.CreateTemp("", "topi-spool-")
	if err != nil {
		return nil, failed(err)
	}
	return &temporary{file, os.Remove(file.Name()) != nil}, nil
}

// discard does nothing for nil.
func (t *temporary) discard() {
	if t == nil {
		return
	}
	_ = t.Close() // what it holds is no longer needed
	if t.named {
		_ = os.Remove(t.Name())
	}
}

// failed returns nil for nil.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the folder for temporary files cannot be used: %w", err)
}
