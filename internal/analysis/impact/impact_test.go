package impact_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

var name = antelope.MustName

func set(level, authority string) antelope.Action {
	l := antelope.MustLevel(level)
	parent, ok := map[antelope.Name]antelope.Name{antelope.Owner: 0, antelope.Active: antelope.Owner}[l.Permission]
	if !ok {
		parent = antelope.Active
	}
	return sketch.Native(&antelope.UpdateAuth{Account: l.Actor, Permission: l.Permission, Parent: parent, Authority: sketch.Authority(authority)}, l.Actor.String()+"@owner")
}

func remove(level string) antelope.Action {
	l := antelope.MustLevel(level)
	return sketch.Native(&antelope.DeleteAuth{Account: l.Actor, Permission: l.Permission}, l.Actor.String()+"@owner")
}

func link(level, contract, action string) antelope.Action {
	l := antelope.MustLevel(level)
	return sketch.Native(&antelope.LinkAuth{Account: l.Actor, Contract: name(contract), Action: name(action), Permission: l.Permission}, l.Actor.String()+"@owner")
}

// simulate returns the report, its lock-outs and warnings, and its text on one line.
func simulate(t *testing.T, src analysis.World, wallet string, actions ...antelope.Action) (r *impact.Report, alerts, text string) {
	t.Helper()
	_, r, err := impact.OfEdits(src, actions, nil, sketch.Keys(wallet))
	if err != nil {
		t.Fatal(err)
	}
	kinds := func(all []impact.Alert) (words []string) {
		for _, a := range all {
			words = append(words, string(a.Kind))
		}
		return words
	}
	var out strings.Builder
	report.New(&out, labelled).Impact(r)
	t.Log("\n" + out.String())
	return r, fmt.Sprint(kinds(r.Lockouts), kinds(r.Warnings)), strings.Join(strings.Fields(out.String()), " ")
}

