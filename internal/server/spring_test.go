package server

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func TestWhereSpringDiffersFromLeap(t *testing.T) {
	for _, spring := range []bool{false, true} {
		n := start(t, ledger.Genesis{LikeSpring: &spring, NoDelays: new(true)}, Options{})
		// check wants what Leap 4 or Spring answers, each as a status and a value.
		check := func(endpoint, body, path, fromLeap, fromSpring string) {
			t.Helper()
			want := map[bool]string{false: fromLeap, true: fromSpring}[spring]
			if r := n.Post(endpoint, body); !strings.HasPrefix(fmt.Sprint(r.Status, " ", r.Get(path)), want) {
				t.Errorf("%s, like Spring: %t: got %d %s, want %s", endpoint, spring, r.Status, r.Get(path), want)
			}
		}
		packed := func(trx antelope.Transaction, levels ...string) string {
			signed := n.Signer().Sign(trx, levels...)
			return testchain.JSON(signed.Pack(antelope.Uncompressed))
		}
		wrapped := func(body string) string { return `{"transaction":` + body + `}` }
		create := []antelope.Action{act.NewAccount("alice")}

		for _, endpoint := range []string{"get_account", "get_abi", "get_code", "get_code_hash", "get_raw_abi", "get_raw_code_and_abi"} {
			check(endpoint, `{"account_name":"nobody"}`, "error.code", "500 0", "400 3060002")
		}
		for _, endpoint := range []string{"get_table_rows", "get_currency_balance", "get_currency_stats"} {
			check(endpoint, `{"code":"nobody","scope":"a","table":"a","account":"a","symbol":"A"}`, "error.code", "500 3060002", "400 3060002")
		}
		check("send_transaction", packed(antelope.Transaction{Actions: create}, "bob"), "error.code", "401 3090003", "500 3090003")
		check("send_transaction", packed(antelope.Transaction{Actions: create, Extensions: []antelope.Extension{{Type: 7}}}), "error.code", "500 3040015", "500 3100006")
		delayed := antelope.Transaction{Actions: create}
		delayed.DelaySec = 1
		check("send_transaction2", wrapped(packed(delayed)), "error.code", "500 3040000", "500 3040000")
		body := n.Signer().Body(create...)
		n.Post("send_transaction", body).Want(t, 202)
		check("send_transaction2", wrapped(body), "error.code", "409 3040008", "500 3040008")
		readOnly := antelope.Transaction{Actions: []antelope.Action{sketch.Action("eosio.null::ping")}}
		check("send_read_only_transaction", wrapped(packed(readOnly)), "processed.receipt.net_usage_words", "200 8", "200 0")
		check("get_producer_schedule", "", "pending", "200 null", `200 {"version":0,"producers":[]}`)
		check("get_info", "", "server_version_string", "200 topi-", "200 v1.2.2-topi-")
		check("get_activated_protocol_features", `{"reverse":true}`, "activated_protocol_features.0.specification.0.value", "200 GET_BLOCK_NUM", "200 SAVANNA")
	}
}
