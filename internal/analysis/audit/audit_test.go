package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func run(t *testing.T, src analysis.World, o audit.Options) (*audit.Report, string) {
	t.Helper()
	r, err := audit.Run(src, o)
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for _, f := range r.Findings {
		w := f.Witness
		if f.Message == "" || f.Remedy == "" || w.Way == nil && w.Steps == nil && w.Path == nil && w.Link == nil && w.Pending == nil && w.Authority == nil && w.Lower == (analysis.Ref{}) {
			t.Errorf("a finding lacks its message, witness or remedy: %+v", f)
		}
		found = append(found, fmt.Sprintf("%s %s %s", f.Severity, f.Rule, f.Permission))
	}
	return r, strings.Join(found, "; ")
}

func TestRules(t *testing.T) {
	const chain = "b@active = c@active; c@active = d@active; d@active = e@active; e@active = f@active; f@active = g@active; "
	for _, tt := range []struct{ world, want, says string }{
		{"a", "", ""},
		{"a@active = 2: b@active c@active d@active; b; c; d; a@pay = A; a@pay -> t::pay", "", ""},
		{"a@active = 2: A 1h", "", ""},

		{"a@owner = a@owner", "error locked a@owner; warning cycle a@owner", "No parent can repair it"},
		{"a@active = 2: A b@eosio.code; b", "error locked a@active", "a@owner can repair it"},
		{"a@ops = b@active; b@active = null", "warning locked a@ops", "a@active can repair it"},
		{"a@owner = eosio.null@active; a@active = eosio.null@active; eosio.null@owner = ; eosio.null@active =", "info locked a@owner; info locked a@active", "by design"},
		{"a@owner = null", "info locked a@owner", "key of zeros"},
		{"a@owner = 1:", "info locked a@owner", "empty"},

		{"a@active = A 10s", "error no-signature a@active", "after 10s"},
		{"a@active = 2: b@active 5s; b@active = B 10s", "error no-signature a@active", "after 10s"},
		{"a@active = b@active;" + chain + "g@active = 10s", "error no-signature a@active; warning too-deep a@active", "through eosio.msig"},

		{"a@active = A b@active", "error dangling a@active", "whoever registers the account b can sign alone"},
		{"a@active = 2: A B b@active", "warning dangling a@active", "1 of the 2"},
		{"a@active = 2: b@active c@active", "error locked a@active; error no-signature a@active; warning dangling a@active; warning dangling a@active", ""},
		{"a@active = A b@ops; b", "warning dangling a@active", "if b creates it"},

		{"a@active = b@active;" + chain + "g", "warning too-deep a@active", "g@active"},
		{"a@active = c@active;" + chain + "g", "", ""},
		{"a@active = b@active;" + chain + "f@active = g@eosio.code; g", "warning contract-control a@active", ""},
		{"a@active = A b@active; b@active = B a@active", "warning cycle a@active", ""},
		{"a@active = b@active; b@active = B c@active; c@active = C b@active", "", ""},

		{"a@active = A a@ops; a@ops = B", "error escalation a@active", "lower a@ops"},
		{"a@owner = A b@active; b@active = a@active", "error escalation a@owner", "lower a@active"},
		{"a@owner = 2: A*2 a@active 720h", "warning escalation a@owner", "after 30d"},
		{"a@owner = A; a@active = A", "warning escalation a@owner", ""},
		{"a@owner = 2: A B; a@ops = 2: A B C", "warning escalation a@owner", "lower a@ops"},
		{"a@owner = 2: A B; a@active = A B", "", ""},
		{"a@ops = A a@active", "", ""},
		{"a@owner = b@active; a@active = b@active; b", "info escalation a@owner", ""},
		{"a@active = A a@eosio.code; a@ci = B; a@ci -> eosio::setcode", "warning escalation a@active; info contract-control a@active", "replace the account's code"},

		{"a@active = 2: b@active c@active d@active; b@active = A; c@active = A; d", "error weak-quorum a@active", "2 signers"},
		{"a@active = 2: b@active c@active; b@active = d@active; c@active = d@active; d", "error weak-quorum a@active", ""},
		{"a@active = 3: b@active c@active d@active; b@active = A; c@active = A; d", "warning weak-quorum a@active", "2 signers to sign for 3"},
		{"a@active = A b@active; b@active = A", "", ""},

		{"a@owner = 2: b@active c@active; b@owner = S; c@owner = S", "error weak-quorum a@owner", "one key could come to"},
		{"a@owner = 3: b@active c@active d@active; b@owner = S; c@owner = S; d", "warning weak-quorum a@owner", "2 of its members"},
		{"a@owner = 2: b@active c@active; b@owner = d@active; c@owner = d@active; d@owner = null; d@active = 2: A B", "warning weak-quorum a@owner", "whoever holds d@active"},
		{"a@owner = 2: b@active c@active; b@owner = d@active; c@owner = d@active; d@owner = null; d@active = null", "", ""},
		{"a@owner = 2: b@active c@active; b@owner = eosio@active; c@owner = eosio@active; eosio", "", ""},
		{"a@active = 2: b@active c@active; b@owner = a@owner; c@owner = a@owner", "", ""},
		{"a@active = 2: b@active c@active a@eosio.code*2; b@owner = S; c@owner = S", "error weak-quorum a@active; info contract-control a@active", ""},
		{"a@active = a@ops; a@ops = 2: b@active c@active; b@owner = S; c@owner = S", "error escalation a@active; error weak-quorum a@ops", ""},
		{"a@owner = b@active; b@owner = a@hot; a@hot = H", "error escalation a@owner", "lower a@hot could come to"},
		{"a@owner = b@active; b@owner = H; a@hot = H", "warning escalation a@owner", "A key that satisfies the lower a@hot could also come to"},
		{"a@owner = 2: b@active c@active; b@owner = A; c@owner = B; a@active = 2: A B", "warning escalation a@owner", "could also come to"},
		{"a@owner = b@active; b@owner = dev", "error known-key a@owner", "could come to"},
		{"a@owner = b@active; b@owner = 1s", "error no-signature a@owner", "could come to"},
		{"a@owner = b@active; b@owner = gone@active", "error no-signature a@owner", "could come to"},
		{"a@owner = eosio.null@eosio.code", "info locked a@owner", ""},

		{"a@active = A a@eosio.code", "info contract-control a@active", "usual"},
		{"a@owner = A a@eosio.code", "warning contract-control a@owner; warning escalation a@owner", ""},
		{"a@active = A b@eosio.code; b", "warning contract-control a@active", "contract on b"},
		{"a@active = 2: A*2 b@eosio.code; b", "", ""},

		{"a@ops = A; a@eosio.any -> t::pay", "warning any-link a@eosio.any", "t::pay"},
		{"a@eosio.any -> t", "info any-link a@eosio.any", "t::*"},

		{"a@active = dev", "error known-key a@active", ""},
		{"a@active = b@active; b@active = dev", "error known-key a@active", ""},
		{"a@active = dev-erin", "error known-key a@active", "The throw-away key dev-erin can sign"},
		{"a@active = 2: dev dev-bob", "error known-key a@active", "their private keys are published"},
		{"a@active = 2: dev-alice A", "warning known-key a@active", "depends on the throw-away key dev-alice"},
		{"a@active = 2: dev A", "warning known-key a@active", ""},
		{"a@test = dev", "warning known-key a@test", ""},
		{"a@test = dev; a@test -> t::pay", "error known-key a@test", ""},
	} {
		r, got := run(t, sketched.World(tt.world), audit.Options{Accounts: []antelope.Name{antelope.MustName("a")}})
		if got != tt.want || !r.Complete {
			t.Errorf("%s:\n got %s (complete %v)\nwant %s", tt.world, got, r.Complete, tt.want)
		} else if tt.says != "" && !strings.Contains(r.Findings[0].Message, tt.says) {
			t.Errorf("%s: %q does not say %q", tt.world, r.Findings[0].Message, tt.says)
		}
	}
}

