package rows_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/topitest"
)

func TestAServedForkAnswersTableQueriesAsItsNodeDoes(t *testing.T) {
	u, random := newUpstream(t), rand.New(rand.NewPCG(1, 0))
	u.Must(act.Mint("alice", "5.0000 SYS")...)
	u.write(func(b book) {
		for primary := range uint64(20) {
			_, err := emplace(items, shape{keyAt: "back"}.item(random, scrambled(primary)))(b)
			u.Check(err)
		}
		b.put(indexOf(table("bob", "items"), tables.Index64), 1, words(1))
		b.put(indexOf(table("bob", "items"), tables.Primary), 2, words(2))
	})
	node := httptest.NewServer(u.server)
	defer node.Close()
	fork := topitest.New(t, topitest.WithFork(node.URL)).Client()

	queries := [][2]string{
		{"get_currency_balance", `{"code":"eosio.token","account":"alice"}`},
		{"get_currency_stats", `{"code":"eosio.token","symbol":"SYS"}`},
		{"get_table_by_scope", `{"code":"app","limit":100}`},
	}
	for kind := range tables.Kinds {
		keyType, _ := kind.KeyType()
		for _, page := range []string{`"limit":4,"reverse":true`, `"limit":100`} {
			queries = append(queries, [2]string{"get_table_rows", fmt.Sprintf(
				`{"code":"app","scope":"alice","table":"items","show_payer":true,"index_position":"%d","key_type":%q,%s}`, kind+1, keyType, page)})
		}
	}
	for _, q := range queries {
		var got, want json.RawMessage
		u.Check(u.Ask(q[0], json.RawMessage(q[1]), &want))
		if err := fork.Call(t.Context(), "/v1/chain/"+q[0], json.RawMessage(q[1]), &got); err != nil || string(got) != string(want) {
			t.Errorf("%s: got %s, %v, want %s", q, got, err, want)
		}
	}
	orphan := json.RawMessage(`{"code":"app","scope":"bob","table":"items","index_position":"2","key_type":"i64"}`)
	err := fork.Call(t.Context(), "/v1/chain/get_table_rows", orphan, new(json.RawMessage))
	if !errors.Is(err, fault.ContractTableQuery) || !strings.Contains(err.Error(), "table items of app in scope bob") {
		t.Errorf("an entry without a row: %v", err)
	}
}
