package snapshot

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/topi-auth/topi/internal/limits"
)

// A wrapping is what the first bytes of a file show it to be.
type wrapping int

const (
	foreign wrapping = iota
	plain
	asJSON
	inGzip
	inZstd
	inTar
	inOther // a kind of archive that is not read
)

const (
	magic     = "\x50\x05\x51\x30"
	headBytes = 512 // one block of a tar file
)

var jsonStart = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\x{feff}?\s*\{\s*"(magic_number"\s*:\s*810616144|version"\s*:\s*1\s*,\s*"sections"|sections"\s*:\s*\[)`)
})

var otherArchives = map[string]string{"\xfd7zXZ\x00": "xz", "BZh91AY": "bzip2", "PK\x03\x04": "zip", "\x04\x22\x4d\x18": "lz4", "7z\xbc\xaf": "7z"}

func otherArchive(head []byte) string {
	for start, name := range otherArchives {
		if bytes.HasPrefix(head, []byte(start)) {
			return name
		}
	}
	return ""
}

func wrappingOf(head []byte) wrapping {
	// A file that ends inside its first bytes is taken for one that was cut there.
	starts := func(start string) bool {
		n := min(len(head), len(start))
		return n > 0 && string(head[:n]) == start[:n]
	}
	const tarMagicAt = 257
	switch {
	case starts(magic):
		return plain
	case starts("\x1f\x8b"):
		return inGzip
	case starts("\x28\xb5\x2f\xfd"), starts("\x50\x2a\x4d\x18"): // pzstd starts with a frame to skip
		return inZstd
	case len(head) > tarMagicAt && bytes.HasPrefix(head[tarMagicAt:], []byte("ustar")) && bytes.IndexByte(head, 0) >= 0:
		return inTar
	case otherArchive(head) != "":
		return inOther
	case jsonStart().Match(head):
		return asJSON
	}
	return foreign
}

// Is reports whether a file whose first 512 bytes are these is for [Load] to read
// or to refuse: a snapshot, or an archive that may hold one.
func Is(head []byte) bool { return wrappingOf(head) != foreign }

// ErrJSON refuses the form that nodeos's tools write for people to read.
var ErrJSON = errors.New("it is a snapshot in JSON, and topi reads the binary form: use the .bin file that it was made from")

// unpack copies to w the snapshot that r is or holds, and reads r to its end.
func unpack(w io.Writer, r io.Reader) error {
	err := unwrap(w, r, foreign)
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		return fmt.Errorf("it needs a zstd window of more than %d MiB, which is the limit: unpack it with zstd, into a file or a pipe", limits.SnapshotWindowBytes>>20)
	}
	return err
}

// unwrap is unpack for what lay inside outer.
func unwrap(w io.Writer, r io.Reader, outer wrapping) error {
	in := bufio.NewReaderSize(r, chunkBytes)
	head, err := in.Peek(headBytes)
	if err != nil && err != io.EOF {
		return err
	}
	switch kind := wrappingOf(head); {
	case kind == plain:
		_, err := in.WriteTo(w)
		return err
	case kind == inTar:
		return untar(w, in)
	case kind == asJSON:
		return ErrJSON
	case outer != foreign:
		return errors.New("it is compressed, and what it holds is not a snapshot of nodeos; any other file must be unpacked first")
	case kind == inGzip:
		return gunzip(w, in)
	case kind == inZstd:
		return unzstd(w, in)
	case kind == inOther:
		return fmt.Errorf("it is packed with %s, and topi reads snapshots in gzip, zstd and tar: unpack it first", otherArchive(head))
	}
	return errors.New("it is not a snapshot of nodeos")
}

func gunzip(w io.Writer, r io.Reader) error {
	inner, err := gzip.NewReader(r)
	if err != nil {
		return err
	}
	return unwrap(w, inner, inGzip)
}

func unzstd(w io.Writer, r io.Reader) error {
	inner, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(limits.SnapshotWindowBytes))
	if err != nil {
		return err
	}
	defer inner.Close()
	return unwrap(w, inner, inZstd)
}

// untar passes over the archive's other files.
func untar(w io.Writer, r io.Reader) error {
	var found *tar.Header
	missing := errors.New("the archive holds no snapshot of nodeos")
	for archive := tar.NewReader(r); ; {
		member, err := archive.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		in := bufio.NewReader(archive)
		head, _ := in.Peek(headBytes) // Next reports any failure
		switch isSnapshot := bytes.HasPrefix(head, []byte(magic)); {
		case isSnapshot && found != nil:
			return fmt.Errorf("the archive holds two snapshots, %.100q and %.100q: unpack it and name one", found.Name, member.Name)
		case isSnapshot:
			found = member
			if _, err := in.WriteTo(w); err != nil {
				return err
			}
		case wrappingOf(head) == asJSON:
			missing = ErrJSON
		}
	}
	// The checksum of a compressed archive comes last.
	if _, err := io.Copy(io.Discard, r); err != nil || found != nil {
		return err
	}
	return missing
}
