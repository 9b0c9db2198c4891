package server

import (
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func TestTraces(t *testing.T) {
	n := funded(t)
	const memo = "\"},\\\n${s}<é>\x00"
	flat := n.Send(pay("1.0000 EOS", memo))
	flat.Want(t, 202,
		"processed.id", flat.Get("transaction_id"),
		"processed.action_traces.#", "3",
		"processed.action_traces.0.account_ram_deltas", `[{"account":"alice","delta":240}]`,
		"processed.action_traces.2.receiver", "bob",
		"processed.action_traces.2.act.data.memo", memo,
		"processed.action_traces.2.trx_id", flat.Get("transaction_id"),
		"processed.action_traces.2.block_time", "2026-12-21T15:00:00.500",
		"processed.action_traces.2.receipt.auth_sequence", `[["alice",4]]`)

	n.Post("push_transaction", n.Signer().Body(pay("1.0000 EOS", "a"), pay("2.0000 EOS", "b"))).Want(t, 202,
		"processed.action_traces.#", "2",
		"processed.action_traces.0.inline_traces.0.act.data.memo", "a",
		"processed.action_traces.1.inline_traces.1.act.data.memo", "b",
		"processed.action_traces.1.inline_traces.1.receiver", "bob",
		"processed.action_traces.1.inline_traces.1.inline_traces", "[]")
}

func TestFormsOfATransaction(t *testing.T) {
	n := funded(t)
	sign := func() antelope.SignedTransaction {
		return n.Signer().Sign(antelope.Transaction{Actions: []antelope.Action{pay("1.0000 EOS", "")}}, "alice")
	}
	packed := func() string { return testchain.JSON(sign().Pack(antelope.Uncompressed)) }
	plain := sign()
	for form, body := range map[string]string{
		"zlib":            testchain.JSON(sign().Pack(antelope.Zlib)),
		"byte order mark": "\ufeff" + packed() + "\r\n",
		"UTF-16":          "\xff\xfe" + strings.Join(strings.Split(packed(), ""), "\x00") + "\x00",
		"other fields":    `{"id":null,` + packed()[1:],
		"no free data":    strings.Replace(packed(), `"packed_context_free_data":"",`, "", 1),
		"escapes":         strings.Replace(packed(), "SIG", `\u0053IG`, 1),
		"not packed": `{"compression":0,"signatures":` + testchain.JSON(plain.Signatures) + `,"transaction":` +
			strings.Replace(testchain.JSON(plain.Transaction), testchain.JSON(plain.Actions[0].Data), `{"from":"alice","to":"bob","quantity":"1.0000 EOS","memo":""}`, 1) + "}",
	} {
		t.Log(form)
		n.Post("send_transaction", body, "Content-Type", "text/plain").Want(t, 202)
	}
	n.wantBalance("bob", `["7.0000 EOS"]`)
}

func TestPackedBytesAreKeptAsSent(t *testing.T) {
	n := funded(t)
	packed := n.Signer().Sign(antelope.Transaction{Actions: []antelope.Action{pay("1.0000 EOS", "")}}, "alice").Pack(antelope.Uncompressed)
	packed.PackedTransaction = append(packed.PackedTransaction, make([]byte, 800)...)
	// The field that nodeos ignores takes it off the usual path.
	sent := n.Post("send_transaction", strings.Replace(testchain.JSON(packed), "{", `{"id":"",`, 1)).Want(t, 202, "processed.net_usage", "928")
	n.chain.Advance(time.Second)
	n.Post("get_block", `{"block_num_or_id":`+sent.Get("processed.block_num")+"}").Want(t, 200,
		"transactions.3.trx.packed_trx", packed.PackedTransaction.String())
}

func TestRefusals(t *testing.T) {
	n := funded(t)
	sent := n.Signer().Body(pay("1.0000 EOS", ""))
	n.Post("send_transaction", sent).Want(t, 202)
	signed := func(t antelope.Transaction, labels ...string) string {
		t.Actions = []antelope.Action{pay("1.0000 EOS", "")}
		return testchain.JSON(n.Signer().Sign(t, labels...).Pack(antelope.Uncompressed))
	}
	for _, c := range []struct {
		body          string
		status        int
		name, message string
		traced        bool // by send_transaction2
	}{
		{sent, 409, "tx_duplicate", "…", false},
		{signed(antelope.Transaction{Expiration: 1}, "alice"), 500, "expired_tx_exception", "…", false},
		{signed(antelope.Transaction{}, "alice", "alice"), 500, "tx_duplicate_sig", "…", false},
		{signed(antelope.Transaction{}, "bob"), 401, "unsatisfied_authorization", "transaction declares authority…", true},
		{signed(antelope.Transaction{}, "alice", "bob"), 500, "tx_irrelevant_sig", "transaction bears irrelevant signatures…", true},
		{n.Signer().Body(pay("500.0000 EOS", "")), 500, "eosio_assert_message_exception", "assertion failure with message: overdrawn balance", true},
		{`{"packed_trx":"00"}`, 500, "packed_transaction_type_exception", `a packed transaction needs "signatures"…`, false},
		{`{"signatures":[],"compression":0,"packed_context_free_data":"","packed_trx":"00"}`, 500, "packed_transaction_type_exception", "packed_trx…", false},
		{`{"signatures":["SIG_K1_x"],"compression":0,"packed_trx":"00"}`, 500, "packed_transaction_type_exception", "…", false},
		{`{"signatures":[],"compression":1,"packed_trx":"00"}`, 500, "tx_decompression_error", "…", false},
	} {
		n.Post("send_transaction", c.body).Want(t, c.status, "error.name", c.name, "error.details.0.message", c.message)
		n.Post("send_transaction2", `{"return_failure_trace":false,"transaction":`+c.body+"}").Want(t, c.status, "error.name", c.name)
		reply := n.Post("send_transaction2", `{"transaction":`+c.body+"}")
		if c.traced {
			reply.Want(t, 202, "processed.except.name", c.name, "processed.receipt", "null")
		} else {
			reply.Want(t, c.status, "error.name", c.name)
		}
	}
	for _, body := range []string{"", "{}", " { } ", "[]", "{", `"text"`} {
		n.Post("send_transaction", body).Want(t, 400, "error.name", "invalid_http_request", "message", "Invalid Request")
	}
	n.wantBalance("bob", `["1.0000 EOS"]`)
}

func TestFailureTrace(t *testing.T) {
	n := funded(t)
	n.Post("send_transaction2", `{"transaction":`+n.Signer().Body(pay("500.0000 EOS", ""))+"}").Want(t, 202,
		"processed.except.stack.0.format", "assertion failure with message: ${s}",
		"processed.except.stack.0.data.s", "overdrawn balance",
		"processed.error_code", "10000000000000000000",
		"processed.action_traces.0.except.code", "3050003",
		"processed.action_traces.0.receipt", "null")
	n.Post("send_transaction2", `{"transaction":`+n.Signer().Body(act.Call("eosio.msig::nothing", "alice"))+"}").Want(t, 202,
		"processed.except.name", "eosio_assert_code_exception", "processed.error_code", "8000000000000000000")
}

func TestTrialsKeepNothing(t *testing.T) {
	n := funded(t)
	wrap := func(a antelope.Action) string {
		return `{"transaction":` + testchain.JSON(n.Signer().Sign(antelope.Transaction{Actions: []antelope.Action{a}}).Pack(antelope.Zlib)) + "}"
	}
	n.Post("compute_transaction", wrap(pay("1.0000 EOS", ""))).Want(t, 200, "processed.receipt.status", "executed")
	n.Post("send_read_only_transaction", wrap(pay("1.0000 EOS", ""))).Want(t, 200, "processed.except.name", "transaction_exception")
	n.Post("send_read_only_transaction", wrap(antelope.Action{Account: name("bob"), Name: name("look")})).Want(t, 200, "processed.except", "null")
	n.wantBalance("bob", "[]")
}

func TestBatch(t *testing.T) {
	n := funded(t)
	s := n.Signer()
	n.Post("push_transactions", "["+s.Body(pay("60.0000 EOS", ""))+","+s.Body(pay("60.0000 EOS", ""))+",7,"+s.Body(pay("1.0000 EOS", ""))+"]").Want(t, 202,
		"0.processed.receipt.status", "executed",
		"1.transaction_id", strings.Repeat("0", 64),
		"1.processed.error", "3050003 eosio_assert_message_exception…",
		"2.processed.error", "3010010 packed_transaction_type_exception…",
		"3.processed.action_traces.0.inline_traces.#", "2")
	n.wantBalance("bob", `["61.0000 EOS"]`)
	n.Post("push_transactions", "["+strings.Repeat("{},", limits.TransactionBatch-1)+"{}]").Want(t, 202, "#", "1000")
	n.Post("push_transactions", "["+strings.Repeat("{},", limits.TransactionBatch)+"{}]").Want(t, 500, "error.name", "too_many_tx_at_once")
}

func TestDelayedTransaction(t *testing.T) {
	n := funded(t)
	var ids []string
	for _, delay := range []uint32{20, 10} {
		signed := n.Signer().Sign(antelope.Transaction{DelaySec: delay, Actions: []antelope.Action{pay("1.0000 EOS", "later")}}, "alice")
		reply := n.Post("send_transaction", testchain.JSON(signed.Pack(antelope.Uncompressed)))
		ids = append(ids, reply.Want(t, 202, "processed.receipt.status", "delayed", "processed.account_ram_delta.account", "alice").Get("transaction_id"))
	}
	list := func(body string, fields ...string) {
		t.Helper()
		n.Post("get_scheduled_transactions", body).Want(t, 200, fields...)
	}
	list(`{"json":true,"limit":1}`, "transactions.#", "1", "transactions.0.trx_id", ids[1], "more", ids[0],
		"transactions.0.delay_until", "2026-12-21T15:00:10.500", "transactions.0.transaction.actions.0.data.memo", "later")
	list(`{"lower_bound":"`+ids[0]+`"}`, "transactions.#", "1", "transactions.0.trx_id", ids[0], "more", "")
	list(`{"lower_bound":"2026-12-21T15:00:15"}`, "transactions.#", "1", "transactions.0.trx_id", ids[0])
	list(`{"lower_bound":"`+strings.Repeat("1", 64)+`"}`, "transactions", "[]")

	n.chain.Advance(11 * time.Second)
	n.wantBalance("bob", `["1.0000 EOS"]`)
	n.Post("get_block", `{"block_num_or_id":381}`).Want(t, 200, "transactions.0.trx", ids[1], "transactions.0.status", "executed")
}

// An ABI's field names make a reply far larger than the request.
func TestDecodedDataIsBounded(t *testing.T) {
	n := funded(t)
	def := &abi.Def{
		Version: "eosio::abi/1.1", Actions: []abi.Action{{Name: name("wide"), Type: "wide"}},
		Structs: []abi.Struct{{Name: "wide", Fields: []abi.Field{{Name: strings.Repeat("x", 16000), Type: "bytes"}}}},
	}
	n.Send(sketch.Native(&antelope.SetABI{Account: name("bob"), ABI: def.Append(nil)}, "bob@active"))
	actions := make([]antelope.Action, 1000)
	for i := range actions {
		actions[i] = act.Call("bob::wide", "bob", antelope.Bytes{byte(i), byte(i >> 8)})
	}
	reply := n.Send(actions...).Want(t, 202, "processed.action_traces.0.act.data", `{"xxx…`, "processed.action_traces.999.act.data", "02e703")
	if len(reply.Body) > limits.DecodedData+1<<20 {
		t.Errorf("the reply has %d bytes", len(reply.Body))
	}
}
