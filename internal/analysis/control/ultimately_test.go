package control_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/words"
)

var target = antelope.MustLevel("t@owner")

func ultimately(t *testing.T, w analysis.World) (*control.Controllers, string) {
	t.Helper()
	r, err := control.Ultimately(w, target, 0)
	if err != nil {
		t.Fatal(err)
	}
	sets := words.Each(r.Sets, func(route control.Route) string {
		return "{" + labels(route.Keys) + "}" + strings.Join(words.Each(route.Steps, spellStep), "")
	})
	slices.Sort(sets)
	return r, strings.Join(sets, "; ")
}

func TestUltimately(t *testing.T) {
	const a, b = "a@owner = A; a@active = A; ", "b@owner = B; b@active = B; "
	for world, want := range map[string]string{
		"t@owner = 2: A B C": "{A+B}; {A+C}; {B+C}",
		"t@owner = null":     "",
		"t@owner = 1h":       "{}",
		"a@owner = S; a@active = A; b@owner = S; b@active = B; t@owner = 2: a@active b@active": "{A+B}; {S} (a@owner rewrites a@active) (b@owner rewrites b@active)",
		a + "t@owner = 2: B a@active":                                                                     "{A+B}",
		a + b + "t@owner = 2: a@active b@eosio.code":                                                      "{A+B} (b@active deploys) (a@active rewrites a@active)",
		a + b + "t@owner = 2: a@eosio.code b@eosio.code":                                                  "",
		a + "t@owner = 2: B a@eosio.code":                                                                 "",
		"t@owner = 2: A gone@active":                                                                      "{A} (registers gone)",
		"t@owner = gone@pay":                                                                              "{} (registers gone) (gone@owner creates gone@pay)",
		"t@owner = gone@eosio.code":                                                                       "{} (registers gone) (gone@owner deploys)",
		"t@owner = A eosio.gone@active":                                                                   "{A}",
		"t@owner = A t@gone; t@active = B":                                                                "{A}; {B} (t@active creates t@gone)",
		"t@owner = A; eosio@owner = G; eosio@active = G":                                                  "{A}",
		"t@owner = A eosio@active; eosio@owner = G; eosio@active = G":                                     "{A}",
		"t@owner = A; eosio@ops = C; eosio@ops -> eosio::; privileged eosio":                              "{A}; {C} (eosio@ops deploys) (privilege)",
		"t@owner = A; " + b + "; privileged b":                                                            "{A}; {B} (b@active deploys) (privilege)",
		"t@owner = A; eosio.wrap@run = R; eosio.wrap@run -> eosio.wrap::exec; privileged eosio.wrap":      "{A}; {R} (eosio.wrap@run sends eosio.wrap::exec) (privilege)",
		"t@owner = a@active; " + a + "a@low = L; a@low -> eosio.x::edit; eosio.x; privileged eosio.x":     "{A}; {L} (a@low sends eosio.x::edit) (a@active rewrites a@active)",
		"t@owner = a@active; " + a + "a@low = L; a@low -> eosio.x::transfer; eosio.x; privileged eosio.x": "{A}",
		"t@owner = a@active; " + a + "a@low = L; a@low -> x::edit; x":                                     "{A}",
	} {
		if r, got := ultimately(t, chain(world).World()); got != want || !r.Complete || (r.Verdict == who.Yes) != (want != "") {
			t.Errorf("%s:\n got %s (%s, complete %t)\nwant %s", world, got, r.Verdict, r.Complete, want)
		}
	}
}

func TestAWaitCountsBesideAKeyOnlyWithDelays(t *testing.T) {
	c := chain("t@owner = 2: A a@active 1h; a@owner = B; a@active = B")
	if _, got := ultimately(t, c.World()); got != "{A}; {B}" {
		t.Errorf("with delays: %s", got)
	}
	c.Rules.NoDelays = true
	if _, got := ultimately(t, c.World()); got != "{B}" {
		t.Errorf("without: %s", got)
	}
}

// Such a member counts beside a key only if it is met in the same check.
func TestAMemberThatCannotBeRewritten(t *testing.T) {
	const frozen = "t@owner = 2: A m@active; m@owner = null; m@owner -> eosio::limitauthchg; "
	for world, want := range map[string]string{
		frozen + "m@active = B": "{A+B}",
		frozen + "m@active = b@eosio.code; b@owner = B; b@active = B": "",
		frozen + "m@active = b@active; b@owner = B; b@active = null":  "{A+B} (b@owner rewrites b@active)",
	} {
		if r, got := ultimately(t, sketched.Limited(chain(world).World(), "m allows owner")); got != want || !r.Complete {
			t.Errorf("%s:\n got %s\nwant %s", world, got, want)
		}
	}
}

