// Package backup copies a chain out of wherever it lives, and back in.
package backup

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// FormatVersion is the version of the backups that this code writes.
//
//	backup = "topi backup 1\n" (length:4 chunk)* 0:4 sha256:32
//
// Lengths are big-endian, chunks are the store's and hold every key in
// ascending order, and the digest covers all that precedes it.
const FormatVersion = 1

const magic = "topi backup "

// Chunks is a chain's whole state, in order. It is good only if it ends
// without an error.
type Chunks = iter.Seq2[[]store.Write, error]

// Encode writes a backup. If chunks fails, the backup lacks its ending and so
// can never be restored.
func Encode(w io.Writer, chunks Chunks) error {
	digest := sha256.New()
	out := bufio.NewWriter(io.MultiWriter(w, digest)) // keeps its first error
	fmt.Fprintf(out, "%s%d\n", magic, FormatVersion)
	frame := func(chunk []byte) error {
		_, _ = out.Write(binary.BigEndian.AppendUint32(nil, uint32(len(chunk))))
		_, _ = out.Write(chunk)
		return out.Flush()
	}
	for writes, err := range chunks {
		if err == nil {
			err = frame(store.EncodeChunk(writes))
		}
		if err != nil {
			return err
		}
	}
	if err := frame(nil); err != nil {
		return err
	}
	_, err := w.Write(digest.Sum(nil))
	return err
}

// DamageError says what is wrong with a backup's bytes.
type DamageError struct {
	Offset int64
	Cause  error
}

func (e *DamageError) Error() string {
	if errors.Is(e.Cause, io.ErrUnexpectedEOF) {
		return fmt.Sprintf("the backup is cut short after byte %d", e.Offset)
	}
	return fmt.Sprintf("the backup is damaged in the part at byte %d: %v", e.Offset, e.Cause)
}

// Decode checks a backup's first line, and returns the rest, to be read once.
func Decode(r io.Reader) (Chunks, error) {
	in := bufio.NewReader(r)
	line, err := in.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return nil, err
	}
	if err := checkHeader(string(line)); err != nil {
		return nil, err
	}
	digest := sha256.New()
	digest.Write(line)
	d := decoder{in: io.TeeReader(in, digest), offset: int64(len(line))}
	return func(yield func([]store.Write, error) bool) {
		for {
			writes, err := d.chunk()
			if writes == nil && err == nil {
				break
			}
			if !yield(writes, err) || err != nil {
				return
			}
		}
		if err := d.ending(digest.Sum(nil)); err != nil {
			yield(nil, err)
		}
	}, nil
}

// ErrRewritten says that a backup's line ends or its encoding were changed.
var ErrRewritten = errors.New("the backup was rewritten as text, by a transfer or by a shell's redirection")

func checkHeader(line string) error {
	text, ok := strings.CutPrefix(line, magic)
	version, err := strconv.ParseUint(strings.TrimSuffix(text, "\n"), 10, 32)
	switch {
	case line == "":
		return errors.New("the backup is empty")
	case strings.HasPrefix(line, "\x1f\x8b"):
		return errors.New("this is a gzip file; unpack it first")
	case ok && strings.HasSuffix(text, "\r\n"), strings.HasPrefix(line, "\xff\xfet\x00o\x00"), strings.HasPrefix(line, "\xef\xbb\xbf"+magic):
		return ErrRewritten
	case !ok || err != nil || version == 0:
		return errors.New("this is not a topi backup")
	case version > FormatVersion:
		return fmt.Errorf("the backup has format version %d, and this topi reads up to %d; use a newer topi", version, FormatVersion)
	}
	return nil
}

type decoder struct {
	in     io.Reader
	offset int64
	last   string // the highest key so far
}

// read allocates only as the bytes arrive.
func (d *decoder) read(n int64) ([]byte, error) {
	var b bytes.Buffer
	got, err := io.CopyN(&b, d.in, n)
	d.offset += got
	if errors.Is(err, io.EOF) {
		return nil, &DamageError{d.offset, io.ErrUnexpectedEOF}
	}
	return b.Bytes(), err
}

// chunk returns nil after the last.
func (d *decoder) chunk() ([]store.Write, error) {
	start := d.offset
	b, err := d.read(4)
	if err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(b)
	if size == 0 {
		return nil, nil
	} else if size > limits.StoredChunkBytes {
		return nil, &DamageError{start, fmt.Errorf("it claims %d bytes", size)}
	}
	if b, err = d.read(int64(size)); err != nil {
		return nil, err
	}
	writes, err := store.DecodeChunk(b)
	if err == nil && len(writes) == 0 {
		err = errors.New("it is empty")
	}
	for _, w := range writes {
		if w.Value == nil || w.Key <= d.last {
			err = errors.New("its keys are out of order")
		}
		d.last = w.Key
	}
	if err != nil {
		return nil, &DamageError{start, err}
	}
	return writes, nil
}

func (d *decoder) ending(want []byte) error {
	start := d.offset
	got, err := d.read(sha256.Size)
	if err != nil {
		return err
	}
	if !bytes.Equal(got, want) {
		return &DamageError{start, errors.New("the checksum of the whole is wrong")}
	}
	if n, _ := io.ReadFull(d.in, got[:1]); n > 0 {
		return &DamageError{d.offset, errors.New("something follows its end")}
	}
	return nil
}
