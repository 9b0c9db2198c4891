package rows_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/fnv"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

var (
	app, alice, bob = antelope.MustName("app"), antelope.MustName("alice"), antelope.MustName("bob")

	items = table("alice", "items")
)

// appABI lists two tables, and not "hidden".
const appABI = `{"version":"eosio::abi/1.2","tables":[
	{"name":"items","index_type":"i64","type":"bytes"},{"name":"thirteenchara","index_type":"i64","type":"bytes"}]}`

func table(scope, name string) tables.ID {
	return tables.ID{Code: app, Scope: antelope.MustName(scope), Table: antelope.MustName(name)}
}

// indexOf returns a table's rows, or its secondary index of a kind. The first kind has the first index.
func indexOf(id tables.ID, kind tables.Kind) tables.Index {
	if kind != tables.Primary {
		id.Table = id.Table&^0xf | antelope.Name(kind-1)
	}
	return tables.Index{ID: id, Kind: kind}
}

func words(numbers ...uint64) (b []byte) {
	for _, n := range numbers {
		b = binary.LittleEndian.AppendUint64(b, n)
	}
	return b
}

// A book is where tables are written.
type book struct {
	store.Writer
	ram map[antelope.Name]int64
}

func over(base store.Reader) book { return book{store.Over(base), map[antelope.Name]int64{}} }

func (b book) State() store.Writer { return b.Writer }

func (b book) ChargeRAM(payer antelope.Name, delta int64) error {
	if b.ram[payer] += delta; b.ram[payer] == 0 {
		delete(b.ram, payer)
	}
	return nil
}

func (b book) put(ix tables.Index, primary uint64, data []byte) {
	if err := ix.Insert(b, tables.Row{Primary: primary, Payer: alice, Data: data}); err != nil {
		panic(err)
	}
}

// upstream is a topi server whose tables a test writes directly.
type upstream struct {
	*testchain.Chain
	t      testing.TB
	server http.Handler
	client *client.Client
}

type inProcess struct{ http.Handler }

func (h inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	recorder := httptest.NewRecorder()
	h.ServeHTTP(recorder, r)
	return recorder.Result(), nil
}

func newUpstream(t testing.TB) *upstream {
	dialect := antelope.EOSIO
	chain := testkit.Must(testchain.Open(t, store.Options{}, ledger.Config{Genesis: ledger.Genesis{Dialect: &dialect}}))
	t.Cleanup(func() { chain.Check(chain.Close()) })
	var def abi.Def
	chain.Check(json.Unmarshal([]byte(appABI), &def))
	chain.Must(act.DevAccount(dialect, "app"), act.DevAccount(dialect, "alice"), act.DevAccount(dialect, "bob"))
	chain.Must(dialect.Action(&antelope.SetABI{Account: app, ABI: def.Append(nil)}, antelope.MustLevel("app@active")))
	transport := inProcess{server.New(chain.Ledger, server.Options{})}
	return &upstream{chain, t, transport, testkit.Must(client.New("http://127.0.0.1", client.WithHTTPClient(&http.Client{Transport: transport})))}
}

func (u *upstream) Ask(endpoint string, request, reply any) error {
	return u.client.Call(context.Background(), "/v1/chain/"+endpoint, request, reply)
}

func (u *upstream) write(change func(book)) {
	commit, err := u.Store.Update(func(o *store.Overlay) error {
		change(book{o, map[antelope.Name]int64{}})
		return nil
	})
	u.Check(err)
	u.Check(commit.Wait(context.Background()))
}

// state is the truth, as of now.
func (u *upstream) state() store.Reader {
	view := testkit.Must(u.View(context.Background()))
	u.t.Cleanup(view.Close)
	return view.Reader()
}

// nodeFunc is a node that a test makes up.
type nodeFunc func(endpoint string, request, reply any) error

func (f nodeFunc) Ask(endpoint string, request, reply any) error { return f(endpoint, request, reply) }

// A counted node notes its requests.
type counted struct {
	rows.Node
	mu       sync.Mutex
	requests int
}

