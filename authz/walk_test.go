package authz_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// chain makes a@active lie n hops above a key K.
func chain(n int) (lines []string) {
	for i := range n {
		lines = append(lines, fmt.Sprintf("%c@active = %c@active", 'a'+i, 'b'+i))
	}
	return append(lines, fmt.Sprintf("%c@active = K", 'a'+n))
}

func TestWalk(t *testing.T) {
	for _, c := range []struct {
		name     string
		world    []string
		verdicts map[string]string // of a@active, by evidence
	}{
		{"heaviest first", []string{"a@active = 3: A*2 B C"},
			map[string]string{"A B": "ok", "A C": "ok", "A B C": surplus, "B C": unsatisfied, "A A B": "ok", "A B X": surplus}},
		{"waits before keys", []string{"a@active = A 5s"},
			map[string]string{"A": "ok", "5s": "ok", "A 5s": surplus, "4.999s": unsatisfied}},
		{"keys before levels", []string{"a@active = A b@active", "b@active = B"},
			map[string]string{"B": "ok", "A B": surplus}},
		{"45 days meet any wait", []string{"a@active = 2000h"},
			map[string]string{"1080h": "ok", "1079h": unsatisfied}},
		{"a parent does not satisfy", []string{"a@active = b@active", "b@active = B"},
			map[string]string{"a.owner": unsatisfied, "b.owner": unsatisfied, "b@owner": unsatisfied, "b@": "ok", "a@active": "ok"}},
		{"five hops", chain(5), map[string]string{"K": "ok"}},
		{"six hops", chain(6), map[string]string{"K": unsatisfied, "g@active": "ok"}},
		{"a missing factor", []string{"a@active = b@active c@eosio.code d@active", "d@active = D"},
			map[string]string{"D": "ok", "c@eosio.code": "ok", "": unsatisfied}},
		{"a failure inside a cycle sticks", []string{"a@active = 2: b@active c@active", "b@active = c@active d@active", "c@active = b@active", "d@active = D"},
			map[string]string{"D": unsatisfied}},
		{"a key first used in a failed branch", []string{"a@active = b@active c@active", "b@active = 2: c@active d@active", "c@active = C", "d@active = D"},
			map[string]string{"C": surplus, "": unsatisfied, "C D": "ok"}},
	} {
		checker := authz.Checker{State: world(c.world...)}
		for given, want := range c.verdicts {
			if err := checker.CheckLevel(level("a@active"), evidence(given)); verdict(err) != want {
				t.Errorf("%s, with %q: %v; want %s", c.name, given, err, want)
			}
		}
	}
}

func TestParentsSatisfy(t *testing.T) {
	checker := authz.Checker{State: world(append(chain(5), "a@ops/active = O")...), ParentsSatisfy: true}
	for _, c := range [][3]string{
		{"a@active", "a.owner", "ok"}, {"a@ops", "a.owner", "ok"}, {"a@ops", "K", "ok"}, {"a@active", "f.owner", "ok"},
		{"a@active", "c@owner", "ok"}, {"a@active", "O", unsatisfied}, {"a@owner", "K", unsatisfied}, {"a@ops", "O a.owner", surplus},
	} {
		if err := checker.CheckLevel(level(c[0]), evidence(c[1])); verdict(err) != c[2] {
			t.Errorf("%v: %v", c, err)
		}
	}
}

func TestRefusalCarriesFacts(t *testing.T) {
	checker := authz.Checker{State: world("a@active = A", "b@active = 3: B*2 C")}
	err := checker.Check([]antelope.Action{call("a::go", "a@active"), call("a::go", "b@active")}, evidence("A B"))
	r, _ := errors.AsType[*authz.Refusal](err)
	if r == nil || r.Code != 3090003 || r.Reason != authz.Unsatisfied || r.Level != level("b@active") || r.Weight != 2 || r.Threshold != 3 || r.Action != 1 {
		t.Errorf("%#v", err)
	}
}

