package fork_test

import (
	"slices"
	"testing"

	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func TestAForkGoesOnFromUpstreamAndLeavesItAlone(t *testing.T) {
	u := funded(t)
	f := u.fork()
	f.Must(act.Transfer("alice", "bob", "30.0000 EOS", ""))
	second := f.fork()
	second.Must(act.Transfer("bob", "alice", "1.0000 EOS", ""))

	second.WantRows("eosio.token", "bob", "accounts", `bob {"balance":"29.0000 EOS"}`)
	f.WantRows("eosio.token", "bob", "accounts", `alice {"balance":"30.0000 EOS"}`)
	u.WantRows("eosio.token", "bob", "accounts")
	if a, b, c := u.Ledger.Chain().ID, f.Ledger.Chain().ID, second.Ledger.Chain().ID; a == b || b == c || a == c {
		t.Errorf("the chains' ids are %s, %s and %s", a, b, c)
	}
}

func TestRecheckNamesWhatChanged(t *testing.T) {
	u := funded(t)
	c := u.copy()
	transfer := act.Transfer("alice", "bob", "1.0000 EOS", "")
	c.Upstream.Prefetch(append(act.Mint("eosio.null", "1.0000 ABC"), transfer)) // what is only read ahead does not count
	u.Check(run(c, transfer))

	u.Must(act.Mint("eosio.token", "5.0000 ABC")[0], act.Call("eosio::nothing", "alice"))
	changed, err := c.Upstream.Recheck()
	if want := []string{"the account eosio.token"}; !slices.Equal(changed, want) || err != nil {
		t.Errorf("after others' transactions: %q, %v", changed, err)
	}
	u.Must(act.Transfer("alice", "eosio", "1.0000 EOS", ""))
	changed, err = c.Upstream.Recheck()
	if want := []string{"table accounts of eosio.token in scope alice", "the account alice", "the account eosio.token"}; !slices.Equal(changed, want) || err != nil {
		t.Errorf("after alice has paid: %q, %v", changed, err)
	}
}
