//go:build live

package live

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/testkit"
)

// rowsNode counts the requests of a reader.
type rowsNode struct {
	t        *testing.T
	client   *client.Client
	requests atomic.Int32
}

func (n *rowsNode) Ask(endpoint string, request, reply any) error {
	n.requests.Add(1)
	return n.client.Call(n.t.Context(), "/v1/chain/"+endpoint, request, reply)
}

// readsAs checks that a fork finds just these entries: in both directions and by primary key, each from cold.
func (n node) readsAs(t *testing.T, ix tables.Index, want []tables.Row) {
	t.Helper()
	slices.SortFunc(want, func(a, b tables.Row) int { return bytes.Compare(ix.Before(a), ix.Before(b)) })
	ways := map[string]func(r *rows.Reader, i int) (tables.Row, bool, error){
		"by primary key": func(r *rows.Reader, i int) (tables.Row, bool, error) { return ix.Get(r, want[i].Primary) },
		"upwards": func(r *rows.Reader, i int) (tables.Row, bool, error) {
			if i == 0 {
				return ix.Next(r, ix.Start())
			}
			return ix.Next(r, ix.After(want[i-1]))
		},
		"downwards": func(r *rows.Reader, i int) (tables.Row, bool, error) {
			if i == len(want)-1 {
				return ix.Previous(r, ix.End())
			}
			return ix.Previous(r, ix.Before(want[i+1]))
		},
	}
	for way, read := range ways {
		asked := &rowsNode{t: t, client: testkit.Must(client.New(string(n)))}
		r := rows.New(asked)
		for i, entry := range want {
			got, _, err := read(r, i)
			// A producer's row changes with every block.
			if err != nil || got.Primary != entry.Primary || got.Payer != entry.Payer || ix.Kind != tables.Primary && !bytes.Equal(got.Data, entry.Data) {
				t.Fatalf("%s, kind %d, %s: got %v, %v, want %v", ix.ID, ix.Kind, way, got, err, entry)
			}
		}
		t.Logf("%s, kind %d, %s: %d entries, %d requests, guesses %q", ix.ID, ix.Kind, way, len(want), asked.requests.Load(), r.Guesses())
	}
	if len(want) == 0 {
		t.Errorf("%s is empty", ix.ID)
	}
}

func wordOf(n uint64) []byte { return binary.LittleEndian.AppendUint64(nil, n) }

func TestForkReadsTheSystemContractsTables(t *testing.T) {
	c := spring(t)
	cleos := c.producer.cleos(t)
	push := func(actor, action, format string, values ...any) {
		t.Helper()
		cleos.must(t, "push", "action", "eosio", action, fmt.Sprintf(format, values...), "-p", actor, "--force-unique")
	}
	cleos.must(t, "system", "buyram", funder, "eosio.reserv", "100.0000 SYS")
	resource := `{"current_weight_ratio":10000000000000,"target_weight_ratio":10000000000000,"assumed_stake_weight":1000000000000,
		"target_timestamp":null,"exponent":1,"decay_secs":86400,"min_price":"1000.0000 SYS","max_price":"1000.0000 SYS"}`
	cleos.must(t, "push", "action", "eosio", "cfgpowerup", `[{"net":`+resource+`,"cpu":`+resource+`,"powerup_days":1,"min_powerup_fee":"0.0001 SYS"}]`, "-p", "eosio")
	push(funder, "deposit", `[%q,"2000000.0000 SYS"]`, funder)
	push(funder, "buyrex", `[%q,"1000000.0000 SYS"]`, funder)
	for i, name := range []string{"forkrowsaaaa", "forkrowsbbbb", "forkrowscccc", "forkrowsdddd", "forkrowseeee"} {
		c.newAccount(t, name, devKey, plenty)
		cleos.must(t, "transfer", funder, name, "1000.0000 SYS")
		cleos.must(t, "system", "regproducer", name, devKey)
		if i%2 == 1 { // without votes, an active producer's key is -0, and another's 0
			cleos.must(t, "system", "unregprod", name)
		}
		push(name, "bidname", `[%q,%q,"%d.0000 SYS"]`, name, name[:9], 1+i%3)
		push(name, "powerup", `[%q,%q,1,1000000000000,1000000000000,"100.0000 SYS"]`, name, name)
		push(name, "deposit", `[%q,"10.0000 SYS"]`, name)
		push(name, "rentcpu", `[%q,%q,"1.0000 SYS","0.0000 SYS"]`, name, name)
	}
	c.settle(t)

	type value func(row []byte) uint64
	at := func(offset int) value {
		return func(row []byte) uint64 { return binary.LittleEndian.Uint64(row[offset:]) }
	}
	byVotes := func(row []byte) uint64 { return at(8)(row) ^ uint64(row[50])<<63 }
	for _, table := range []struct {
		scope, name string
		key         value
		kind        tables.Kind
		indexes     []value
	}{
		{"eosio", "producers", at(0), tables.IndexDouble, []value{byVotes}},
		{"eosio", "namebids", at(0), tables.Index64, []value{func(row []byte) uint64 { return -at(16)(row) }}},
		{"eosio", "cpuloan", at(65), tables.Index64, []value{at(73), at(1)}},
		{"", "powup.order", at(1), tables.Index64, []value{at(9), func(row []byte) uint64 { return at(29)(row) >> 32 }}},
		{"eosio", "voters", at(0), 0, nil},
		{"eosio", "rexfund", at(1), 0, nil},
		{funder, "userres", at(0), 0, nil},
		{"eosio", "global", func([]byte) uint64 { return uint64(antelope.MustName("global")) }, 0, nil},
	} {
		id := tables.ID{Code: antelope.MustName("eosio"), Scope: antelope.MustName(table.scope), Table: antelope.MustName(table.name)}
		listed := ask[struct {
			Rows []struct{ Data, Payer string }
		}](t, c.api, "chain/get_table_rows", fmt.Sprintf(`{"code":"eosio","scope":"%d","table":%q,"limit":1000,"show_payer":true}`, uint64(id.Scope), table.name))
		entries := make([][]tables.Row, 1+len(table.indexes))
		for _, row := range listed.Rows {
			data := testkit.Must(hex.DecodeString(row.Data))
			entry := tables.Row{Primary: table.key(data), Payer: antelope.MustName(row.Payer)}
			entries[0] = append(entries[0], entry)
			for n, value := range table.indexes {
				entry.Data = wordOf(value(data))
				entries[1+n] = append(entries[1+n], entry)
			}
		}
		c.api.readsAs(t, tables.Index{ID: id}, entries[0])
		for _, index := range entries[1:] {
			c.api.readsAs(t, tables.Index{ID: id, Kind: table.kind}, index)
			id.Table++
		}
	}
}

