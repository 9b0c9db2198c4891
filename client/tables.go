package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// defaultPage is how many entries an iterator asks for at a time.
const defaultPage = 100

// pages yields the entries of one page after another.
// fetch returns a page and the next cursor, which is empty after the last.
//
// Where several entries share a cursor, a node starts the next page at the
// first of them. If identify is not nil it names each entry, and those that the
// page before held are dropped.
func pages[T any](identify func(T) string, fetch func(cursor string) ([]T, string, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		var before map[string]bool
		for cursor := ""; ; {
			entries, next, err := fetch(cursor)
			if err != nil {
				yield(none, err)
				return
			}
			seen := map[string]bool{}
			for _, e := range entries {
				if identify != nil {
					id := identify(e)
					seen[id] = true
					if before[id] {
						continue
					}
				}
				if !yield(e, nil) {
					return
				}
			}
			if next == "" {
				return
			}
			if next == cursor {
				yield(none, fmt.Errorf("the node cannot page past %.80q: ask for larger pages", next))
				return
			}
			cursor, before = next, seen
		}
	}
}

// A TableQuery selects rows of a contract's table. The scope and the bounds are
// names or numbers; both bounds are inclusive.
type TableQuery struct {
	Contract   antelope.Name `json:"code"`
	Scope      string        `json:"scope"`
	Table      antelope.Name `json:"table"`
	Lower      string        `json:"lower_bound,omitempty"`
	Upper      string        `json:"upper_bound,omitempty"`
	Index      string        `json:"index_position,omitempty"` // "2" is the first secondary index
	KeyType    string        `json:"key_type,omitempty"`       // of that index: "i64", "name", "sha256"…
	EncodeType string        `json:"encode_type,omitempty"`    // of the bounds: "dec" or "hex"
	Reverse    bool          `json:"reverse,omitempty"`
	PageSize   uint32        `json:"limit"` // rows per request; 100 if zero
	Binary     bool          `json:"-"`     // leave each row a JSON string of hex
}

// A Row is a table's row and the account that pays for its RAM.
type Row struct {
	Data  json.RawMessage `json:"data"`
	Payer antelope.Name   `json:"payer"`
}

// TableRows yields every row that q selects, calling get_table_rows as often as
// the loop needs. An error is the last thing yielded. Pages are not one snapshot.
//
// On today's Wire, only keys of 64 unsigned bits can be bounded.
func (c *Client) TableRows(ctx context.Context, q TableQuery) iter.Seq2[Row, error] {
	q.PageSize = cmp.Or(q.PageSize, defaultPage)
	if q.KeyType == "name" {
		// The node reports the next key as a number, and would read that back as a name.
		q.KeyType, q.Lower, q.Upper = "i64", nameAsNumber(q.Lower), nameAsNumber(q.Upper)
	}
	var identify func(storedRow) string
	if q.secondary() {
		identify = func(r storedRow) string { return string(r.Key) + string(r.Data) }
	}
	return func(yield func(Row, error) bool) {
		q := q
		for row, err := range pages(identify, func(cursor string) (rows []storedRow, next string, err error) {
			if cursor == "" {
				q, rows, next, err = c.firstPage(ctx, q)
				return rows, next, err
			}
			rest := q
			rest.Lower, rest.Upper = resume(q.Lower, q.Upper, cursor, q.Reverse)
			return c.page(ctx, rest, "")
		}) {
			if row.Data == nil {
				row.Data = row.Value
			}
			if !yield(row.Row, err) {
				return
			}
		}
	}
}

func (q TableQuery) secondary() bool { return q.Index != "" && q.Index != "1" && q.Index != "primary" }

// A storedRow has Data on nodeos, and Key and Value on today's Wire.
type storedRow struct {
	Row
	Key, Value json.RawMessage
}

