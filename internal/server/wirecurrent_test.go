package server

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/wireabi"
)

// wireNode has alice and bob, who have each proposed a, b and c. The reply is that of the last transaction.
func wireNode(t *testing.T) (*node, testchain.Reply) {
	const d = antelope.WireCurrent
	n := start(t, ledger.Genesis{Dialect: new(d)}, Options{})
	send := func(actions ...antelope.Action) testchain.Reply {
		body := testchain.JSON(n.Signer().Sign(antelope.Transaction{Actions: actions}, "sysio").Pack(antelope.Uncompressed))
		return n.Post("send_transaction", body).Want(t, http.StatusAccepted)
	}
	send(act.DevAccount(d, "alice"), act.DevAccount(d, "bob"))
	var last testchain.Reply
	for _, proposer := range []string{"alice", "bob"} {
		levels := []antelope.Level{antelope.MustLevel(proposer + "@active")}
		trx := antelope.Transaction{Expiration: 1 << 31, Actions: []antelope.Action{{Account: d.System(), Authorization: levels}}}
		var actions []antelope.Action
		for _, proposal := range []string{"a", "b", "c"} {
			id := proposals.ID{Proposer: name(proposer), Name: name(proposal)}
			actions = append(actions, proposals.Builder{Dialect: d, Authorization: levels}.Propose(id, levels, trx))
		}
		last = send(actions...)
	}
	return n, last
}

func TestWireShapes(t *testing.T) {
	n, sent := wireNode(t)
	lacks := func(r testchain.Reply, fields ...string) {
		t.Helper()
		for _, field := range fields {
			if strings.Contains(string(r.Body), `"`+field+`"`) {
				t.Errorf("there is a %s in %.300s", field, r.Body)
			}
		}
	}
	lacks(sent, "status", "net_usage_words", "scheduled")
	times := sent.Get("processed.receipt.cpu_usage_us")
	if strings.Count(times, ",") != 2 {
		t.Errorf("three actions took %s", times)
	}
	n.chain.Advance(time.Second)
	block := n.Post("get_block", `{"block_num_or_id":`+sent.Get("processed.block_num")+`}`)
	lacks(block.Want(t, http.StatusOK, "qc_claim.is_strong_qc", "true", "producer_signatures.0", "SIG_K1_…"), "status", "confirmed", "action_mroot")
	if !strings.Contains(string(block.Body), `{"cpu_usage_us":`+times+`,"trx":{"id":"`+sent.Get("transaction_id")) {
		t.Errorf("the block lacks the receipt %s: %.600s", times, block.Body)
	}
	n.Post("get_raw_block", `{"block_num_or_id":`+sent.Get("processed.block_num")+`}`).Want(t, http.StatusOK, "transactions.0.trx.compression", "none")
	n.Post("get_block_header", `{"block_num_or_id":1}`).Want(t, http.StatusOK, "signed_block_header.producer", "sysio")

	account := n.Post("get_account", `{"account_name":"alice"}`).Want(t, http.StatusOK,
		"permissions.0.required_auth.keys.0.key", "PUB_K1_6MRy…", "sysio_any_linked_actions", "[]",
		"subjective_net_bill_limit.last_usage_update_time", "2025-01-01T00:00:00.000")
	lacks(account, "created", "waits", "voter_info", "rex_info", "refund_request", "self_delegated_bandwidth")
}

