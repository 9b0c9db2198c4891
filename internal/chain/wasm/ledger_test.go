package wasm_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func name(text string) w.Code { return w.I64(int64(antelope.MustName(text))) }

func poke(contract string, data []byte) antelope.Action {
	return antelope.Action{
		Account: antelope.MustName(contract), Name: antelope.MustName("poke"), Data: data,
		Authorization: []antelope.Level{antelope.MustLevel("alice@active")},
	}
}

func TestInlineActionNeedsTheCodePermission(t *testing.T) {
	c := testchain.New(t, antelope.EOSIO, "alice", "app")
	c.Deploy("app", w.Forwarder(), nil)
	forward := func(signer string) antelope.Action {
		return poke("app", c.Action("eosio::reqauth", signer, `["alice"]`).Append(nil))
	}
	err := c.Refuses("alice@active", forward("alice"))
	if denied, ok := errors.AsType[*ledger.Denied](err); !ok || denied.Sender.String() != "app" || !errors.Is(err, fault.UnsatisfiedAuthorization) {
		t.Errorf("got %#v", err)
	}
	c.Do("eosio::updateauth", "alice", `["alice","app","active",[1,[],[[["app","eosio.code"],1]],[]]]`)
	c.Do("eosio::linkauth", "alice", `["alice","eosio","reqauth","app"]`)
	if got := testchain.Summary(c.Must(forward("alice@app"))); got != "app<-poke; eosio<-reqauth" {
		t.Errorf("the trace is %s", got)
	}
	_ = c.Refuses("gave send_inline data that cannot be read", poke("app", []byte{1}))
}

func TestLedgerGoesOnAfterAnEndlessLoop(t *testing.T) {
	c := testchain.New(t, antelope.EOSIO, "alice", "app")
	c.Deploy("app", w.Module{
		Imports: []w.Function{{Name: "action_data_size", Signature: ":i"}},
		Apply:   w.If(w.Call(0), w.DoWhile(w.I32(1))),
	}.Bytes(), nil)
	if err := c.Refuses("endless loop", poke("app", []byte{1})); !errors.Is(err, fault.TxCPUUsageExceeded) {
		t.Error(err)
	}
	c.Must(poke("app", nil))
}

func TestCodeReplacesABuiltinAndFindsItsTables(t *testing.T) {
	c := testchain.New(t, antelope.EOSIO, "alice")
	c.Do("eosio.token::create", "eosio.token", `["alice","9 A"]`)
	issue := c.Action("eosio.token::issue", "alice", `["alice","2 A",""]`)
	c.Must(issue)
	c.Deploy("eosio.token", w.Module{
		Imports: []w.Function{{Name: "db_find_i64", Signature: "IIII:i"}, {Name: "db_get_i64", Signature: "iii:i"}, {Name: "printhex", Signature: "ii"}},
		Pages:   1,
		Apply:   w.Call(2, w.I32(0), w.Call(1, w.Call(0, w.Local(0), name("alice"), name("accounts"), w.I64('A')), w.I32(0), w.I32(99))),
	}.Bytes(), nil)
	if got := c.Must(issue).Actions[0].Console; got != "02000000000000000041000000000000" {
		t.Errorf("the code read %s", got)
	}
	c.WantRows("eosio.token", "alice", "accounts", `alice {"balance":"2 A"}`)
}

func TestWhatAContractLearnsFromTheLedger(t *testing.T) {
	c := testchain.New(t, antelope.EOSIO, "alice", "app")
	c.Do("eosio::setpriv", "eosio", `["app",1]`)
	c.Do("eosio::updateauth", "alice", `["alice","slow","active",[1,[],[],[[5,1]]]]`)
	c.Advance(time.Minute)

	m := w.Module{Pages: 1, Imports: []w.Function{{Name: "printi", Signature: "I"}}}
	call := func(function, signature string, arguments ...w.Code) w.Code {
		m.Imports = append(m.Imports, w.Function{Name: function, Signature: signature})
		return w.Call(len(m.Imports)-1, arguments...)
	}
	digit := func(value ...w.Code) w.Code { return w.Call(0, w.Seq(value...), w.Extend) }
	slowAfter := func(microseconds int64) w.Code {
		none := w.Seq(w.I32(0), w.I32(0))
		return digit(call("check_permission_authorization", "IIiiiiI:i", name("alice"), name("slow"), none, none, w.I64(microseconds)))
	}
	m.Apply = w.Seq(
		digit(call("is_account", "I:i", name("alice"))), digit(call("is_account", "I:i", name("nobody"))),
		digit(call("has_auth", "I:i", name("alice"))), digit(call("has_auth", "I:i", name("app"))),
		slowAfter(5e6), slowAfter(5e6-1), slowAfter(1<<63-1),
		call("set_privileged", "Ii", name("alice"), w.I32(1)), digit(call("is_privileged", "I:i", name("alice"))),
		call("set_resource_limits", "IIII", name("alice"), w.I64(9000), w.I64(-1), w.I64(-1)),
		call("get_resource_limits", "Iiii", name("alice"), w.I32(0), w.I32(8), w.I32(16)), w.Call(0, w.I32(0), w.Load64),
		digit(call("get_code_hash", "Iiii:i", name("app"), w.I32(0), w.I32(0), w.I32(43))), w.Call(0, w.I32(1), w.Load64),
		digit(call("get_permission_last_used", "II:I", name("alice"), name("active")), call("current_time", ":I"), w.Equal64),
		digit(call("get_account_creation_time", "I:I", name("alice")), call("current_time", ":I"), w.Equal64),
		digit(call("get_block_num", ":i")),
	)
	c.Deploy("app", m.Bytes(), nil)
	trace := c.Must(poke("app", nil))
	// A transaction's permissions count as used only once it has ended.
	if got, want := trace.Actions[0].Console, fmt.Sprint("10"+"10"+"101"+"1"+"9000"+"43"+"1"+"00", trace.BlockNum); got != want {
		t.Errorf("printed %s, want %s", got, want)
	}
}
