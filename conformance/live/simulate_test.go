//go:build live

package live

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
)

type rehearsal struct {
	Outcome  string
	Balances []struct{ Account, After string }
	RAM      []struct {
		Account string
		After   int
	}
	Code []struct{ Account, SHA256 string }
}

func (n node) simulate(t *testing.T, args ...string) rehearsal {
	t.Helper()
	t.Log(n.topi(t).must(t, slices.Concat([]string{"simulate"}, args)...).stdout)
	return printed[rehearsal](n.topi(t).must(t, slices.Concat([]string{"simulate", "--json"}, args)...))
}

// cameTrue holds a rehearsal against the chain after the real thing.
func (n node) cameTrue(t *testing.T, r rehearsal) {
	t.Helper()
	if r.Outcome != "executes" || len(r.Balances)+len(r.Code) == 0 {
		t.Fatalf("the rehearsal is %+v", r)
	}
	for _, b := range r.Balances {
		held := ask[[]string](t, n, "chain/get_currency_balance", fmt.Sprintf(`{"code":"eosio.token","account":%q}`, b.Account))
		if !slices.Contains(held, b.After) {
			t.Errorf("%s has %v, and was to have %s", b.Account, held, b.After)
		}
	}
	for _, ram := range r.RAM {
		account := ask[struct {
			Used int `json:"ram_usage"`
		}](t, n, "chain/get_account", fmt.Sprintf(`{"account_name":%q}`, ram.Account))
		if account.Used != ram.After {
			t.Errorf("%s uses %d bytes, and was to use %d", ram.Account, account.Used, ram.After)
		}
	}
	for _, c := range r.Code {
		if hash := n.codeHash(t, c.Account); hash != c.SHA256 {
			t.Errorf("%s has the code %s, and was to have %s", c.Account, hash, c.SHA256)
		}
	}
}

func TestARehearsalComesTrue(t *testing.T) {
	const buyer, app = "rehearsebuy1", "rehearseapp1"
	c := spring(t)
	c.newAccounts(t, buyer, app)
	cleos := c.producer.cleos(t)
	unsigned := func(args ...string) string {
		return file(t, "trx.json", cleos.must(t, append(args, "-s", "-d", "-j", "-x", "3000")...).stdout)
	}
	for _, step := range [][]string{
		{"system", "buyram", buyer, app, "--kbytes", "512"},
		{"system", "delegatebw", buyer, app, "1.0000 SYS", "2.0000 SYS"},
		{"transfer", buyer, app, "3.0000 SYS"},
	} {
		r := c.api.simulate(t, unsigned(step...))
		cleos.must(t, step...)
		c.settle(t)
		c.api.cameTrue(t, r)
	}

	// The producers put a contract on an account that is not theirs.
	cleos.must(t, "system", "buyram", buyer, buyer, "--kbytes", "64")
	c.settle(t)
	deploy := unsigned("set", "contract", app, contract("eosio.token"))
	wrapped := unsigned("wrap", "exec", "eosio", deploy)
	c.api.topi(t).must(t, "multisig", "propose_trx", "deploy", "auto", wrapped, buyer)
	c.settle(t)
	r := c.api.simulate(t, buyer+"/deploy", "--expect-code", filepath.Join(contract("eosio.token"), "eosio.token.wasm"))
	for _, approver := range append(producers()[:15], "eosio.wrap") {
		cleos.must(t, "multisig", "approve", buyer, "deploy", fmt.Sprintf(`{"actor":%q,"permission":"active"}`, approver), "-p", approver)
	}
	cleos.must(t, "multisig", "exec", buyer, "deploy", "-p", buyer)
	c.settle(t)
	c.api.cameTrue(t, r)
}