func TestAlerts(t *testing.T) {
	type actions = []antelope.Action
	for _, tt := range []struct {
		name, world, wallet string
		actions             actions
		alerts, says        string
	}{
		{"owner set to itself", "alice@owner = A", "A", actions{set("alice@owner", "alice@owner")},
			"[owner-locked] []", "Nobody could ever sign for alice@owner again"},
		{"owner set to a key not in the wallet", "alice@owner = A", "A", actions{set("alice@owner", "B")},
			"[wallet-loses-owner] []", "You will no longer be able to sign"},
		{"a wait meant as a time lock", "alice@owner = A", "A", actions{set("alice@active", "A 10s")},
			"[no-signature] [no-time-lock]", "can act at once, and after 10s anyone can act with no key"},
		{"a customer added to make an inline action work", "bank@active = A; bob", "A", actions{set("bank@active", "A bob@active")},
			"[] [sole-control]", "bob alone can now act as bank"},
		{"a threshold lowered to one", "bank@active = 2: ann@active bob@active cy@active; ann; bob; cy", "", actions{set("bank@active", "ann@active bob@active cy@active")},
			"[] [sole-control]", "Each of ann@active, bob@active and cy@active can now act as bank alone"},
		{"a key and code together", "alice@owner = A; app", "A", actions{set("alice@active", "2: A app@eosio.code")},
			"[] [idle-code]", "can ever act as alice@active: a contract's code counts only in an inline action, and signatures never count there"},
		{"a permission linked to one action", "prod; eosio", "", actions{set("prod@claim", "B"), link("prod@claim", "eosio", "claimrewards")},
			"[] [self-edit]", "can also remove that link and replace the permission's own keys"},

		{"a key rotated within the wallet", "alice@owner = A", "A B", actions{set("alice@owner", "B")}, "[] []", "gains B loses A"},
		{"a true time lock", "alice@owner = A", "A", actions{set("alice@active", "2: A 10s")}, "[] [only-with-delay]", "gains A, after 10s"},
		{"code added with its full weight", "app@active = A", "A", actions{set("app@active", "A app@eosio.code")}, "[] []", "gains the code of app"},
		{"code that falls short", "app@active = 2: A B", "A B", actions{set("app@active", "2: A B app@eosio.code")}, "[] [idle-code]", "weight of 2"},
		{"owner handed to the key of zeros", "alice", "", actions{set("alice@owner", "null")}, "[owner-locked] []", ""},
		{"owner was locked already", "alice@owner = null; alice@active = A", "A", actions{set("alice@active", "A B")}, "[] []", ""},
		{"a lock undone within the transaction", "alice@owner = A", "A", actions{set("alice@owner", "alice@owner"), set("alice@owner", "A")}, "[] []", "No permission or link changes"},
		{"two owners set to each other", "alice; bob", "", actions{set("alice@owner", "bob@owner"), set("bob@owner", "alice@owner")},
			"[owner-locked owner-locked] []", ""},
		{"the only active key given away", "alice@active = A", "A", actions{set("alice@active", "B")}, "[] [wallet-loses]", ""},
		{"a deletion that takes a dependant from the wallet", "alice@guard = A; vault@owner = alice@guard", "A", actions{remove("alice@guard")},
			"[wallet-loses-owner] []", "vault@owner changes too, as it rests on alice@guard loses alice@guard (A)"},
		{"a rotation that takes a dependant from the wallet", "alice@owner = C; alice@active = A; mid@active = alice@active; vault@owner = mid@active", "A C",
			actions{set("alice@active", "B")}, "[] [wallet-loses]", "sign for vault@owner"},
		{"a rotation that the wallet can undo", "alice@owner = C; alice@active = A; fund@owner = alice@active", "A C",
			actions{set("alice@active", "B")}, "[] [wallet-loses]", "as alice@owner, replace the authority of alice@active"},
		{"a lock that a member's owner can undo", "alice; fund@owner = alice@active", "", actions{set("alice@active", "null")}, "[] []", "[locked]"},
		{"a lock that only a contract could undo", "app@owner = null; app@active = null; alice@owner = app@eosio.code; fund@owner = alice@active", "", actions{set("alice@active", "null")},
			"[last-permission owner-locked] []", ""},
		{"the last usable permission", "app@owner = null; app@active = A", "A", actions{set("app@active", "app@active")}, "[last-permission] []", "sign for app@active again"},
		{"the last usable permission given away", "app@owner = null; app@active = A", "A", actions{set("app@active", "B")}, "[wallet-loses-owner] []", ""},
		{"both given up at once", "app", "", actions{set("app@active", "null"), set("app@owner", "null")}, "[owner-locked last-permission] []", ""},
		{"the last way to repair another account", "alice@active = null; fund@owner = alice@active", "", actions{set("alice@owner", "null")},
			"[owner-locked last-permission owner-locked] []", "fund@owner"},
		{"code that is removed", "app@owner = app@eosio.code; app@active = app@eosio.code", "", actions{sketch.Native(&antelope.SetCode{Account: name("app")}, "app@owner")},
			"[owner-locked last-permission] []", "app would have no code"},
		{"a member whose owner needs no key", "alice; open@owner = 1s", "", actions{set("alice@owner", "open@active")},
			"[no-signature] [sole-control]", "as open@owner, replace the authority of open@active"},
		{"an account made for someone else", "alice@active = A", "A",
			actions{sketch.Native(&antelope.NewAccount{Creator: name("alice"), Name: name("bob"), Owner: sketch.Authority("B"), Active: sketch.Authority("C")}, "alice@owner")},
			"[] []", "bob@owner is created"},
		{"an account made locked", "alice", "",
			actions{sketch.Native(&antelope.NewAccount{Creator: name("alice"), Name: name("bob"), Owner: sketch.Authority("bob@owner"), Active: sketch.Authority("C")}, "alice@owner")},
			"[owner-locked] []", ""},
		{"a link raised to owner", "alice@active = A; t", "", actions{link("alice@owner", "t", "pay")}, "[] []", "t::pay will need alice@owner instead of alice@active loses alice@active (A)"},
		{"a link with no minimum", "alice@ops = B; t", "", actions{link("alice@eosio.any", "t", "pay")}, "[] []", "gains alice@ops (B) warning: alice@eosio.any [any-link]"},
		{"a link to a permission that needs no key", "alice@open = 10s; t", "", actions{link("alice@open", "t", "pay")},
			"[no-signature] [self-edit]", "After 10s anyone could send t::pay as alice, with no key"},
		{"no minimum, beside a permission that needs no key", "alice@open = 10s; t", "", actions{link("alice@eosio.any", "t", "pay")}, "[no-signature] []", "alice@open needs none"},
		{"a link below a permission that needs no key", "alice@open = 10s; alice@ops/open = B; t", "", actions{link("alice@ops", "t", "")}, "[no-signature] [self-edit]", ""},
		{"a link made along with such a permission", "alice; t", "", actions{set("alice@open", "10s"), link("alice@open", "t", "pay")}, "[no-signature] [self-edit]", ""},
		{"a link where anyone could send it already", "alice@active = 10s; alice@open = 10s; t", "", actions{link("alice@open", "t", "pay")}, "[] [self-edit]", ""},
		{"a quorum that one key meets", "alice; bob@active = B; carol@active = B", "", actions{set("alice@active", "2: bob@active carol@active")}, "[] []", "[weak-quorum]"},
		{"only through a proposal", "alice; bob; app@active = app@eosio.code", "", actions{set("alice@active", "2: bob@active app@active")}, "[] [only-by-proposal]", ""},
		{"other actions", "alice", "", actions{{Account: name("t"), Name: name("updateauth")}}, "[] []", "No permission or link changes"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			r, alerts, text := simulate(t, sketched.World(tt.world), tt.wallet, tt.actions...)
			if alerts != tt.alerts || !strings.Contains(text, tt.says) || r.Blocked() == strings.HasPrefix(tt.alerts, "[]") {
				t.Errorf("got %s, want %s and the words %q", alerts, tt.alerts, tt.says)
			}
		})
	}
}

