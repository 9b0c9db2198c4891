package send

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/network"
	"github.com/topi-auth/topi/internal/proposals"
	"github.com/topi-auth/topi/internal/testenv"
)

func TestRelaxedJSON(t *testing.T) {
	for in, want := range map[string]string{
		`[alice, 1.0000 SYS, two words , true, null, 12, 012]`: `["alice","1.0000 SYS","two words", true, null, 12,"012"]`,
		`{at: 2020-01-01T00:00:00, 1: 'it "is"', l: [a,],}`:    `{"at":"2020-01-01T00:00:00","1":"it \"is\"","l":["a"]}`,
		`["a,\"]", b]`: `["a,\"]","b"]`,

		"[1\n2]": "", `[a`: "", `["a" "b"]`: "", `[a] b`: "", `[“a”]`: "", "[a, // b\n c]": "", `['a]`: "", `["a\`: "", `alice`: "",
	} {
		if got, ok := tighten([]byte(in)); ok != (want != "") || ok && string(got) != want {
			t.Errorf("%s: got %s, %v", in, got, ok)
		}
	}
}

func FuzzRelaxedJSON(f *testing.F) {
	f.Add(`{"a": [1, "b\"", null, {}]}`)
	f.Add(`[a, 'b', {c: d,}]`)
	f.Fuzz(func(t *testing.T, in string) {
		out, ok := tighten([]byte(in))
		var before, after any
		if ok && json.Unmarshal([]byte(in), &before) == nil && (json.Unmarshal(out, &after) != nil || fmt.Sprint(before) != fmt.Sprint(after)) {
			t.Fatalf("%s became %s", in, out)
		}
	})
}

func TestTheDevelopmentKeyStaysOnThisMachine(t *testing.T) {
	for url, want := range map[string]bool{
		"http://127.0.0.1:8888": true, "http://LocalHost": true, "http://[::1]:1": true,
		"https://node.example.com": false, "http://127.0.0.1.example.com": false, "http://192.0.2.1": false, "http://0.0.0.0": false,
	} {
		if isDevelopment(url, antelope.Checksum256{1}) != want || isDevelopment(url, network.Known[0].ID) {
			t.Errorf("%s: want %v, and never for a public chain", url, want)
		}
	}
}

// The chooser is compared with trying every subset of the wallet.
func TestChoiceLeavesNoSignatureUnused(t *testing.T) {
	var all keys
	for i := range 6 {
		all = append(all, testenv.Key(fmt.Sprint(i)).Public())
	}
	level, possible := antelope.MustLevel("team@active"), 0
	actions := []antelope.Action{{Account: level.Actor, Authorization: []antelope.Level{level}}}
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 2))
		auth := antelope.Authority{Threshold: 1 + r.Uint32N(6)}
		var signed, held keys
		for _, k := range all {
			auth.Keys = append(auth.Keys, antelope.KeyWeight{Key: k, Weight: uint16(1 + r.IntN(3))})
			if r.IntN(4) == 0 {
				signed = append(signed, k)
			}
			if r.IntN(3) > 0 {
				held = append(held, k)
			}
		}
		checker := authz.Checker{State: authz.Accounts{level.Actor: authz.NewAccount(level.Actor, auth.Sorted(), auth.Sorted())}}
		accepts := func(added keys) bool {
			return checker.Check(actions, authz.Evidence{Keys: slices.Concat(signed, added)}) == nil
		}
		exists := false
		for mask := range 1 << len(held) {
			var subset keys
			for i, k := range held {
				if mask>>i&1 == 1 {
					subset = append(subset, k)
				}
			}
			exists = exists || accepts(subset)
		}
		added, err := chooser{checker, actions, 0}.complete(signed, held)
		if (err == nil && accepts(added)) != exists {
			t.Fatalf("seed %d: chose %v, %v, but a way exists: %v", seed, added, err, exists)
		}
		if exists {
			possible++
		}
	}
	if possible < 100 || possible == 500 {
		t.Errorf("%d of 500 cases could be signed: the cases are one-sided", possible)
	}
}

func TestFollowingProposals(t *testing.T) {
	b := proposals.Builder{}
	id := func(name string) proposals.ID { return proposals.ID{Name: antelope.MustName(name)} }
	do := func(name string) antelope.Action { return antelope.Action{Name: antelope.MustName(name)} }
	trx := func(actions ...antelope.Action) antelope.Transaction { return antelope.Transaction{Actions: actions} }
	p := &proposals.Proposal{ID: id("p"), Transaction: trx(do("stored"))}
	chain := map[proposals.ID]*proposals.Proposal{p.ID: p, id("loop"): {Transaction: trx(b.Exec(id("loop"), 0))}}
	approve := b.Approve(p, antelope.Level{})
	wrapped := antelope.Action{Account: wrapper(antelope.EOSIO), Name: proposals.ExecAction, Data: trx(do("x")).Append(make([]byte, 8))}

	for want, actions := range map[string][]antelope.Action{
		"a stored b":       {do("a"), approve, b.Exec(p.ID, 0), do("b")},
		"bad | bad fix":    {do("bad"), b.Propose(id("q"), nil, trx(do("fix")))},
		" | bad | fix":     {b.Propose(id("q"), nil, trx(do("bad"))), b.Propose(id("r"), nil, trx(do("fix")))},
		"new":              {b.Propose(p.ID, nil, trx(do("new"))), b.Exec(p.ID, 0)},
		" |  | stored":     {b.Propose(id("q"), nil, trx(approve))},
		" |  | y | stored": {b.Propose(id("q"), nil, trx(b.Propose(p.ID, nil, trx(do("y"))))), b.Propose(id("r"), nil, trx(b.Exec(p.ID, 0)))},
		"x":                {wrapped},
		"error: it leads":  {b.Exec(id("loop"), 0)},
		"error: it approv": {b.Approve(&proposals.Proposal{ID: p.ID, Hash: antelope.Checksum256{1}}, antelope.Level{})},
		"error: the data":  {{Account: antelope.EOSIO.Msig(), Name: proposals.ProposeAction}},
	} {
		f := follower{fetch: func(id proposals.ID) (*proposals.Proposal, error) { return chain[id], nil }, proposed: map[proposals.ID]*proposals.Proposal{}}
		outcomes, err := f.outcomes(nil, nil, actions)
		var runs []string
		for _, o := range outcomes {
			var names []string
			for _, a := range slices.Concat(o.before, o.actions) {
				names = append(names, a.Name.String())
			}
			runs = append(runs, strings.Join(names, " "))
		}
		if got := strings.Join(runs, " | "); err == nil && got != want || err != nil && !strings.HasPrefix("error: "+err.Error(), want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}
