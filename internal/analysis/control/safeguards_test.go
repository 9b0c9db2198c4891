package control_test

import (
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func TestTakeoversUnderChangeLimits(t *testing.T) {
	// b falls to whoever can rewrite a@pay.
	const base, locked = "a@active = A; a@pay = P; b@owner = a@pay; ", "a@owner -> eosio::limitauthchg; "
	const both, one = "takes a@active; takes b@owner (a@active rewrites a@pay)", "takes a@active"
	const prevent, lifts, holds = "To prevent this, give a a change limit", "The change limit of a is no obstacle", "keeps it from editing"
	for _, c := range []struct{ name, world, limits, takes, says, never string }{
		{"no limit", base, "", both, prevent, lifts},
		{"active may lift it", base, "a allows owner", one + "; takes b@owner (a@active lifts) (a@active rewrites a@pay)", lifts, holds},
		{"it binds", base + locked, "a allows owner", one, holds, lifts},
		{"it bars by name", base + locked, "a bars active", one, holds, lifts},
		{"it bars another", base + locked, "a bars pay", both, prevent, holds},
		{"it cannot be read", base + locked, "a unread", both, "", holds},
		{"the whole system contract is linked high", base + "a@owner -> eosio::*", "a allows owner", one, holds, lifts},
		{"another permission of the key lifts it", base + "a@z/owner = A; a@z -> eosio::limitauthchg", "a allows owner", one + "; takes b@owner (a@z lifts) (a@active rewrites a@pay)", lifts, holds},
		{
			"the lifter must first be taken", base + "a@z/owner = c@pay; a@z -> eosio::limitauthchg; c@owner = A; c@pay = C", "a allows owner",
			"takes a@active; takes a@z (c@owner rewrites c@pay); takes c@owner; takes b@owner (c@owner rewrites c@pay) (a@z lifts) (a@active rewrites a@pay)", lifts, holds,
		},
		{
			"code gets round it", base + locked + "a@owner = O a@eosio.code", "a allows owner",
			"takes a@owner (a@active deploys); takes b@owner (a@active deploys) (a@owner rewrites a@pay)", "", "change limit",
		},
		{"a limit would freeze the account", base + "a@owner = null", "", both, "", prevent},
		{"no limit would stop code", base + "a@pay = P a@eosio.code; a@active = A", "", "takes a@active; takes b@owner (a@active deploys)", "", prevent},
	} {
		w := sketched.Limited(sketched.World(c.world), c.limits)
		r, err := control.Reverse(w, sketch.Key("A"))
		if err != nil {
			t.Fatal(err)
		}
		var said string
		for _, remarks := range control.Safeguards(w, r) {
			said += strings.Join(remarks, " ")
		}
		got := spellReach(&control.Reach{Takeovers: r.Takeovers})
		if got != c.takes || !strings.Contains(said, c.says) || strings.Contains(said, c.never) {
			t.Errorf("%s:\n got %s\nwant %s\nsaid %s", c.name, got, c.takes, said)
		}
	}
}
