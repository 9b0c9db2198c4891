package plan_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

var name = antelope.MustName

func chain(text string) analysis.World { return sketched.World("eosio; app; " + text) }

func file(text string) (wanted []plan.Wanted) {
	accounts := sketch.Accounts(text)
	for _, n := range slices.Sorted(maps.Keys(accounts)) {
		wanted = append(wanted, plan.Wanted{Account: accounts[n]})
	}
	return wanted
}

func mustMake(t *testing.T, w analysis.World, f []plan.Wanted, o plan.Options) *plan.Plan {
	t.Helper()
	p, err := plan.Make(w, f, o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// outline puts a plan on one line: steps end in "; " and transactions in " | ".
func outline(p *plan.Plan) string {
	var parts []string
	for _, t := range p.Transactions {
		var steps []string
		for _, s := range t.Steps {
			steps = append(steps, fmt.Sprintf("%s (%s)", s.Text, s.As.Permission))
		}
		parts = append(parts, strings.Join(steps, "; "))
	}
	for _, problem := range p.Problems {
		parts = append(parts, fmt.Sprintf("%s: %s", problem.Kind, problem.Message))
	}
	return strings.Join(parts, " | ")
}

func TestPlans(t *testing.T) {
	for _, c := range []struct {
		name, chain, file string
		options           plan.Options
		want              string
	}{
		{name: "nothing differs", chain: "a@x/active = K; a@x -> app::go", file: "a@x/active = K; a@x -> app::go"},
		{
			name: "owner signs for all once it must sign", chain: "a", file: "a@owner = O; a@active = A; a@x/active = K",
			want: "set a@owner (owner); set a@active (owner); set a@x under active (owner)",
		},
		{
			name: "a new permission and its link", chain: "a", file: "a@x/active = K; a@x -> app::go",
			want: "set a@x under active (active); link app::go to a@x (active)",
		},
		{
			name:  "a move takes children and links along",
			chain: "a@p/active = P; a@x/active = K; a@y/x = L; a@y -> app::go", file: "a@p/active = P; a@x/p = K; a@y/x = L; a@y -> app::go",
			want: "unlink app::go for a (active); delete a@y (active); delete a@x (active); " +
				"set a@x under p (active); set a@y under x (active); link app::go to a@y (active)",
		},
		{
			name: "a link leaves a permission that goes", chain: "a@x/active = K; a@y/active = L; a@x -> app::go", file: "a@y/active = L; a@y -> app::go",
			want: "link app::go to a@y (active); delete a@x (active)",
		},
		{
			name: "a permission cannot authorize its own end", chain: "a@v/owner = K", file: "a",
			options: plan.Options{SignWith: sketch.Keys("K")}, want: "delete a@v (owner)",
		},
		{
			name: "a deep tree takes two transactions", chain: "a", file: "a@x/active = K; a@y/x = L; a@z/y = M",
			want: "set a@x under active (active); set a@y under active (active) | delete a@y (active); set a@y under x (active); set a@z under y (active)",
		},
		{
			name: "keys change last", chain: "a", file: "a@active = NEW; a@x/active = K; a@y/x = L",
			want: "set a@x under active (active) | set a@active (active); set a@y under x (active)",
		},
		{
			name: "permissions that name each other", chain: "a; b", file: "a@x/active = K b@y; b@y/active = a@x",
			want: "set a@x under active (active); set b@y under active (active); set a@x under active (active)",
		},
		{
			name:  "permissions that move into a line, in which each names the next",
			chain: "a@x/active = K; a@y/active = L; a@z/active = M", file: "a@x/owner = K a@y; a@y/x = L a@z; a@z/y = M",
			want: "delete a@z (active); delete a@y (active); delete a@x (active); set a@x under owner (active); set a@y under x (active); " +
				"set a@x under owner (active); set a@z under y (active); set a@y under x (active)",
		},
		{
			name: "new accounts in the order that they name each other", file: "a@active = b@active; b",
			want: "create the account b (active); create the account a (active)",
		},
		{
			name: "new accounts that name each other", file: "a@owner = b@active; b@owner = a@active",
			want: "create the account a (active) | set a@active (owner); create the account b (active); set a@owner (owner)",
		},
		{
			name: "a new account and an old one that name each other", chain: "b", file: "a@active = b@y; b@y/active = K a@active",
			want: "set b@y under active (active); create the account a (active); set b@y under active (active)",
		},
		{
			name: "the keys at hand choose the permission", chain: "a@x/active = K", file: "a@x/active = L",
			options: plan.Options{SignWith: sketch.Keys("K")}, want: "set a@x under active (x)",
		},
		{name: "owner stands in for a locked active", chain: "a@active = a@active", file: "a", want: "set a@active (owner)"},
		{
			name: "only some accounts", chain: "a; b", file: "a@active = K; b@active = K",
			options: plan.Options{Only: []antelope.Name{name("b")}}, want: "set b@active (active)",
		},
		{
			name: "a given permission that is too low", chain: "a", file: "a@owner = K",
			options: plan.Options{Declare: []antelope.Level{antelope.MustLevel("a@active")}},
			want:    "unsignable: cannot set a@owner with the permissions given; it takes one of a@owner",
		},
		{
			name: "a locked owner", chain: "a@owner = a@owner", file: "a",
			want: "unsignable: cannot set a@owner: nobody can sign for a@owner as the chain stands",
		},
		{
			name: "missing members, all at once", chain: "a; b@y/active = K", file: "a@owner = ghost@active; a@active = b@y; b",
			want: "refused: cannot set a@owner: the authority's account 'ghost' does not exist | " +
				"refused: cannot set a@active: permission b@y does not exist: b has active and owner",
		},
		{
			name: "a link that no chain takes", chain: "a", file: "a@active -> eosio::updateauth",
			want: "refused: cannot link eosio::updateauth to a@active: eosio::updateauth has a minimum of its own and cannot be linked",
		},
		{
			name: "a missing creator", file: "a", options: plan.Options{Creator: name("ghost")},
			want: "refused: cannot create the account a: account 'ghost' does not exist",
		},
	} {
		if got := outline(mustMake(t, chain(c.chain), file(c.file), c.options)); got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestTheCreatorCanFinishANewAccount(t *testing.T) {
	p := mustMake(t, chain("c"), file("a@v/owner = V; b@x/active = K"), plan.Options{Creator: name("c")})
	if len(p.Transactions) != 2 {
		t.Fatal(outline(p))
	}
	for _, trx := range p.Transactions {
		if err := plan.Before(trx).Check(trx.Actions(), authz.Evidence{Keys: sketch.Keys("c.active")}); err != nil {
			t.Error(err)
		}
	}
	if b, _ := plan.Before(p.Transactions[1]).Account(name("b")); !b.Permission(antelope.Owner).Authority.Equal(sketch.Authority("b.owner")) {
		t.Error("b should have its own owner from the start")
	}
}

func TestAWaitIsPointedOut(t *testing.T) {
	p := mustMake(t, chain("a@owner = 2: K 60s"), file("a"), plan.Options{})
	if len(p.Transactions) != 1 || !strings.Contains(fmt.Sprint(p.Notes), "Keys alone cannot sign for a@owner") {
		t.Errorf("%s %q", outline(p), p.Notes)
	}
}

func TestBasis(t *testing.T) {
	const before = "a@active = b@active; b@active = c@active; c; other"
	p := mustMake(t, chain(before), file("a"), plan.Options{})
	for after, want := range map[string]string{
		before:                            "[]",
		before + "; other@active = K":     "[]",
		before + "; c@active = K":         "[c]",
		before + "; a@owner -> app::stop": "[a]",
	} {
		if got := fmt.Sprint(plan.BasisAfter(p, 0).Changed(chain(after))); got != want {
			t.Errorf("%s: changed %s, want %s", after, got, want)
		}
	}
	if got := plan.BasisAfter(p, 1).Changed(chain("a; b@active = c@active; c")); len(got) != 0 {
		t.Errorf("after the plan has run, %v seem changed", got)
	}
}

func TestLinksThatAreNotKnown(t *testing.T) {
	unlisted := func(text string) []plan.Wanted {
		f := file(text)
		f[0].LinksUnknown = true
		return f
	}
	linked := chain("a@x/active = K; a@x -> app::go")
	if p := mustMake(t, linked, unlisted("a@x/active = K"), plan.Options{}); len(p.Differences) != 0 || len(p.Notes) != 1 {
		t.Errorf("links that the file may not know must stay, with a note: %s %q", outline(p), p.Notes)
	}
	old := (&sketched.Chain{Accounts: sketch.Accounts("a@x/active = K"), NoLinks: []antelope.Name{name("a")}, Saved: true}).World()
	for _, p := range []*plan.Plan{
		mustMake(t, linked, unlisted("a"), plan.Options{}),
		mustMake(t, old, file("a@x/active = K; a@x -> app::go"), plan.Options{}),
		mustMake(t, old, file("a"), plan.Options{}),
	} {
		if got := outline(p); !strings.HasPrefix(got, "unknown-links") {
			t.Errorf("got %s", got)
		}
	}
}

func TestSavedAccounts(t *testing.T) {
	saved := sketched.Saved("a")
	p := mustMake(t, saved, file("a@x/active = b@ops; a@x -> app::go"), plan.Options{})
	if len(p.Transactions) != 1 || !strings.Contains(fmt.Sprint(p.Notes), "app and b") {
		t.Errorf("%s %q", outline(p), p.Notes)
	}
	if got := outline(mustMake(t, saved, file("b"), plan.Options{})); !strings.HasPrefix(got, "unreadable") {
		t.Errorf("an account that was not saved may well exist: %s", got)
	}
}

func TestTooLarge(t *testing.T) {
	f, key := []plan.Wanted{}, sketch.Authority("K")
	for i := range 4000 {
		f = append(f, plan.Wanted{Account: authz.NewAccount(name("acct")+antelope.Name(i+1)<<4, key, key)})
	}
	if got := outline(mustMake(t, chain(""), f, plan.Options{})); !strings.HasPrefix(got, "too-large") {
		t.Errorf("got %.200s", got)
	}
}

func TestAPlanWithNoWorkLeftClearsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for cause, budget := range map[string]*analysis.Budget{
		"no steps": analysis.NewBudget(t.Context(), 0),
		"timeout":  analysis.NewBudget(ctx, analysis.Unlimited),
	} {
		w := chain("a")
		w.Budget = budget
		p := mustMake(t, w, file("a@owner = K"), plan.Options{})
		if !p.Impact.Blocked() || p.Transactions[0].Signers[0].Verdict != who.Unknown {
			t.Errorf("%s: signers %+v, impact %+v", cause, p.Transactions[0].Signers, p.Impact)
		}
	}
}
