package fork_test

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/fork"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func forbidden(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) }

func without(fields ...string) func(map[string]any) {
	return func(reply map[string]any) {
		for _, field := range fields {
			delete(reply, field)
		}
	}
}

func withoutLinks(account map[string]any) {
	delete(account, "eosio_any_linked_actions")
	for _, p := range account["permissions"].([]any) {
		delete(p.(map[string]any), "linked_actions")
	}
}

func TestWhatUpstreamDoesNotTellLeavesARunUndecided(t *testing.T) {
	for text, spoil := range map[string]func(*upstream){
		"leaves out links":          func(u *upstream) { u.edit("get_account", withoutLinks) },
		"leaves out its resources":  func(u *upstream) { u.edit("get_account", without("ram_usage", "ram_quota")) },
		"no hash of its code":       func(u *upstream) { u.edit("get_raw_abi", without("code_hash")) },
		"the account eosio.token":   func(u *upstream) { u.answer("get_account", forbidden) },
		"does not offer":            func(u *upstream) { u.answer("get_raw_abi", http.NotFound) },
		"table stat of eosio.token": func(u *upstream) { u.answer("get_table_rows", forbidden) },
		"does not have the hash": func(u *upstream) {
			u.edit("get_raw_code_and_abi", func(r map[string]any) { r["wasm"] = "AGFzbQEAAAA=" })
		},
	} {
		u := withWASMToken(t)
		c := u.copy()
		spoil(u)
		transfer := act.Transfer("alice", "bob", "1.0000 EOS", "")
		c.Upstream.Prefetch([]antelope.Action{transfer})
		err := run(c, transfer)
		wantError(t, err, text)
		if !errors.As(err, new(*ledger.UndecidedError)) {
			t.Errorf("%s: %v is taken for a verdict", text, err)
		}
	}
}

func TestAFailureIsNotKeptAsAnAnswer(t *testing.T) {
	for _, endpoint := range []string{"get_account", "get_raw_abi", "get_raw_code_and_abi", "get_table_rows", "get_table_by_scope"} {
		u := withWASMToken(t)
		f, transfer := u.fork(), act.Transfer("alice", "bob", "1.0000 EOS", "")
		u.answer(endpoint, forbidden)
		_, err := f.Push(transfer)
		wantError(t, err, "403")
		u.answer(endpoint, nil)
		f.Must(transfer)
	}
}

func TestAMissingAccountIsKnownToBeMissing(t *testing.T) {
	err := run(funded(t).copy(), act.Transfer("alice", "nobody", "1.0000 EOS", ""))
	if !errors.Is(err, fault.AssertMessage) || errors.As(err, new(*ledger.UndecidedError)) {
		t.Errorf("got %v", err)
	}
}

func TestAForkIsNotOpenedOnGuessedRules(t *testing.T) {
	for text, spoil := range map[string]func(*upstream){
		"get_info":               func(u *upstream) { u.answer("get_info", forbidden) },
		"dialect":                func(u *upstream) { u.answer("get_account", forbidden) },
		"the chain's parameters": func(u *upstream) { u.answer("get_consensus_parameters", http.NotFound) },
		"the protocol features":  func(u *upstream) { u.edit("get_activated_protocol_features", without("activated_protocol_features")) },
		"schedule of producers":  func(u *upstream) { u.edit("get_producer_schedule", without("active")) },
		"weights":                func(u *upstream) { u.asNodeos("v2.0.13", without("total_cpu_weight")) },
	} {
		u := funded(t)
		u.asNodeos("v4.0.6", nil)
		spoil(u)
		_, err := u.source().Fork()
		wantError(t, err, text)
	}
}

func TestAFeatureThatTopiLacksIsAGuess(t *testing.T) {
	u := funded(t)
	if guesses := u.copy().Upstream.Guesses(); len(guesses) > 0 {
		t.Errorf("guesses: %q", guesses)
	}
	u.edit("get_activated_protocol_features", func(reply map[string]any) {
		novel := map[string]any{"feature_digest": strings.Repeat("ab", 32), "specification": []any{map[string]any{"value": "SYNC_CALL"}}}
		reply["activated_protocol_features"] = append(reply["activated_protocol_features"].([]any), novel)
	})
	if guesses := u.copy().Upstream.Guesses(); len(guesses) != 1 || !strings.Contains(guesses[0], "SYNC_CALL") {
		t.Errorf("guesses: %q", guesses)
	}
}

