package permfile

import (
	"reflect"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/control"
)

const policyFile = `version: 1
keys: {ann-phone: , ann-cold: , bob: , carol: , shared: }
people:
  ann: [ann-phone, ann-cold, shared]
  bob: [bob, shared]
  dan: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
invariants:
  - {of: treasury@owner, survives_losing: 0}
  - {of: treasury, action: eosio.token::transfer, only: [ann, bob, carol]}
  - name: no lone signer
    of: treasury
    only: dan
    needs_at_least: 2
`

func TestPolicy(t *testing.T) {
	holding := func(person string, names ...string) control.Person {
		p := control.Person{Name: person}
		for _, name := range names {
			p.Keys = append(p.Keys, ThrowawayKey(name).Public())
		}
		return p
	}
	ann, bob := holding("ann", "ann-phone", "ann-cold", "shared"), holding("bob", "bob", "shared")
	dan := control.Person{Name: "dan", Keys: []antelope.PublicKey{dev}}
	want := control.Policy{
		People: []control.Person{ann, bob, dan},
		Invariants: []control.Invariant{
			{Line: 8, Of: level("treasury@owner"), SurvivesLosing: new(0)},
			{Line: 9, Of: antelope.Level{Actor: name("treasury")}, Contract: name("eosio.token"), Action: name("transfer"),
				Only: []control.Person{ann, bob, holding("carol", "carol")}},
			{Name: "no lone signer (needs_at_least)", Line: 10, Of: level("treasury@active"), NeedsAtLeast: 2},
			{Name: "no lone signer (only)", Line: 10, Of: level("treasury@active"), Only: []control.Person{dan}},
		},
	}
	if got := mustParse(t, policyFile).Policy; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

func TestPeoplesThrowaways(t *testing.T) {
	f := mustParse(t, "version: 1\nkeys: {used: , idle: , spare: }\naccounts: {a: {owner: used, active: used}}\npeople: {ann: [used, idle]}")
	if all, idle := f.Throwaways(), f.IdleThrowaways(); !reflect.DeepEqual(all, f.Keys[:2]) || !reflect.DeepEqual(idle, f.Keys[1:2]) {
		t.Errorf("got %v and %v", all, idle)
	}
}

// withInvariant returns a file with the invariant at line 10.
func withInvariant(invariant string) string {
	return jack() + "people: {ann: hot}\ninvariants:\n  - " + invariant
}

var policyMistakes = []struct{ text, want string }{
	{"version: 1\nkeys: {k: }\npeople: {ann: k}\ninvariants: []", `neither "accounts" nor "tests" nor "invariants"`},
	{jack() + "people: [ann]", "line 8, column 9: expected people with their keys"},
	{jack() + "people: {ann: }", `line 8, column 10: "ann" has no keys`},
	{jack() + "people: {ann lee: hot}", `"ann lee" cannot name a person`},
	{jack() + "people: {ann: hto}", `line 8, column 15: no key is named "hto"; did you mean "hot"?`},
	{jack() + "people: {ann: phone}", `add it under "keys"`},
	{jack() + "people: {ann: PUB_K1_1}", "line 8, column 15: "},
	{jack() + "people: {ann: jack@active}", "a person holds keys"},
	{jack() + "people: {ann: jack}", "a person holds keys"},
	{jack() + "people: {ann: [hot, " + ThrowawayKey("hot").Public().String() + "]}", "line 8, column 21: ann already has the key"},
	{jack() + "people: {cold: hot, bob: cold}", `line 8, column 10: "cold" is also the name of a key`},
	{jack() + "invariants: {of: jack, only: hot}", "expected a list of invariants"},
	{withInvariant("jack"), "line 10, column 5: expected an invariant"},
	{withInvariant("{only: ann}"), `line 10, column 5: the invariant has no "of"`},
	{withInvariant("{of: jack}"), "states nothing"},
	{withInvariant("{of: jack, needs_atleast: 2}"), `line 10, column 16: unknown field "needs_atleast"; did you mean "needs_at_least"?`},
	{withInvariant("{of: jack, needs_at_least: 0}"), "line 10, column 32: expected a number of people, a whole number from 1"},
	{withInvariant("{of: jack, needs_at_least: }"), "found nothing"},
	{withInvariant("{of: jack, survives_losing: -1}"), "a whole number from 0"},
	{withInvariant("{of: [jack, jill], only: ann}"), "found a list"},
	{withInvariant("{of: jack@actve, only: ann}"), `line 10, column 10: jack has no permission actve; did you mean "active"?`},
	{withInvariant("{of: jack@active, action: a::b, only: ann}"), `write "of: jack"`},
	{withInvariant("{of: jack, action: a::*, only: ann}"), "one action"},
	{withInvariant("{of: jack, action: , only: ann}"), "found nothing"},
	{withInvariant("{of: jack, action: eosio::updateauth, only: ann}"), "jack@PERMISSION"},
	{withInvariant("{of: jack, only: []}"), `line 10, column 22: "only" lists nobody`},
	{withInvariant("{of: jack, only: }"), `"only" lists nobody`},
	{withInvariant("{of: jack, only: [ann, ann]}"), "listed twice"},
	{withInvariant("{of: jack, only: [hot]}"), `line 10, column 23: "hot" is a key of ann`},
	{withInvariant("{of: jack, only: [anne]}"), `did you mean "ann"?`},
	{withInvariant("{of: jack, only: [jack]}"), "neither a person nor a key"},
	{withInvariant("{of: jack, only: [zed]}"), `add it under "people"`},
}

func FuzzPolicy(f *testing.F) {
	f.Add(policyFile)
	for _, m := range policyMistakes {
		f.Add(m.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse([]byte(text))
		if err != nil {
			return
		}
		for _, i := range file.Policy.Invariants {
			kinds := min(i.NeedsAtLeast, 1) + min(len(i.Only), 1)
			if i.SurvivesLosing != nil {
				kinds++
			}
			if kinds != 1 || i.Line == 0 || i.Action != 0 && i.Of.Permission != 0 {
				t.Errorf("read as %#v", i)
			}
		}
	})
}
