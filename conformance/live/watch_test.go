//go:build live

package live

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
)

// approvalsOf returns those with which a new source finds a proposal pending, or "none".
func (n node) approvalsOf(t *testing.T, proposer string) string {
	t.Helper()
	pending, err := testkit.Must(source.Open(t.Context(), source.Options{Node: testkit.Must(client.New(string(n)))})).Pending()
	if err != nil {
		t.Fatal(err)
	}
	if i := slices.IndexFunc(pending, func(p analysis.Pending) bool { return p.Proposer.String() == proposer }); i >= 0 {
		return fmt.Sprint(pending[i].Approved)
	}
	return "none"
}

func TestAWatchFollowsAProposal(t *testing.T) {
	const team, member = "watchedteam1", "watchmember1"
	c := spring(t)
	c.newAccounts(t, team, member)
	cleos, topi := c.producer.cleos(t), c.api.topi(t)
	cleos.must(t, "set", "account", "permission", team, "active", heldBy(member, "active"), "owner", "-p", team+"@owner")
	cleos.must(t, "system", "buyram", member, team, "--kbytes", "512")
	c.settle(t)
	permissions := file(t, "team.yaml", topi.must(t, "export", team).stdout)
	look := func(code int, approvals string, want ...string) {
		t.Helper()
		c.settle(t)
		r := topi.run(t, "watch", permissions, "--once", "--json").exits(code)
		var kinds []string
		for line := range strings.Lines(r.stdout) {
			var alert struct{ Kind string }
			_ = json.Unmarshal([]byte(line), &alert)
			kinds = append(kinds, alert.Kind)
		}
		if got := c.api.approvalsOf(t, member); !slices.Equal(kinds, want) || got != approvals {
			t.Fatalf("want %v with the approvals %s; got the approvals %s, and %s", want, approvals, got, r)
		}
	}
	look(0, "none")

	edit := file(t, "edit.json", cleos.must(t, "set", "account", "permission", team, "pay", devKey, "active", "-s", "-d", "-j", "-x", "3000").stdout)
	level := fmt.Sprintf(`{"actor":%q,"permission":"active"}`, member)
	cleos.must(t, "multisig", "propose_trx", "edit", "["+level+"]", edit, member)
	look(1, "none", "proposal")
	cleos.must(t, "multisig", "approve", member, "edit", level, "-p", member)
	look(0, "["+member+"@active]")
	cleos.must(t, "multisig", "invalidate", member, "-p", member)
	look(0, "none")

	cleos.must(t, "multisig", "unapprove", member, "edit", level, "-p", member)
	cleos.must(t, "multisig", "approve", member, "edit", level, "-p", member, "--force-unique")
	cleos.must(t, "multisig", "exec", member, "edit", "-p", member)
	cleos.must(t, "set", "contract", team, contract("eosio.token"))
	look(1, "none", "drift", "code-changed", "gone")
	look(1, "none")
}
