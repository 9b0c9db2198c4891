package authz_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/words"
)

// wireChain has sysio, alice and bob, all under the development key.
func wireChain(d antelope.Dialect) (authz.Checker, authz.Evidence) {
	key := antelope.DevelopmentKey().Public()
	accounts, held := authz.Accounts{}, antelope.KeyAuthority(key)
	for _, text := range []string{"sysio", "alice", "bob"} {
		name := antelope.MustName(text)
		accounts[name] = authz.NewAccount(name, held, held)
	}
	return authz.Checker{State: accounts, Dialect: d}, authz.Evidence{Keys: []antelope.PublicKey{key}}
}

func declaring(levels string) []antelope.Level {
	return testkit.Must(words.ParseLevels(strings.Fields(levels)))
}

// refusalName is empty for no error.
func refusalName(err error) string {
	if r, ok := errors.AsType[*authz.Refusal](err); ok {
		return r.Name
	} else if err != nil {
		return err.Error()
	}
	return ""
}

func TestWirePayer(t *testing.T) {
	c, signed := wireChain(antelope.WireCurrent)
	call := func(levels string) []antelope.Action {
		return []antelope.Action{{Account: antelope.MustName("bob"), Name: antelope.MustName("hi"), Authorization: declaring(levels)}}
	}
	const envelope = "transaction_exception"
	for levels, want := range map[string][2]string{
		"alice@sysio.payer alice@active":                          {},
		"alice@sysio.payer bob@active alice@owner":                {},
		"alice@sysio.payer":                                       {envelope, "unsatisfied_authorization"},
		"alice@sysio.payer bob@active":                            {envelope, "unsatisfied_authorization"},
		"alice@active alice@sysio.payer":                          {envelope, "irrelevant_auth_exception"},
		"alice@sysio.payer bob@sysio.payer alice@owner bob@owner": {envelope, "irrelevant_auth_exception"},
	} {
		actions := call(levels)
		got := [2]string{refusalName(c.Declared(&antelope.Transaction{Actions: actions})), refusalName(c.Check(actions, signed))}
		if got != want || refusalName(c.Explain(actions, signed).Err) != want[1] {
			t.Errorf("%s: got %q, want %q", levels, got, want)
		}
	}

	paid := call("alice@sysio.payer alice@owner")
	if err := c.Check(paid, authz.Evidence{Approved: declaring("alice@sysio.payer")}); err == nil {
		t.Error("a payer stood in for a permission")
	}
	if keys, err := c.RequiredKeys(paid, signed.Keys, 0); len(keys) != 1 || err != nil || len(c.Levels(paid)) != 1 {
		t.Errorf("required keys %v, %v, for %v", keys, err, c.Levels(paid))
	}
	if classic, _ := wireChain(antelope.Wire); classic.Check(paid, signed) == nil || len(classic.Levels(paid)) != 2 {
		t.Error("classic Wire took a payer")
	}

	edit := &antelope.UpdateAuth{Account: antelope.MustName("alice"), Permission: antelope.Active, Parent: antelope.Owner, Authority: antelope.KeyAuthority(signed.Keys[0])}
	for _, levels := range []string{"alice@sysio.payer alice@active", "alice@sysio.payer"} {
		if c.Check([]antelope.Action{c.Dialect.Action(edit, declaring(levels)...)}, signed) == nil {
			t.Errorf("an edit was authorized as %s", levels)
		}
	}
	both := antelope.Transaction{Actions: append(paid, c.Dialect.Action(edit, declaring("alice@active")...))}
	if _, err := c.Apply(both.Actions, authz.Survivors(&both)); err != nil {
		t.Errorf("a payer had to survive an edit: %v", err)
	}
}

func TestWireSystemSetsEx(t *testing.T) {
	for _, test := range []struct {
		dialect              antelope.Dialect
		permission, by, want string
	}{
		{antelope.WireCurrent, "ex.eth", "sysio@active", ""},
		{antelope.WireCurrent, "ex.eth", "alice@owner", "invalid_permission"},
		{antelope.WireCurrent, "ex", "alice@owner", "invalid_permission"},
		{antelope.WireCurrent, "ex..a", "alice@owner", "invalid_permission"},
		{antelope.WireCurrent, "ex.a.b", "alice@active", ""},
		{antelope.WireCurrent, "extra", "alice@active", ""},
		{antelope.WireCurrent, "extra", "sysio@active", "irrelevant_auth_exception"},
		{antelope.Wire, "ex.eth", "alice@active", ""},
		{antelope.Wire, "ex.eth", "sysio@active", "irrelevant_auth_exception"},
	} {
		c, signed := wireChain(test.dialect)
		name := antelope.MustName(test.permission)
		action := c.Dialect.Action(&antelope.UpdateAuth{
			Account: antelope.MustName("alice"), Permission: name, Parent: antelope.Active, Authority: antelope.KeyAuthority(signed.Keys[0]),
		}, declaring(test.by)...)
		if got := refusalName(c.Check([]antelope.Action{action}, signed)); got != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
		if after, err := c.Edit(action); test.want == "" && after.Permission(name) == nil {
			t.Errorf("%+v: it was not set: %v", test, err)
		}
	}
}

func TestWireHasNoDelays(t *testing.T) {
	c, signed := wireChain(antelope.WireCurrent)
	if !c.Linkable(c.Dialect.System(), antelope.MustName("canceldelay")) {
		t.Error("canceldelay has a minimum of its own")
	}
	if (authz.Rules{Dialect: c.Dialect}).CheckDelay(time.Second) == nil || !c.Rules().NoDelays {
		t.Error("a delay was taken")
	}
	slow := antelope.Authority{Threshold: 1, Waits: []antelope.WaitWeight{{Seconds: 1, Weight: 1}}}
	account := authz.NewAccount(antelope.MustName("carol"), antelope.KeyAuthority(signed.Keys[0]), slow)
	if err := c.Rules().Validate(account); err == nil || !strings.Contains(err.Error(), "it has a wait") {
		t.Errorf("got %v", err)
	}
}
