package rows

import (
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// An index is what is known of a table's rows, or of one of its secondary indexes.
type index struct {
	proved[tables.Row]
	// byPrimary has the answers to find_primary in a secondary index; nil is "none".
	byPrimary map[uint64]*tables.Row
	listings  map[stretch]listing

	turn   chan struct{} // guards the fields below
	layout *layout       // of rows
	recipe recipe        // of a secondary index
}

// takeTurn keeps others waiting until done is called, so that a study of the index
// that several need makes its requests once.
func (x *index) takeTurn() (done func()) {
	x.turn <- struct{}{}
	return func() { <-x.turn }
}

// whole is every place of an index.
func whole(kind tables.Kind) stretch {
	size := len(kind.Place(tables.Row{Data: make([]byte, kind.KeySize())}))
	return stretch{head: tables.Place(strings.Repeat("\x00", size)), tail: tables.Place(strings.Repeat("\xff", size))}
}

func (r *Reader) index(ix tables.Index) *index {
	r.mu.Lock()
	defer r.mu.Unlock()
	known := r.indexes[ix]
	if known == nil {
		known = &index{proved: newProved[tables.Row](), byPrimary: map[uint64]*tables.Row{}, listings: map[stretch]listing{}, turn: make(chan struct{}, 1)}
		for _, s := range unused(ix.Kind) {
			known.close(s)
		}
		r.indexes[ix] = known
	}
	return known
}

func (r *Reader) covers(ix tables.Index, p tables.Place) bool {
	known := r.index(ix)
	return locked(r, func() bool { return known.covers(p) })
}

func (r *Reader) count(ix tables.Index, s stretch, most int) int {
	known := r.index(ix)
	return locked(r, func() int { return known.count(s, most) })
}

func (r *Reader) gaps(ix tables.Index, s stretch) []stretch {
	known := r.index(ix)
	return locked(r, func() []stretch { return known.gaps(s) })
}

func (r *Reader) headersOf(code antelope.Name) proved[tables.Table] {
	r.mu.Lock()
	defer r.mu.Unlock()
	known, ok := r.headers[code]
	if !ok {
		known = newProved[tables.Table]()
		r.headers[code] = known
	}
	return known
}

// countOf returns the count in a table's header, if that has been read. The lock is held.
func (r *Reader) countOf(id tables.ID) (count int, read bool) {
	known, ok := r.headers[id.Code]
	if !ok || !known.covers(headerPlace(id)) {
		return 0, false
	}
	_, table, _ := known.values.Get(headerPlace(id))
	return int(table.Count), true
}

// entriesOf counts the known entries that a table's header counts. The lock is held.
func (r *Reader) entriesOf(id tables.ID) (n int) {
	for kind := range tables.Kinds {
		if known := r.indexes[tables.Index{ID: id, Kind: kind}]; known != nil {
			n += known.values.Len()
		}
	}
	return n
}

// isAbsent reports whether a table is already known not to exist.
func (r *Reader) isAbsent(id tables.ID) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	count, read := r.countOf(id)
	return read && count == 0
}

// learn records that s holds these entries and no others, besides those already known.
// Where that is at odds with what was learnt before, the earlier stands.
func (r *Reader) learn(ix tables.Index, s stretch, entries ...tables.Row) error {
	known := r.index(ix)
	r.mu.Lock()
	defer r.mu.Unlock()
	count, counted := r.countOf(ix.ID)
	for _, entry := range entries {
		place := ix.Kind.Place(entry)
		told, asked := known.byPrimary[entry.Primary]
		switch {
		case known.covers(place), counted && count == 0:
			continue
		case counted && r.entriesOf(ix.ID) >= count, asked && (told == nil || !told.StandIn):
			return errChanged
		case asked:
			entry.StandIn = true
		case ix.Kind != tables.Primary:
			known.byPrimary[entry.Primary] = &entry
		}
		known.values.ReplaceOrInsert(place, entry)
		known.close(point(place))
	}
	known.close(s)
	return nil
}

// learnHeaders is learn for the headers of a contract. It leaves out a table of which
// more entries are known than the node now counts.
func (r *Reader) learnHeaders(code antelope.Name, s stretch, headers []tables.Table) error {
	known := r.headersOf(code)
	r.mu.Lock()
	defer r.mu.Unlock()
	counts := map[tables.Place]int{}
	for _, table := range headers {
		counts[placeOfHeader(table)] = int(table.Count)
	}
	var err error
	for _, id := range r.tablesRead(code, s) {
		if place := headerPlace(id); !known.covers(place) && r.entriesOf(id) > counts[place] {
			s, err = s.before(place), errChanged
		}
	}
	for _, table := range headers {
		if place := placeOfHeader(table); s.holds(place) && !known.covers(place) {
			known.values.ReplaceOrInsert(place, table)
		}
	}
	known.close(s)
	return err
}

// tablesRead lists the tables in s of which entries may be known. The lock is held.
func (r *Reader) tablesRead(code antelope.Name, s stretch) (ids []tables.ID) {
	if !s.empty() && s.head == s.tail {
		return []tables.ID{headerAt(code, s.head)}
	}
	for ix := range r.indexes {
		if ix.Code == code && s.holds(headerPlace(ix.ID)) {
			ids = append(ids, ix.ID)
		}
	}
	return ids
}
