package store

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"hash/crc32"
)

// A runID names one opening of a store for writing.
type runID [16]byte

func newRun() (run runID) {
	_, _ = rand.Read(run[:]) // never fails
	return run
}

// A mark names a write. Its count is zero before the store's first.
type mark struct {
	count uint64
	run   runID
}

// markBytes is the size of a mark with its checksum.
const markBytes = 8 + len(runID{}) + crc32.Size

func (m mark) append(b []byte) []byte {
	start := len(b)
	b = append(binary.BigEndian.AppendUint64(b, m.count), m.run[:]...)
	return appendChecksum(b, start)
}

// parseMark reads the mark that b starts with.
func parseMark(b []byte) (_ mark, ok bool) {
	body, ok := checked(b, markBytes)
	if !ok {
		return mark{}, false
	}
	return mark{binary.BigEndian.Uint64(body), runID(body[8:])}, true
}

// key is the mark's place in the trail. Keys are in the order of their counts.
func (m mark) key() []byte {
	return m.append(append(make([]byte, 0, len(trailPrefix)+markBytes), trailPrefix...))
}

func parseTrailKey(key []byte) (_ mark, ok bool) {
	rest, ok := bytes.CutPrefix(key, trailPrefix)
	if !ok {
		return mark{}, false
	}
	return parseMark(rest)
}

// appendChecksum adds the checksum of b[start:].
func appendChecksum(b []byte, start int) []byte {
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

// checked returns the first size bytes of b without the checksum that ends them, if that is right.
func checked(b []byte, size int) (body []byte, ok bool) {
	if len(b) < size {
		return nil, false
	}
	body = b[:size-crc32.Size]
	return body, crc32.Checksum(body, castagnoli) == binary.BigEndian.Uint32(b[len(body):])
}
