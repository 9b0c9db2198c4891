//go:build integration

package snapshot_test

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

// A topi's head is never below block 360, and it keeps no subjective bills.
var notCompared = map[string]bool{"head_block_num": true, "subjective_cpu_bill_limit": true}

// difference names the first place where a reply lacks or changes what was recorded.
func difference(path string, got, recorded any) string {
	switch recorded := recorded.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for field, value := range recorded {
			if d := difference(path+"."+field, fields[field], value); d != "" && !notCompared[field] {
				return d
			}
		}
		return ""
	case []any:
		items, _ := got.([]any)
		if len(items) != len(recorded) {
			return fmt.Sprintf("%s has %d items, want %d", path, len(items), len(recorded))
		}
		for i := range recorded {
			if d := difference(fmt.Sprint(path, ".", i), items[i], recorded[i]); d != "" {
				return d
			}
		}
		return ""
	}
	if got != recorded {
		return fmt.Sprintf("%s is %#v, want %#v", path, got, recorded)
	}
	return ""
}

func TestIntegrationSharedSpringsAnswers(t *testing.T) {
	open := func(name string) *os.File {
		f := testkit.Must(os.Open(testkit.Shared(t, "conformance/snapshots/"+name)))
		t.Cleanup(func() { _ = f.Close() })
		return f
	}
	db := testkit.Must(store.Open(store.Options{}))
	defer db.Close()
	facts, err := snapshot.Load(t.Context(), open("spring.bin.gz"), db, snapshot.Options{})
	if err != nil {
		t.Fatal(err)
	}
	want(t, "the doubts", facts.Doubts(), nil)
	want(t, "the accounts that Spring bills otherwise", facts.OddRAM, 1) // it never billed eosio for its first ABI
	want(t, "the outcome of verifying", ledger.Verify(db.Latest()), nil)
	chain := testkit.Must(ledger.Open(db, ledger.Config{Now: func() time.Time { return facts.HeadTime }}))
	defer chain.Close()
	listening := httptest.NewServer(server.New(chain, server.Options{}))
	defer listening.Close()
	node := &testchain.Node{T: t, URL: listening.URL, HTTP: listening.Client()}

	calls := map[string]int{}
	for lines := json.NewDecoder(testkit.Must(gzip.NewReader(open("spring.jsonl.gz")))); lines.More(); {
		var line struct {
			Call  string
			Body  json.RawMessage
			Reply map[string]any
		}
		if err := lines.Decode(&line); err != nil {
			t.Fatal(err)
		}
		calls[line.Call]++
		if line.Call == "get_info" { // the loaded chain has its own id and blocks
			want(t, "the snapshot's chain and head", []any{facts.ChainID.String(), facts.HeadID.String()}, []any{line.Reply["chain_id"], line.Reply["head_block_id"]})
			line.Reply = map[string]any{"total_cpu_weight": line.Reply["total_cpu_weight"], "total_net_weight": line.Reply["total_net_weight"]}
		}
		var got any
		_ = json.Unmarshal(node.Post(line.Call, string(line.Body)).Want(t, http.StatusOK).Body, &got) // what is not JSON differs
		if d := difference(line.Call, got, line.Reply); d != "" {
			t.Errorf("%s: %s", line.Body, d)
		}
	}
	want(t, "the accounts that were compared", int64(calls["get_account"]), facts.Accounts)
}