// delaying is a source in which one edit waits to run.
type delaying struct {
	analysis.Index
	edit antelope.Action
}

func (d delaying) Pending() ([]analysis.Pending, error) {
	return []analysis.Pending{{Actions: []antelope.Action{d.edit}, Approved: d.edit.Authorization}}, nil
}

func TestRulesBesideAPendingEdit(t *testing.T) {
	const weak = "a@active = 2: b@active c@active; b@owner = S; c@owner = S"
	for _, tt := range []struct{ world, edited, authority, want string }{
		{"a@owner = 2: b@active c@active; b@owner = A; c; a@active = 2: A B", "c@active", "B", "warning escalation a@owner"},
		{"a@owner = 2: b@active c@active; b@owner = A; c; a@active = 2: A B", "c@active", "C", ""},
		{weak, "a@active", "S", "error weak-quorum a@active; warning pending-edit a@active"},
		{weak, "a@owner", "S", "error weak-quorum a@active; warning pending-edit a@owner"},
		{weak + "; d; a@active = 3: b@active c@active d@active", "a@active", "S", "warning weak-quorum a@active; warning pending-edit a@active"},
		{"a@active = 2: b@active c@active; b@owner = S; c", "c@active", "S", "error weak-quorum a@active"},
		{"a@active = 2: b@active c@active; b@owner = a@active; c@owner = a@active", "a@active", "S", "warning pending-edit a@active"},
	} {
		w, level := sketched.World(tt.world), antelope.MustLevel(tt.edited)
		edit := &antelope.UpdateAuth{Account: level.Actor, Permission: level.Permission, Authority: sketch.Authority(tt.authority)}
		if level.Permission != antelope.Owner {
			edit.Parent = antelope.Owner
		}
		w.Index = delaying{w.Index, sketch.Native(edit, level.Actor.String()+"@owner")}
		r, got := run(t, w, audit.Options{Accounts: []antelope.Name{antelope.MustName("a")}})
		if got != tt.want || !r.Complete {
			t.Errorf("%s, and %s to become %s:\n got %s (complete %v)\nwant %s", tt.world, level, tt.authority, got, r.Complete, tt.want)
		}
	}
}

func TestUnreadAccountIsNeitherMissingNorSafe(t *testing.T) {
	r, got := run(t, sketched.Saved("a@owner = b@active"), audit.Options{})
	if got != "" || r.Complete || fmt.Sprint(r.Unknown) != "[b]" {
		t.Errorf("%s, %+v", got, r)
	}
}

func TestOutOfWorkIsNeitherLockedNorSafe(t *testing.T) {
	src := sketched.World("a@active = 2: b@active c@active; b; c@owner = c@active")
	_, whole := run(t, src, audit.Options{})
	for work := int64(1); ; work += 50 {
		r, got := run(t, src.Limit(work), audit.Options{})
		if got != "" && got != whole && r.Count(audit.Error) > 0 || r.Complete && got != whole {
			t.Fatalf("work %d: %s (complete %v), want %s", work, got, r.Complete, whole)
		}
		if r.Complete {
			return
		}
	}
}

func TestMissingAccountIsAnError(t *testing.T) {
	if _, err := audit.Run(sketched.World("a"), audit.Options{Accounts: []antelope.Name{antelope.MustName("b")}}); err == nil {
		t.Error("an account that does not exist passed its audit")
	}
}
