package tables

import (
	"encoding/binary"

	"github.com/topi-auth/topi/internal/chain/store"
)

// Holds reports whether a key of the store, or a bound of a scan, is one of this package's.
func Holds(key []byte) bool {
	return len(key) > 0 && (key[0] == headerPrefix || key[0] == entryPrefix || key[0] == orderPrefix)
}

// Of returns the table that a key or a lower bound lies in, if it names one.
func Of(key []byte) (id ID, ok bool) {
	if !Holds(key) {
		return id, false
	}
	start := 2
	if key[0] == headerPrefix {
		start = 1
	}
	if len(key) < start+idSize {
		return id, false
	}
	return decodeID(key[start:]), true
}

// A RowID names a row.
type RowID struct {
	ID
	Primary uint64
}

// Written lists, in order, the rows that an overlay has set or deleted.
func Written(o *store.Overlay) (rows []RowID) {
	for key := range o.Written([]byte{entryPrefix, byte(Primary)}) {
		rows = append(rows, RowID{decodeID(key[2:]), binary.BigEndian.Uint64(key[2+idSize:])})
	}
	return rows
}
