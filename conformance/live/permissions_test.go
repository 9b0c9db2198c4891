//go:build live

package live

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

// hops is a line of accounts, each held by the next. The last has the key "deep".
var hops = shared("a line of accounts", func(t *testing.T) []string {
	c := spring(t)
	var names []string
	for i := range 11 {
		names = append(names, fmt.Sprintf("deepaccount%c", 'a'+i))
	}
	holder := publicKey("deep")
	for _, name := range slices.Backward(names) {
		c.newAccount(t, name, holder, plenty)
		holder = name + "@active"
	}
	c.settle(t)
	return names
})

func TestKeysAreFoundToTheChainsDepth(t *testing.T) {
	c, names, key := spring(t), hops(t), publicKey("deep")
	topi := c.api.topi(t, "deep")
	for _, distance := range []int{5, 6, 9, 10} {
		t.Run(fmt.Sprint(distance, " hops"), func(t *testing.T) {
			name := names[len(names)-1-distance]
			exit, sets := 0, 1
			if distance >= 10 {
				exit, sets = 1, 0
			}
			// nodeos says which are in reach.
			status, _ := c.api.post(t, "chain/get_required_keys", fmt.Sprintf(`{"available_keys":[%q],"transaction":{"expiration":"2030-01-01T00:00:00",
				"actions":[{"account":"eosio.null","name":"nonce","authorization":[{"actor":%q,"permission":"active"}],"data":""}]}}`, key, name))
			if (status == http.StatusOK) != (exit == 0) {
				t.Fatalf("get_required_keys has status %d", status)
			}

			topi.run(t, "check", name+"@active", "--key", key).exits(exit)
			who := printed[struct{ Sets []struct{ Keys []string } }](topi.run(t, "who", name+"@active", "-j"))
			if len(who.Sets) != sets || (sets > 0 && !slices.Equal(who.Sets[0].Keys, []string{key})) {
				t.Errorf("who finds %v", who.Sets)
			}
			topi.run(t, "push", "action", "eosio.token", "open", fmt.Sprintf(`[%q,"4,SYS",%q]`, name, name), "-p", name).exits(exit)
		})
	}
}

func TestACopyHasTheChainsDepth(t *testing.T) {
	names, key := hops(t), publicKey("deep")
	exported := file(t, "deep.yaml", spring(t).api.topi(t).must(t, append([]string{"export"}, names...)...).stdout)
	topi := startTopi(t, "--load", exported).topi(t)
	for _, source := range [][]string{nil, {"--from", exported}} {
		topi.run(t, append([]string{"check", names[1] + "@active", "--key", key}, source...)...).exits(0)
		topi.run(t, append([]string{"check", names[0] + "@active", "--key", key}, source...)...).exits(1)
	}
}

// limited creates an account whose edits only these permissions may authorize.
func (c chain) limited(t *testing.T, name, allowed string) {
	t.Helper()
	c.newAccounts(t, name)
	c.producer.cleos(t).must(t, "push", "action", "eosio", "limitauthchg", fmt.Sprintf(`[%q,%s,[]]`, name, allowed), "-p", name)
	c.settle(t)
}

func TestSetWorksUnderAChangeLimit(t *testing.T) {
	c := spring(t)
	topi := c.api.topi(t)
	for name, limit := range map[string]struct {
		allowed string
		flags   []string
	}{
		"limitedtotwo": {`["owner","active"]`, nil},
		"limitedtoone": {`["owner"]`, []string{"-p", "limitedtoone@owner"}},
	} {
		c.limited(t, name, limit.allowed)
		set := func(args ...string) permission {
			t.Helper()
			topi.must(t, slices.Concat([]string{"set"}, args, limit.flags)...)
			return c.api.account(t, name).permission("pay")
		}
		if pay := set("account", "permission", name, "pay", devKey, "active"); pay.Name == "" {
			t.Errorf("%s has no new permission", name)
		}
		if pay := set("action", "permission", name, "eosio.token", "transfer", "pay"); len(pay.Links) != 1 {
			t.Errorf("%s has the links %v", name, pay.Links)
		}
		if pay := set("action", "permission", name, "eosio.token", "transfer", "NULL"); len(pay.Links) != 0 {
			t.Errorf("%s still has the links %v", name, pay.Links)
		}
		if pay := set("account", "permission", name, "pay", "NULL"); pay.Name != "" {
			t.Errorf("%s still has the permission", name)
		}
	}
	topi.run(t, "set", "account", "permission", "limitedtoone", "pay", devKey, "active", "-p", "limitedtoone@active").exits(1).mentions("owner")
}

