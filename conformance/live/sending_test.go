//go:build live

package live

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

func TestWaiting(t *testing.T) {
	const name = "waitingpayer"
	c := spring(t)
	c.newAccounts(t, name)
	topi := c.api.topi(t)
	for _, wait := range []string{"block", "final", "none"} {
		before := c.api.info(t).Head
		id := printed[sent](topi.must(t, "transfer", name, funder, "1.0000 SYS", wait, "--wait", wait, "-j")).ID
		after := c.api.info(t)
		if wait == "none" {
			await(t, "a block with the transaction", func() bool { return c.api.blockOf(t, id, before) != 0 })
			continue
		}
		block := c.api.blockOf(t, id, before)
		if block == 0 || block > after.Head || (wait == "final" && block > after.Final) {
			t.Errorf("--wait %s ended at %+v, and the transaction is in block %d", wait, after, block)
		}
	}
}

func TestRefusalsComeWithRemedies(t *testing.T) {
	const rich, noRAM, noNET = "remedieshave", "remediesnram", "remediesnnet"
	c := spring(t)
	c.newAccount(t, noRAM, devKey, resources{1700, plenty.net, plenty.cpu})
	c.newAccount(t, noNET, devKey, resources{plenty.ramBytes, "0.0000 SYS", plenty.cpu})
	c.newAccounts(t, rich)
	topi := c.api.topi(t)

	t.Run("RAM for a new account", func(t *testing.T) {
		topi.run(t, "create", "account", rich, "remediesnone", devKey).exits(1).mentions("system newaccount")
	})
	t.Run("RAM for an edit", func(t *testing.T) {
		edit := []string{"set", "account", "permission", noRAM, "pay", devKey, "active"}
		topi.run(t, edit...).exits(1).mentions("system buyram")
		topi.must(t, "system", "buyram", rich, noRAM, "1", "--kbytes", "--wait", "block")
		topi.must(t, edit...)
	})
	t.Run("NET", func(t *testing.T) {
		edit := []string{"set", "account", "permission", noNET, "pay", devKey, "active"}
		topi.run(t, edit...).exits(1).mentions("system delegatebw")
		topi.must(t, "system", "delegatebw", rich, noNET, "100.0000 SYS", "0.0000 SYS", "--wait", "block")
		topi.must(t, edit...)
	})
	t.Run("a short name", func(t *testing.T) {
		topi.run(t, "system", "newaccount", rich, "short", devKey, "--buy-ram-kbytes", "8", "--stake-net", "1.0000 SYS", "--stake-cpu", "1.0000 SYS").
			exits(1).mentions("12", "bidname")
	})
}

func TestDelaysAreRefused(t *testing.T) {
	const name = "delayedowner"
	c := spring(t)
	c.newAccounts(t, name)
	exported := file(t, "now.yaml", c.api.topi(t).must(t, "export", name).stdout)
	for place, n := range map[string]node{"nodeos": c.api, "a copy": startTopi(t, "--load", exported)} {
		t.Run(place, func(t *testing.T) {
			topi := n.topi(t)
			edit := []string{"set", "account", "permission", name, "pay", devKey, "active"}
			topi.run(t, append(edit, "--delay-sec", "5")...).exits(1)
			topi.run(t, "check", name+"@active", "--key", devKey, "--delay", "5s").exits(1)
			watched, last := watch(t, n)
			r := watched.cleos(t).run(t, append(edit, "--delay-sec", "5")...)
			r.exits(1)
			if last.Load().Error != 3040000 {
				t.Errorf("the node answered %+v to %s", last.Load(), r)
			}
			topi.must(t, edit...)
		})
	}
}

type action struct {
	Account, Name string
	Authorization []level
	Data          string
}

func TestActionsAreThoseOfCleos(t *testing.T) {
	const ann, bob = "comparedanna", "comparedbobb"
	c := spring(t)
	c.newAccounts(t, ann, bob)
	// topi prints no edit that the chain would refuse, so there must be something to remove.
	c.producer.cleos(t).must(t, "set", "account", "permission", ann, "pay", devKey)
	c.producer.cleos(t).must(t, "set", "action", "permission", ann, "eosio.token", "transfer", "active")
	c.settle(t)
	cleos, topi := c.api.cleos(t), c.api.topi(t)
	variables := map[string]string{
		"ann": ann, "bob": bob, "dev": devKey, "byBob": heldBy(bob, "active"), "net": "1.0000 SYS", "cpu": "2.0000 SYS",
		"payment": file(t, "payment.json", cleos.must(t, "transfer", bob, ann, "1.0000 SYS", "-s", "-d", "-j").stdout),
	}
	for _, line := range []string{
		`system newaccount $ann comparedcarl $dev --stake-net $net --stake-cpu $cpu --buy-ram-kbytes 8`,
		`system newaccount $ann comparedcarl $dev $bob@active --stake-net $net --stake-cpu $cpu --buy-ram-bytes 5000 --transfer`,
		`system newaccount $ann comparedcarl $dev --stake-net "0.0000 SYS" --stake-cpu "0.0000 SYS" --buy-ram "1.5000 SYS" -p $ann@owner`,
		`system newaccount $ann comparedcarl $dev --stake-net "1 SYS" --stake-cpu "0.5 SYS" --buy-ram "2 SYS"`,
		`system buyram $ann $bob "1.0000 SYS"`,
		`system buyram $ann $bob 3 --kbytes`,
		`system buyram $ann $bob 3000 --bytes`,
		`system delegatebw $ann $bob $net $cpu`,
		`system delegatebw $ann $bob $net $cpu --transfer --buyram "1.0000 SYS"`,
		`system delegatebw $ann $ann $net $cpu --buy-ram-bytes 100`,
		`wrap exec $ann $payment`,
		`push action eosio updateauth '["$ann","pay","active",$byBob]' -p $ann`,
		`push action eosio updateauth '["$ann","pay","active",$byBob,"active"]' -p $ann`,
		`push action eosio updateauth '{"account":"$ann","permission":"pay","parent":"active","auth":$byBob,"authorized_by":"owner"}' -p $ann@owner`,
		`push action eosio deleteauth '["$ann","pay","active"]' -p $ann`,
		`push action eosio linkauth '["$ann","eosio.token","transfer","owner","active"]' -p $ann`,
		`push action eosio unlinkauth '{"account":"$ann","code":"eosio.token","type":"transfer","authorized_by":"active"}' -p $ann`,
	} {
		t.Run(strings.Join(strings.Fields(line)[:2], " "), func(t *testing.T) {
			args := append(arguments(line, variables), "-s", "-d", "-j")
			want := printed[struct{ Actions []action }](cleos.must(t, args...))
			got := printed[struct{ Actions []action }](topi.must(t, args...))
			if len(want.Actions) == 0 || !reflect.DeepEqual(got, want) {
				t.Errorf("%s\ncleos %v\ntopi  %v", line, want, got)
			}
		})
	}
}

