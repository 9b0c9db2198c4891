package contracts_test

import (
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

func TestSystemActions(t *testing.T) {
	c := testchain.New(t, antelope.EOSIO, "alice")
	_ = c.Refuses("missing authority of eosio", c.Action("eosio::setpriv", "alice", `["alice",1]`))
	_ = c.Refuses("missing authority of eosio", c.Action("eosio::setalimits", "alice", `["alice",-1,-1,-1]`))
	_ = c.Refuses("missing authority of eosio", c.Action("eosio::reqauth", "alice", `["eosio"]`))
	_ = c.Refuses("must be -1 (no limit) or more", c.Action("eosio::setalimits", "eosio", `["alice",-1,-2,-1]`))
	c.Do("eosio::setpriv", "eosio", `["alice",1]`)
	c.Do("eosio::setalimits", "eosio", `["alice",5000,6,7]`)
	c.Read(func(v *ledger.View) {
		info, err := v.AccountInfo(antelope.MustName("alice"))
		c.Check(err)
		if !info.Privileged || info.Limits != (contracts.Limits{RAM: 5000, NET: 6, CPU: 7}) {
			t.Errorf("alice is %+v", info)
		}
	})
	c.Do("eosio::setpriv", "eosio", `["eosio",0]`)
	_ = c.Refuses("eosio is not privileged", c.Action("eosio::setpriv", "eosio", `["eosio",1]`))
}