func TestRequiredKeys(t *testing.T) {
	checker := authz.Checker{State: world("a@active = 2: A*2 B C", "b@ops/active = B 9s")}
	actions := []antelope.Action{call("a::go", "b@ops", "a@active")}
	for given, want := range map[string]string{"A B C X": "A B", "A B C 9s": "A", "B C": "B C"} {
		e, keys := evidence(given), evidence(want).Keys
		slices.SortFunc(keys, antelope.PublicKey.Compare)
		if got, err := checker.RequiredKeys(actions, e.Keys, e.Delay); err != nil || !slices.Equal(got, keys) {
			t.Errorf("%s: %v, %v", given, got, err)
		}
	}
	if _, err := checker.RequiredKeys(actions, evidence("B").Keys, 0); verdict(err) != unsatisfied {
		t.Error(err)
	}
}

// partial knows only the accounts that it holds.
type partial authz.Accounts

func (p partial) Account(name antelope.Name) (*authz.Account, error) {
	if p[name] == nil {
		return nil, errors.New("not saved")
	}
	return p[name], nil
}

func TestUnknownAccountsGiveNoAnswer(t *testing.T) {
	checker := authz.Checker{State: partial(world("a@active = A app@eosio.code b@active c@active", "c@active = C"))}
	for given, want := range map[string]string{"A": "ok", "app@eosio.code": "ok", "C": "no answer", "": "no answer"} {
		if err := checker.CheckLevel(level("a@active"), evidence(given)); verdict(err) != want {
			t.Errorf("%q: %v", given, err)
		}
	}
	if err := checker.Check([]antelope.Action{call("a::go", "a@active", "c@active")}, evidence("")); verdict(err) != unsatisfied {
		t.Errorf("a sure failure beside an unknown: %v", err)
	}
	trace := checker.ExplainLevel(level("a@active"), evidence("C"))
	if unknown, _ := errors.AsType[*authz.UnknownError](trace.Err); unknown == nil || unknown.Account != name("b") || trace.Levels[0].Factors[2].Outcome != authz.Unknown {
		t.Error(trace.Err)
	}
}

func TestWideWebGivesUp(t *testing.T) {
	var wide antelope.Authority
	accounts := authz.Accounts{}
	for i := range 1000 {
		wide.Accounts = append(wide.Accounts, antelope.LevelWeight{Level: antelope.Level{Actor: antelope.Name(i + 1), Permission: antelope.Active}, Weight: 1})
	}
	wide.Threshold = 1000
	for _, f := range wide.Accounts {
		accounts[f.Level.Actor] = authz.NewAccount(f.Level.Actor, wide, wide)
	}
	if err := (authz.Checker{State: accounts}).CheckLevel(wide.Accounts[0].Level, authz.Evidence{}); !errors.Is(err, authz.ErrTooComplex) {
		t.Error(err)
	}
}

func threeOfFive() (authz.Checker, []antelope.Action, authz.Evidence) {
	accounts := world("board@active = 3: a@active b@active c@active d@active e@active",
		"a@active = A", "b@active = B", "c@active = C", "d@active = D", "e@active = E")
	return authz.Checker{State: accounts}, []antelope.Action{call("a::go", "board@active")}, evidence("B C D")
}

func TestVerdictDoesNotAllocate(t *testing.T) {
	checker, actions, e := threeOfFive()
	// The least of many runs, since the race detector empties pools at random.
	least := 1e9
	for range 20 {
		least = min(least, testing.AllocsPerRun(1, func() {
			if err := checker.Check(actions, e); err != nil {
				t.Fatal(err)
			}
		}))
	}
	if least != 0 {
		t.Errorf("%v allocations", least)
	}
}

func BenchmarkThreeOfFive(b *testing.B) {
	checker, actions, e := threeOfFive()
	b.ReportAllocs()
	for b.Loop() {
		if err := checker.Check(actions, e); err != nil {
			b.Fatal(err)
		}
	}
}

func TestHalfALevelIsInvalid(t *testing.T) {
	checker := authz.Checker{State: world("a@active = K")}
	for _, level := range []antelope.Level{{Actor: name("a")}, {Permission: antelope.Active}, {Permission: antelope.EOSIO.Code()}} {
		if got := verdict(checker.CheckLevel(level, authz.Evidence{})); got != "invalid_permission" {
			t.Errorf("%q: got %s", level, got)
		}
	}
}
