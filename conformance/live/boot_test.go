//go:build live

package live

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	// funder holds the tokens, once the system account has resigned.
	funder = "funder"
	// producersKey labels the key of the producers' accounts.
	producersKey = "producers"
)

var finalizer = newFinalizerKey(1001)

func producers() (names []string) {
	for letter := range 21 {
		names = append(names, fmt.Sprintf("producer111%c", 'a'+letter))
	}
	return names
}

// boot follows Spring's bios-boot-tutorial, with cleos.
func (c chain) boot(t *testing.T) {
	cleos := c.producer.cleos(t)
	push := func(contract, action, data string) {
		t.Helper()
		cleos.must(t, "push", "action", contract, action, data, "-p", contract)
	}
	await(t, "a first block", func() bool { return c.producer == c.api || c.producer.info(t).Head > 1 })
	for name := range strings.FieldsSeq("bpay msig names ram ramfee saving stake token vpay rex fees reward wram reserv powup wrap") {
		cleos.must(t, "create", "account", "eosio", "eosio."+name, devKey)
	}
	c.activateFeatures(t)

	// The tutorial stops short of Savanna, without which 21 producers take minutes to make a block final.
	cleos.must(t, "set", "contract", "eosio", contract("eosio.bios"))
	push("eosio", "setfinalizer", fmt.Sprintf(`[{"threshold":1,"finalizers":[{"description":"live","weight":1,"public_key":%q,"pop":%q}]}]`,
		finalizer.public, finalizer.proof))

	for _, name := range []string{"eosio.token", "eosio.msig", "eosio.wrap"} {
		cleos.must(t, "set", "contract", name, contract(name))
	}
	push("eosio.token", "create", `["eosio","10000000000.0000 SYS"]`)
	cleos.must(t, "push", "action", "eosio.token", "issue", `["eosio","1000000000.0000 SYS",""]`, "-p", "eosio")
	cleos.must(t, "set", "contract", "eosio", contract("eosio.system"))
	push("eosio", "setpriv", `["eosio.msig",1]`)
	push("eosio", "setpriv", `["eosio.wrap",1]`)
	push("eosio", "init", `[0,"4,SYS"]`)

	// Nobody is elected until 150 million tokens have voted.
	cleos.must(t, "system", "newaccount", "eosio", funder, devKey, "--transfer",
		"--buy-ram-kbytes", "1024", "--stake-net", "100000000.0000 SYS", "--stake-cpu", "100000000.0000 SYS")
	cleos.must(t, "transfer", "eosio", funder, "700000000.0000 SYS")
	c.elect(t)

	for _, name := range []string{"active", "owner"} {
		cleos.must(t, "set", "account", "permission", "eosio", name, heldBy("eosio.prods", "active"), "-p", "eosio@owner")
	}
	c.settle(t)
}

// heldBy is the authority that one permission satisfies.
func heldBy(actor, permission string) string {
	return fmt.Sprintf(`{"threshold":1,"keys":[],"accounts":[{"permission":{"actor":%q,"permission":%q},"weight":1}],"waits":[]}`, actor, permission)
}

type feature struct {
	Digest        string `json:"feature_digest"`
	Specification []struct{ Value string }
}

func (f feature) is(codename string) bool {
	return len(f.Specification) > 0 && f.Specification[0].Value == codename
}

func (n node) activeFeatures(t *testing.T) []feature {
	t.Helper()
	return ask[struct {
		Features []feature `json:"activated_protocol_features"`
	}](t, n, "chain/get_activated_protocol_features", `{"limit":100}`).Features
}

