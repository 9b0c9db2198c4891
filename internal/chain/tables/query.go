package tables

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// RowsRequest holds the fields of get_table_rows. Both bounds are included.
type RowsRequest struct {
	Code, Table                        antelope.Name
	Scope, Lower, Upper                string
	IndexPosition, KeyType, EncodeType string
	Limit                              uint32
	Reverse                            bool
	// OutOfTime ends the page at its first row, as a time limit of 0 does. That
	// row's own key is then the next one, as on nodeos.
	OutOfTime bool
}

// ByPrimary reports whether the request reads by primary key.
func (q RowsRequest) ByPrimary() bool {
	position, err := parsePosition(q.IndexPosition)
	return err == nil && position < 2
}

// Page is part of a table. If there is more, NextKey is the next request's
// Lower, or its Upper in reverse.
type Page struct {
	Rows    []Row
	More    bool
	NextKey string

	entries []Row // of the index, one for each row
	format  keyFormat
}

// Key returns the NextKey of a page that ended before row i.
func (p Page) Key(i int) string { return p.format.print(p.entries[i]) }

// Query answers get_table_rows. Through a secondary index, a row's Payer is
// that of its index entry, and an entry without a row counts against the limit,
// as on nodeos.
func Query(r store.Reader, q RowsRequest) (Page, error) {
	ix, format, err := q.index()
	if err != nil {
		return Page{}, err
	}
	scope, err := parseUint64(q.Scope, "scope")
	if err != nil {
		return Page{}, err
	}
	ix.Scope = antelope.Name(scope)
	table := ID{q.Code, ix.Scope, q.Table}
	for _, id := range slices.Compact([]ID{table, ix.ID}) {
		if _, exists, err := Describe(r, id); !exists {
			return Page{}, err
		}
	}
	from, to, err := q.bounds(ix, format)
	if err != nil {
		return Page{}, err
	}
	page := Page{format: format}
	room := newRoom(q.Limit)
	err = scan(r, from, to, store.Direction(q.Reverse), func(entry Row) error {
		stop := func() error {
			page.More, page.NextKey = true, format.print(entry)
			return store.ErrStop
		}
		if !room.take() {
			return stop()
		}
		row := entry
		if ix.Kind != Primary {
			stored, ok, err := Get(r, table, entry.Primary)
			if !ok {
				return err
			}
			row.Data = stored.Data
		}
		page.Rows, page.entries = append(page.Rows, row), append(page.entries, entry)
		room.bytes -= len(row.Data)
		if q.OutOfTime {
			return stop()
		}
		return nil
	})
	return page, err
}

// indexBits is the part of a table's name that numbers its secondary indexes.
const indexBits = 0xf

// RowsTable returns the table whose rows get_table_rows shows through an index
// filed under id, and the index_position of that index.
func (id ID) RowsTable() (rows ID, position int) {
	return ID{id.Code, id.Scope, id.Table &^ indexBits}, int(id.Table&indexBits) + 2
}

// index returns the index that is asked for, without its scope.
func (q RowsRequest) index() (Index, keyFormat, error) {
	table := ID{Code: q.Code, Table: q.Table}
	if q.Table&indexBits != 0 {
		return Index{}, keyFormat{}, fault.ContractTableQuery.Errorf("Unsupported table name: %s has 13 characters", q.Table)
	}
	position, err := parsePosition(q.IndexPosition)
	if err != nil {
		return Index{}, keyFormat{}, err
	}
	if position < 2 {
		return Index{ID: table}, primaryFormat(q.KeyType), nil
	}
	format, err := secondaryFormat(q.KeyType, q.EncodeType)
	table.Table |= antelope.Name(position-2) & indexBits
	return Index{table, format.kind}, format, err
}

func (q RowsRequest) bounds(ix Index, format keyFormat) (from, to Position, err error) {
	from, to = ix.Start(), ix.End()
	if q.Lower != "" {
		row, err := format.parse(q.Lower, "lower_bound")
		if err != nil {
			return nil, nil, err
		}
		from = ix.Before(row)
	}
	if q.Upper != "" {
		row, err := format.parse(q.Upper, "upper_bound")
		if err != nil {
			return nil, nil, err
		}
		if ix.Kind != Primary {
			row.Primary = math.MaxUint64
		}
		to = ix.After(row)
	}
	return from, to, nil
}

// positionWords are the beginnings by which nodeos knows "secondary", "third"
// and the like. The first that fits counts.
var positionWords = []struct {
	prefix   string
	position uint64
}{
	{"first", 1}, {"primary", 1}, {"one", 1}, {"sec", 2}, {"two", 2}, {"ter", 3}, {"th", 3},
	{"fou", 4}, {"fi", 5}, {"six", 6}, {"sev", 7}, {"eig", 8}, {"nin", 9}, {"ten", 10},
}

func parsePosition(text string) (uint64, error) {
	if text == "" {
		return 1, nil
	}
	for _, word := range positionWords {
		if strings.HasPrefix(text, word.prefix) {
			return word.position, nil
		}
	}
	position, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fault.ContractTableQuery.Errorf("Invalid index_position: %.40q; use 1 for the primary key, 2 for the first secondary index", text)
	}
	return position, nil
}

// ScopesRequest holds the fields of get_table_by_scope. The bounds are scopes,
// and are included. An empty Table means all.
type ScopesRequest struct {
	Code, Table  antelope.Name
	Lower, Upper string
	Limit        uint32
	Reverse      bool
	OutOfTime    bool // as in RowsRequest
}

// ScopePage is part of a contract's tables. More is the scope to go on from.
type ScopePage struct {
	Rows []Table `json:"rows"`
	More string  `json:"more"`
}

// Scopes answers get_table_by_scope. Tables of other names count against the
// limit, as on nodeos, so a page may be empty and still have more.
func Scopes(r store.Reader, q ScopesRequest) (ScopePage, error) {
	from, to := ID{q.Code, 0, q.Table}, ID{q.Code, math.MaxUint64, q.Table}
	if q.Table == 0 {
		to.Table = math.MaxUint64
	}
	for _, bound := range []struct {
		text, field string
		id          *ID
	}{{q.Lower, "lower_bound scope", &from}, {q.Upper, "upper_bound scope", &to}} {
		if bound.text != "" {
			scope, err := parseUint64(bound.text, bound.field)
			if err != nil {
				return ScopePage{}, err
			}
			bound.id.Scope = antelope.Name(scope)
		}
	}
	page := ScopePage{Rows: []Table{}}
	room := newRoom(q.Limit)
	err := r.Scan(from.headerKey(), store.After(to.headerKey()), store.Direction(q.Reverse), func(key, value []byte) error {
		table, err := decodeHeader(key, value)
		if err != nil {
			return err
		}
		full := !room.take()
		listed := !full && (q.Table == 0 || table.Table == q.Table)
		if listed {
			page.Rows = append(page.Rows, table)
		}
		if full || listed && q.OutOfTime {
			page.More = table.Scope.String()
			return store.ErrStop
		}
		return nil
	})
	return page, err
}

// room is what a page may still take.
type room struct {
	entries, bytes int
}

func newRoom(limit uint32) room {
	return room{int(min(limit, limits.TablePageRows)), limits.TablePageBytes}
}

// take counts an entry, and reports whether there was room for it.
func (r *room) take() bool {
	r.entries--
	return r.entries >= 0 && r.bytes > 0
}
