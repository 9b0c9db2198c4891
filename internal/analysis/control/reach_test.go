package control_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func spellReach(r *control.Reach) string {
	var words []string
	for _, p := range r.Alone {
		words = append(words, "alone "+p.Permission.String())
	}
	for _, p := range r.WithOthers {
		words = append(words, fmt.Sprintf("%s with %s", p.Permission, labels(p.Way.Keys)))
	}
	for _, p := range r.Idle {
		words = append(words, "idle "+p.String())
	}
	for _, t := range r.Takeovers {
		text := "takes " + t.Permission.String()
		for _, s := range t.Steps {
			text += spellStep(s)
		}
		if t.Privileged {
			text += " and all" + spellStep(t.PrivilegeBy)
		}
		words = append(words, text)
	}
	return strings.Join(words, "; ")
}

func TestReverse(t *testing.T) {
	for world, want := range map[string]string{
		"a":                          "",
		"a@active = A":               "alone a@active; takes a@active",
		"a@owner = A; a@active = A":  "alone a@owner; alone a@active; takes a@owner",
		"a@pay = A; a@pay -> t::pay": "alone a@pay",
		"a@active = 2: A B":          "a@active with B",
		"a@active = 2: A B*2":        "idle a@active",
		"a@active = 2: A 10s":        "alone a@active; takes a@active",
		"a@active = A; b@owner = a@active; c@active = 2: b@owner B": "alone a@active; alone b@owner; c@active with B; takes a@active; takes b@owner",
		"a@owner = A; b@owner = a@active; c@active = b@active": "alone a@owner; takes a@owner; takes b@owner (a@owner rewrites a@active); " +
			"takes c@active (a@owner rewrites a@active) (b@owner rewrites b@active)",
		"a@ci = A; a@ci -> eosio::setcode; a@active = B a@eosio.code; b@owner = a@eosio.code": "alone a@ci; takes a@active (a@ci deploys); takes b@owner (a@ci deploys)",
		"a@owner = A; b@owner = A; c@owner = 2: a@active b@active 1h": "alone a@owner; alone b@owner; takes a@owner; takes b@owner; " +
			"takes c@owner (a@owner rewrites a@active) (b@owner rewrites b@active)",
		"a@ops = b@cold c@pay; b@cold = 2: c@pay null; c@pay = A": "alone c@pay; idle a@ops; idle b@cold; takes a@ops (c@pay rewrites c@pay)",
		"a@ci = A; a@active = B a@eosio.code":                     "alone a@ci",
		"a@pay = A; b@owner = a@gone":                             "alone a@pay; takes b@owner (a@pay creates a@gone)",
		"a@pay = A; b@owner = a@eosio.gone":                       "alone a@pay",
		"eosio@ops = A; eosio@ops -> eosio::setpriv":              "alone eosio@ops; takes eosio@ops and all (eosio@ops sends eosio::setpriv)",
		"eosio@ops = A; eosio@ops -> eosio::setram":               "alone eosio@ops",
	} {
		r, err := control.Reverse(sketched.World(world), sketch.Key("A"))
		if err != nil {
			t.Fatal(err)
		}
		if got := spellReach(r); got != want || !r.Complete {
			t.Errorf("%s:\n got %s (complete %v)\nwant %s", world, got, r.Complete, want)
		}
	}
}

func TestReverseInALargeQuorum(t *testing.T) {
	r, err := control.Reverse(sketched.World(sketch.Council(15, 21, "#1")+"; mau@active = A"), sketch.Key("A"))
	if err != nil || !r.Complete || len(r.WithOthers) != 1 || len(r.WithOthers[0].Way.Keys) != 14 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestReverseWithUnknownMembers(t *testing.T) {
	r, err := control.Reverse(sketched.Saved("a@active = 2: A b@active"), sketch.Key("A"))
	if err != nil || r.Complete || r.Verdict != who.Unknown || len(r.Idle) > 0 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestReverseChargesForLinksAndSiblings(t *testing.T) {
	var lines []string
	for i := range 26 * 12 {
		name := fmt.Sprintf("p%c%c", 'a'+i/26, 'a'+i%26)
		lines = append(lines, fmt.Sprintf("alice@%s = A; alice@%[1]s -> t::%[1]s", name))
	}
	// Enough for each permission by itself, but not for holding each against all the others.
	r, err := control.Reverse(sketched.World(strings.Join(lines, "; ")).Limit(2_000_000), sketch.Key("A"))
	if err != nil || r.Complete || r.Verdict == who.No {
		t.Errorf("got %s, complete %t, %v", r.Verdict, r.Complete, err)
	}
}

func TestReverseWithUnknownLinks(t *testing.T) {
	for key, complete := range map[string]bool{"C": false, "A": true} {
		c := chain("app@active = A app@eosio.code; app@deploy = C")
		c.NoLinks = []antelope.Name{antelope.MustName("app")}
		if r, err := control.Reverse(c.World(), sketch.Key(key)); err != nil || r.Complete != complete {
			t.Errorf("%s: %+v, %v", key, r, err)
		}
	}
}
