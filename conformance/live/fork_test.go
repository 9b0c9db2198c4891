//go:build live

package live

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const forkBuyer, forkPayee, forkVault, forkNewcomer = "forkbuyer111", "forkpayee111", "forkvault111", "forknewcomer"

func startFork(t *testing.T, upstream node) node {
	t.Helper()
	return startTopi(t, "--fork", string(upstream))
}

// forkSteps are commands of cleos. The last three replace the vault's contract by proposal.
func forkSteps(t *testing.T) (steps [][]string, upgraded string) {
	code, err := os.ReadFile(filepath.Join(contract("eosio.wrap"), "eosio.wrap.wasm"))
	if err != nil {
		t.Fatal(err)
	}
	vault := fmt.Sprintf(`{"actor":%q,"permission":"active"}`, forkVault)
	upgrade := file(t, "upgrade.json", fmt.Sprintf(`{"account":%q,"vmtype":0,"vmversion":0,"code":"%x"}`, forkVault, code))
	return [][]string{
		{"system", "buyram", forkBuyer, forkBuyer, "--kbytes", "64"},
		{"system", "sellram", forkBuyer, "1000"},
		{"system", "delegatebw", forkBuyer, forkPayee, "10.0000 SYS", "20.0000 SYS"},
		{"system", "delegatebw", forkBuyer, forkBuyer, "5.0000 SYS", "5.0000 SYS"},
		{"system", "undelegatebw", forkBuyer, forkPayee, "1.0000 SYS", "1.0000 SYS"},
		{"system", "voteproducer", "prods", forkBuyer, producers()[0], producers()[7]},
		{"system", "newaccount", forkBuyer, forkNewcomer, devKey, "--buy-ram-kbytes", "8", "--stake-net", "1.0000 SYS", "--stake-cpu", "1.0000 SYS"},
		{"transfer", forkBuyer, forkPayee, "12.5000 SYS", "rent"},
		{"transfer", forkBuyer, forkNewcomer, "1.0000 SYS", "a first payment"},
		{"multisig", "propose", "upgrade", "[" + vault + "]", "[" + vault + "]", "eosio", "setcode", upgrade, "-p", forkBuyer},
		{"multisig", "approve", forkBuyer, "upgrade", vault, "-p", forkVault},
		{"multisig", "exec", forkBuyer, "upgrade", "-p", forkBuyer},
	}, fmt.Sprintf("%x", sha256.Sum256(code))
}

// turn is what an action's trace must have alike on both chains.
type turn struct {
	Receiver string
	Act      struct{ Account, Name string }
	RAM      []struct {
		Account string
		Delta   int
	} `json:"account_ram_deltas"`
}

func (n node) turnsOf(t *testing.T, step []string) []turn {
	t.Helper()
	return printed[struct {
		Processed struct {
			Turns []turn `json:"action_traces"`
		}
	}](n.cleos(t).must(t, append(slices.Clone(step), "--json")...)).Processed.Turns
}

// forkState reads, by its request, all that the steps change and that does not hold a time.
func (n node) forkState(t *testing.T) map[string]string {
	state := map[string]string{}
	rows := func(code, scope, table, more string) {
		request := fmt.Sprintf(`{"code":%q,"scope":%q,"table":%q,"limit":100,"show_payer":true%s}`, code, scope, table, more)
		state[request] = fmt.Sprint(ask[map[string]any](t, n, "chain/get_table_rows", request))
	}
	for _, name := range []string{forkBuyer, forkPayee, forkVault, "eosio.ram", "eosio.stake", "eosio.fees"} {
		state[name] = fmt.Sprintf("%+v %s", n.account(t, name), n.codeHash(t, name))
		rows("eosio.token", name, "accounts", "")
		rows("eosio", name, "userres", "")
		rows("eosio", name, "delband", "")
		rows("eosio", "eosio", "voters", fmt.Sprintf(`,"lower_bound":%[1]q,"upper_bound":%[1]q`, name))
	}
	rows("eosio", "eosio", "rammarket", "")
	rows("eosio", "eosio", "abihash", "")
	rows("eosio.msig", forkBuyer, "proposal", "")
	type ranking struct {
		Rows []struct {
			Owner string
			Votes string `json:"total_votes"`
		}
	}
	state["get_producers"] = fmt.Sprint(ask[ranking](t, n, "chain/get_producers", `{"json":true}`))
	state["producers by votes"] = fmt.Sprint(ask[ranking](t, n, "chain/get_table_rows",
		`{"code":"eosio","scope":"eosio","table":"producers","index_position":"2","key_type":"float64","limit":100,"json":true}`))
	return state
}

