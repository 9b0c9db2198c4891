//go:build integration && unix

package cluster

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// fixtureStateHash is what the topi that wrote testdata/v1.sql found in it.
const fixtureStateHash = "3d43a98873bde887da1fba888357e657cc51f6a9adac7084c939e69a194240dd"

// testdata/v1.sql holds tables of format 1, which every later topi must read. A
// change that fails this test needs a new format version and a migration, with
// a fixture of its own beside this one.
//
// Its checkpoint has accounts, links, a token and a contract. The journal adds
// the contract's row with each kind of secondary index, resource limits, a
// delayed transaction, an invalidation, and a proposal that bob has approved
// and that is open until 2095. The development key signs for all but carol.
func TestIntegrationFixtureOfVersion1(t *testing.T) {
	t.Setenv("TOPI_HOME", t.TempDir())
	c := newCluster(t, 0)
	dump := testkit.Must(os.ReadFile(filepath.Join("testdata", "v1.sql")))
	c.postgres.sql(c.database, string(dump))
	c.postgres.sql(c.database, "UPDATE topi_chain SET expires = 'epoch'") // the writer's lease is over, by any clock
	database := url(c.postgres.address, c.database)
	if got := c.stateHash("--postgres", database); got != fixtureStateHash {
		t.Errorf("the state hash has become %s", got)
	}

	c.add()
	node := "http://" + c.leader().address
	for _, step := range []struct{ command, prints string }{
		{"get account alice -j", `"action": "look"`},
		{"get account app -j", `"ram_quota": 1000000`},
		{"get table app app pings --index 2 --key-type i64 -L 7 -U 7", `"from": "bob"`},
		{"get table eosio.msig eosio.msig invals", `"account": "game"`},
		{"multisig approve alice pay alice@active -j", `"status": "executed"`},
		{"multisig exec alice pay bob -j", `"status": "executed"`},
		{"get currency balance eosio.token team", "7.0000 EOS"},
	} {
		printed := string(c.run(append(strings.Fields(step.command), "-u", node)...))
		if !strings.Contains(printed, step.prints) {
			t.Errorf("%s does not print %s:\n%s", step.command, step.prints, printed)
		}
	}
	if c.stateHash("--postgres", database) == fixtureStateHash {
		t.Error("the new transactions did not reach the tables")
	}
}
