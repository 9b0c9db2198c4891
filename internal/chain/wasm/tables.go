package wasm

import (
	"bytes"
	"math"

	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
)

func tableFunctions() hostFunctions {
	rows := indexKind(tables.Primary)
	functions := hostFunctions{
		"db_store_i64":      {"IIIIii:i", state | writable, rows.store},
		"db_update_i64":     {"iIii", state | writable, void(rows.update)},
		"db_remove_i64":     {"i", state | writable, void(rows.remove)},
		"db_get_i64":        {"iii:i", state, rows.get},
		"db_next_i64":       {"ii:i", state, rows.next},
		"db_previous_i64":   {"ii:i", state, rows.previous},
		"db_find_i64":       {"IIII:i", state, rows.find},
		"db_lowerbound_i64": {"IIII:i", state, rows.rowBound(tables.Index.Before)},
		"db_upperbound_i64": {"IIII:i", state, rows.rowBound(tables.Index.After)},
		"db_end_i64":        {"III:i", state, rows.end},
	}
	for prefix, kind := range map[string]tables.Kind{
		"db_idx64_": tables.Index64, "db_idx128_": tables.Index128, "db_idx256_": tables.Index256,
		"db_idx_double_": tables.IndexDouble, "db_idx_long_double_": tables.IndexLongDouble,
	} {
		k := indexKind(kind)
		key := "ii"[:k.keyArguments()]
		for name, f := range (hostFunctions{
			"store":          {"IIII" + key + ":i", state | writable, k.store},
			"update":         {"iI" + key, state | writable, void(k.update)},
			"remove":         {"i", state | writable, void(k.remove)},
			"next":           {"ii:i", state, k.next},
			"previous":       {"ii:i", state, k.previous},
			"find_primary":   {"III" + key + "I:i", state, k.findPrimary},
			"find_secondary": {"III" + key + "i:i", state, k.findSecondary},
			"lowerbound":     {"III" + key + "i:i", state, k.keyBound(tables.Index.Before, 0)},
			"upperbound":     {"III" + key + "i:i", state, k.keyBound(tables.Index.After, math.MaxUint64)},
			"end":            {"III:i", state, k.end},
		}) {
			functions[prefix+name] = f
		}
	}
	return functions
}

// indexKind has the host functions for rows, or for one kind of secondary index.
type indexKind tables.Kind

// keyArguments is how many arguments a secondary key takes: a pointer, and for
// 256 bits the number of 128-bit words.
func (k indexKind) keyArguments() int {
	if tables.Kind(k) == tables.Index256 {
		return 2
	}
	return 1
}

// key is the place of the secondary key that starts at argument i.
func (k indexKind) key(r *run, a args, i int) []byte {
	if k.keyArguments() == 2 && a.u32(i+1) != 2 {
		r.failf(fault.DBAPI, "invalid size of secondary key array for idx256: given %d words but expected 2", a.u32(i+1))
	}
	return r.bytes(a.u32(i), uint32(tables.Kind(k).KeySize()))
}

// data is the row or the secondary key that starts at argument i.
func (k indexKind) data(r *run, a args, i int) []byte {
	if tables.Kind(k) == tables.Primary {
		row := r.buffer(a, i)
		r.spend(int64(len(row)) * costPerKeptByte)
		return row
	}
	key := k.key(r, a, i)
	if tables.Kind(k).IsNaN(key) {
		r.failf(fault.Transaction, "NaN is not an allowed value for a secondary key")
	}
	return key
}

func (k indexKind) of(id tables.ID) tables.Index { return tables.Index{ID: id, Kind: tables.Kind(k)} }

// named is the index given by the first three arguments.
func (k indexKind) named(a args) tables.Index {
	return k.of(tables.ID{Code: a.name(0), Scope: a.name(1), Table: a.name(2)})
}

func (k indexKind) cursor(r *run, iterator int32) (tables.Index, *cursor) {
	c := r.iterators[k].get(r, int(iterator))
	return k.of(r.iterators[k].table(r, c.end)), c
}

// placedCursor is a cursor to step from.
func (k indexKind) placedCursor(r *run, iterator int32) (tables.Index, *cursor) {
	ix, c := k.cursor(r, iterator)
	r.check(ix.CheckPlace(r.host.State(), c.row))
	return ix, c
}

func (k indexKind) ownCursor(r *run, iterator int32) (tables.Index, *cursor) {
	ix, c := k.cursor(r, iterator)
	if ix.Code != r.call.Receiver {
		r.failf(fault.TableAccessViolation, "db access violation: %s cannot change %s", r.call.Receiver, ix.ID)
	}
	r.spend(costWrite)
	return ix, c
}

func (k indexKind) iterator(r *run, ix tables.Index, row tables.Row) uint64 {
	n, isNew := r.iterators[k].add(ix.ID, row)
	// A row that is new stays in memory until the action ends.
	r.spend(int64(len(row.Data) / copiedBytesPerUnit))
	if isNew {
		r.spend(int64(len(row.Data)))
	}
	return fromInt(n)
}

