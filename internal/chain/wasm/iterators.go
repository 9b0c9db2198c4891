package wasm

import (
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
)

// noTable is the iterator into a table that does not exist, and the one before
// a first entry or after an end.
const noTable = -1

// iterators numbers what a contract has found in indexes of one kind, as nodeos
// does: entries from 0 up, and the end of each table from -2 down.
//
// Only the running contract writes, and only through these, so what they
// remember stays true.
type iterators struct {
	ends    []tables.ID
	endOf   map[tables.ID]int
	cursors []cursor
	byEntry map[entry]int
}

type entry struct {
	end     int
	primary uint64
}

type cursor struct {
	end     int // of its table
	row     tables.Row
	removed bool
}

// end returns the iterator past a table's last entry.
func (it *iterators) end(id tables.ID) int {
	end, ok := it.endOf[id]
	if !ok {
		if it.endOf == nil {
			it.endOf, it.byEntry = map[tables.ID]int{}, map[entry]int{}
		}
		end = -2 - len(it.ends)
		it.ends = append(it.ends, id)
		it.endOf[id] = end
	}
	return end
}

// table returns the table with an end iterator.
func (it *iterators) table(r *run, end int) tables.ID {
	i := -2 - end
	if i >= len(it.ends) {
		r.failf(fault.InvalidTableIterator, "not a valid end iterator")
	}
	return it.ends[i]
}

// add returns an entry's iterator, which is the same each time it is found.
func (it *iterators) add(id tables.ID, row tables.Row) (n int, isNew bool) {
	key := entry{it.end(id), row.Primary}
	n, ok := it.byEntry[key]
	if !ok {
		n = len(it.cursors)
		it.cursors = append(it.cursors, cursor{end: key.end, row: row})
		it.byEntry[key] = n
	} else if it.cursors[n].row.StandIn {
		it.cursors[n].row = row // which a scan may have found in its true place
	}
	return n, !ok
}

func (it *iterators) get(r *run, n int) *cursor {
	switch {
	case n == noTable:
		r.failf(fault.InvalidTableIterator, "invalid iterator")
	case n < 0:
		r.failf(fault.TableOperationNotPermitted, "dereference of end iterator")
	case n >= len(it.cursors):
		r.failf(fault.InvalidTableIterator, "iterator out of range")
	case it.cursors[n].removed:
		r.failf(fault.TableOperationNotPermitted, "dereference of deleted object")
	}
	return &it.cursors[n]
}

func (it *iterators) remove(c *cursor) {
	delete(it.byEntry, entry{c.end, c.row.Primary})
	*c = cursor{removed: true}
}
