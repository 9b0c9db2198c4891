package source_test

import (
	"fmt"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func TestALedgerKnowsAllItsPrivilegedAccounts(t *testing.T) {
	chain := testchain.New(t, antelope.EOSIO, "alice", "boss")
	chain.Must(act.Call("eosio::setpriv", "eosio", antelope.MustName("boss"), act.Raw{1}))
	chain.Read(func(view *ledger.View) {
		if got := fmt.Sprint(source.OfView(t.Context(), view).WithoutDependants().Privileged()); got != "[boss eosio eosio.msig] true" {
			t.Errorf("got %s", got)
		}
	})
}
