package server

import (
	"net/http/httptest"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// node is a server on a chain in memory, whose clock moves only when told to.
type node struct {
	*testchain.Node
	chain  *testchain.Chain
	server *Server
}

func start(t testing.TB, g ledger.Genesis, o Options) *node {
	t.Helper()
	return startOn(t, store.Options{}, ledger.Config{Genesis: g}, o)
}

func startOn(t testing.TB, storage store.Options, config ledger.Config, o Options) *node {
	t.Helper()
	chain, err := testchain.Open(t, storage, config)
	if err != nil {
		t.Fatal(err)
	}
	server := New(chain.Ledger, o)
	web := httptest.NewServer(server)
	t.Cleanup(func() {
		web.Close()
		_ = chain.Close()
		if held := server.bytesInFlight.Load(); held != 0 {
			t.Errorf("%d bytes are still counted as in flight", held)
		}
	})
	return &node{&testchain.Node{T: t, URL: web.URL, HTTP: web.Client()}, chain, server}
}

// funded starts a chain on which alice has 100.0000 EOS and bob has none.
func funded(t testing.TB) *node {
	n := start(t, ledger.Genesis{}, Options{})
	n.Send(act.NewAccount("alice"), act.NewAccount("bob"))
	n.mint("100.0000 EOS")
	return n
}

func (n *node) mint(quantity string) {
	for _, action := range act.Mint("alice", quantity) {
		n.Send(action)
	}
}

var name = antelope.MustName

func pay(quantity, memo string) antelope.Action { return act.Transfer("alice", "bob", quantity, memo) }

func (n *node) wantBalance(account, want string) {
	n.T.Helper()
	n.Post("get_currency_balance", `{"code":"eosio.token","symbol":"EOS","account":"`+account+`"}`).Want(n.T, 200, "", want)
}
