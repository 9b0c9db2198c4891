package tables

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// fill stores rows 1 to 4, and an index of each kind that runs the other way.
// Index n has kind n+1, and row p has the value 5-p in each.
func fill(l ledger) {
	for p := range uint64(4) {
		l.must(Index{ID: items}.Insert(l, Row{Primary: p + 1, Payer: alice, Data: []byte{'a' + byte(p)}}))
		for kind := Index64; kind < Kinds; kind++ {
			value, key := 4-p, make([]byte, kind.KeySize())
			switch kind {
			case IndexDouble:
				key = double(float64(value))
			case IndexLongDouble:
				key = float128.FromUint64(value).Append(nil)
			case Index256:
				key[15] = byte(value) // the first byte of a digest
			default:
				key[0] = byte(value)
			}
			id := ID{app, alice, items.Table | antelope.Name(kind-1)}
			l.must(Index{id, kind}.Insert(l, Row{Primary: p + 1, Payer: bob, Data: key}))
		}
	}
}

func queryItems(l ledger, q RowsRequest) (rows, next string, err error) {
	q.Code, q.Scope, q.Table = app, "alice", items.Table
	page, err := Query(l, q)
	for _, row := range page.Rows {
		rows += string(row.Data)
	}
	if page.More != (page.NextKey != "") {
		l.t.Errorf("%+v: more is %v with next key %q", q, page.More, page.NextKey)
	}
	return rows, page.NextKey, err
}

func TestQuery(t *testing.T) {
	zeros := strings.Repeat("00", 31)
	withLedger(t, func(l ledger) {
		fill(l)
		for _, test := range []struct {
			q          RowsRequest
			rows, next string
		}{
			{RowsRequest{Limit: 9}, "abcd", ""},
			{RowsRequest{Limit: 4, Upper: "-1"}, "abcd", ""},
			{RowsRequest{Limit: 0}, "", "1"},
			{RowsRequest{Limit: 9, Lower: "2", OutOfTime: true}, "b", "2"},
			{RowsRequest{Limit: 9, IndexPosition: "9", KeyType: "i64", Lower: "unread, as there is no such index"}, "", ""},
			{RowsRequest{Limit: 9, Lower: "2", Upper: "3"}, "bc", ""},
			{RowsRequest{Limit: 9, Lower: "3", Upper: "2"}, "", ""},
			{RowsRequest{Limit: 2, Reverse: true, IndexPosition: "first"}, "dc", "2"},
			{RowsRequest{Limit: 9, KeyType: "name", Lower: "............2"}, "bcd", ""},
			{RowsRequest{Limit: 2, IndexPosition: "secondary", KeyType: "i64", Lower: "2"}, "cb", "4"},
			{RowsRequest{Limit: 9, IndexPosition: "2", KeyType: "i64", Upper: "2", Reverse: true}, "cd", ""},
			{RowsRequest{Limit: 1, IndexPosition: "3", KeyType: "i128", Lower: "0x03"}, "b", "4"},
			{RowsRequest{Limit: 1, IndexPosition: "4", KeyType: "sha256", Lower: "02" + zeros}, "c", "03" + zeros},
			{RowsRequest{Limit: 1, IndexPosition: "4", KeyType: "i256", Lower: "0x02" + zeros}, "c", "0x03" + zeros},
			{RowsRequest{Limit: 1, IndexPosition: "4", KeyType: "ripemd160", Lower: "02"}, "c", "03" + zeros[:38]},
			{RowsRequest{Limit: 1, IndexPosition: "fifth", KeyType: "float64", Lower: "1.5"}, "c", "3.00000000000000000"},
			{RowsRequest{Limit: 9, IndexPosition: "6", KeyType: "float128", Lower: "-1", Upper: "2"}, "dc", ""},
			{RowsRequest{Limit: 9, IndexPosition: "6", KeyType: "i64"}, "", ""},
		} {
			if rows, next, err := queryItems(l, test.q); rows != test.rows || next != test.next || err != nil {
				t.Errorf("%+v: got %q, next %q, %v; want %q, next %q", test.q, rows, next, err, test.rows, test.next)
			}
		}
		for q, want := range map[RowsRequest]fault.Kind{
			{Lower: "no such key"}:                                  fault.ChainType,
			{KeyType: "name", Upper: "Alice"}:                       fault.NameType,
			{IndexPosition: "last"}:                                 fault.ContractTableQuery,
			{IndexPosition: "2"}:                                    fault.ContractTableQuery,
			{IndexPosition: "2", KeyType: "i32"}:                    fault.ContractTableQuery,
			{IndexPosition: "3", KeyType: "i128", Lower: "-1"}:      fault.ChainType,
			{IndexPosition: "5", KeyType: "float64", Upper: "NaN"}:  fault.ContractTableQuery,
			{IndexPosition: "4", KeyType: "sha256", Lower: "xyzzy"}: fault.ChainType,
		} {
			if _, _, err := queryItems(l, q); !errors.Is(err, want) {
				t.Errorf("%+v: got %v, want %v", q, err, want)
			}
		}
	})
}