func TestOnlyALinkLetsALowerPermissionApprove(t *testing.T) {
	const world = "t@owner = 2: m@ops 1h; m@owner = null; m@active = null; m@ops = A; b@owner = B; b@active = B; "
	for _, test := range []struct{ world, limits, want string }{
		{world, "", "{A} (m@ops rewrites m@ops)"},
		{world, "m allows owner", ""},
		{world + "m@ops -> eosio.msig::approve", "m allows owner", "{A}"},
		{world + "m@ops = b@active", "m allows owner", "{B}"},
		{world + "t@owner = 2: m@ops m@pay; m@pay = P", "m allows owner", "{A+P}"},
	} {
		c := chain(test.world)
		c.Rules.NoDelays = true
		if _, got := ultimately(t, sketched.Limited(c.World(), test.limits)); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestPendingEdits(t *testing.T) {
	c := chain("t@owner = 2: a@active b@active; a@owner = A; a@active = A; b@owner = B; b@active = B; s")
	giveAway := &antelope.UpdateAuth{Account: target.Actor, Permission: antelope.Owner, Authority: sketch.Authority("O")}
	for _, test := range []struct{ declared, approved, want string }{
		{"t@owner", "t@owner", "{A+B}; {O} (executes)"},
		{"t@owner", "a@active", "{A+B}; {B+O} (executes)"},
		{"t@owner", "s@active", "{A+B}"},
		{"t@active", "t@active", "{A+B}"},
		{"s@active", "s@active", "{A+B}"},
	} {
		w := c.World()
		w.Index = withPending{Index: w.Index, all: []analysis.Pending{{
			Proposer: antelope.MustName("s"), Name: antelope.MustName("p"),
			Actions: []antelope.Action{sketch.Native(giveAway, test.declared)}, Approved: sketch.Levels(test.approved),
		}}}
		if _, got := ultimately(t, w); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
	w := c.World()
	w.Index = withPending{Index: w.Index, err: errors.New("the node is down")}
	if r, _ := ultimately(t, w); r.Complete {
		t.Error("complete, with the proposals unread")
	}
}

func TestAPendingAuthorityWithAMemberThatCannotBeRewritten(t *testing.T) {
	w := sketched.Limited(chain("t@owner = null; m@owner = null; m@owner -> eosio::limitauthchg; m@active = B; s").World(), "m allows owner")
	edit := &antelope.UpdateAuth{Account: target.Actor, Permission: antelope.Owner, Authority: sketch.Authority("2: A m@active")}
	w.Index = withPending{Index: w.Index, all: []analysis.Pending{{Actions: []antelope.Action{sketch.Native(edit, "t@owner")}, Approved: sketch.Levels("t@owner")}}}
	if _, got := ultimately(t, w); got != "{A+B} (executes)" {
		t.Errorf("got %s", got)
	}
}

func TestUltimatelyInALargeQuorum(t *testing.T) {
	r, err := control.Ultimately(sketched.World(sketch.Council(15, 21, "2: #1 #2 #3")+"; a@owner = null"), antelope.MustLevel("a@active"), 50)
	if err != nil || len(r.Sets) != 50 || !r.More || r.Complete || r.Stopped != "" || len(r.Sets[49].Keys) != 15 {
		t.Errorf("%+v, %v", r, err)
	}
}

// The walk first meets B in a member that fails, and then calls it unused.
func TestARouteDoesNotRestOnAKeyThatANodeRefuses(t *testing.T) {
	const null = "a@owner = null; b@owner = null; "
	w := chain(null + "t@owner = 2: A a@active b@active; a@active = 2: b@active null; b@active = B").World()
	if _, got := ultimately(t, w); got != "{A+B} (b@active rewrites b@active)" {
		t.Errorf("got %s", got)
	}
}

func TestWhatAPendingEditGivesCountsLikeAnyPermission(t *testing.T) {
	const base = "a@owner = null; a@active = null; "
	for _, test := range []struct{ world, limits, gives, want string }{
		{"t@owner = 2: C a@ops", "", "ops", "{A+C} (executes) (a@ops rewrites a@ops)"},
		{"t@owner = 2: C a@active; a@owner -> eosio::limitauthchg", "a allows owner", "active", "{A+C} (executes)"},
		{"t@owner = a@gone", "", "ops", "{A} (executes) (a@ops creates a@gone)"},
		{"t@owner = a@eosio.code; a@eosio.any -> eosio::setcode", "", "ops", "{A} (executes) (a@ops deploys)"},
	} {
		edit := &antelope.UpdateAuth{Account: antelope.MustName("a"), Permission: antelope.MustName(test.gives), Parent: antelope.Owner, Authority: sketch.Authority("A")}
		w := sketched.Limited(chain(base+test.world).World(), test.limits)
		w.Index = withPending{Index: w.Index, all: []analysis.Pending{{
			Actions: []antelope.Action{sketch.Native(edit, "a@owner")}, Approved: sketch.Levels("a@owner"),
		}}}
		if _, got := ultimately(t, w); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

// The proposal's check cannot open b@ops, so rewriting that is of no use, but b@active can link approve to it.
func TestAMemberIsLinkedToApprove(t *testing.T) {
	c := chain("t@owner = a@ops; a@owner = null; a@active = null; a@ops = b@ops; b@owner = null; b@active = B; b@ops = null")
	c.Rules.AuthorityDepth = 2
	if _, got := ultimately(t, sketched.Limited(c.World(), "a allows owner")); !strings.HasPrefix(got, "{B}") {
		t.Errorf("got %s", got)
	}
}