// deployShelf sets the contract of ../shelf, whose WASM is in the recordings.
func (c chain) deployShelf(t *testing.T, account string) {
	recordings := testkit.Must(os.ReadFile(filepath.Join("..", "cases", "shelves.jsonl.gz")))
	for lines := json.NewDecoder(testkit.Must(gzip.NewReader(bytes.NewReader(recordings)))); ; {
		var step struct{ Push []struct{ Name, Hex string } }
		if err := lines.Decode(&step); err != nil {
			t.Fatal(err)
		}
		if len(step.Push) > 0 && step.Push[0].Name == "setcode" {
			data := testkit.Must(hex.DecodeString(step.Push[0].Hex))
			cleos := c.producer.cleos(t)
			cleos.must(t, "set", "code", account, file(t, "shelf.wasm", string(data[bytes.Index(data, []byte("\x00asm")):])))
			cleos.must(t, "set", "abi", account, testkit.Must(filepath.Abs("../shelf/shelf.abi")))
			return
		}
	}
}

func TestForkReadsEveryKindOfIndex(t *testing.T) {
	const shelf = "forkrowshelf"
	c := spring(t)
	c.newAccount(t, shelf, devKey, resources{1 << 20, plenty.net, plenty.cpu})
	c.deployShelf(t, shelf)
	code, negativeZero := antelope.MustName(shelf), math.Copysign(0, -1)
	floats := []float64{0, negativeZero, negativeZero, 0, 1.5, 1.5, -2.75e12, 1e-7 / 3, -1e-30, 5e-324, -3e-310, math.MaxFloat64, math.Inf(1), math.Inf(-1)}
	for _, name := range []string{"items", "boxes", "hidden"} {
		id := tables.ID{Code: code, Scope: antelope.MustName("12345"), Table: antelope.MustName(name)}
		var entries [tables.Kinds][]tables.Row
		for i, x := range floats {
			primary, n := uint64(i)*0x1234567812345678, wordOf(-uint64(i%5))
			long := float128.FromFloat64(x).Div(float128.FromInt64(3)).Append(nil)
			keys := [tables.Kinds][]byte{nil, n, slices.Concat(wordOf(primary), n), slices.Concat(n, wordOf(1), wordOf(primary), n), wordOf(math.Float64bits(x)), long}
			for kind, key := range keys {
				entries[kind] = append(entries[kind], tables.Row{Primary: primary, Payer: code, Data: key})
			}
			checksum := slices.Clone(keys[tables.Index256])
			slices.Reverse(checksum[:16])
			slices.Reverse(checksum[16:])
			keys[tables.Index256] = checksum
			data := slices.Concat(wordOf(uint64(id.Table)), wordOf(uint64(id.Scope)), wordOf(primary), slices.Concat(keys[:]...), wordOf(uint64(code)), []byte{0x1f, 0})
			c.producer.cleos(t).must(t, "push", "transaction", fmt.Sprintf(
				`{"actions":[{"account":%q,"name":"put","authorization":[{"actor":%[1]q,"permission":"active"}],"data":"%x"}]}`, shelf, data))
		}
		c.settle(t)
		for kind := range tables.Kinds {
			ix := tables.Index{ID: id, Kind: kind}
			ix.Table += antelope.Name(max(kind, 1) - 1)
			if name != "hidden" {
				c.api.readsAs(t, ix, entries[kind])
				continue
			}
			_, _, err := ix.Next(rows.New(&rowsNode{t: t, client: testkit.Must(client.New(string(c.api)))}), ix.Start())
			if err == nil || !strings.Contains(err.Error(), "table hidden of "+shelf) {
				t.Errorf("kind %d of a table that the ABI omits: %v", kind, err)
			}
		}
	}
}
