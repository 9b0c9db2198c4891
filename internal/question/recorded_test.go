package question_test

import (
	"compress/gzip"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
)

// With no keys given, the remedy is one of the smallest sets that nodeos accepted.
func TestRemediesAreRecordedSets(t *testing.T) {
	f, err := os.Open(filepath.Join(testkit.Root(t), "conformance", "signers.jsonl.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	lines, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for decoder := json.NewDecoder(lines); decoder.More(); {
		var world struct {
			Accounts []client.Account
			Signers  map[string][][]antelope.PublicKey
		}
		if err := decoder.Decode(&world); err != nil {
			t.Fatal(err)
		}
		var accounts []*authz.Account
		for _, a := range world.Accounts {
			accounts = append(accounts, a.Authz())
		}
		src := source.Of(t.Context(), authz.Rules{}, accounts...)
		for permission, sets := range world.Signers {
			checked++
			r, err := question.Check{Permission: permission}.Run(src, question.Options{})
			if err != nil {
				t.Fatal(err)
			}
			var offered []antelope.PublicKey
			if i := slices.IndexFunc(r.Remedies, func(r explain.Remedy) bool { return r.DelaySec == 0 }); i >= 0 {
				offered = r.Remedies[i].Sign
				if r.Remedies[i].AnyOne {
					offered = offered[:1]
				}
			}
			recorded := len(sets) == 0 && offered == nil
			for _, set := range sets {
				if len(set) < len(offered) {
					t.Errorf("%s: %v is smaller than the remedy %v", permission, set, offered)
				}
				recorded = recorded || len(set) == len(offered) && !slices.ContainsFunc(set, func(k antelope.PublicKey) bool { return !slices.Contains(offered, k) })
			}
			if !recorded {
				t.Errorf("%s: the remedy %v is not among %v", permission, offered, sets)
			}
		}
	}
	if checked == 0 {
		t.Error("no permissions were checked")
	}
	t.Log(checked, "permissions")
}