// activateFeatures activates all that the node supports. It lists each after those that it depends on.
func (c chain) activateFeatures(t *testing.T) {
	cleos := c.producer.cleos(t)
	supported := ask[[]feature](t, c.producer, "producer/get_supported_protocol_features", "{}")
	first := slices.IndexFunc(supported, func(f feature) bool { return f.is("PREACTIVATE_FEATURE") })
	if first < 0 || !slices.ContainsFunc(supported, func(f feature) bool { return f.is("SAVANNA") }) {
		t.Fatalf("PREACTIVATE_FEATURE or SAVANNA is not among %v", supported)
	}
	ask[struct{}](t, c.producer, "producer/schedule_protocol_feature_activations",
		fmt.Sprintf(`{"protocol_features_to_activate":[%q]}`, supported[first].Digest))
	await(t, "PREACTIVATE_FEATURE", func() bool { return len(c.producer.activeFeatures(t)) > 0 })

	cleos.must(t, "set", "contract", "eosio", contract("eosio.boot"))
	for i, f := range supported {
		if i != first {
			cleos.must(t, "push", "action", "eosio", "activate", fmt.Sprintf("[%q]", f.Digest), "-p", "eosio")
		}
	}
	await(t, "every feature", func() bool { return len(c.producer.activeFeatures(t)) == len(supported) })
}

// elect votes for all the producers at once, since the contract counts votes only once a minute.
func (c chain) elect(t *testing.T) {
	cleos := c.producer.cleos(t)
	for _, name := range producers() {
		c.newAccount(t, name, publicKey(producersKey), plenty)
		cleos.must(t, "system", "regproducer", name, devKey)
	}
	cleos.must(t, append([]string{"system", "voteproducer", "prods", funder}, producers()...)...)
	await(t, "eosio.prods to follow the producers", func() bool {
		// An idle topi makes no blocks.
		time.Sleep(time.Second)
		cleos.must(t, "transfer", funder, "eosio.saving", "0.0001 SYS", "--force-unique")
		return len(c.producer.account(t, "eosio.prods").permission("active").Authority.Accounts) == len(producers())
	})
}

// onBoth runs a test on nodeos, to show that it is right, and then on topi.
func onBoth(t *testing.T, test func(*testing.T, chain)) {
	t.Run("nodeos", func(t *testing.T) { test(t, spring(t)) })
	t.Run("topi", func(t *testing.T) { test(t, likeSpring(t)) })
}

func TestBootElectsProducers(t *testing.T) {
	onBoth(t, func(t *testing.T, c chain) {
		prods := c.api.account(t, "eosio.prods")
		for name, want := range map[string]int{"active": 15, "prod.major": 11, "prod.minor": 8} {
			if got := prods.permission(name).Authority; got.Threshold != want || len(got.Accounts) != 21 {
				t.Errorf("eosio.prods@%s is %d of %d, want %d of 21", name, got.Threshold, len(got.Accounts), want)
			}
		}
		if got := printed[schedule](c.api.cleos(t).must(t, "get", "schedule", "-j")).names(); !slices.Equal(got, producers()) {
			t.Errorf("the schedule is %v", got)
		}
	})
}

type schedule struct {
	Active struct {
		Producers []struct {
			Name string `json:"producer_name"`
		}
	}
}

func (s schedule) names() (names []string) {
	for _, p := range s.Active.Producers {
		names = append(names, p.Name)
	}
	return names
}

func TestFifteenProducersPassAProposal(t *testing.T) {
	onBoth(t, func(t *testing.T, c chain) {
		cleos := c.producer.cleos(t)
		var levels []string
		for _, name := range producers() {
			levels = append(levels, fmt.Sprintf(`{"actor":%q,"permission":"active"}`, name))
		}
		cleos.must(t, "multisig", "propose", "decree", "["+strings.Join(levels, ",")+"]", `[{"actor":"eosio","permission":"active"}]`,
			"eosio", "updateauth", `{"account":"eosio","permission":"decreed","parent":"active","auth":`+heldBy(funder, "active")+`}`, "-p", funder)
		for i, name := range producers()[:15] {
			if i == 14 {
				if r := cleos.run(t, "multisig", "exec", funder, "decree", "-p", funder); r.exit == 0 {
					t.Fatalf("14 approvals sufficed: %s", r)
				}
			}
			cleos.must(t, "multisig", "approve", funder, "decree", levels[i], "-p", name)
		}
		cleos.must(t, "multisig", "exec", funder, "decree", "-p", funder, "--force-unique")
		if c.producer.account(t, "eosio").permission("decreed").Name == "" {
			t.Error("the proposal changed nothing")
		}
	})
}