func TestMovingALinkedPermissionUnderOneThatNeedsNoKey(t *testing.T) {
	for parent, blocked := range map[string]bool{"open": true, "side": false} {
		src := sketched.World("alice@open = 10s; alice@side = A; alice@ops = B; t")
		before, _ := src.Account(name("alice"))
		before.Links = []authz.Link{{Contract: name("t"), Action: name("pay"), Permission: name("ops")}}
		after := *before
		after.Permissions = slices.Clone(before.Permissions)
		after.Permission(name("ops")).Parent = name(parent)
		r, err := impact.Compare(src, []*authz.Account{&after}, nil)
		if err != nil || r.Blocked() != blocked || blocked && !strings.Contains(r.Lockouts[0].Message, "anyone could send t::pay") {
			t.Errorf("under %s: %+v, %v", parent, r, err)
		}
	}
}

func TestUnreadableAccountBlocks(t *testing.T) {
	for world, action := range map[string]antelope.Action{
		"alice":                          set("alice@owner", "bob@active"),
		"alice@ops = bob@active; t":      link("alice@ops", "t", "pay"),
		"carol":                          set("bob@owner", "A"),
		"alice; carol@active=bob@active": set("alice@owner", "A carol@active"),
	} {
		r, _, text := simulate(t, sketched.Saved(world), "", action)
		if !r.Blocked() || r.Lockouts[0].Kind != impact.Unreadable || !strings.Contains(text, "bob cannot be read") {
			t.Errorf("%s: %+v", world, r.Lockouts)
		}
	}
	if r, _, _ := simulate(t, sketched.Saved("alice@ops = bob@active"), "", set("alice@active", "A")); r.Blocked() || r.Unseen == "" {
		t.Errorf("bob is not involved, and other accounts may be: %+v", r)
	}
}

