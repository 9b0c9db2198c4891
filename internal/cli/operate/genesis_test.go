package operate_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

func TestGenesisFile(t *testing.T) {
	t.Parallel()
	dir, deep := t.TempDir(), filepath.Join(testkit.Root(t), "conformance", "deep", "genesis.json")
	other := filepath.Join(t.TempDir(), "genesis.json")
	if err := os.WriteFile(other, []byte(`{"initial_configuration": {"max_authority_depth": 7}}`), 0o600); err != nil {
		t.Fatal(err)
	}
	p := start(t, "--data", dir, "--genesis-json", deep, "--like", "Spring", "--bare")
	p.Post("get_info", "").Want(t, 200, "chain_id", "4e3ec8326871b5597ae963d4ff50727aa38e2693cd8c5263a0da36b4192b42ae") // as Spring reports it
	p.kill()
	wantRefusal(t, "another id, key or parameters than --genesis-json gives", "--data", dir, "--genesis-json", other)
	wantRefusal(t, "--like=spring, which cannot change to leap", "--data", dir, "--like", "leap")
	wantRefusal(t, "choose leap or spring", "--memory", "--like", "summer")
	wantRefusal(t, "can take delays", "--memory", "--like", "spring", "--no-delays=false")

	p = start(t, "--data", dir)
	p.Post("get_consensus_parameters", "").Want(t, 200, "chain_config.max_authority_depth", "10")
	p.Post("get_account", `{"account_name":"eosio.token"}`).Want(t, 400)

	id := strings.Repeat("ab", 32)
	start(t, "--memory", "--genesis-json", other, "--chain-id", id).Post("get_info", "").Want(t, 200, "chain_id", id)
}