func TestBoundsInEverySpelling(t *testing.T) {
	for text, want := range map[string]uint64{
		"123": 123, " 123": uint64(antelope.MustName("123")), "alice": uint64(alice), "": 0,
		"EOS": 0x534f45, "4,EOS": 0x534f4504,
	} {
		if got, err := parseUint64(text, "scope"); got != want || err != nil {
			t.Errorf("%q = %#x, %v; want %#x", text, got, err, want)
		}
	}
}

func TestPagesAreBounded(t *testing.T) {
	withLedger(t, func(l ledger) {
		for p := range uint64(limits.TablePageRows + 1) {
			l.must(Index{ID: items}.Insert(l, Row{Primary: p, Payer: alice, Data: []byte{'x'}}))
		}
		rows, next, err := queryItems(l, RowsRequest{Limit: 1<<32 - 1})
		if len(rows) != limits.TablePageRows || next != fmt.Sprint(limits.TablePageRows) || err != nil {
			t.Errorf("got %d rows, next %q, %v", len(rows), next, err)
		}
	})
}

func TestScopes(t *testing.T) {
	other := antelope.MustName("other")
	withLedger(t, func(l ledger) {
		for _, id := range []ID{items, {app, alice, other}, {app, bob, items.Table}, {app, bob, other}, {bob, bob, other}} {
			l.must(Index{ID: id}.Insert(l, Row{Payer: bob}))
		}
		for q, want := range map[ScopesRequest]string{
			{Limit: 9}:                                "alice/items alice/other bob/items bob/other more:",
			{Limit: 2}:                                "alice/items alice/other more:bob",
			{Limit: 9, Table: other}:                  "alice/other bob/other more:",
			{Limit: 9, Lower: "b", Reverse: true}:     "bob/other bob/items more:",
			{Limit: 9, Upper: "alice"}:                "alice/items alice/other more:",
			{Limit: 1, Table: other, Lower: "bob"}:    "bob/other more:",
			{Limit: 2, Table: other}:                  "alice/other more:bob",
			{Limit: 9, Table: other, OutOfTime: true}: "alice/other more:alice",
		} {
			q.Code = app
			page, err := Scopes(l, q)
			got := ""
			for _, table := range page.Rows {
				got += fmt.Sprintf("%s/%s ", table.Scope, table.Table)
			}
			got += "more:" + page.More
			if got != want || err != nil {
				t.Errorf("%+v: got %q, %v; want %q", q, got, err, want)
			}
		}
	})
}

// FuzzBound checks that a next key, given back as a bound, means the same place.
// A float is rounded on the way, so it need only print the same again.
func FuzzBound(f *testing.F) {
	for _, keyType := range []string{"name", "i64", "i128", "i256", "float64", "float128", "sha256", "ripemd160"} {
		f.Add(keyType, "1234")
	}
	f.Add("float64", "1e-30")
	f.Fuzz(func(t *testing.T, keyType, text string) {
		format, err := secondaryFormat(keyType, "dec")
		if err != nil {
			return
		}
		row, err := format.parse(text, "bound")
		if err != nil {
			return
		}
		next := format.print(row)
		if _, err := antelope.ParseName(next); keyType == "name" && err == nil {
			return // a short number is read as a name, as on nodeos
		}
		again, err := format.parse(next, "bound")
		if err == nil && strings.HasPrefix(keyType, "float") && format.print(again) == next {
			return
		}
		if err != nil || !slices.Equal(again.Data, row.Data) {
			t.Errorf("%s %q is %x, printed %q, which is %x: %v", keyType, text, row.Data, next, again.Data, err)
		}
	})
}
