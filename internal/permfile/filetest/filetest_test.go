package filetest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func TestExamples(t *testing.T) {
	paths, _ := filepath.Glob("../../../examples/*.yaml")
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		f, err := permfile.Read(path, nil)
		if err != nil {
			t.Fatal(err)
		}
		r, err := Run(sketched.World(""), f, true)
		if err != nil || len(r.Results) == 0 || len(r.StandIns) > 0 {
			t.Fatalf("%s must have tests and define its accounts: %v", path, err)
		}
		for _, result := range r.Results {
			if result.Status != Passed || result.Caution != "" {
				t.Errorf("%s:%d: %s: %s %s", path, result.Line, result.Status, result.Check.Cause, result.Caution)
			}
		}
		if proofs := Prove(sketched.Saved(""), f); proofs.Any(control.Broken) || proofs.Any(control.Undecided) {
			t.Errorf("%s: %+v", path, proofs.Results)
		}
	}
}

const jack = `
version: 1
keys: {ci: , cold: }
accounts:
  jack:
    owner: cold
    active: {threshold: 1, signers: [ci, cold]}
    release: {threshold: 2, weights: {katey@ops: 2, ci: 1, wait 1h: 1}, links: [repo::release]}
tests:
  - `

func TestOutcomes(t *testing.T) {
	unsaved := sketched.Saved("").State
	for _, c := range []struct {
		test   string
		others authz.State
		want   string // in the status and caution, or in the error
	}{
		{"{as: jack@release, action: repo::release, signed: [ci], expect: refused}", nil, "passed."},
		{"{as: jack@release, action: repo::release, signed: [ci], expect: authorized}", nil, "failed."},
		{"{as: jack@release, signed: [ci], delay: 1h, expect: refused}", nil, "failed."},
		{"{as: jack@release, signed: [ci], expect: tx_irrelevant_sig}", nil, "failed."},
		{"{as: jack@release, signed: [katey@ops], expect: authorized}", nil, "passed."},
		{"{as: jack@release, signed: [katey@ops, ci], expect: refused}", nil, "passed.It is refused only for a surplus"},
		{"{as: jack@relase, signed: [ci], expect: refused}", nil, "passed.It is refused only because jack@relase does not exist"},
		{"{as: jack@release, signed: [ci], expect: refused}", unsaved, "unknown."},
		{"{as: jack@release, signed: [katey@ops], expect: authorized}", sketch.Accounts("katey@ops/active = 2: A B*0 1s"), "has 2 keys"},
		{"{as: jack@release, signed: [katey@ops], expect: authorized}", sketch.Accounts("katey@ops/active = 2: A 1s"), "failed."},
		{"{as: jak@active, expect: refused}", nil, "line 10: the test acts as jak"},
		{"{as: jack@release, signed: [katy@ops], expect: refused}", nil, "neither defines katy"},
		{"{as: jack@owner, updates: ops, expect: refused}", nil, "no permission jack@ops"},
	} {
		f, err := permfile.Parse([]byte(jack + c.test))
		if err != nil {
			t.Fatal(err)
		}
		var got string
		w := sketched.World("")
		w.State = c.others
		if r, err := Run(w, f, c.others == nil); err != nil {
			got = err.Error()
		} else {
			got = string(r.Results[0].Status) + "." + r.Results[0].Caution
		}
		if !strings.Contains(got, c.want) || strings.HasSuffix(c.want, ".") && got != c.want {
			t.Errorf("%s: got %q, want %q", c.test, got, c.want)
		}
	}
}

func TestAnUpdateIsHeldToTheChangeLimit(t *testing.T) {
	const file = `
version: 1
keys: {k: , cold: }
accounts:
  gus: {owner: {signers: [cold], links: [%s]}, active: k}
tests:
  - {as: gus@active, updates: active, signed: [k], expect: refused}
  - {as: gus@owner, updates: active, signed: [cold], expect: authorized}
`
	for _, c := range []struct{ link, limit, want string }{
		{"a::b", "", "failed passed false"},
		{"a::b", "gus allows owner", "passed passed true"},
		{"eosio::limitauthchg", "gus allows owner", "passed passed false"},
		{"a::b", "gus unread", "unknown unknown false"},
	} {
		f := testkit.Must(permfile.Parse(fmt.Appendf(nil, file, c.link)))
		r := testkit.Must(Run(sketched.Limited(sketched.World(""), c.limit), f, true)).Results
		if got := fmt.Sprintf("%s %s %t", r[0].Status, r[1].Status, strings.Contains(r[0].Caution, "can lift")); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}
