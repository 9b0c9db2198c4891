package send_test

import (
	"testing"

	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func TestAFailedSearchStopsOnlyWhatReachesOtherAccounts(t *testing.T) {
	n := newAPINode(t, "ann")
	n.chain.Deploy("ann", wasmtest.Forwarder(), nil)
	n.set(func() {
		n.intercept = func(endpoint string, pass func() reply) reply {
			if endpoint == "get_accounts_by_authorizers" {
				return reply{403, "no"}
			}
			return pass()
		}
	})
	for _, command := range []string{
		"set action permission ann eosio setcode owner",
		"set action permission ann eosio.msig approve owner",
		"set code ann --clear",
	} {
		n.run(command+" -d").want(1, "answered HTTP 403", "add --skip-dependants")
		n.run(command+" -d --skip-dependants").want(0, "search for them was skipped")
	}
	n.run("set action permission ann eosio.token transfer owner -d").want(0, "!HTTP 403")
}
