package tables

import (
	"bytes"
	"strings"

	"github.com/topi-auth/topi/internal/chain/store"
)

// A Source has tables somewhere else than in a store. Its ranges include both
// ends, and a visitor may end one with [store.ErrStop].
type Source interface {
	// Table returns a table's header.
	Table(ID) (table Table, ok bool, err error)

	// Tables visits the headers of one contract.
	Tables(low, high ID, way store.Direction, visit func(Table) error) error

	// Entry returns the entry with a primary key. It may be a stand-in.
	Entry(ix Index, primary uint64) (row Row, ok bool, err error)

	// Entries visits entries in the order of their index.
	Entries(ix Index, low, high Place, way store.Direction, visit func(Row) error) error

	// Unplaced returns the error for a step from a stand-in to its neighbour.
	Unplaced(ix Index, primary uint64) error

	// Unbounded returns the error for a scan of more than one index, or of the
	// headers of more than one contract. It would begin in the table from.
	Unbounded(from ID) error
}

// ReaderOf shows a source under this package's keys.
func ReaderOf(s Source) store.Reader { return sourceReader{s} }

type sourceReader struct{ source Source }

// shape returns the length of the keys that begin as key does, and of the part that they
// share within one scan. It is zero if there are none.
func shape(key []byte) (size, shared int) {
	switch {
	case !Holds(key):
		return 0, 0
	case key[0] == headerPrefix:
		return 1 + idSize, 1 + nameSize
	case len(key) < 2 || Kind(key[1]) >= Kinds:
		return 0, 0
	case key[0] == entryPrefix:
		return indexSize + primarySize, indexSize
	case Kind(key[1]) == Primary:
		return 0, 0
	}
	return indexSize + Kind(key[1]).KeySize() + primarySize, indexSize
}

func decodeIndex(key []byte) Index { return Index{decodeID(key[2:]), Kind(key[1])} }

func (r sourceReader) Get(key []byte) (value []byte, err error) {
	size, _ := shape(key)
	switch {
	case size == 0:
		return nil, nil
	case key[0] == orderPrefix && len(key) == indexSize+primarySize:
		return nil, r.source.Unplaced(decodeIndex(key), Place(key).Primary())
	case len(key) != size:
		return nil, nil
	case key[0] == headerPrefix:
		table, ok, err := r.source.Table(decodeID(key[1:]))
		if !ok {
			return nil, err
		}
		return table.encode(), nil
	case key[0] == entryPrefix:
		row, ok, err := r.source.Entry(decodeIndex(key), Place(key).Primary())
		if !ok {
			return nil, err
		}
		return row.encode(), nil
	}
	_, value, err = store.First(r, key, store.After(key))
	return value, err
}

func (r sourceReader) Scan(lo, hi []byte, way store.Direction, visit func(key, value []byte) error) error {
	if hi != nil && bytes.Compare(lo, hi) >= 0 {
		return nil
	}
	from, _ := Of(lo)
	size, shared := shape(lo)
	if size == 0 || hi == nil {
		return r.source.Unbounded(from)
	}
	low, high := keysWithin(lo, hi, size)
	switch {
	case low > high:
		return nil
	case low[:shared] != high[:shared], lo[0] == entryPrefix && Kind(lo[1]) != Primary:
		return r.source.Unbounded(from)
	case lo[0] == headerPrefix:
		return r.source.Tables(decodeID([]byte(low[1:])), decodeID([]byte(high[1:])), way, func(t Table) error {
			return visit(ID{t.Code, t.Scope, t.Table}.headerKey(), t.encode())
		})
	}
	ix := decodeIndex([]byte(low))
	return r.source.Entries(ix, low[shared:], high[shared:], way, func(row Row) error {
		return visit(ix.Before(row), row.encode())
	})
}

// keysWithin returns the lowest and the highest key of a size in [lo, hi). Both begin with
// a letter, so neither step can run off an end.
func keysWithin(lo, hi []byte, size int) (low, high Place) {
	fit := func(bound []byte) Place { return Place(string(bound) + strings.Repeat("\x00", size))[:size] }
	low, high = fit(lo), fit(hi)
	if len(lo) > size {
		low, _ = low.Step(store.Ascending)
	}
	if len(hi) <= size {
		high, _ = high.Step(store.Descending)
	}
	return low, high
}
