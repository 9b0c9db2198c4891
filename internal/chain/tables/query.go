package tables

import (
	"cmp"
	"math"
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
}

// Page is part of a table. If there is more, NextKey is the next request's
// Lower, or its Upper in reverse.
type Page struct {
	Rows    []Row
	More    bool
	NextKey string
}

// Query answers get_table_rows. Through a secondary index, a row's Payer is
// that of its index entry, as on nodeos.
func Query(r store.Reader, q RowsRequest) (Page, error) {
	scope, err := parseUint64(q.Scope, "scope")
	if err != nil {
		return Page{}, err
	}
	table := ID{q.Code, antelope.Name(scope), q.Table}
	ix, format, err := q.index(table)
	if err != nil {
		return Page{}, err
	}
	from, to, err := q.bounds(ix, format)
	if err != nil {
		return Page{}, err
	}
	var page Page
	room := newRoom(q.Limit)
	err = scan(r, from, to, store.Direction(q.Reverse), func(entry Row) error {
		if !room.visit() {
			page.More, page.NextKey = true, format.print(entry)
			return store.ErrStop
		}
		if ix.Kind != Primary {
			row, ok, err := Get(r, table, entry.Primary)
			if !ok {
				return err
			}
			entry.Data = row.Data
		}
		page.Rows = append(page.Rows, entry)
		room.add(len(entry.Data))
		return nil
	})
	return page, err
}

// indexBits is the part of a table's name that numbers its secondary indexes.
const indexBits = 0xf

func (q RowsRequest) index(table ID) (Index, keyFormat, error) {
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
}

// ScopePage is part of a contract's tables. More is the scope to go on from.
type ScopePage struct {
	Rows []Table `json:"rows"`
	More string  `json:"more"`
}

// Scopes answers get_table_by_scope.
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
		if !room.visit() {
			page.More = table.Scope.String()
			return cmp.Or(err, store.ErrStop)
		}
		if q.Table == 0 || table.Table == q.Table {
			page.Rows = append(page.Rows, table)
			room.add(0)
		}
		return err
	})
	return page, err
}

// room is what a page may still take.
type room struct {
	rows, bytes, visits int
}

func newRoom(limit uint32) room {
	return room{int(min(limit, limits.TablePageRows)), limits.TablePageBytes, limits.TablePageVisits}
}

func (r *room) visit() bool {
	r.visits--
	return r.rows > 0 && r.bytes > 0 && r.visits >= 0
}

func (r *room) add(size int) {
	r.rows--
	r.bytes -= size
}