// firstPage also returns the query as the node took it.
//
// Today's Wire would misread nodeos's bounds, and answer with the wrong rows. So
// they go with "find", which nodeos ignores and which Wire refuses beside a bound.
func (c *Client) firstPage(ctx context.Context, q TableQuery) (TableQuery, []storedRow, string, error) {
	find := cmp.Or(q.Lower, q.Upper)
	rows, next, refusal := c.page(ctx, q, find)
	if find == "" || !errors.Is(refusal, fault.ContractTableQuery) {
		return q, rows, next, refusal
	}
	table, err := c.wireTable(ctx, q)
	if table == nil {
		return q, nil, "", cmp.Or(err, refusal)
	}
	if q, err = q.forWire(table); err == nil {
		rows, next, err = c.page(ctx, q, "")
	}
	return q, rows, next, err
}

func (c *Client) page(ctx context.Context, q TableQuery, find string) (rows []storedRow, next string, err error) {
	request := struct {
		TableQuery
		JSON      bool   `json:"json"`
		ShowPayer bool   `json:"show_payer"`
		Find      string `json:"find,omitempty"`
		IndexName string `json:"index_name,omitempty"` // Wire's index_position
	}{TableQuery: q, JSON: !q.Binary, ShowPayer: true, Find: find}
	if q.secondary() {
		request.IndexName = q.Index
	}
	page, err := chain[struct {
		Rows    []storedRow
		More    bool
		NextKey string `json:"next_key"`
	}](ctx, c, "get_table_rows", request)
	switch {
	case err != nil:
		return nil, "", err
	case page.Rows == nil:
		return nil, "", fmt.Errorf("%s answered get_table_rows without a list of rows", c.URL())
	case !page.More:
		return page.Rows, "", nil
	case page.NextKey == "":
		return nil, "", errors.New("the node has more rows but does not say where they start: ask for larger pages")
	}
	return page.Rows, page.NextKey, nil
}

func nameAsNumber(bound string) string {
	if n, err := antelope.ParseName(bound); err == nil && bound != "" {
		return strconv.FormatUint(uint64(n), 10)
	}
	return bound
}

// resume moves the bound that a scan starts from to cursor, if there is one.
func resume(lower, upper, cursor string, reverse bool) (string, string) {
	if reverse {
		return lower, cmp.Or(cursor, upper)
	}
	return cmp.Or(cursor, lower), upper
}

// A ScopeQuery selects a contract's tables by scope.
type ScopeQuery struct {
	Contract antelope.Name `json:"code"`
	Table    antelope.Name `json:"table,omitzero"` // every table if empty
	Lower    string        `json:"lower_bound,omitempty"`
	Upper    string        `json:"upper_bound,omitempty"`
	Reverse  bool          `json:"reverse,omitempty"`
	PageSize uint32        `json:"limit"` // entries per request; 100 if zero
}

// A Scope is one table in one scope. Today's Wire reports no payer or count.
type Scope struct {
	Scope antelope.Name `json:"scope"`
	Table antelope.Name `json:"table"`
	Payer antelope.Name `json:"payer"`
	Count uint32        `json:"count"`
}

// TableScopes yields what get_table_by_scope lists, paging as [Client.TableRows] does.
func (c *Client) TableScopes(ctx context.Context, q ScopeQuery) iter.Seq2[Scope, error] {
	q.PageSize = cmp.Or(q.PageSize, defaultPage)
	identify := func(s Scope) string { return s.Scope.String() + " " + s.Table.String() }
	return pages(identify, func(cursor string) ([]Scope, string, error) {
		q := q
		// As text, the scope "12345" would be read back as a number.
		scope := strings.IndexByte(cursor, ':') + 1 // today's Wire puts the table first
		q.Lower, q.Upper = resume(q.Lower, q.Upper, cursor[:scope]+nameAsNumber(cursor[scope:]), q.Reverse)
		page, err := chain[struct {
			Rows []Scope
			More string
		}](ctx, c, "get_table_by_scope", q)
		if err != nil {
			return nil, "", err
		}
		if page.Rows == nil {
			return nil, "", fmt.Errorf("%s answered get_table_by_scope without a list of rows", c.URL())
		}
		return page.Rows, page.More, nil
	})
}
