package who_test

import (
	"compress/gzip"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func spellSets(sets [][]antelope.PublicKey) []string {
	var out []string
	for _, set := range sets {
		var words []string
		for _, k := range set {
			words = append(words, k.String())
		}
		slices.Sort(words)
		out = append(out, strings.Join(words, "+"))
	}
	slices.Sort(out)
	return out
}

// The recorded sets are those that a real node accepted with no delay.
func TestRecordedSigners(t *testing.T) {
	matchRecorded(t, "signers.jsonl.gz", authz.Rules{})
	matchRecorded(t, "deep/signers.jsonl.gz", authz.Rules{AuthorityDepth: 10, NoDelays: true})
}

func matchRecorded(t *testing.T, name string, rules authz.Rules) {
	file, err := os.Open(filepath.Join(testkit.Root(t), "conformance", name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	permissions := 0
	for worlds := json.NewDecoder(text); worlds.More(); {
		var world struct {
			World    string
			Signers  map[string][][]antelope.PublicKey
			Accounts []struct {
				Name        antelope.Name `json:"account_name"`
				Permissions []struct {
					Name      antelope.Name `json:"perm_name"`
					Parent    antelope.Name
					Authority antelope.Authority `json:"required_auth"`
				}
			}
		}
		if err := worlds.Decode(&world); err != nil {
			t.Fatal(err)
		}
		accounts := authz.Accounts{}
		for _, a := range world.Accounts {
			accounts[a.Name] = &authz.Account{Name: a.Name}
			for _, p := range a.Permissions {
				accounts[a.Name].Permissions = append(accounts[a.Name].Permissions, authz.Permission(p))
			}
		}
		for level, want := range world.Signers {
			permissions++
			r, err := who.Find((&sketched.Chain{Accounts: accounts, Rules: rules}).World(), who.Query{Level: antelope.MustLevel(level)})
			if err != nil || !r.Complete {
				t.Fatalf("%s %s: %+v, %v", world.World, level, r, err)
			}
			var got [][]antelope.PublicKey
			for _, w := range r.Sets {
				if w.DelaySec == 0 && len(w.Contracts) == 0 {
					got = append(got, w.Keys)
				}
			}
			if g, w := spellSets(got), spellSets(want); !slices.Equal(g, w) {
				t.Errorf("%s %s:\n got %q\nwant %q", world.World, level, g, w)
			}
		}
	}
	if permissions == 0 {
		t.Fatal("no permissions were recorded")
	}
	t.Logf("%d permissions", permissions)
}
