package snapshot

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// Why a file was refused. An error that wraps one says where.
var (
	ErrCut     = errors.New("the snapshot is cut short")
	ErrDamaged = errors.New("the snapshot is damaged")
)

// A stream reads the sections of an unpacked snapshot, and their rows.
type stream struct {
	in       io.Reader
	refilled func() error // called now and then; an error ends the reading

	space   []byte // holds buffer
	buffer  []byte // has arrived, and is not used yet
	offset  int64  // of buffer, in the snapshot
	decoder antelope.Decoder

	section section // the zero one between sections
	last    string  // the name of the section before
}

type section struct {
	name       string // its last part
	namespace  string // its first
	left       uint64 // bytes
	rows, read uint64
}

// place says where the stream is.
func (s *stream) place(offset int64) string {
	at := "at byte " + words.Number(int(offset))
	switch {
	case s.section.name != "":
		return fmt.Sprintf("%s, in section %s after %d of its %d rows", at, s.section.name, s.section.read, s.section.rows)
	case s.last != "":
		return fmt.Sprintf("%s, after section %s", at, s.last)
	}
	return at + ", before its first section"
}

// damaged describes what is wrong where the stream is.
func (s *stream) damaged(format string, args ...any) error {
	return fmt.Errorf("%w %s: %s", ErrDamaged, s.place(s.offset), fmt.Sprintf(format, args...))
}

// failed describes why no more bytes came.
func (s *stream) failed(err error) error {
	end := s.offset + int64(len(s.buffer))
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: its data ends %s; copy or download it again", ErrCut, s.place(end))
	case end == 0:
		return err
	}
	return fmt.Errorf("the snapshot cannot be read %s: %w", s.place(end), err)
}

// refill adds at least a byte to the buffer, and tries to double it.
func (s *stream) refill() error {
	if err := s.refilled(); err != nil {
		return err
	}
	have := len(s.buffer)
	s.space = slices.Grow(append(s.space[:0], s.buffer...), max(have, chunkBytes))
	n, err := io.ReadAtLeast(s.in, s.space[have:cap(s.space)], max(have, 1))
	s.buffer = s.space[:have+n]
	if n == 0 {
		return s.failed(err)
	}
	return nil // any error comes again
}

func (s *stream) advance(n int) {
	s.buffer = s.buffer[n:]
	s.offset += int64(n)
	s.section.left -= uint64(n)
}

// take decodes the next bytes of the section and returns them. They last until the
// stream is next used. decode may be run several times, each with more to read.
func (s *stream) take(decode func(*antelope.Decoder)) ([]byte, error) {
	for {
		window := s.buffer[:min(uint64(len(s.buffer)), s.section.left)]
		s.decoder = *antelope.NewDecoder(window)
		decode(&s.decoder)
		switch err := s.decoder.Err(); {
		case err == nil:
			size := len(window) - s.decoder.Len()
			s.advance(size)
			return window[:size], nil
		case !errors.Is(err, fault.OutOfRange):
			return nil, s.damaged("the next row cannot be read (%s)", err.Error())
		case uint64(len(window)) == s.section.left:
			return nil, s.damaged("the next row goes on past the section's end")
		case len(window) >= limits.SnapshotRowBytes:
			return nil, s.damaged("the next row is longer than the limit of %d MiB", limits.SnapshotRowBytes>>20)
		}
		if err := s.refill(); err != nil {
			return nil, err
		}
	}
}

// row is take for one of the rows that the section counts.
func (s *stream) row(decode func(*antelope.Decoder)) ([]byte, error) {
	if !s.more() {
		return nil, s.damaged("it has more rows than it says")
	}
	raw, err := s.take(decode)
	s.section.read++
	return raw, err
}

// more reports whether the section has another row.
func (s *stream) more() bool { return s.section.read < s.section.rows }

// rows decodes each row that is left, and then calls use with its bytes.
func (s *stream) rows(decode func(*antelope.Decoder), use func(raw []byte) error) error {
	for s.more() {
		raw, err := s.row(decode)
		if err == nil {
			err = use(raw)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// only returns a decoder of a section's one row, however much of that is understood.
func (s *stream) only() (*antelope.Decoder, error) {
	if s.section.rows != 1 {
		return nil, s.damaged("it should have one row")
	}
	size := int(min(s.section.left, math.MaxInt32))
	raw, err := s.row(func(d *antelope.Decoder) { d.Raw(size) })
	return antelope.NewDecoder(raw), err
}

// skip passes over the rest of the section.
func (s *stream) skip() error {
	for {
		s.advance(int(min(uint64(len(s.buffer)), s.section.left)))
		if s.section.left == 0 {
			s.section.read = s.section.rows
			return nil
		}
		if err := s.refill(); err != nil {
			return err
		}
	}
}

// start reads what comes before the first section.
func (s *stream) start() error {
	var version uint32
	s.section = section{left: math.MaxUint64}
	_, err := s.take(func(d *antelope.Decoder) {
		d.Raw(len(magic))
		version = d.Uint32()
	})
	if err == nil && version != 1 {
		return fmt.Errorf("it is a snapshot whose container has version %d, and topi reads only version 1", version)
	}
	s.section = section{}
	return err
}

const (
	endMarker        = math.MaxUint64
	sectionNameBytes = 256
)

// next ends a section and starts the following one. It reports false at the end marker.
func (s *stream) next() (bool, error) {
	if s.section.left > 0 {
		return false, s.damaged("%d bytes follow its last row", s.section.left)
	}
	s.last, s.section = s.section.name, section{left: math.MaxUint64}
	var size, rows uint64
	if _, err := s.take(func(d *antelope.Decoder) { size = d.Uint64() }); err != nil || size == endMarker {
		return false, err
	}
	var name []byte
	head, err := s.take(func(d *antelope.Decoder) {
		rows, name = d.Uint64(), nil
		for c := d.Uint8(); c != 0 && len(name) < sectionNameBytes; c = d.Uint8() {
			name = append(name, c)
		}
	})
	if err != nil {
		return false, err
	}
	parts := strings.Split(string(name), "::")
	printable := !bytes.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' })
	if !printable || parts[len(parts)-1] == "" || !bytes.HasSuffix(head, []byte{0}) || size < uint64(len(head)) {
		return false, s.damaged("neither a section nor the end marker starts here")
	}
	s.section = section{name: parts[len(parts)-1], namespace: parts[0], left: size - uint64(len(head)), rows: rows}
	return true, nil
}

// finish reads whatever follows the end marker, so that an archive's own checks are made.
func (s *stream) finish() error {
	s.buffer = nil
	if _, err := io.Copy(io.Discard, s.in); err != nil {
		return s.failed(err)
	}
	return nil
}
