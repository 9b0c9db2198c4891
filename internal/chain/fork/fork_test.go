package fork_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func TestAForkGoesOnFromUpstreamAndLeavesItAlone(t *testing.T) {
	u := funded(t)
	f := u.fork()
	f.Must(act.Transfer("alice", "bob", "30.0000 EOS", ""))
	second := f.fork()
	second.Must(act.Transfer("bob", "alice", "1.0000 EOS", ""))

	second.WantRows("eosio.token", "bob", "accounts", `bob {"balance":"29.0000 EOS"}`)
	f.WantRows("eosio.token", "bob", "accounts", `alice {"balance":"30.0000 EOS"}`)
	u.WantRows("eosio.token", "bob", "accounts")
	if a, b, c := u.Ledger.Chain().ID, f.Ledger.Chain().ID, second.Ledger.Chain().ID; a == b || b == c || a == c {
		t.Errorf("the chains' ids are %s, %s and %s", a, b, c)
	}
}

func TestRecheckNamesWhatChanged(t *testing.T) {
	u := funded(t)
	c := u.copy()
	transfer := act.Transfer("alice", "bob", "1.0000 EOS", "")
	c.Upstream.Prefetch(append(act.Mint("eosio.null", "1.0000 ABC"), transfer)) // what is only read ahead does not count
	u.Check(run(c, transfer))

	u.Must(act.Mint("eosio.token", "5.0000 ABC")[0], act.Call("eosio::nothing", "alice"))
	changed, err := c.Upstream.Recheck()
	if want := []string{"the account eosio.token"}; !slices.Equal(changed, want) || err != nil {
		t.Errorf("after others' transactions: %q, %v", changed, err)
	}
	u.Must(act.Transfer("alice", "eosio", "1.0000 EOS", ""))
	changed, err = c.Upstream.Recheck()
	if want := []string{"table accounts of eosio.token in scope alice", "the account alice", "the account eosio.token"}; !slices.Equal(changed, want) || err != nil {
		t.Errorf("after alice has paid: %q, %v", changed, err)
	}
}

func TestASourceAndItsForksAskOnceAndAgree(t *testing.T) {
	u := funded(t)
	s := u.source()
	before := testkit.Must(s.Account(name("alice")))
	testkit.Must(s.RawABI(name("eosio.token")))
	u.Must(sketch.Native(&antelope.UpdateAuth{Account: name("alice"), Permission: name("pay"), Parent: antelope.Active, Authority: sketch.Authority("1: dev")}, "alice@active"))

	var group sync.WaitGroup
	for range 4 {
		c := copyOf(t, s.WithoutDependants())
		group.Go(func() {
			err := run(c, act.Transfer("alice", "bob", "1.0000 EOS", ""))
			if got, _ := c.View().Account(name("alice")); err != nil || len(got.Permissions) != len(before.Permissions) {
				t.Errorf("the copy has %v: %v", got, err)
			}
		})
	}
	group.Wait()
	if asked := u.requests(""); len(slices.Compact(slices.Clone(asked))) != len(asked) {
		t.Errorf("something was asked twice: %q", asked)
	}
}

// summary is what a chain says of itself that a fork must keep.
func summary(u *upstream) string {
	n := testchain.Node{T: u.t, URL: u.url, HTTP: http.DefaultClient}
	info := n.Post("get_info", "")
	return strings.Join([]string{
		info.Get("server_full_version_string"), info.Get("total_cpu_weight"), info.Get("total_net_weight"),
		string(n.Post("get_consensus_parameters", "").Body), string(n.Post("get_activated_protocol_features", `{"limit":100}`).Body),
		string(n.Post("get_producer_schedule", "").Body), string(n.Post("get_finalizer_info", "").Body),
	}, "\n")
}

func TestAForkHasItsUpstreamsRules(t *testing.T) {
	deep := parameters.Default()
	deep.AuthorityDepth, deep.BlockNET = 10, 1<<33
	for kind, g := range map[string]ledger.Genesis{
		"bare":         {Bare: new(true)},
		"like Spring":  {LikeSpring: new(true), Parameters: &deep, CoreSymbol: new(act.Asset("0.00 GOLD").Symbol)},
		"classic Wire": {Dialect: new(antelope.Wire), ParentsSatisfy: new(true), NoDelays: new(true)},
		"today's Wire": {Dialect: new(antelope.WireCurrent)},
		"Proton":       {Dialect: new(antelope.Proton)},
	} {
		u := serve(t, store.Options{}, g)
		if got, want := summary(u.fork().fork()), summary(u); got != want {
			t.Errorf("%s: a fork of a fork has\n%s\nwant\n%s", kind, got, want)
		}
	}
}

func TestAForkHasWhatASystemContractSet(t *testing.T) {
	u := serve(t, store.Options{}, ledger.Genesis{LikeSpring: new(true)})
	u.Must(act.DevAccount(antelope.EOSIO, "alice"))
	u.Deploy("eosio", wasmtest.SystemContract(), nil)
	schedule := producers.Schedule{producers.WithKey(name("alice"), sketch.Key("alice"))}
	key := testkit.Must(producers.ParseBLSKey(producers.BLSKey(make([]byte, 96)).String()))
	policy := producers.Policy{Threshold: 1, Finalizers: []producers.Finalizer{{Description: "one", Weight: 1, Key: key}}}
	u.Must(act.Call("eosio::setprods", "eosio", schedule), act.Call("eosio::setfins", "eosio", policy))
	u.Advance(time.Second)
	if got, want := summary(u.fork()), summary(u); got != want || !strings.Contains(want, "PUB_BLS_") {
		t.Errorf("the fork has\n%s\nwant\n%s", got, want)
	}

	u.answer("get_finalizer_info", http.NotFound)
	_, _, err := u.copy().View().Finalizers()
	wantError(t, err, "the finalizers cannot be read from upstream")
}