func TestWireTableRows(t *testing.T) {
	n, _ := wireNode(t)
	ask := func(fields string) testchain.Reply {
		return n.Post("get_table_rows", `{"code":"sysio.msig","table":"proposal",`+fields+`}`)
	}
	const alice, bob, a, b, c = "345c850000000000", "3d0e000000000000", "3000000000000000", "3800000000000000", "4000000000000000"
	ask(`"scope":"bob","limit":1,"show_payer":true`).Want(t, http.StatusOK,
		"rows.0.key.proposal_name", "a", "rows.0.value.proposal_name", "a", "rows.0.payer", "bob", "next_key", `{"proposal_name":"b"}`)
	ask(`"scope":"bob","find":"{\"proposal_name\":\"b\"}","values_only":true`).Want(t, http.StatusOK, "rows.0.proposal_name", "b", "more", "false")
	ask(`"scope":"bob","upper_bound":"`+b+`","limit":1`).Want(t, http.StatusOK, "rows.0.key.proposal_name", "a", "more", "false")
	ask(`"scope":"bob","json":false,"lower_bound":"`+bob+b+`","limit":1`).Want(t, http.StatusOK, "rows.0.key", bob+b, "next_key", bob+c)
	ask(`"scope":"bob","json":false,"reverse":true,"limit":2`).Want(t, http.StatusOK, "rows.0.key", bob+c, "next_key", bob+b)
	ask(`"json":false,"limit":4`).Want(t, http.StatusOK, "rows.0.key", alice+a, "rows.3.key", bob+a, "next_key", bob+b)
	ask(`"reverse":true,"upper_bound":"{\"scope\":\"bob\",\"proposal_name\":\"a\"}"`).Want(t, http.StatusOK, "rows.0.key.scope", "alice", "rows.0.key.proposal_name", "c")
	for _, fields := range []string{
		`"scope":"bob","json":false,"lower_bound":"` + alice + a + `"`,
		`"scope":"bob","find":"` + a + `","lower_bound":"` + a + `"`, `"find":"` + a + `"`, `"scope":"bob","index_name":"2"`,
	} {
		if got := ask(fields).Get("error.name"); got != "contract_table_query_exception" {
			t.Errorf("%s: got %q", fields, got)
		}
	}
	for _, bound := range []string{"pay", "{}"} {
		if got := ask(`"scope":"bob","lower_bound":"` + bound + `"`).Get("error.name"); got != "parse_error_exception" {
			t.Errorf("the bound %s: got %q", bound, got)
		}
	}

	node := testkit.Must(client.New(n.URL))
	for q, want := range map[client.TableQuery]int{
		{PageSize: 1}: 3, {PageSize: 1, Reverse: true, Binary: true}: 3,
		{PageSize: 1, Lower: "b", Upper: "c"}: 2, {PageSize: 1, Upper: "b", Reverse: true, Binary: true}: 2,
	} {
		q.Contract, q.Table, q.Scope = name("sysio.msig"), name("proposal"), "alice"
		got := 0
		for row, err := range node.TableRows(t.Context(), q) {
			if err != nil || row.Payer != name("alice") || len(row.Data) == 0 {
				t.Fatalf("%+v: got %+v, %v", q, row, err)
			}
			got++
		}
		if got != want {
			t.Errorf("%+v: got %d rows, want %d", q, got, want)
		}
	}
	var scopes []antelope.Name
	for scope, err := range node.TableScopes(t.Context(), client.ScopeQuery{Contract: name("sysio.msig"), Table: name("proposal"), PageSize: 1}) {
		if err != nil {
			t.Fatal(err)
		}
		scopes = append(scopes, scope.Scope)
	}
	if fmt.Sprint(scopes) != "[alice bob]" {
		t.Errorf("the scopes are %v", scopes)
	}
}

// FuzzWireBound checks that a key, given back as a bound, means the same place.
func FuzzWireBound(f *testing.F) {
	f.Add(`{"id":"7"}`, true, false)
	f.Add("0x01020304050607080000000000000009", false, true)
	f.Fuzz(func(t *testing.T, bound string, asJSON, unscoped bool) {
		k := wireKeys{wireabi.Key{Field: "id", Type: "uint64", Unscoped: unscoped}, asJSON, []byte{1, 2, 3, 4, 5, 6, 7, 8}}
		key, err := k.parse(text(bound))
		if err != nil || len(key) != wholeKeySize {
			return
		}
		if again, err := k.parse(text(k.spell(key))); err != nil || string(again) != string(key) {
			t.Errorf("%q is %x, spelt %s, which is %x: %v", bound, key, k.spell(key), again, err)
		}
	})
}
