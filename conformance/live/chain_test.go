//go:build live

package live

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// chain is a booted chain. Its API node produces nothing, so like a public one
// it shows a transaction only once a block brings it. A topi server is both nodes.
type chain struct{ producer, api node }

// spring is the chain of two nodeos that all tests share.
var spring = shared("the chain of nodeos", func(t *testing.T) chain {
	producing := []string{
		"--enable-stale-production", "--plugin", "eosio::producer_api_plugin",
		"--signature-provider", devKey + "=KEY:" + devSecret,
		"--signature-provider", finalizer.public + "=KEY:" + finalizer.secret,
	}
	for _, name := range append(producers(), "eosio") {
		producing = append(producing, "--producer-name", name)
	}
	peer := freeAddress(t)
	c := chain{producer: startNodeos(t, "producer", peer, producing...)}
	c.api = startNodeos(t, "api", freeAddress(t), "--p2p-peer-address", peer)
	c.boot(t)
	return c
})

// likeSpring is a topi server that cleos has booted in the same way.
var likeSpring = shared("the chain of topi", func(t *testing.T) chain {
	server := startTopi(t, "--bare", "--like", "spring", "--genesis-json", genesis(t))
	c := chain{server, server}
	c.boot(t)
	return c
})

// genesis allows authorities and inline actions a depth of 10, as EOS does.
func genesis(t *testing.T) string {
	return filepath.Join(testkit.Root(t), "conformance", "deep", "genesis.json")
}

// startNodeos sets both addresses that nodeos listens on: for peers, its default is every interface.
func startNodeos(t *testing.T, name, peerAddress string, args ...string) node {
	t.Helper()
	address, home := freeAddress(t), filepath.Join(scratch, name)
	startServer(t, name, "tcp", address, *nodeosPath, slices.Concat(args, []string{
		"--http-server-address", address, "--p2p-listen-endpoint", peerAddress,
		"--data-dir", home, "--config-dir", home, "--genesis-json", genesis(t),
		"--plugin", "eosio::chain_api_plugin", "--enable-account-queries", "true",
		"--chain-state-db-size-mb", "256", "--chain-state-db-guard-size-mb", "16",
		// A busy machine or a full disk is no reason to fail.
		"--http-max-response-time-ms", "-1", "--abi-serializer-max-time-ms", "5000",
		"--production-pause-vote-timeout-ms", "0", "--resource-monitor-not-shutdown-on-threshold-exceeded",
	})...)
	return node("http://" + address)
}

func startTopi(t *testing.T, args ...string) node {
	t.Helper()
	address := freeAddress(t)
	startServer(t, "topi", "tcp", address, *topiPath, append([]string{"serve", "--memory", "--listen", address}, args...)...)
	return node("http://" + address)
}

// settle waits until the API node shows all that the producer has run.
func (c chain) settle(t *testing.T) {
	t.Helper()
	if c.api == c.producer {
		return
	}
	pending := c.producer.info(t).Head + 1
	await(t, "the API node to catch up", func() bool { return c.api.info(t).Head > pending })
}

// resources are what a new account is given.
type resources struct {
	ramBytes int
	net, cpu string
}

var plenty = resources{16 << 10, "100000.0000 SYS", "100000.0000 SYS"}

// newAccount has the funder create an account, whose name must have 12 characters.
// owner is a key or a permission.
func (c chain) newAccount(t *testing.T, name, owner string, r resources) {
	t.Helper()
	c.producer.cleos(t).must(t, "system", "newaccount", funder, name, owner,
		"--buy-ram-bytes", fmt.Sprint(r.ramBytes), "--stake-net", r.net, "--stake-cpu", r.cpu)
}

// newAccounts creates accounts with the development key and plenty of everything, and settles.
func (c chain) newAccounts(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		c.newAccount(t, name, devKey, plenty)
		c.producer.cleos(t).must(t, "transfer", funder, name, "1000.0000 SYS")
	}
	c.settle(t)
}
