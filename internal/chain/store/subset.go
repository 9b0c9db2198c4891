package store

import (
	"bytes"
	"errors"
	"slices"
)

// ErrLeftOut is the answer about keys that a store was filled without.
var ErrLeftOut = errors.New("that part of the chain was not loaded")

// A Subset says which keys a store is filled with. The same value filters the
// writes and guards the reads, so that what was left out never reads as absent.
// The zero value holds every key.
type Subset struct {
	// Without holds the first bytes of the keys that are left out.
	Without []byte
	// Except holds prefixes, none empty, whose keys are kept all the same.
	Except [][]byte
}

// Has reports whether a key, which must not be empty, is kept.
func (s *Subset) Has(key []byte) bool {
	return !slices.Contains(s.Without, key[0]) || s.exception(key) != nil
}

func (s *Subset) exception(key []byte) []byte {
	for _, prefix := range s.Except {
		if prefix[0] == key[0] && bytes.HasPrefix(key, prefix) { // the first test is only for speed
			return prefix
		}
	}
	return nil
}

// covers reports whether every key of a range is kept.
func (s *Subset) covers(lo, hi []byte) bool {
	lo, hi, some := clamp(lo, hi)
	if prefix := s.exception(lo); !some || prefix != nil && bytes.Compare(hi, PrefixEnd(prefix)) <= 0 {
		return true
	}
	return !slices.ContainsFunc(s.Without, func(first byte) bool {
		return lo[0] <= first && bytes.Compare(hi, []byte{first}) > 0
	})
}

// Writer returns w as one that drops the keys that are left out.
func (s *Subset) Writer(w Writer) Writer { return subsetWriter{w, s} }

type subsetWriter struct {
	Writer
	subset *Subset
}

func (w subsetWriter) Set(key, value []byte) {
	if w.subset.Has(key) {
		w.Writer.Set(key, value)
	}
}

// Reader returns r as one that fails with ErrLeftOut for them, and for any range that could hold one.
func (s *Subset) Reader(r Reader) Reader { return subsetReader{r, s} }

type subsetReader struct {
	reader Reader
	subset *Subset
}

func (r subsetReader) Get(key []byte) ([]byte, error) {
	if len(key) > 0 && !r.subset.Has(key) {
		return nil, ErrLeftOut
	}
	return r.reader.Get(key)
}

func (r subsetReader) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	if !r.subset.covers(lo, hi) {
		return ErrLeftOut
	}
	return r.reader.Scan(lo, hi, way, visit)
}