func TestHowAChainStartedIsWorkedOutIfItDoesNotSay(t *testing.T) {
	for version, want := range map[string][2]bool{"topi-3e069c1": {false, false}, "v4.0.6": {true, false}, "v5.0.3": {true, true}, "v1.2.2": {true, true}} {
		u := funded(t)
		u.asNodeos(version, func(info map[string]any) { info["server_full_version_string"] = version + " (eosio)" })
		if c := u.copy().View().Chain(); [2]bool{c.Bare, c.LikeSpring} != want {
			t.Errorf("%s: bare %v, like Spring %v", version, c.Bare, c.LikeSpring)
		}
	}
}

func TestAnOlderNodesSystemContractTellsItsParametersAndSymbol(t *testing.T) {
	u := funded(t)
	u.asNodeos("v3.1.0", nil)
	u.answer("get_consensus_parameters", http.NotFound)
	u.answer("get_table_rows", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"rows":[{"data":{"max_authority_depth":9,"max_block_cpu_usage":400000,"quote":{"balance":"1.00000000 WAX"}}}],"more":false}`)
	})
	v := u.copy().View()
	if got := fmt.Sprint(v.Rules().AuthorityDepth, v.Parameters().BlockCPU, v.Chain().CoreSymbol); got != "9 400000 8,WAX" {
		t.Errorf("got %s", got)
	}
}

func TestSharesAreThoseOfUpstreamsVirtualLimits(t *testing.T) {
	u := funded(t)
	u.Do("eosio::setalimits", "eosio", `["alice",100000,10,10]`)
	u.Do("eosio::setalimits", "eosio", `["bob",100000,990,990]`)
	u.asNodeos("v4.0.6", func(info map[string]any) { info["virtual_block_cpu_limit"] = 200_000_000 })
	u.edit("get_account", func(a map[string]any) { a["cpu_limit"] = map[string]any{"used": 9000, "current_used": 700} })
	for blocksLater, chain := range []*upstream{u, u.fork()} {
		alice := testkit.Must(chain.copy().View().AccountInfo(name("alice")))
		const blocksADay = 172_800
		if alice.CPU.Max != 200_000_000*blocksADay/100 || alice.NET.Max != 1<<20*blocksADay/100 || alice.CPU.Current != int64(700-blocksLater) {
			t.Errorf("NET %+v, CPU %+v", alice.NET, alice.CPU)
		}
	}
}

func TestTheIndexOfKeysAndLevelsJoinsUpstreamsAndTheForksOwn(t *testing.T) {
	u := funded(t)
	grant := func(account, permission, authority string) antelope.Action {
		update := &antelope.UpdateAuth{Account: name(account), Permission: name(permission), Parent: antelope.Active, Authority: sketch.Authority(authority)}
		return sketch.Native(update, account+"@active")
	}
	u.Must(grant("alice", "a", "1: k1 bob@active"), grant("alice", "b", "1: k1 bob@owner"), grant("alice", "d", "1: k1 bob@active"))
	c := u.copy()
	u.Check(run(c, grant("alice", "b", "1: k2"), grant("alice", "c", "1: k1 bob@owner")))

	var found []string
	collect := func(a ledger.Authorized) bool {
		found = append(found, a.Permission.Permission.String())
		return true
	}
	u.Check(c.View().ByKey(sketch.Key("k1"), collect))
	u.Check(c.View().ByLevel(antelope.Level{Actor: name("bob")}, collect))
	u.Check(c.View().ByLevel(antelope.MustLevel("bob@owner"), collect))
	if got := strings.Join(found, ""); got != "acd"+"adc"+"c" {
		t.Errorf("found %s", got)
	}
}

func TestDelayedTransactionsGoOnWaiting(t *testing.T) {
	u := funded(t)
	var ids []antelope.Checksum256
	for _, quantity := range []string{"1.0000 EOS", "2.0000 EOS"} {
		trx := u.Transaction(act.Transfer("alice", "bob", quantity, ""))
		trx.DelaySec = 10
		ids = append(ids, testkit.Must(u.Submit(t.Context(), testkit.Must(u.Request(ledger.Commit, trx)))).ID)
	}
	f := u.fork()
	f.Must(sketch.Native(&antelope.CancelDelay{Level: antelope.MustLevel("alice@active"), ID: ids[0]}, "alice@active"))
	f.Advance(9 * time.Second)
	f.WantRows("eosio.token", "bob", "accounts")
	f.Advance(2 * time.Second)
	f.WantRows("eosio.token", "bob", "accounts", `alice {"balance":"2.0000 EOS"}`)
}

func TestOnlyReadsGoUpstream(t *testing.T) {
	u := funded(t)
	u.fork().Must(act.Transfer("alice", "bob", "1.0000 EOS", ""))
	for _, request := range u.requests("") {
		if !strings.HasPrefix(request, "get_") && request != "chain " {
			t.Errorf("upstream was sent %s", request)
		}
	}
}
