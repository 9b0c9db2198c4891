package authz_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

func TestAuthorityDepthIsTheChains(t *testing.T) {
	var lines []string
	for c := 'a'; c < 'h'; c++ {
		lines = append(lines, fmt.Sprintf("%c@active = %c@active", c, c+1))
	}
	accounts := sketch.Accounts(strings.Join(lines, ";") + "; h@active = K")
	for depth, want := range map[int]string{0: unsatisfied, 7: unsatisfied, 8: "ok"} {
		err := authz.Rules{AuthorityDepth: depth}.Checker(accounts).CheckLevel(level("a@active"), evidence("K"))
		if got := verdict(err); got != want {
			t.Errorf("depth %d: %s, want %s", depth, got, want)
		}
	}
}

func TestCheckDelay(t *testing.T) {
	refusing := authz.Rules{NoDelays: true}
	if r, ok := errors.AsType[*authz.Refusal](refusing.CheckDelay(time.Second)); !ok || r.Reason != authz.NoDelays {
		t.Errorf("a delay gives %v", r)
	}
	if err := errors.Join(refusing.CheckDelay(0), authz.Rules{}.CheckDelay(time.Hour)); err != nil {
		t.Error(err)
	}
}

func TestApply(t *testing.T) {
	accounts := sketch.Accounts("eosio; a@pay = P; b")
	remove := sketch.Native(&antelope.DeleteAuth{Account: name("a"), Permission: name("pay")}, "a@pay")
	set := func(account string) antelope.Action {
		return sketch.Native(&antelope.UpdateAuth{
			Account: name(account), Permission: name("pay"), Parent: antelope.Active, Authority: sketch.Authority("Q"),
		}, account+"@active")
	}
	for about, c := range map[string]struct {
		trx  antelope.Transaction
		want string
	}{
		"in the order edited":   {antelope.Transaction{Actions: []antelope.Action{set("b"), sketch.Action("a::go"), set("a"), set("b")}}, "b a"},
		"deletes what it uses":  {antelope.Transaction{Actions: []antelope.Action{remove}}, "permission_query"},
		"and creates it again":  {antelope.Transaction{Actions: []antelope.Action{remove, set("a")}}, "a"},
		"or runs after a delay": {antelope.Transaction{Actions: []antelope.Action{remove}, DelaySec: 1}, "a"},
		"sees earlier edits":    {antelope.Transaction{Actions: []antelope.Action{remove, remove}, DelaySec: 1}, "permission_query"},
	} {
		edited, err := authz.Checker{State: accounts}.Apply(c.trx.Actions, authz.Survivors(&c.trx))
		var got []string
		for _, a := range edited {
			got = append(got, a.Name.String())
		}
		if err != nil {
			got = append(got, verdict(err))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %v, want %s", about, got, c.want)
		}
	}
	if p := accounts[name("a")].Permission(name("pay")); p == nil || p.Authority.Keys[0].Key != sketch.Key("P") {
		t.Error("the state itself was edited")
	}
}

func TestOverlay(t *testing.T) {
	base, other := sketch.Accounts("a; b; c"), sketch.Accounts("a@active = K")[name("a")]
	overlay := authz.Overlay{Base: base, Replaced: authz.Accounts{name("a"): other, name("b"): nil}}
	for account, want := range map[string]*authz.Account{"a": other, "b": nil, "c": base[name("c")]} {
		if got, err := overlay.Account(name(account)); got != want || err != nil {
			t.Errorf("%s: %v, %v", account, got, err)
		}
	}
}

func TestTopDown(t *testing.T) {
	a := sketch.Accounts("a@zed = K; a@bee/zed = K; a@cat = K; a@ant/owner = K")[name("a")]
	slices.Reverse(a.Permissions)
	var order []string
	for _, p := range a.TopDown() {
		order = append(order, p.Name.String())
	}
	if got := strings.Join(order, " "); got != "owner active cat zed bee ant" {
		t.Error(got)
	}
}

func TestValidAccounts(t *testing.T) {
	for _, c := range []struct{ sketch, anywhere, onThisChain string }{
		{"a@pay = 2: K 45s; a@pay -> b::go; a@eosio.any -> c", "", ""},
		{"a@active =", "", ""},
		{"a@x/y = K", "which a does not have", "which a does not have"},
		{"a@x/y = K; a@y/x = K", "loop", "loop"},
		{"a@x = 0: K", "threshold", "threshold"},
		{"a@x = K K", "twice", "twice"},
		{"a@owner -> b::go; a@active -> b::go", "twice", "twice"},
		{"a@gone -> b::go", "which a does not have", "which a does not have"},
		{"a@x = 2: K", "", "below the threshold"},
		{"a@eosio.x = K", "", "reserved"},
		{"a@x = 2: K 1081h", "", "longer than the limit"},
		{"a@active -> eosio::updateauth", "", "cannot be linked"},
	} {
		a := sketch.Accounts(c.sketch)[name("a")]
		for want, err := range map[*string]error{&c.anywhere: a.Validate(), &c.onThisChain: authz.Rules{}.Validate(a)} {
			if (err == nil) != (*want == "") || err != nil && !strings.Contains(err.Error(), *want) {
				t.Errorf("%s: got %v, want %q", c.sketch, err, *want)
			}
		}
	}
	patient := sketch.Accounts("a@x = 2: K 1081h")[name("a")]
	if err := (authz.Rules{LongestDelay: 1081 * time.Hour}).Validate(patient); err != nil {
		t.Errorf("on a chain that allows the wait: %v", err)
	}
}
