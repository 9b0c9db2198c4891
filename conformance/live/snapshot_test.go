//go:build live

package live

import (
	"reflect"
	"slices"
	"testing"
)

func TestSnapshotOfABootedChainCarriesOn(t *testing.T) {
	const buyer, newcomer = "snapshotbuys", "snapshotmade"
	c := spring(t)
	c.newAccounts(t, buyer)
	file := ask[struct {
		Path string `json:"snapshot_name"`
	}](t, c.producer, "producer/create_snapshot", "{}").Path
	server := startTopi(t, "--load", file)
	loaded := chain{server, server}

	same := func(when string, names ...string) {
		t.Helper()
		for _, name := range names {
			if want, got := c.producer.account(t, name), server.account(t, name); !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s is\n%+v\nand on nodeos\n%+v", when, name, got, want)
			}
		}
	}
	same("once loaded", "eosio.prods", "eosio.token", funder, buyer)
	if got := printed[schedule](server.cleos(t).must(t, "get", "schedule", "-j")).names(); !slices.Equal(got, producers()) {
		t.Errorf("the schedule is %v", got)
	}
	type finalizers struct {
		Active struct{ Generation, Threshold int } `json:"active_finalizer_policy"`
	}
	if got, want := ask[finalizers](t, server, "chain/get_finalizer_info", ""), ask[finalizers](t, c.producer, "chain/get_finalizer_info", ""); got != want {
		t.Errorf("the finalizers are %+v, and on nodeos %+v", got, want)
	}

	for _, each := range []chain{c, loaded} {
		cleos := each.producer.cleos(t)
		cleos.must(t, "system", "buyram", buyer, buyer, "10.0000 SYS")
		each.newAccount(t, newcomer, devKey, plenty)
		cleos.must(t, "transfer", buyer, newcomer, "1.2345 SYS")
	}
	same("after buying RAM and a transfer", buyer, newcomer)
	for _, name := range []string{buyer, newcomer} {
		query := `{"code":"eosio.token","account":"` + name + `"}`
		if got, want := ask[[]string](t, server, "chain/get_currency_balance", query), ask[[]string](t, c.producer, "chain/get_currency_balance", query); !slices.Equal(got, want) {
			t.Errorf("%s has %v, and on nodeos %v", name, got, want)
		}
	}
}
