//go:build integration

package client_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestIntegrationSharedRealAccounts(t *testing.T) {
	files := testkit.RealAccounts(t)
	for _, file := range files {
		text, err := os.ReadFile(file)
		var a client.Account
		if err == nil {
			err = json.Unmarshal(text, &a)
		}
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		rules := a.Authz()
		links := bytes.Count(text, []byte(`"account":`))
		if rules.Permission(antelope.Owner) == nil || len(rules.Permissions) != bytes.Count(text, []byte(`"perm_name"`)) ||
			a.HasLinks() != bytes.Contains(text, []byte("linked_actions")) || len(rules.Links) != links || a.RAMUsage <= 0 {
			t.Errorf("%s: read as %+v", file, a)
		}
	}
}

// Each reply that nodeos gave to cleos is served to the method for its endpoint.
func TestIntegrationSharedNodeosReplies(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "conformance/cleos-traffic.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	read := 0
	for line := range bytes.Lines(text) {
		var call struct {
			Path    string
			HTTP    int
			Request struct {
				Account antelope.Name `json:"account_name"`
			}
			Reply json.RawMessage
		}
		if err := json.Unmarshal(line, &call); err != nil {
			t.Fatal(err)
		}
		c, ctx, refused := dial(t, answer(call.HTTP, string(call.Reply))), t.Context(), call.HTTP >= 400
		switch filepath.Base(call.Path) {
		case "get_info":
			_, err = c.Info(ctx)
		case "get_account":
			if _, err = c.Account(ctx, call.Request.Account); errors.Is(err, client.ErrNoAccount) != refused {
				t.Errorf("%s: %v", call.Request.Account, err)
			}
		case "get_block":
			_, err = c.Block(ctx, "1")
		case "get_required_keys":
			_, err = c.RequiredKeys(ctx, &antelope.Transaction{}, nil)
		case "send_transaction2", "push_transaction":
			refused = refused || bytes.Contains(call.Reply, []byte(`"except":{`))
			_, err = c.SendTransaction2(ctx, &antelope.PackedTransaction{}, client.SendOptions{})
		default:
			continue
		}
		e, isRefusal := errors.AsType[*client.Error](err)
		read++
		if isRefusal != refused || !refused && err != nil || refused && (len(e.Details) == 0 || strings.Contains(e.Details[0], "${")) {
			t.Errorf("%.120s: %v", line, err)
		}
	}
	if read == 0 {
		t.Error("no reply was read")
	}
}
