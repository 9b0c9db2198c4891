package tables

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// A SpanRequest selects rows as today's Wire does: by the bytes of a key that is
// the scope and then the primary key, both big-endian.
type SpanRequest struct {
	Code, Table antelope.Name
	Lower       []byte // included
	Upper       []byte // left out; nil for none
	Limit       uint32
	Reverse     bool
}

// A KeyedRow is a row with its 16 bytes of key.
type KeyedRow struct {
	Row
	Key []byte
}

const scopeSize = 8

// Span returns a page of rows from any number of scopes. If there are more, next
// is the next request's Lower, or its Upper in reverse.
func Span(r store.Reader, q SpanRequest) (rows []KeyedRow, next []byte, err error) {
	from, to := ID{q.Code, scopeOf(q.Lower), q.Table}, ID{q.Code, math.MaxUint64, q.Table}
	if q.Upper != nil {
		to.Scope = scopeOf(q.Upper)
	}
	way, room, visits := store.Direction(q.Reverse), newRoom(q.Limit), 0
	stopAt := func(unread []byte) error {
		next = unread
		if q.Reverse {
			next = store.PrefixEnd(unread)
		}
		return store.ErrStop
	}
	err = r.Scan(from.headerKey(), store.After(to.headerKey()), way, func(key, value []byte) error {
		table, err := decodeHeader(key, value)
		visits++
		if err != nil {
			return err
		}
		scope := binary.BigEndian.AppendUint64(nil, uint64(table.Scope))
		if visits > limits.TablePageVisits {
			return stopAt(scope)
		}
		if table.Table != q.Table {
			return nil
		}
		start, end := q.within(scope)
		err = scan(r, start, end, way, func(row Row) error {
			key := binary.BigEndian.AppendUint64(slices.Clip(scope), row.Primary)
			if !room.take() {
				return stopAt(key)
			}
			rows = append(rows, KeyedRow{row, key})
			room.bytes -= len(row.Data)
			return nil
		})
		if next != nil && err == nil {
			return store.ErrStop
		}
		return err
	})
	if q.Reverse && next != nil && len(rows) > 0 && visits <= limits.TablePageVisits {
		next = rows[len(rows)-1].Key
	}
	return rows, next, err
}

// scopeOf returns the first scope that has a key at or after bound.
func scopeOf(bound []byte) antelope.Name {
	var padded [scopeSize]byte
	copy(padded[:], bound)
	return nameAt(padded[:])
}

// within returns the part of one scope's rows that lies between the bounds.
func (q SpanRequest) within(scope []byte) (start, end Position) {
	ix := Index{ID: ID{q.Code, nameAt(scope), q.Table}}
	start, end = ix.Start(), ix.End()
	if rest, ok := bytes.CutPrefix(q.Lower, scope); ok {
		start = append(ix.Start(), rest...)
	}
	if rest, ok := bytes.CutPrefix(q.Upper, scope); ok {
		end = append(ix.Start(), rest...)
	} else if q.Upper != nil && bytes.Compare(q.Upper, scope) < 0 {
		end = ix.Start()
	}
	return start, end
}
