//go:build integration

package permissions

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestIntegrationSharedRealAccountsRoundTrip(t *testing.T) {
	paths := testkit.RealAccounts(t)
	for _, path := range paths {
		var reply client.Account
		data, _ := os.ReadFile(path)
		if err := json.Unmarshal(data, &reply); err != nil {
			t.Fatal(err)
		}
		for _, form := range []string{"--json=false", "--json"} {
			code, out := topi(nil, "export", "--from", path, form)
			if strings.HasPrefix(out, "note: ") == reply.HasLinks() {
				t.Errorf("%s: the note on links is wrong:\n%s", path, out)
			} else if !reply.HasLinks() {
				_, out, _ = strings.Cut(out, "\n")
			}
			file, err := permfile.Parse([]byte(out))
			if code != 0 || err != nil {
				t.Fatalf("%s: %v\n%s", path, err, out)
			}
			if a := file.Accounts[0]; a.LinksUnknown == reply.HasLinks() || !slices.Equal(facts(a.Account), facts(reply.Authz())) {
				t.Errorf("%s was exported as\n%s", path, out)
			}
			if code, said := topi(strings.NewReader(out), "plan", "-", "--from", path, "--detailed-exitcode"); code != 0 {
				t.Errorf("%s: the plan of its export is not empty:\n%s", path, said)
			}
		}
	}
	t.Logf("%d saved replies", len(paths))
}
