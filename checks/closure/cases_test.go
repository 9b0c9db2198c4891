package closure

import (
	"fmt"
	"testing"

	"github.com/topi-auth/topi/antelope"
)

// Each case turns on one rule of the chain. It gives the least sets of keys that come
// to control ann@owner, as worked out from that rule, and so checks the search too.
var cases = []struct{ name, least, world string }{
	{"a quorum", "[{A B}]", "ann@owner = 2: A B; ann@active = C"},
	{"members are rewritten from above", "[{A B} {C}]",
		"ann@owner = 2: bob@active cat@active; bob@active = A; cat@active = B; bob@owner = C; cat@owner = C"},
	{"keys that cannot exist", "[]", "ann@owner = null off eosio.null@active eosio.null@eosio.code"},
	{"a cycle", "[{A}]", "ann@owner = bob@owner; bob@owner = ann@owner A"},
	{"a chain beyond the depth", "[{A}]", "depth 2; ann@owner = bob@ops; bob@ops = cat@ops; cat@ops = dan@ops; dan@ops = A"},
	{"a member that a failing branch meets first is rewritten", "[{A}]", "ann@owner = bob@ops; bob@ops = cat@cold dan@pay; cat@cold = 2: dan@pay null; dan@pay = A"},
	{"a limit keeps a member that a failing branch meets first", "[]",
		"ann@owner = cat@cold dan@pay; cat@cold = 2: dan@pay null; dan@pay = A; limit dan allows owner"},

	{"a wait beside a key", "[{A}]", "ann@owner = 2: A 2s"},
	{"a wait beside a key needs a delay", "[]", "no delays; ann@owner = 2: A 2s"},
	{"a wait beside a member needs only a proposal", "[{A}]", "no delays; ann@owner = 2: bob@ops 2s; bob@ops = A"},
	{"a wait alone", "[{}]", "no delays; ann@owner = 2s"},

	{"code is replaced", "[{A}]", "ann@owner = bob@eosio.code; code bob; bob@active = A"},
	{"a link opens setcode", "[{A}]", "ann@owner = ann@eosio.code; ann@ops = A; ann@ops -> eosio::"},
	{"a link closes setcode", "[]", "ann@owner = bob@eosio.code; bob@active = A; bob@owner -> eosio::setcode"},
	{"code carries no key", "[]", "ann@owner = 2: bob@eosio.code B; bob@active = A"},
	{"code carries no other code", "[]", "ann@owner = 2: bob@eosio.code cat@eosio.code; bob@active = A; cat@active = A"},
	{"a member is handed to the code", "[{A B}]", "ann@owner = 2: bob@eosio.code cat@ops; bob@active = A; cat@ops = B"},
	{"code waits in a delayed transaction", "[{A}]", "ann@owner = 2: bob@eosio.code 2s; bob@active = A"},
	{"code cannot wait otherwise", "[]", "no delays; ann@owner = 2: bob@eosio.code 2s; bob@active = A"},

	{"anyone registers a name", "[{A}]", "ann@owner = 2: ghost@ops A"},
	{"two missing names make a quorum", "[{}]", "ann@owner = 2: ghost@active shade@active"},
	{"nobody registers a reserved name", "[]", "ann@owner = eosio.gone@active"},
	{"any permission creates another", "[{A}]", "ann@owner = bob@gone; bob@ops = A"},
	{"nobody creates a reserved permission", "[]", "ann@owner = bob@eosio.gone; bob@owner = A"},

	{"privileged code", "[{A}]", "ann; privileged root; root@active = A"},
	{"setpriv", "[{A}]", "ann; eosio@ops = A; eosio@ops -> eosio::setpriv"},
	{"the wrap contract", "[{A}]", "ann; eosio.wrap@ops = A; eosio.wrap@ops -> eosio.wrap::exec"},
	{"a weak quorum that may call the wrap contract", "[{A}]",
		"ann; eosio.wrap@ops = 2: bob@active cat@active; bob@owner = A; cat@owner = A; eosio.wrap@ops -> eosio.wrap::exec"},
	{"a link to a privileged contract", "[{A}]", "ann@owner = bob@active; bob@ops = A; bob@ops -> root::relay; relay root"},

	{"a limit is lifted", "[{A}]", "ann@owner = bob@ops; bob@ops = null; bob@active = A; limit bob bars active"},
	{"a limit binds", "[]", "ann@owner = bob@ops; bob@ops = null; bob@active = A; limit bob allows owner; bob@owner -> eosio::limitauthchg"},
	{"a limited member approves", "[{A}]",
		"no delays; ann@owner = 2: bob@active 2s; bob@active = A; limit bob allows owner; bob@owner -> eosio::limitauthchg"},
	{"a limited member below active cannot approve", "[]", "no delays; ann@owner = 2: bob@ops 2s; bob@ops = A; limit bob allows owner"},
	{"a limited member below active approves by a link", "[{A}]",
		"no delays; ann@owner = 2: bob@ops 2s; bob@ops = A; bob@ops -> eosio.msig::approve; limit bob allows owner"},
	{"a member beyond the depth is linked to approve", "[{A}]",
		"depth 2; ann@owner = bob@ops; bob@ops = cat@ops; cat@ops = null; cat@active = A; limit bob allows owner"},
	{"a limited member approves by code", "[{A B}]",
		"ann@owner = 2: bob@active cat@active; cat@active = B; bob@active = dan@eosio.code; dan@active = A; limit bob allows owner; bob@owner -> eosio::limitauthchg"},

	{"a delayed edit", "[{A}]", "ann; delayed as ann@owner | ann@owner = A"},
	{"an approved edit", "[{A}]", "ann; proposed as ann@owner by ann@owner | ann@owner = A"},
	{"an edit is completed", "[{A B}]",
		"ann@owner = 2: bob@active cat@ops; bob; cat@ops = B; proposed as ann@owner by bob@active | ann@owner = A"},
	{"an edit creates a member", "[{A C}]", "ann@owner = 2: bob@gone C; bob; proposed as bob@owner by bob@owner | bob@gone = A"},
	{"an edit creates a member that is handed to code", "[{A C}]",
		"ann@owner = 2: bob@gone cat@eosio.code; bob; cat@active = C; proposed as bob@owner by bob@owner | bob@gone = A"},
	{"an edit creates a creator", "[{A}]", "ann@owner = bob@gone; bob; proposed as bob@owner by bob@owner | bob@ops = A"},
	{"an edit creates a deployer", "[{A}]",
		"ann@owner = bob@eosio.code; bob@eosio.any -> eosio::setcode; proposed as bob@owner by bob@owner | bob@ops = A"},
	{"an edit gives away a limited member", "[{A C}]",
		"ann@owner = 2: bob@active C; limit bob allows owner; bob@owner -> eosio::limitauthchg; proposed as bob@owner by bob@owner | bob@active = A"},
	{"an edit gives a weak quorum to its one key", "[{A}]",
		"ann@owner = 2: bob@active cat@active; bob@owner = A; cat@owner = A; proposed as ann@owner by ann@owner | ann@owner = A"},
	{"an approved link", "[{A}]", "ann@owner = ann@eosio.code; ann@ops = A; proposed as ann@owner by ann@owner | ann@ops -> eosio::setcode"},
}

func TestTheSearchKnowsTheRules(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			on, err := open(t, parse(c.world))
			if err != nil {
				t.Fatal(err)
			}
			defer on.close()
			r := newTrial(t, on, c.world, tally{})
			if got := fmt.Sprintf("%v", r.least(antelope.MustLevel("ann@owner"))); got != c.least {
				t.Errorf("got %s, want %s", got, c.least)
			}
		})
	}
}

func TestWrittenWorlds(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if err := check(t, c.world, tally{}); err != nil {
				t.Error(err)
			}
		})
	}
}