func TestEachAccountThatRestsOnAnUnreadOneNeedsItsOwnConsent(t *testing.T) {
	r, _, _ := simulate(t, sketched.Saved("alice; carol; mid@active = bob@active"), "", set("alice@owner", "A mid@active"), set("carol@owner", "A mid@active"))
	if got := fmt.Sprint(impact.ConsentsTo(r.Lockouts)); got != "[unreadable:alice unreadable:carol]" {
		t.Errorf("got %s", got)
	}
}

// searched is a source whose search for dependants gives this answer.
type searched struct {
	analysis.Index
	names []antelope.Name
	err   error
}

func (s searched) ByActor(antelope.Name) ([]antelope.Name, error) { return s.names, s.err }

func TestDependantsThatCannotBeFound(t *testing.T) {
	src, busy := sketched.World("alice"), errors.New("HTTP 503 \x1b[2J")
	crowd := make([]antelope.Name, limits.Dependants+1)
	for i := range crowd {
		crowd[i] = antelope.Name(i+1) << 4
	}
	for _, tt := range []struct {
		src          searched
		level, wants string
	}{
		{searched{src.Index, nil, busy}, "alice@active", "[unreadable] []"},
		{searched{src.Index, crowd, nil}, "alice@active", "[unfinished] []"},
		{searched{src.Index, nil, busy}, "alice@added", "[] []"},
		{searched{src.Index, nil, analysis.ErrCannotList}, "alice@active", "[] []"},
	} {
		r, alerts, text := simulate(t, analysis.World{Checker: src.Checker, Index: tt.src, Budget: src.Budget}, "", set(tt.level, "B"))
		if alerts != tt.wants || r.Blocked() == (r.Unseen != "") || strings.Contains(text, "\x1b") {
			t.Errorf("%s, %v: got %s, want %s; unseen: %q", tt.level, tt.src.err, alerts, tt.wants, r.Unseen)
		}
	}
}

func TestAFailedSearchBlocksWhatEditsNoPermission(t *testing.T) {
	const world = "eosio; t; app@owner = null; app@active = A; vault@owner = app@eosio.code; vault@active = app@eosio.code"
	for _, tt := range []struct {
		name   string
		action antelope.Action
		blocks bool
	}{
		{"a link of setcode", link("app@owner", "eosio", "setcode"), true},
		{"a change limit", sketched.SetLimit("app bars ops"), true},
		{"removed code", sketch.Native(&antelope.SetCode{Account: name("app")}, "app@active"), true},
		{"an ordinary link", link("app@owner", "t", "pay"), false},
		{"an ordinary link to the system contract", link("app@owner", "eosio", "claimrewards"), false},
	} {
		for _, actions := range [][]antelope.Action{{tt.action}, {set("app@added", "B"), tt.action}} {
			w := sketched.Limited(sketched.World(world), "")
			w.Index = searched{w.Index, nil, errors.New("HTTP 500")}
			r, alerts, text := simulate(t, w, "", actions...)
			if r.Blocked() != tt.blocks || tt.blocks && !strings.Contains(text, "depend on these failed: HTTP 500") {
				t.Errorf("%s, in %d actions: got %s", tt.name, len(actions), alerts)
			}
		}
	}
}

func TestTimeLockWhereNothingCanBeDelayed(t *testing.T) {
	src := (&sketched.Chain{Accounts: sketch.Accounts("alice@owner = A; bob@active = A"), Rules: authz.Rules{NoDelays: true}}).World()
	for authority, want := range map[string]string{
		"2: A 1h":          "[owner-locked] []",
		"2: bob@active 1h": "[] [only-by-proposal]",
		"A 1h":             "[no-signature] [no-time-lock]",
	} {
		if _, alerts, _ := simulate(t, src, "A", set("alice@owner", authority)); alerts != want {
			t.Errorf("%s: got %s, want %s", authority, alerts, want)
		}
	}
}

