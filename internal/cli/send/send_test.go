package send

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/testkit"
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
		if publicchain.IsDevelopment(url, antelope.Checksum256{1}) != want || publicchain.IsDevelopment(url, publicchain.Known[0].ID) {
			t.Errorf("%s: want %v, and never for a public chain", url, want)
		}
	}
}

// The chooser is compared with trying every subset of the wallet.
func TestChoiceLeavesNoSignatureUnused(t *testing.T) {
	var all keys
	for i := range 6 {
		all = append(all, testkit.Key(fmt.Sprint(i)).Public())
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