// permissionFile describes one account that the development key holds, with more lines for it.
func permissionFile(t *testing.T, name string, lines ...string) string {
	return file(t, "permissions.yaml", fmt.Sprintf("version: 1\naccounts:\n  %s:\n    owner: %s\n    active: %s\n    %s\n",
		name, devKey, devKey, strings.Join(lines, "\n    ")))
}

const payPermission = "pay: {signers: [" + devKey + "], links: [eosio.token::transfer]}"

func TestApplyWorksUnderAChangeLimit(t *testing.T) {
	const name = "limitedfiled"
	c := spring(t)
	c.limited(t, name, `["owner"]`)
	topi := c.api.topi(t)
	for links, path := range []string{permissionFile(t, name, strings.Replace(payPermission, "eosio.token::transfer", "", 1)), permissionFile(t, name, payPermission)} {
		topi.run(t, "plan", path, "--detailed-exitcode").exits(2).mentions(name + "@owner")
		topi.must(t, "apply", path, "--yes")
		if pay := c.api.account(t, name).permission("pay"); pay.Name == "" || len(pay.Links) != links {
			t.Errorf("the permission is %+v", pay)
		}
		topi.must(t, "plan", path, "--detailed-exitcode")
	}
	topi.must(t, "apply", permissionFile(t, name), "--yes")
	if permissions := c.api.account(t, name).Permissions; len(permissions) != 2 {
		t.Errorf("the permissions are %+v", permissions)
	}
}

func TestApplyBuysRAM(t *testing.T) {
	const name = "plannedfresh"
	c := spring(t)
	topi := c.api.topi(t)
	path := permissionFile(t, name, "created_by: "+funder)
	topi.run(t, "plan", path).mentions("RAM", "SYS", "--buy-ram")
	topi.run(t, "apply", path, "--yes").exits(1).mentions("--buy-ram")
	c.settle(t)
	if c.api.hasAccount(t, name) {
		t.Fatal("the account was created without RAM")
	}
	topi.must(t, "apply", path, "--yes", "--buy-ram")
	topi.must(t, "plan", path, "--detailed-exitcode")
	if a := c.api.account(t, name); a.RAMQuota-a.RAMUsage > 1024 {
		t.Errorf("it uses %d bytes and was bought %d", a.RAMUsage, a.RAMQuota)
	}
}

// The second transaction is the new account's own, so it needs NET and CPU as well as RAM.
func TestApplyDoesNotStopHalfway(t *testing.T) {
	const name = "plannedlinks"
	c := spring(t)
	topi := c.api.topi(t)
	path := permissionFile(t, name, "created_by: "+funder, payPermission)
	topi.must(t, "apply", path, "--yes", "--buy-ram")
	if pay := c.api.account(t, name).permission("pay"); len(pay.Links) != 1 {
		t.Errorf("the permission is %+v", pay)
	}
	topi.must(t, "plan", path, "--detailed-exitcode")
}

// Alone, each command is safe. The second must see the first, which the API node does not yet show when it answers.
func TestTwoCommandsCannotLockTwoAccounts(t *testing.T) {
	c := spring(t)
	topi := c.api.topi(t)
	for try := range 10 {
		a, b := fmt.Sprintf("lockedfirst%c", 'a'+try), fmt.Sprintf("lockedother%c", 'a'+try)
		c.newAccounts(t, a, b)
		topi.must(t, "set", "account", "permission", a, "owner", b+"@owner", "-p", a+"@owner")
		second := topi.run(t, "set", "account", "permission", b, "owner", a+"@owner", "-p", b+"@owner")
		c.settle(t)
		if owner := c.producer.account(t, b).permission("owner").Authority; second.exit != 1 || len(owner.Keys) != 1 {
			t.Errorf("try %d leaves the owner %+v: %s", try+1, owner, second)
		}
	}
}
