package server

import (
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	st "github.com/topi-auth/topi/internal/testkit/servertest"
)

// node is a server on a chain in memory, whose clock moves only when told to.
type node struct {
	*st.Node
	server  *Server
	store   *store.Store
	elapsed atomic.Int64
}

var epoch = time.Date(2026, 12, 21, 15, 0, 0, 0, time.UTC)

func start(t testing.TB, g ledger.Genesis, o Options) *node {
	t.Helper()
	db, err := store.Open(store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	n := &node{store: db}
	l, err := ledger.Open(db, ledger.Config{Genesis: g, Now: func() time.Time { return epoch.Add(time.Duration(n.elapsed.Load())) }})
	if err != nil {
		t.Fatal(err)
	}
	n.server = New(l, o)
	web := httptest.NewServer(n.server)
	n.Node = &st.Node{T: t, URL: web.URL, HTTP: web.Client()}
	t.Cleanup(func() {
		web.Close()
		_ = l.Close()
		_ = db.Close()
		if held := n.server.bytesInFlight.Load(); held != 0 {
			t.Errorf("%d bytes are still counted as in flight", held)
		}
	})
	return n
}

func (n *node) wait(d time.Duration) { n.elapsed.Add(int64(d)) }

// funded starts a chain on which alice has 100.0000 EOS and bob has none.
func funded(t testing.TB) *node {
	n := start(t, ledger.Genesis{}, Options{})
	n.Send(st.NewAccount("alice"), st.NewAccount("bob"))
	n.mint("100.0000 EOS")
	return n
}

func (n *node) mint(quantity string) {
	n.Send(st.Call("eosio.token::create", "eosio.token", name("alice"), asset(quantity)))
	n.Send(st.Call("eosio.token::issue", "alice", name("alice"), asset(quantity), antelope.Bytes{}))
}

var name = antelope.MustName

func asset(text string) antelope.Asset {
	a, err := antelope.ParseAsset(text)
	if err != nil {
		panic(err)
	}
	return a
}

func pay(quantity, memo string) antelope.Action {
	return st.Call("eosio.token::transfer", "alice", name("alice"), name("bob"), asset(quantity), antelope.Bytes(memo))
}

func (n *node) wantBalance(account, want string) {
	n.T.Helper()
	n.Post("get_currency_balance", `{"code":"eosio.token","symbol":"EOS","account":"`+account+`"}`).Want(n.T, 200, "", want)
}
