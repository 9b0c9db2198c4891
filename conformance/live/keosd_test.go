//go:build live

package live

import (
	"fmt"
	"net"
	"path/filepath"
	"testing"
)

// The keys are in keosd alone. The chain is topi's, so this needs no nodeos.
func TestKeosdSigns(t *testing.T) {
	address := freeAddress(t)
	home, socket := startKeosd(t, "signer", "--http-server-address", address)
	await(t, "keosd's port", func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
	daemon := node("http://" + address)
	password := ask[string](t, daemon, "wallet/create", `"team"`)
	ask[struct{}](t, daemon, "wallet/import_key", fmt.Sprintf(`["team",%q]`, secretKey("in keosd")))
	r1 := ask[string](t, daemon, "wallet/create_key", `["team","R1"]`)

	chain := startTopi(t)
	topi := chain.topi(t)
	both := fmt.Sprintf(`{"threshold":2,"keys":[{"key":%q,"weight":1},{"key":%q,"weight":1}]}`, publicKey("in keosd"), r1)
	topi.must(t, "create", "account", "eosio", "team", both)
	hello := func(args ...string) result {
		return topi.run(t, append([]string{"push", "action", "team", "hello", "", "-p", "team", "-f"}, args...)...)
	}
	hello().exits(1)
	hello("--wallet-url", socket).exits(0)
	hello("--wallet-url", string(daemon)).exits(0)

	topi.must(t, "--wallet-url", socket, "set", "account", "permission", "team", "pay", devKey)
	if chain.account(t, "team").permission("pay").Name != "pay" {
		t.Error("the edit is not on the chain")
	}
	topi.run(t, "--wallet-url", socket, "set", "account", "permission", "team", "owner", publicKey("elsewhere"), "-p", "team@owner").exits(1).mentions("wallet-loses-owner")

	topi.must(t, "--wallet-url", socket, "wallet", "lock", "-n", "team")
	hello("--wallet-url", socket).exits(1).mentions("locked")
	topi.must(t, "--wallet-url", socket, "wallet", "unlock", "-n", "team", "--password", password)
	hello("--wallet-url", socket).exits(0)

	topi.must(t, "wallet", "create")
	importing := topi
	importing.stdin = password
	importing.must(t, "wallet", "import", filepath.Join(home, "team.wallet")).mentions(r1)
	hello().exits(0)
}
