// Package tables keeps contracts' tables in the store: their rows, their
// secondary indexes, and who pays the RAM for each.
//
// Numbers in keys are big-endian, so keys sort as nodeos's indexes do:
//
//	t code scope table                      payer, number of entries
//	u kind code scope table primary         payer, data
//	v kind code scope table order primary   payer, data
//
// The data of a secondary entry is its key as the contract gave it, and order is
// that key in a form whose bytes sort. One more byte after it marks a stand-in, which
// is never stored.
package tables

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

const (
	headerPrefix = 't'
	entryPrefix  = 'u'
	orderPrefix  = 'v'
	standInMark  = '?'

	nameSize    = 8
	idSize      = 3 * nameSize
	indexSize   = 2 + idSize // with the prefix and the kind
	primarySize = 8
	payerSize   = nameSize
)

// ID names a table. A contract's secondary index n is filed under its table's
// name with n in the last four bits.
type ID struct {
	Code, Scope, Table antelope.Name
}

func (id ID) String() string {
	if id.Scope == 0 {
		return fmt.Sprintf("table %s of %s in the empty scope", id.Table, id.Code)
	}
	return fmt.Sprintf("table %s of %s in scope %s", id.Table, id.Code, id.Scope)
}

// Index is the entries of one kind under an ID.
type Index struct {
	ID
	Kind Kind
}

// Row is a row of a table, or an entry of a secondary index, whose Data is then
// its secondary key. Data must not be changed.
type Row struct {
	Primary uint64
	Payer   antelope.Name
	Data    []byte

	// StandIn marks a secondary entry that a [Source] had to give by its primary key
	// without knowing its Data or its Payer. It can be updated or removed, but has no
	// place in the order. If the source meets the true entry in a scan, it marks that too.
	StandIn bool
}

// Table describes a table, which exists while it has entries of any kind.
type Table struct {
	Code  antelope.Name `json:"code"`
	Scope antelope.Name `json:"scope"`
	Table antelope.Name `json:"table"`
	Payer antelope.Name `json:"payer"`
	Count uint32        `json:"count"`
}

// Describe returns a table's header; ok is false if there is no such table.
func Describe(r store.Reader, id ID) (table Table, ok bool, err error) {
	key := id.headerKey()
	value, err := r.Get(key)
	if value == nil || err != nil {
		return Table{}, false, err
	}
	table, err = decodeHeader(key, value)
	return table, err == nil, err
}

// Get returns a table's row.
func Get(r store.Reader, id ID, primary uint64) (row Row, ok bool, err error) {
	return Index{ID: id}.Get(r, primary)
}

// Rows scans a table's rows by ascending primary key.
func Rows(r store.Reader, id ID, visit func(Row) error) error {
	ix := Index{ID: id}
	return scan(r, ix.Start(), ix.End(), store.Ascending, visit)
}

// Get returns the entry with a primary key.
func (ix Index) Get(r store.Reader, primary uint64) (row Row, ok bool, err error) {
	key := ix.entryKey(primary)
	value, err := r.Get(key)
	if value == nil || err != nil {
		return Row{}, false, err
	}
	row, err = decodeRow(key, value)
	return row, err == nil, err
}

// Position is a place between entries, in an index's own order: by secondary
// key if it has them, then by primary key.
type Position []byte

// Start is the position before every entry.
func (ix Index) Start() Position {
	if ix.Kind == Primary {
		return ix.prefix(entryPrefix)
	}
	return ix.prefix(orderPrefix)
}

// End is the position after every entry.
func (ix Index) End() Position { return store.PrefixEnd(ix.Start()) }

// Before is the position just before row, which need not exist.
func (ix Index) Before(row Row) Position {
	return binary.BigEndian.AppendUint64(ix.Kind.appendOrder(ix.Start(), row.Data), row.Primary)
}

// After is the position just after row, which need not exist.
func (ix Index) After(row Row) Position { return store.After(ix.Before(row)) }

// Next returns the first entry after a position.
func (ix Index) Next(r store.Reader, p Position) (row Row, ok bool, err error) {
	return first(r, p, ix.End(), store.Ascending)
}

