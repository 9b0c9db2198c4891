package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// headBytes is enough to tell what kind of file something is.
const headBytes = 512

// A Stream is an open file or pipe, whose start can be looked at before it is read.
type Stream struct {
	io.Reader
	Name string // for messages
	Head []byte // its first 512 bytes, or all if it has fewer
	Size int64  // 0 if unknown

	path string
	file *os.File // nil for standard input
}

// Open opens a file, or stdin if path is "-". Errors name the file. The caller must Close it.
func Open(path string, stdin io.Reader) (*Stream, error) {
	s := &Stream{Reader: stdin, Name: Name(path), path: path}
	err := s.open()
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return s, nil
}

func (s *Stream) open() (err error) {
	if s.path != "-" {
		if s.file, err = os.Open(s.path); err != nil {
			return err
		}
		s.Reader = s.file
	}
	if file, ok := s.Reader.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.Size = info.Size()
		}
	}
	if s.Head, err = io.ReadAll(io.LimitReader(s.Reader, headBytes)); len(s.Head) < headBytes {
		s.Reader = bytes.NewReader(s.Head) // a terminal would wait for a second end
	} else {
		s.Reader = io.MultiReader(bytes.NewReader(s.Head), s.Reader)
	}
	return err
}

// Close closes the file, but not standard input.
func (s *Stream) Close() {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
}

// Text is like [File], for a stream that has not been read.
func (s *Stream) Text() ([]byte, error) {
	if s.file != nil && s.Size > 0 {
		_, _ = s.file.Seek(0, io.SeekStart) // where /dev/stdin is opened again, it shares this offset
		return File(s.path, nil)            // which allocates by the size
	}
	data, err := read("-", s)
	if err == nil {
		data, err = Text(data)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return data, nil
}

// Binary reports whether the stream starts as no text does.
func (s *Stream) Binary() bool {
	const tab = 9
	text := bytes.TrimRight(s.Head, "\x00")
	if wide := wideEncoding(text); wide != nil {
		text, _ = wide.NewDecoder().Bytes(text[:len(text)/4*4])
	}
	return bytes.ContainsFunc(text, func(r rune) bool { return r < tab })
}
