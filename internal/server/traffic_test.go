//go:build integration

package server

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

// ownValues are the fields whose values depend on the chain, the clock or the
// node's own wording. Only their JSON types must agree.
var ownValues = regexp.MustCompile(`(id|_num|_prefix|time|timestamp|created|expiration|published|delay_until|previous|mroot|_sequence|` +
	`auth_sequence\.\d+\.1|elapsed|cpu_usage_us|_limit|version_string|signature|signatures\.\d+|packed_trx|_hash|wasm|abi|` +
	`file|line|line_number|method|thread_name|message)$`)

// deployment is what differs when a contract is set: Go's zlib packs to another
// size, and the recorded chain's bios contract bills a row for the ABI's hash.
var deployment = regexp.MustCompile(`net_usage|action_traces\.1\.account_ram_deltas\.0\.delta`)

// TestIntegrationSharedCleosTraffic sends what cleos sent to nodeos, signed afresh,
// and compares the replies field by field.
func TestIntegrationSharedCleosTraffic(t *testing.T) {
	recorded, err := os.ReadFile(testkit.Shared(t, "conformance/cleos-traffic.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	n := start(t, ledger.Genesis{}, Options{})
	for line := range bytes.Lines(recorded) {
		var step struct {
			Command, Path string
			Request       json.RawMessage
			HTTP          int
			Reply         any
		}
		if err := json.Unmarshal(line, &step); err != nil {
			t.Fatal(err)
		}
		body := string(step.Request)
		switch {
		case strings.HasSuffix(step.Path, "send_transaction2"):
			body = resign(t, n, step.Request)
		case strings.Contains(step.Path, "get_block"):
			n.chain.Advance(time.Second / 2)
			body = strings.Replace(body, "27", "362", 1)
		case strings.HasSuffix(step.Path, "get_scheduled_transactions"):
			n.chain.Advance(time.Second / 2) // so that the proposal has a block to itself
		}
		var got any
		if err := json.Unmarshal(n.Post(step.Path, body).Want(t, step.HTTP).Body, &got); err != nil {
			t.Fatal(err)
		}
		for _, difference := range compare("", got, step.Reply) {
			if !strings.HasPrefix(step.Command, "cleos set contract") || !deployment.MatchString(difference) {
				t.Errorf("%.50s: %s%s", step.Command, step.Path, difference)
			}
		}
	}
}

func resign(t *testing.T, n *node, request []byte) string {
	var sent struct{ Transaction antelope.PackedTransaction }
	if err := json.Unmarshal(request, &sent); err != nil {
		t.Fatal(err)
	}
	signed, err := sent.Transaction.Unpack()
	if err != nil {
		t.Fatal(err)
	}
	return `{"transaction":` + testchain.JSON(n.Signer().Sign(signed.Transaction, "eosio").Pack(sent.Transaction.Compression)) + "}"
}

func compare(path string, got, want any) (differences []string) {
	differs := []string{fmt.Sprintf("%s is %.200v, want %.200v", path, got, want)}
	if reflect.TypeOf(got) != reflect.TypeOf(want) {
		return differs
	}
	switch want := want.(type) {
	case map[string]any:
		got := got.(map[string]any)
		for field := range got {
			if _, ok := want[field]; !ok {
				differences = append(differences, path+"."+field+" is extra")
			}
		}
		for field, value := range want {
			if _, ok := got[field]; !ok {
				differences = append(differences, path+"."+field+" is missing")
			}
			differences = append(differences, compare(path+"."+field, got[field], value)...)
		}
	case []any:
		got := got.([]any)
		if strings.HasSuffix(path, ".stack") && len(got) > 0 { // its further lines and their arguments are each node's own
			return compare(path, got[0].(map[string]any)["context"], want[0].(map[string]any)["context"])
		} else if len(got) != len(want) {
			return differs
		}
		for i := range want {
			differences = append(differences, compare(fmt.Sprintf("%s.%d", path, i), got[i], want[i])...)
		}
	default:
		if got != want && !ownValues.MatchString(path) {
			return differs
		}
	}
	return differences
}
