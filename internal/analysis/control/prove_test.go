package control_test

import (
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

var ann, bob = control.Person{Name: "ann", Keys: sketch.Keys("A P")}, control.Person{Name: "bob", Keys: sketch.Keys("B")}

func prove(w analysis.World, i control.Invariant) control.Proof {
	if i.Of.Actor == 0 {
		i.Of = target
	}
	return control.Prove(w, control.Policy{People: []control.Person{ann, bob}, Invariants: []control.Invariant{i}}).Results[0]
}

func needs(n int) control.Invariant    { return control.Invariant{NeedsAtLeast: n} }
func survives(n int) control.Invariant { return control.Invariant{SurvivesLosing: &n} }

func TestInvariants(t *testing.T) {
	only := control.Invariant{Only: []control.Person{ann, bob}}
	pays := control.Invariant{Of: antelope.Level{Actor: target.Actor}, Contract: antelope.MustName("x"), Action: antelope.MustName("pay"), Only: only.Only}
	for _, test := range []struct {
		world     string
		invariant control.Invariant
		want      string // the start of the counterexample
	}{
		{"t@owner = 2: A B C", needs(2), ""},
		{"t@owner = 2: A B", needs(3), "ann and bob together can"},
		{"t@owner = 2: A P C", needs(2), "ann alone can"},
		{"t@owner = 2: B m@active; m@owner = B", needs(2), "bob alone could come to"},
		{"t@owner = A 1h", needs(1), "Anyone, with no key, can sign for t@owner, after 1h"},
		{"t@owner = 2: A B C", survives(1), ""},
		{"t@owner = 2: A B C", survives(2), "Without"},
		{"t@owner = 2: A P C", survives(1), "Without ann,"},
		{"t@owner = m@active; m@owner = B; m@active = A", survives(1), ""},
		{"t@owner = A gone@active", survives(1), "Without ann,"},
		{"t@owner = A m@eosio.code; m@owner = A; m@active = P", survives(1), "Without ann,"},
		{"t@owner = null", survives(0), "Even now"},
		{"t@owner = 2: A B C", only, ""},
		{"t@owner = 2: A C D", only, "C and D together can"},
		{"t@owner = A; t@active = B; t@pay = C", pays, ""},
		{"t@owner = A; t@active = B; t@pay = C; t@pay -> x::pay", pays, "C alone can send x::pay as t"},
		{"t@owner = A; t@active = B t@eosio.code; t@ci = C; t@ci -> eosio::setcode", pays, "C alone could come to"},
		{"u", needs(1), "There is no account t"},
	} {
		got := prove(chain(test.world).World(), test.invariant)
		if want := map[bool]control.Status{true: control.Holds, false: control.Broken}[test.want == ""]; got.Status != want || !strings.HasPrefix(got.Message, test.want) {
			t.Errorf("%s, %s: %s, %s", test.world, got.Name, got.Status, got.Message)
		}
	}
}

func TestWhatIsUnreadDecidesNothing(t *testing.T) {
	for _, test := range []struct {
		world     string
		invariant control.Invariant
		want      control.Status
	}{
		{"t@owner = 2: A B m@active", needs(2), control.Undecided},
		{"t@owner = 3: A B m@active", needs(2), control.Holds},
		{"t@owner = A m@active", needs(2), control.Broken},
		{"t@owner = A m@active", survives(1), control.Undecided},
		{"t@owner = A B m@active", survives(1), control.Holds},
		{"t@owner = 2: A m@active", survives(1), control.Broken},
		{"t@owner = n@active; n@owner = A; n@active = A; n@low = C", control.Invariant{Only: []control.Person{ann}}, control.Undecided},
	} {
		c := chain(test.world + "; m; n")
		c.Unread, c.NoLinks = []antelope.Name{antelope.MustName("m")}, []antelope.Name{antelope.MustName("n")}
		if got := prove(c.World(), test.invariant); got.Status != test.want {
			t.Errorf("%s, %s: %s, %s", test.world, got.Name, got.Status, got.Message)
		}
	}
}

func TestLargeQuorumsAreProved(t *testing.T) {
	w := chain(sketch.Council(15, 21, "2: #1 #2 #3") + "; t@owner = a@active; a@owner = null").World()
	for _, test := range []struct {
		invariant control.Invariant
		want      control.Status
	}{{needs(15), control.Holds}, {needs(16), control.Broken}, {survives(3), control.Holds}} {
		if got := prove(w, test.invariant); got.Status != test.want {
			t.Errorf("%s: %s, %s", got.Name, got.Status, got.Message)
		}
	}
}

func TestNoVerdictWithoutWork(t *testing.T) {
	c := chain(sketch.Council(3, 5, "#1") + "; t@owner = a@active; a@owner = null")
	for steps := int64(0); steps < 200_000; steps += 97 + steps/20 {
		for want, invariants := range map[control.Status][]control.Invariant{
			control.Holds:  {needs(3), survives(2)},
			control.Broken: {needs(4), survives(6), {Only: []control.Person{ann}}},
		} {
			for _, i := range invariants {
				if got := prove(c.World().Limit(steps), i); got.Status != want && got.Status != control.Undecided {
					t.Fatalf("%s, with %d steps: %s, %s", got.Name, steps, got.Status, got.Message)
				}
			}
		}
	}
}
