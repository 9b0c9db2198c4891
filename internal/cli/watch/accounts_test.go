package watch

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
	"github.com/topi-auth/topi/topitest"
)

const (
	twoPeople       = "invariants:\n  - {of: treasury@active, needs_at_least: 2}\n"
	treasuryAccount = `get_account {"account_name":"treasury"}`
)

func TestDrift(t *testing.T) {
	s := newScene(t, "")
	s.look(0)
	s.edit("treasury@pay", "active", "app@eosio.code eve@active")
	wantIn(t, s.look(1, "drift treasury differs")[0].Detail, "treasury@pay changes", "+ eve@active")
	s.look(1)
	wantIn(t, strings.Join(s.notes, "\n"), "as reported before: treasury differs")

	s.push(
		s.Action("eosio::linkauth", `["treasury", "eosio.token", "transfer", "pay"]`, "treasury@active"),
		s.Action("eosio::setpriv", `["treasury", 1]`, "eosio@active"))
	worse := s.look(1, "drift treasury differs")[0]
	wantIn(t, worse.Detail, "links eosio.token::transfer to treasury@pay", "privileged on the chain")
	wantIn(t, string(worse.Differences), `"update"`, `"unlink"`, `"unprivilege"`)

	s.push(
		s.Action("eosio::unlinkauth", `["treasury", "eosio.token", "transfer"]`, "treasury@active"),
		s.Action("eosio::setpriv", `["treasury", 0]`, "eosio@active"), update("treasury@pay", "active", "app@eosio.code"))
	s.refuse(treasuryAccount)
	s.look(2, "blind the account treasury")
	s.look(2)
	s.refuse()
	s.look(0, "sees the account treasury", "drift-ended treasury matches")
	s.look(0)
}

func TestTheFileIsReadAtEveryLook(t *testing.T) {
	s := newScene(t, "")
	file := string(testkit.Must(os.ReadFile(filepath.Join(s.dir, "file.yaml"))))
	s.write(file + "  nobody:\n")
	wantIn(t, s.look(1, "drift nobody differs")[0].Detail, "no account nobody")
	s.write("version: 1\naccounts: [")
	s.look(2, "blind the file")
	s.write(file) // an account that is no longer watched has not come to match
	s.look(0, "sees the file")
}

func TestHiddenLinksAreNotTakenForNone(t *testing.T) {
	s := newScene(t, "")
	s.push(s.Action("eosio::linkauth", `["treasury", "eosio.token", "transfer", "pay"]`, "treasury@active"))
	s.look(1, "drift treasury")
	var reply map[string]json.RawMessage
	if err := s.Client().Call(t.Context(), "/v1/chain/get_account", map[string]string{"account_name": "treasury"}, &reply); err != nil {
		t.Fatal(err)
	}
	delete(reply, "head_block_time")
	s.answer(map[string]answer{treasuryAccount: {http.StatusOK, strings.ReplaceAll(string(testkit.Must(json.Marshal(reply))), "linked_actions", "other")}})
	s.look(2, "blind the links of treasury")
	s.look(2)
	s.refuse()
	s.look(1, "sees the links of treasury")
}

func TestCode(t *testing.T) {
	s := newScene(t, "")
	s.look(0)
	s.Deploy("eve", wasmtest.Forwarder(), nil)
	s.Deploy("ann", wasmtest.Forwarder(), nil) // no authority names its code
	s.look(0)

	s.Deploy("app", wasmtest.Forwarder(), nil)
	s.refuse("get_raw_abi")
	s.look(2, "blind the contract of app")
	s.refuse()
	changed := s.look(1, "sees the contract of app", "code-changed The code of app has changed")[1].Code
	if none := (antelope.Checksum256{}); changed.Before.Code != none || changed.After.Code != testkit.Must(s.Client().CodeHash(t.Context(), antelope.MustName("app"))) {
		t.Errorf("got %+v", changed)
	}
	s.look(0)

	s.push(sketch.Native(&antelope.SetCode{Account: antelope.MustName("app")}, "app@active"))
	s.Deploy("app", wasmtest.Forwarder(), nil)
	s.Deploy("treasury", nil, []byte(`{"version": "eosio::abi/1.1"}`))
	s.look(1, "code-changed app was replaced and has been put back", "code-changed The ABI of treasury has changed")
	s.look(0)
}

func TestAnEditToAnotherAccountBreaksAnInvariant(t *testing.T) {
	s := newScene(t, twoPeople)
	s.look(0)
	s.edit("bob@active", "owner", "ann@active")
	wantIn(t, string(s.look(1, "invariant-broken treasury@active needs at least 2")[0].Invariant), `"status":"broken"`, `"route"`)
	s.look(1)

	s.edit("bob@active", "owner", "bob")
	s.refuse(`get_account {"account_name":"bob"}`)
	s.look(2, "blind the account bob and whether treasury@active needs")
	s.answer(map[string]answer{"get_table_by_scope": {status: http.StatusNotFound}})
	s.look(2, "sees the account bob", "blind the proposals")
	s.refuse()
	s.look(0, "sees the proposals and whether", "invariant-mended holds again")
}

func TestBlindToTheNode(t *testing.T) {
	other := topitest.New(t, topitest.WithChainID(antelope.Checksum256{1}))
	s := newScene(t, "")
	early := s.Save()
	s.Advance(time.Minute)
	var old json.RawMessage
	if err := s.Client().Call(t.Context(), "/v1/chain/get_account", map[string]string{"account_name": "treasury"}, &old); err != nil {
		t.Fatal(err)
	}
	s.edit("treasury@pay", "active", "eve@active")
	s.look(1, "drift treasury")
	for reason, blind := range map[string]func(){
		"403":                  func() { s.refuse("/v1/") },
		"is stale":             func() { s.late = limits.StaleHead },
		"serves the chain":     func() { s.serve(other.URL()) },
		"before the last look": func() { s.answer(map[string]answer{treasuryAccount: {http.StatusOK, string(old)}}) },
	} {
		blind()
		wantIn(t, s.look(2, "blind the node")[0].Detail, reason)
		s.look(2)
		s.refuse()
		s.serve(s.URL())
		s.late = 0
		s.look(1, "sees the node")
	}
	s.Revert(early)
	wantIn(t, s.look(2, "blind the node")[0].Detail, "gone back")
}