func TestAuthorizedByIsConvertedAsByCleos(t *testing.T) {
	c := spring(t)
	cleos, topi := c.api.cleos(t), c.api.topi(t)
	for name, fields := range map[string]string{
		"updateauth": `"permission":"pay","parent":"active","auth":` + heldBy("bob", "active"),
		"deleteauth": `"permission":"pay"`,
		"linkauth":   `"code":"eosio.token","type":"transfer","requirement":"pay"`,
		"unlinkauth": `"code":"eosio.token","type":"transfer"`,
	} {
		pack := []string{"convert", "pack_action_data", "eosio", name, `{"account":"ann",` + fields + `,"authorized_by":"owner"}`}
		packed := strings.TrimSpace(cleos.must(t, pack...).stdout)
		if got := strings.TrimSpace(topi.must(t, pack...).stdout); got != packed {
			t.Errorf("%s is packed as %s, and by cleos as %s", name, got, packed)
		}
		sameJSON(t, cleos, topi, "convert", "unpack_action_data", "eosio", name, packed)
	}
}

// sameJSON runs a command in both programs, which must print the same value.
func sameJSON(t *testing.T, cleos, topi program, args ...string) {
	t.Helper()
	want, got := cleos.must(t, args...), topi.must(t, args...)
	if !reflect.DeepEqual(printed[any](got), printed[any](want)) {
		t.Errorf("these differ:\n%s\n%s", want, got)
	}
}

func TestProducersAreListedAsByCleos(t *testing.T) {
	c := spring(t)
	cleos, topi := c.api.cleos(t), c.api.topi(t)
	sameJSON(t, cleos, topi, "get", "schedule", "-j")
	topi.must(t, "get", "schedule").mentions(producers()...)
	topi.must(t, "system", "listproducers").mentions(producers()...)

	// The rest of a row changes with every block.
	type list struct {
		Rows []struct {
			Owner string
			Votes json.RawMessage `json:"total_votes"`
		}
		More string
	}
	for _, flags := range [][]string{nil, {"-l", "5"}, {"-l", "3", "-L", producers()[7]}} {
		args := slices.Concat([]string{"system", "listproducers", "-j"}, flags)
		want, got := printed[list](cleos.must(t, args...)), printed[list](topi.must(t, args...))
		if len(want.Rows) == 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("%v:\ncleos %s\ntopi  %s", args, testkit.Must(json.Marshal(want)), testkit.Must(json.Marshal(got)))
		}
	}
}

func TestResourcesAreBought(t *testing.T) {
	const name = "boughtbytopi"
	c := spring(t)
	topi := c.api.topi(t)
	topi.must(t, "system", "newaccount", funder, name, devKey, "--buy-ram-kbytes", "4", "--stake-net", "1.0000 SYS", "--stake-cpu", "1.0000 SYS")
	before := c.api.account(t, name)
	topi.must(t, "system", "buyram", funder, name, "10", "--kbytes", "--wait", "block")
	topi.must(t, "system", "delegatebw", funder, name, "2.0000 SYS", "0.0000 SYS", "--wait", "block")
	after := c.api.account(t, name)
	if bought := after.RAMQuota - before.RAMQuota; bought < 10_000 || bought > 10<<10 || before.NetWeight != 1_0000 || after.NetWeight != 3_0000 {
		t.Errorf("the account was %+v, and is %+v", before, after)
	}
}

func TestWrapActsForAnAccount(t *testing.T) {
	const name = "wrappedowner"
	c := spring(t)
	c.newAccount(t, name, publicKey("lost"), plenty)
	c.settle(t)
	topi := c.api.topi(t)
	edit := c.api.cleos(t).must(t, "set", "account", "permission", name, "owner", devKey, "-p", name+"@owner", "-s", "-d", "-j")
	topi.must(t, "wrap", "exec", funder, file(t, "edit.json", edit.stdout), "--wait", "block")
	if keys := c.api.account(t, name).permission("owner").Authority.Keys; len(keys) != 1 || keys[0].Key != devKey {
		t.Errorf("the owner has the keys %v", keys)
	}
}