func TestOutOfWorkBlocks(t *testing.T) {
	src := sketched.World("alice@owner = null; alice@active = null; alice@guard = A; vault@owner = alice@guard")
	for work := int64(1); work < 20_000; work += 40 {
		_, r, err := impact.OfEdits(src.Limit(work), []antelope.Action{remove("alice@guard")}, nil, nil)
		if err != nil || !r.Blocked() {
			t.Fatalf("work %d: %+v, %v", work, r, err)
		}
	}
}

func TestRefusedEditIsAnError(t *testing.T) {
	_, _, err := impact.OfEdits(sketched.World("alice"), []antelope.Action{remove("alice@active")}, nil, nil)
	if _, ok := errors.AsType[*authz.Refusal](err); !ok {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestOneMemberOfALargeQuorumReplaced(t *testing.T) {
	var keys string
	for i := range 20 {
		keys += fmt.Sprintf(" k%d", i)
	}
	r, alerts, _ := simulate(t, sketched.World("dao@owner = 15: A"+keys), "", set("dao@owner", "15: B"+keys))
	c := r.Changes[0]
	if alerts != "[] []" || !c.Partial || len(c.Gained) == 0 || len(c.Lost) == 0 ||
		!slices.Contains(c.Gained[0].Keys, sketch.Key("B")) || !slices.Contains(c.Lost[0].Keys, sketch.Key("A")) {
		t.Errorf("%s, %+v", alerts, c)
	}
}

func TestCompare(t *testing.T) {
	before := sketched.World("a@owner = dev; a@ops = A; a@old = B")
	r, err := impact.Compare(before, []*authz.Account{sketch.Accounts("a@ops/owner = A")[name("a")]}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range r.Changes {
		got = append(got, fmt.Sprintf("%s %s %s+%d-%d", c.Permission, c.Effect, c.OldParent, len(c.Gained), len(c.Lost)))
	}
	slices.Sort(got)
	if want := "[a@old deleted +0-1 a@ops edited active+0-0 a@owner edited +1-1]"; fmt.Sprint(got) != want || len(r.Resolved) != 1 {
		t.Errorf("got %s and %d resolved, want %s and 1", got, len(r.Resolved), want)
	}
}

// labelled names the keys A to D in what is printed.
var labelled = func() *source.Source {
	var file permfile.File
	for _, label := range strings.Fields("A B C D") {
		file.Keys = append(file.Keys, permfile.Key{Name: label, Public: sketch.Key(label)})
	}
	return sketched.Source("").ForFile(&file)
}()

// waiting is a source with these pending transactions.
type waiting struct {
	analysis.Index
	all []analysis.Pending
	err error
}

func (w waiting) PendingIfFew() ([]analysis.Pending, error) { return w.all, w.err }

func TestApprovalsThatOutliveAKey(t *testing.T) {
	proposal := func(approver string, edit antelope.Action) []analysis.Pending {
		return []analysis.Pending{{Proposer: name("bob"), Name: name("back"), Actions: []antelope.Action{edit}, Approved: sketch.Levels(approver)}}
	}
	rotation, takeBack := set("alice@owner", "B"), set("alice@owner", "A")
	for _, tt := range []struct {
		pending      waiting
		edit         antelope.Action
		alerts, says string
	}{
		{waiting{all: proposal("alice@owner", takeBack)}, rotation, "[] [old-approvals]", "bob/back has the consent of alice@owner"},
		{waiting{all: proposal("bob@active", takeBack)}, rotation, "[] []", ""},
		{waiting{all: proposal("alice@owner", rotation)}, rotation, "[] []", ""},
		{waiting{all: proposal("alice@owner", takeBack)}, set("alice@owner", "A B"), "[] []", ""},
		{waiting{err: analysis.ErrCannotList}, rotation, "[] [old-approvals]", "multisig invalidate"},
	} {
		w := sketched.World("alice@owner = A; bob")
		tt.pending.Index, w.Index = w.Index, &tt.pending
		if _, alerts, text := simulate(t, w, "", tt.edit); alerts != tt.alerts || !strings.Contains(text, tt.says) {
			t.Errorf("got %s, want %s and %q", alerts, tt.alerts, tt.says)
		}
	}
}
