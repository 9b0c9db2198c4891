package store

import (
	"bytes"
	"errors"
)

// Reader reads ordered keys and values. A range is [lo, hi); a nil bound is
// open. Callers must not change the slices they are given.
type Reader interface {
	// Get returns the value of key, or nil if there is none. An empty value
	// is returned as an empty slice that is not nil. The value may be kept.
	Get(key []byte) ([]byte, error)

	// Scan calls visit for each key of the range until visit fails, and returns
	// that error unless it is ErrStop. Its arguments are valid only during the
	// call. It may read, but must not write.
	Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error
}

// Direction says whether a scan runs in reverse.
type Direction bool

// The directions.
const (
	Ascending  Direction = false
	Descending Direction = true
)

// ErrStop is what a visitor returns to end a scan early without an error.
var ErrStop = errors.New("stop")

// GoOn is a visitor's answer: nil if it wants more, and else ErrStop.
func GoOn(more bool) error {
	if more {
		return nil
	}
	return ErrStop
}

func ignoreStop(err error) error {
	if errors.Is(err, ErrStop) {
		return nil
	}
	return err
}

// Writer is a Reader that sees its own writes. Keys must not be empty or
// start with the byte 0xff, which the store keeps for itself.
type Writer interface {
	Reader

	// Set copies key and keeps value, which the caller must not change again.
	Set(key, value []byte)

	// Delete removes key if it is there.
	Delete(key []byte)
}

// First returns a copy of the lowest pair in [lo, hi), or a nil key.
func First(r Reader, lo, hi []byte) (key, value []byte, err error) {
	err = r.Scan(lo, hi, Ascending, func(k, v []byte) error {
		key, value = clone(k), clone(v)
		return ErrStop
	})
	return key, value, err
}

// After returns the lowest key greater than key.
func After(key []byte) []byte {
	return append(key[:len(key):len(key)], 0)
}

// PrefixEnd returns the bound hi for which [prefix, hi) holds exactly the keys
// that start with prefix.
func PrefixEnd(prefix []byte) []byte {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] != 0xff {
			end := clone(prefix[:i+1])
			end[i]++
			return end
		}
	}
	return nil
}

// reserved is the lowest of the store's own keys.
var reserved = []byte{0xff}

func usable(key []byte) bool { return len(key) > 0 && key[0] != reserved[0] }

// clamp keeps a range clear of the store's own keys, and reports whether
// anything is left of it.
func clamp(lo, hi []byte) (_, _ []byte, ok bool) {
	if len(lo) == 0 {
		lo = []byte{0}
	}
	if hi == nil || bytes.Compare(hi, reserved) > 0 {
		hi = reserved
	}
	return lo, hi, bytes.Compare(lo, hi) < 0
}

// clone copies b. The copy is never nil.
func clone(b []byte) []byte {
	c := make([]byte, len(b))
	copy(c, b)
	return c
}
