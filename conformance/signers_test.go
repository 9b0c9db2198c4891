package conformance

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/replay"
)

// world is some accounts, and each permission's minimal sets of signers.
type world struct {
	Name     string              `json:"world"`
	Accounts []client.Account    `json:"accounts"`
	Signers  map[string][]keySet `json:"signers"`

	place cases.Place
	rules authz.Rules
}

type keySet []antelope.PublicKey

// deepRules are those of the chain that the deep files were recorded from.
func deepRules(t *testing.T) authz.Rules {
	var genesis struct {
		Configuration struct {
			Depth int `json:"max_authority_depth"`
		} `json:"initial_configuration"`
	}
	text, err := os.ReadFile("deep/genesis.json")
	if err == nil {
		err = json.Unmarshal(text, &genesis)
	}
	if err != nil {
		t.Fatal(err)
	}
	return authz.Rules{AuthorityDepth: genesis.Configuration.Depth}
}

func recordedSigners(t *testing.T) []recording {
	var recordings []recording
	for file, rules := range map[string]authz.Rules{"signers.jsonl.gz": {}, "deep/signers.jsonl.gz": deepRules(t)} {
		text, err := cases.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		place := cases.Place{File: file}
		for line := range bytes.Lines(text) {
			place.Line++
			w := world{place: place, rules: rules}
			err := json.Unmarshal(line, &w)
			if err != nil || len(w.Signers) == 0 {
				t.Fatalf("%v: no signer sets (%v)", place, err)
			}
			// A deep world has the name of the case that builds it.
			name := "signers/" + strings.TrimPrefix(w.Name, "signers/")
			recordings = append(recordings, recording{name, w.check})
		}
	}
	return recordings
}

// check finds the sets as they were recorded, by trying every subset of the keys.
func (w world) check(*testing.T) error {
	accounts := authz.Accounts{}
	for _, account := range w.Accounts {
		accounts[account.Name] = account.Authz()
	}
	checker := w.rules.Checker(accounts)
	candidates := subsets(keysOf(accounts))

	for _, permission := range slices.Sorted(maps.Keys(w.Signers)) {
		var minimal []keySet
		for _, set := range candidates {
			refusal := checker.CheckLevel(antelope.MustLevel(permission), authz.Evidence{Keys: set})
			if refusal == nil && !slices.ContainsFunc(minimal, set.includes) {
				minimal = append(minimal, set)
			}
		}
		got, want := spell(minimal), spell(w.Signers[permission])
		if !slices.Equal(got, want) {
			return &replay.Difference{Place: w.place, Detail: fmt.Sprintf("%s is signed by %q, want %q", permission, got, want)}
		}
	}
	return nil
}

func keysOf(accounts authz.Accounts) keySet {
	keys := map[antelope.PublicKey]bool{}
	for _, account := range accounts {
		for _, permission := range account.Permissions {
			for _, factor := range permission.Authority.Keys {
				keys[factor.Key] = true
			}
		}
	}
	return slices.Collect(maps.Keys(keys))
}

// subsets lists every subset, each after all of its own subsets.
func subsets(keys keySet) []keySet {
	all := []keySet{nil}
	for _, key := range keys {
		for _, without := range all {
			all = append(all, slices.Concat(without, keySet{key}))
		}
	}
	return all
}

func (s keySet) includes(other keySet) bool {
	for _, key := range other {
		if !slices.Contains(s, key) {
			return false
		}
	}
	return true
}

// spell writes sets in a form that does not depend on any order.
func spell(sets []keySet) []string {
	var spelt []string
	for _, set := range sets {
		var keys []string
		for _, key := range set {
			keys = append(keys, key.String())
		}
		slices.Sort(keys)
		spelt = append(spelt, strings.Join(keys, "+"))
	}
	slices.Sort(spelt)
	return spelt
}