func (c *counted) Ask(endpoint string, request, reply any) error {
	c.mu.Lock()
	c.requests++
	c.mu.Unlock()
	return c.Node.Ask(endpoint, request, reply)
}

// cost returns how many requests read makes of a fresh reader, and how many follow one another.
func cost(t *testing.T, node rows.Node, read func(*rows.Reader) error) (requests, roundTrips int) {
	t.Helper()
	// The node answers outside the bubble, whose clock is not the server's.
	calls := make(chan func())
	defer close(calls)
	answered := make(chan error)
	go func() {
		for call := range calls {
			call()
		}
	}()
	synctest.Test(t, func(t *testing.T) {
		slow := &counted{Node: nodeFunc(func(endpoint string, request, reply any) error {
			time.Sleep(time.Second)
			calls <- func() { answered <- node.Ask(endpoint, request, reply) }
			return <-answered
		})}
		start := time.Now()
		if err := read(rows.New(slow)); err != nil {
			t.Fatal(err)
		}
		requests, roundTrips = slow.requests, int(time.Since(start)/time.Second)
	})
	return requests, roundTrips
}

// A hurried node runs out of time, as nodeos does and topi does not.
type hurried struct {
	rows.Node
	after  int  // rows
	leap4  bool // it looks at the clock before a row, so that next_key is the following one's; Spring looks after
	fitful bool // it is in a hurry only at the first try of some requests
}

type object = map[string]json.RawMessage

func raw(v any) json.RawMessage { return testkit.Must(json.Marshal(v)) }

func decode[T any](text json.RawMessage) (v T) {
	if err := json.Unmarshal(text, &v); err != nil {
		panic(err)
	}
	return v
}

func (h hurried) Ask(endpoint string, request, reply any) error {
	asked := decode[object](raw(request))
	limit := decode[int](asked["limit"])
	hash := fnv.New32()
	hash.Write(raw(request))
	if limit < h.after || h.fitful && (string(asked["time_limit_ms"]) != "1000" || hash.Sum32()>>8%2 == 0) {
		return h.Node.Ask(endpoint, request, reply)
	}
	withLimit := func(n int) (answer object, listed []object, err error) {
		shorter := maps.Clone(asked)
		shorter["limit"] = raw(n)
		if err := h.Node.Ask(endpoint, shorter, &answer); err != nil {
			return nil, nil, err
		}
		return answer, decode[[]object](answer["rows"]), nil
	}
	n := h.after
	answer, listed, err := withLimit(n)
	// Spring does not look at the clock for an entry that it skips.
	for err == nil && !h.leap4 && len(listed) < h.after && n < limit && string(answer["more"]) == "true" {
		n++
		answer, listed, err = withLimit(n)
	}
	switch {
	case err != nil:
		return err
	case h.leap4 || len(listed) < h.after:
	case endpoint == "get_table_by_scope":
		answer["more"] = listed[len(listed)-1]["scope"]
	default:
		before, _, err := withLimit(n - 1)
		if err != nil {
			return err
		}
		answer["more"], answer["next_key"] = before["more"], before["next_key"]
	}
	return json.Unmarshal(raw(answer), reply)
}

// entries lists what a scan of an index meets, up to most.
func entries(r store.Reader, ix tables.Index, way store.Direction, most int) (found []tables.Row, err error) {
	at := ix.Start()
	if way == store.Descending {
		at = ix.End()
	}
	return walk(r, ix, at, way, most)
}

// walk steps through an index as a contract does.
func walk(r store.Reader, ix tables.Index, at tables.Position, way store.Direction, most int) (found []tables.Row, err error) {
	step, past := ix.Next, ix.After
	if way == store.Descending {
		step, past = ix.Previous, ix.Before
	}
	for range most {
		row, ok, err := step(r, at)
		if !ok {
			return found, err
		}
		found, at = append(found, row), past(row)
	}
	return found, nil
}

func sameRow(a, b tables.Row) bool {
	return a.Primary == b.Primary && a.Payer == b.Payer && bytes.Equal(a.Data, b.Data) && a.StandIn == b.StandIn
}

func isUnknown(err error) bool {
	_, unknown := errors.AsType[*rows.UnknownError](err)
	return unknown
}