func TestListsThatUpstreamLacksAreNotEmpty(t *testing.T) {
	u := funded(t)
	u.answer("get_accounts_by_authorizers", http.NotFound)
	u.answer("get_scheduled_transactions", http.NotFound)
	v := u.copy().View()
	for what, c := range map[string]struct{ got, want error }{
		"accounts":   {v.Accounts(0, func(*authz.Account) bool { return true }), ledger.ErrUnlisted},
		"everything": {v.Reader().Scan(nil, nil, store.Ascending, func(_, _ []byte) error { return nil }), ledger.ErrUnlisted},
		"by key":     {v.ByKey(sketch.Key("dev"), func(ledger.Authorized) bool { return true }), client.ErrUnsupported},
		"by level":   {v.ByLevel(antelope.Level{Actor: name("bob")}, func(ledger.Authorized) bool { return true }), client.ErrUnsupported},
		"delayed":    {v.Scheduled(0, func(*ledger.Scheduled) bool { return true }), client.ErrUnsupported},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: %v", what, c.got)
		}
	}
}

func TestTheTablesOfTodaysWireAreUnknown(t *testing.T) {
	u := serve(t, store.Options{}, ledger.Genesis{Dialect: new(antelope.WireCurrent)})
	create := u.Action("sysio.token::create", "sysio.token", `["sysio","1.0000 SYS"]`)
	u.Must(create)
	err := run(u.copy(), create)
	wantError(t, err, "table stat of sysio.token")
	if asked := u.requests(""); len(slices.Compact(slices.Clone(asked))) != len(asked) {
		t.Errorf("a refusal was tried again: %q", asked)
	}
}

func TestRequestsAreBounded(t *testing.T) {
	u := funded(t)
	const chainWide = 3
	node := remote.New(t.Context(), testkit.Must(client.New(u.url)), remote.Options{})
	f := testkit.Must(fork.Open(t.Context(), fork.Options{Node: node, Requests: chainWide + 2}))
	c := testkit.Must(ledger.NewCopy(f, f.Now()))
	defer c.Close()
	testkit.Must(c.View().Account(name("alice")))
	_, err := c.View().Account(name("bob"))
	wantError(t, err, "the limit of 5 requests")
	testkit.Must(c.View().ABI(name("alice")))
}

func TestASourceLearnsWhichSearchesAForkLacks(t *testing.T) {
	u := funded(t)
	u.answer("get_accounts_by_authorizers", http.NotFound)
	for kind, s := range map[string]*source.Source{"a copy": source.OfView(t.Context(), u.copy().View()), "a server": u.fork().source()} {
		_, listing := s.Names(0, 10)
		_, search := s.ByActor(name("alice"))
		if !errors.Is(listing, analysis.ErrCannotList) || !errors.Is(search, analysis.ErrCannotList) {
			t.Errorf("%s: %v; %v", kind, listing, search)
		}
		wantError(t, listing, "fork")
	}
}

func TestProducersThatCannotBeReadAreNotTheSchedules(t *testing.T) {
	u := funded(t)
	def := abi.Def{Version: "eosio::abi/1.1", Structs: []abi.Struct{{Name: "producer"}}, Tables: []abi.Table{{Name: name("producers"), Type: "producer"}}}
	u.Must(sketch.Native(&antelope.SetABI{Account: name("eosio"), ABI: def.Append(nil)}, "eosio@active"))
	f := testchain.Node{T: t, URL: u.fork().url, HTTP: http.DefaultClient}
	u.answer("get_table_rows", forbidden)
	u.answer("get_table_by_scope", forbidden)
	f.Post("get_producers", "{\"json\":true}").Want(t, http.StatusInternalServerError, "error.details.0.message", "the fork cannot read table producers…")
}