func (n node) codeHash(t *testing.T, name string) string {
	t.Helper()
	return ask[map[string]string](t, n, "chain/get_code_hash", fmt.Sprintf(`{"account_name":%q}`, name))["code_hash"]
}

func wantSameState(t *testing.T, when string, got, want map[string]string) {
	t.Helper()
	for request := range want {
		if got[request] != want[request] {
			t.Errorf("%s, %s is\n%.1500s\nwant\n%.1500s", when, request, got[request], want[request])
		}
	}
}

func TestAForkDoesWhatItsUpstreamWould(t *testing.T) {
	c := spring(t)
	c.newAccounts(t, forkBuyer, forkPayee, forkVault)
	c.producer.cleos(t).must(t, "system", "buyram", funder, forkVault, "--kbytes", "512")
	c.producer.cleos(t).must(t, "set", "contract", forkVault, contract("eosio.token"))
	c.settle(t)
	steps, upgraded := forkSteps(t)
	before := c.api.forkState(t)
	wantSameState(t, "on a new fork", startFork(t, c.api).forkState(t), before)

	// This fork has read nothing yet, and reads all that it will before upstream changes.
	fork := startFork(t, c.api)
	var forked [][]turn
	for _, step := range steps {
		forked = append(forked, fork.turnsOf(t, step))
	}
	after := fork.forkState(t)
	c.settle(t)
	wantSameState(t, "upstream of the fork", c.api.forkState(t), before)

	for i, step := range steps {
		if want := c.producer.turnsOf(t, step); len(want) == 0 || !reflect.DeepEqual(forked[i], want) {
			t.Errorf("%.80s ran\n%+v\nwant\n%+v", strings.Join(step, " "), forked[i], want)
		}
	}
	c.settle(t)
	wantSameState(t, "after the steps", after, c.api.forkState(t))
	if got := fork.codeHash(t, forkVault); got != upgraded {
		t.Errorf("the vault's code is %s, want %s", got, upgraded)
	}
}

func TestAForkSaysOfTheChainWhatItsUpstreamDoes(t *testing.T) {
	c := spring(t)
	fork := startFork(t, c.api)
	same := func(endpoint, request, field string) {
		got, want := ask[map[string]any](t, fork, endpoint, request)[field], ask[map[string]any](t, c.api, endpoint, request)[field]
		if want == nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s of %s is\n%v\nwant\n%v", field, endpoint, got, want)
		}
	}
	same("chain/get_consensus_parameters", "", "chain_config")
	same("chain/get_consensus_parameters", "", "wasm_config")
	same("chain/get_activated_protocol_features", `{"limit":100}`, "activated_protocol_features")
	same("chain/get_producer_schedule", "", "active")
	same("chain/get_finalizer_info", "", "active_finalizer_policy")
	same("chain/get_info", "", "total_cpu_weight")
	same("chain/get_accounts_by_authorizers", `{"accounts":["eosio.prods"],"keys":[]}`, "accounts")
	for _, field := range []string{"permissions", "created", "ram_usage", "core_liquid_balance", "voter_info"} {
		same("chain/get_account", `{"account_name":"funder"}`, field)
	}

	// The virtual limits of a young chain grow by a thousandth in each block.
	type shares struct {
		NET struct{ Max json.Number } `json:"net_limit"`
		CPU struct{ Max json.Number } `json:"cpu_limit"`
	}
	got, want := ask[shares](t, fork, "chain/get_account", `{"account_name":"funder"}`), ask[shares](t, c.api, "chain/get_account", `{"account_name":"funder"}`)
	t.Logf("the funder's shares are %+v on the fork and %+v upstream", got, want)
	for _, pair := range [][2]json.Number{{got.NET.Max, want.NET.Max}, {got.CPU.Max, want.CPU.Max}} {
		onFork, _ := pair[0].Float64()
		upstream, _ := pair[1].Float64()
		if upstream <= 0 || math.Abs(onFork/upstream-1) > 0.1 {
			t.Errorf("a share is %s, want about %s", pair[0], pair[1])
		}
	}
}