// Find returns the first entry that has a secondary key.
func (ix Index) Find(r store.Reader, key []byte) (row Row, ok bool, err error) {
	return first(r, ix.Before(Row{Data: key}), ix.After(Row{Primary: math.MaxUint64, Data: key}), store.Ascending)
}

// Previous returns the last entry before a position.
func (ix Index) Previous(r store.Reader, p Position) (row Row, ok bool, err error) {
	return first(r, ix.Start(), p, store.Descending)
}

func first(r store.Reader, from, to Position, way store.Direction) (row Row, ok bool, err error) {
	err = scan(r, from, to, way, func(found Row) error {
		row, ok = found, true
		return store.ErrStop
	})
	return row, ok, err
}

func scan(r store.Reader, from, to Position, way store.Direction, visit func(Row) error) error {
	return r.Scan(from, to, way, func(key, value []byte) error {
		row, err := decodeRow(key, bytes.Clone(value))
		if err != nil {
			return err
		}
		if row.StandIn {
			// Whoever changed the stand-in could not delete the true entry, not knowing its place.
			now, _, err := decodeIndex(key).Get(r, row.Primary)
			if !now.StandIn {
				return err
			}
			row.StandIn = false
		}
		return visit(row)
	})
}

// CheckPlace fails for a stand-in, whose neighbours are not known. The error is the
// source's, and comes through r so that whoever watches r for failures sees it.
func (ix Index) CheckPlace(r store.Reader, row Row) error {
	if !row.StandIn {
		return nil
	}
	_, err := r.Get(binary.BigEndian.AppendUint64(ix.prefix(orderPrefix), row.Primary))
	return err
}

func (id ID) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint64(b, uint64(id.Code))
	b = binary.BigEndian.AppendUint64(b, uint64(id.Scope))
	return binary.BigEndian.AppendUint64(b, uint64(id.Table))
}

func (id ID) headerKey() []byte {
	return id.append(append(make([]byte, 0, 1+idSize), headerPrefix))
}

func (ix Index) prefix(first byte) []byte {
	return ix.append(append(make([]byte, 0, 2+idSize+ix.Kind.KeySize()+8), first, byte(ix.Kind)))
}

func (ix Index) entryKey(primary uint64) []byte {
	return binary.BigEndian.AppendUint64(ix.prefix(entryPrefix), primary)
}

func nameAt(b []byte) antelope.Name { return antelope.Name(binary.BigEndian.Uint64(b)) }

func decodeID(b []byte) ID { return ID{nameAt(b), nameAt(b[8:]), nameAt(b[16:])} }

func damaged(key []byte) error { return fmt.Errorf("table record %x is damaged", key) }

func (t Table) encode() []byte {
	b := binary.BigEndian.AppendUint64(make([]byte, 0, payerSize+4), uint64(t.Payer))
	return binary.BigEndian.AppendUint32(b, t.Count)
}

func decodeHeader(key, value []byte) (Table, error) {
	if len(key) != 1+idSize || len(value) != payerSize+4 {
		return Table{}, damaged(key)
	}
	id := decodeID(key[1:])
	return Table{id.Code, id.Scope, id.Table, nameAt(value), binary.BigEndian.Uint32(value[payerSize:])}, nil
}

func (row Row) encode() []byte {
	b := make([]byte, 0, payerSize+len(row.Data))
	b = append(binary.BigEndian.AppendUint64(b, uint64(row.Payer)), row.Data...)
	if row.StandIn {
		b = append(b, standInMark)
	}
	return b
}

func decodeRow(key, value []byte) (Row, error) {
	if len(key) < 2+idSize+8 || len(value) < payerSize {
		return Row{}, damaged(key)
	}
	row := Row{Primary: binary.BigEndian.Uint64(key[len(key)-8:]), Payer: nameAt(value), Data: value[payerSize:]}
	switch kind := Kind(key[1]); {
	case kind >= Kinds:
		return Row{}, damaged(key)
	case kind == Primary || len(row.Data) == kind.KeySize():
	case len(row.Data) == kind.KeySize()+1 && row.Data[kind.KeySize()] == standInMark:
		row.Data, row.StandIn = row.Data[:kind.KeySize()], true
	default:
		return Row{}, damaged(key)
	}
	return row, nil
}
