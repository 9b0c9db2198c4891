//go:build integration

package client_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testenv"
)

func TestIntegrationRealAccounts(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "real/accounts"), "*.json"))
	if len(files) == 0 {
		t.Fatal("no accounts")
	}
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