// endOf is an index's end iterator, or noTable.
func (k indexKind) endOf(r *run, ix tables.Index) uint64 {
	r.spend(costLookup)
	_, exists, err := tables.Describe(r.host.State(), ix.ID)
	r.check(err)
	if !exists {
		return fromInt(noTable)
	}
	return fromInt(r.iterators[k].end(ix.ID))
}

func (k indexKind) end(r *run, a args) uint64 { return k.endOf(r, k.named(a)) }

func (k indexKind) store(r *run, a args) uint64 {
	ix := k.of(tables.ID{Code: r.call.Receiver, Scope: a.name(0), Table: a.name(1)})
	row := tables.Row{Payer: a.name(2), Primary: a[3], Data: bytes.Clone(k.data(r, a, 4))}
	r.spend(costWrite)
	r.check(ix.Insert(r.host, row))
	return k.iterator(r, ix, row)
}

func (k indexKind) update(r *run, a args) {
	data := k.data(r, a, 2)
	ix, c := k.ownCursor(r, a.i32(0))
	row, err := ix.Update(r.host, c.row, a.name(1), data)
	r.check(err)
	c.row = row
}

func (k indexKind) remove(r *run, a args) {
	ix, c := k.ownCursor(r, a.i32(0))
	r.check(ix.Remove(r.host, c.row))
	r.iterators[k].remove(c)
}

func (k indexKind) get(r *run, a args) uint64 {
	buffer := r.buffer(a, 1)
	_, c := k.cursor(r, a.i32(0))
	return r.copyOut(buffer, c.row.Data)
}

func (r *run) lookUp(ix tables.Index, primary uint64) (tables.Row, bool) {
	r.spend(costLookup)
	row, ok, err := ix.Get(r.host.State(), primary)
	r.check(err)
	return row, ok
}

func (r *run) seek(ix tables.Index, from tables.Position) (tables.Row, bool) {
	r.spend(costSeek)
	row, ok, err := ix.Next(r.host.State(), from)
	r.check(err)
	return row, ok
}

func (k indexKind) find(r *run, a args) uint64 {
	ix := k.named(a)
	if row, ok := r.lookUp(ix, a[3]); ok {
		return k.iterator(r, ix, row)
	}
	return k.endOf(r, ix)
}

func (k indexKind) findPrimary(r *run, a args) uint64 {
	ix, key := k.named(a), k.key(r, a, 3)
	if row, ok := r.lookUp(ix, a[3+k.keyArguments()]); ok {
		copy(key, row.Data)
		return k.iterator(r, ix, row)
	}
	return k.endOf(r, ix)
}

func (k indexKind) findSecondary(r *run, a args) uint64 {
	ix, key := k.named(a), k.data(r, a, 3)
	r.spend(costSeek)
	row, ok, err := ix.Find(r.host.State(), key)
	r.check(err)
	if !ok {
		return k.endOf(r, ix)
	}
	r.putUint64(a.u32(3+k.keyArguments()), row.Primary)
	return k.iterator(r, ix, row)
}

// side is tables.Index.Before or tables.Index.After.
type side func(tables.Index, tables.Row) tables.Position

func (k indexKind) rowBound(from side) func(*run, args) uint64 {
	return func(r *run, a args) uint64 {
		ix := k.named(a)
		if row, ok := r.seek(ix, from(ix, tables.Row{Primary: a[3]})); ok {
			return k.iterator(r, ix, row)
		}
		return k.endOf(r, ix)
	}
}

func (k indexKind) keyBound(from side, primary uint64) func(*run, args) uint64 {
	return func(r *run, a args) uint64 {
		ix, key := k.named(a), k.data(r, a, 3)
		if row, ok := r.seek(ix, from(ix, tables.Row{Primary: primary, Data: key})); ok {
			// Should the two results overlap, nodeos writes an unaligned
			// primary key last, and otherwise the secondary one.
			primaryAt := a.u32(3 + k.keyArguments())
			r.putUint64(primaryAt, row.Primary)
			copy(key, row.Data)
			if primaryAt%8 != 0 {
				r.putUint64(primaryAt, row.Primary)
			}
			return k.iterator(r, ix, row)
		}
		return k.endOf(r, ix)
	}
}

func (k indexKind) next(r *run, a args) uint64 {
	if a.i32(0) < noTable {
		return fromInt(noTable)
	}
	ix, c := k.placedCursor(r, a.i32(0))
	row, ok := r.seek(ix, ix.After(c.row))
	if !ok {
		return fromInt(c.end)
	}
	r.putUint64(a.u32(1), row.Primary)
	return k.iterator(r, ix, row)
}

func (k indexKind) previous(r *run, a args) uint64 {
	ix, from := k.position(r, a.i32(0))
	r.spend(costSeek)
	row, ok, err := ix.Previous(r.host.State(), from)
	r.check(err)
	if !ok {
		return fromInt(noTable)
	}
	r.putUint64(a.u32(1), row.Primary)
	return k.iterator(r, ix, row)
}

// position is the place just before an iterator, which may be an end.
func (k indexKind) position(r *run, iterator int32) (tables.Index, tables.Position) {
	if iterator < noTable {
		ix := k.of(r.iterators[k].table(r, int(iterator)))
		return ix, ix.End()
	}
	ix, c := k.placedCursor(r, iterator)
	return ix, ix.Before(c.row)
}
