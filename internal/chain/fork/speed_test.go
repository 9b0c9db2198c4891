package fork_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

const latency = 50 * time.Millisecond

// tokenWASM has only transfer, which reads and writes what the standard token's does.
func tokenWASM() []byte {
	m := w.Module{Pages: 1, Globals: []int64{0}}
	call := func(function, signature string, arguments ...w.Code) w.Code {
		m.Imports = append(m.Imports, w.Function{Name: function, Signature: signature})
		return w.Call(len(m.Imports)-1, arguments...)
	}
	const row = 512 // where a row is kept; the action's data is at 0
	var (
		subtract, shiftRight, less = w.Code{0x7d}, w.Code{0x88}, w.Code{0x48}
		at                         = func(address int32) w.Code { return w.Seq(w.I32(address), w.Load64) }
		from, to, amount, symbol   = at(0), at(8), at(16), w.Seq(at(24), w.I64(8), shiftRight)
		self, accounts             = w.Local(0), w.I64(int64(contracts.AccountsTable))
	)
	find := func(scope, table w.Code) w.Code { return call("db_find_i64", "IIII:i", self, scope, table, symbol) }
	read := func(found w.Code) w.Code {
		return w.Seq(call("db_get_i64", "iii:i", found, w.I32(row), w.I32(64)), w.Drop)
	}
	change := func(owner, operation w.Code) w.Code {
		return w.Seq(read(find(owner, accounts)), w.I32(row), at(row), amount, operation, w.Store64,
			call("db_update_i64", "iIii", find(owner, accounts), w.I64(0), w.I32(row), w.I32(16)))
	}
	m.Apply = w.Seq(
		call("read_action_data", "ii:i", w.I32(0), w.I32(row)), w.Drop,
		call("require_auth", "I", from),
		call("is_account", "I:i", to), w.Drop,
		read(find(symbol, w.I64(int64(contracts.StatsTable)))),
		call("require_recipient", "I", from), call("require_recipient", "I", to),
		change(from, subtract),
		w.If(w.Seq(find(to, accounts), w.I32(0), less),
			w.I32(row), w.I64(0), w.Store64, call("db_store_i64", "IIIIii:i", to, accounts, from, symbol, w.I32(row), w.I32(16)), w.Drop),
		change(to, w.Add64),
	)
	return m.Bytes()
}

// withWASMToken is funded, with a token that is no longer the built-in one.
func withWASMToken(t testing.TB) *upstream {
	u := funded(t)
	u.Deploy("eosio.token", tokenWASM(), nil)
	return u
}

// distant returns a client whose every request takes the latency longer. The
// answers are made outside any bubble of synctest, where they take no time.
func distant(u *upstream) *client.Client {
	d := &distantTransport{requests: make(chan *http.Request), replies: make(chan *http.Response)}
	go func() {
		for r := range d.requests {
			reply := httptest.NewRecorder()
			u.ServeHTTP(reply, r.WithContext(context.Background()))
			d.replies <- reply.Result()
		}
	}()
	u.t.Cleanup(func() { close(d.requests) })
	return testkit.Must(client.New(u.url, client.WithHTTPClient(&http.Client{Transport: d})))
}

type distantTransport struct {
	mu       sync.Mutex
	requests chan *http.Request
	replies  chan *http.Response
}

func (d *distantTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	time.Sleep(latency)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.requests <- r
	return <-d.replies, nil
}

// simulateTransfer does from cold all that rehearsing a transfer takes.
func simulateTransfer(t testing.TB, node *client.Client) {
	s := testkit.Must(source.Open(t.Context(), source.Options{Node: node}))
	transfer := antelope.Transaction{Actions: []antelope.Action{act.Transfer("alice", "bob", "1.0000 EOS", "rent")}}
	report := rehearsal.Transaction(s, &antelope.SignedTransaction{Transaction: transfer}, rehearsal.Options{AnyTime: true})
	if report.Outcome != rehearsal.Executes || len(report.Balances) != 2 {
		t.Fatalf("the report is %+v", report)
	}
}

// roundTrips counts those that follow one another in do, by a clock that only the latency moves.
func roundTrips(t *testing.T, do func(*testing.T)) (n int) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		do(t)
		n = int(time.Since(start) / latency)
	})
	return n
}

func eachKindOfNode[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, test func(T, *upstream)) {
	t.Run("topi", func(t T) { test(t, withWASMToken(t)) })
	t.Run("nodeos", func(t T) {
		u := withWASMToken(t)
		u.asNodeos("v4.0.6", nil)
		test(t, u)
	})
}

func TestATransferTakesFewRoundTrips(t *testing.T) {
	eachKindOfNode(t, func(t *testing.T, u *upstream) {
		node := distant(u)
		n := roundTrips(t, func(t *testing.T) { simulateTransfer(t, node) })
		t.Logf("%d round trips and %d requests", n, len(u.requests("")))
		if n > 10 {
			t.Errorf("%d round trips, for %q", n, u.requests(""))
		}
	})
}

func BenchmarkTransferFromCold(b *testing.B) {
	eachKindOfNode(b, func(b *testing.B, u *upstream) {
		u.before = func() { time.Sleep(latency) }
		for b.Loop() {
			simulateTransfer(b, testkit.Must(client.New(u.url)))
		}
		reportRoundTrips(b, u)
	})
}

func reportRoundTrips(b *testing.B, u *upstream) {
	b.ReportMetric(float64(b.Elapsed())/float64(latency)/float64(b.N), "round-trips/op")
	b.ReportMetric(float64(len(u.requests("")))/float64(b.N), "requests/op")
}

// populous serves a chain with so many accounts.
func populous(t testing.TB, accounts int) *upstream {
	var g ledger.Genesis
	authority := antelope.KeyAuthority(sketch.Key("dev"))
	for i := range accounts {
		g.Accounts = append(g.Accounts, authz.NewAccount(name("user")+antelope.Name(i)<<4, authority, authority))
	}
	return serve(t, store.Options{}, g)
}

func TestOpeningIsOneRoundTripOnAnyChain(t *testing.T) {
	var asked []string
	for _, accounts := range []int{0, 2000} {
		u := populous(t, accounts)
		node := distant(u)
		n := roundTrips(t, func(t *testing.T) {
			copyOf(t, testkit.Must(source.Open(t.Context(), source.Options{Node: node})))
		})
		if n != 2 { // one is the source's
			t.Errorf("with %d accounts it took %d round trips", accounts, n)
		}
		asked = append(asked, fmt.Sprint(u.requests("")))
	}
	if asked[0] != asked[1] {
		t.Errorf("a small chain is asked\n%s\nand a larger one\n%s", asked[0], asked[1])
	}
}

func BenchmarkOpen(b *testing.B) {
	for _, accounts := range []int{10, 100_000} {
		b.Run(fmt.Sprint(accounts, " accounts"), func(b *testing.B) {
			u := populous(b, accounts)
			u.before = func() { time.Sleep(latency) }
			for b.Loop() {
				testkit.Must(u.source().Copy()).Close()
			}
			reportRoundTrips(b, u)
		})
	}
}
