package authz_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

func tree() authz.Accounts {
	return world("a@ops/active = O", "a@bot/ops = T", "a@side/active = S 5s", "app@active = P", "open@active = P",
		"a@ops -> app", "a@bot -> app::ping", "a@owner -> app::wipe", "a@eosio.any -> open")
}

func update(permission, parent, text string) *antelope.UpdateAuth {
	return &antelope.UpdateAuth{Account: name("a"), Permission: name(permission), Parent: name(parent), Authority: authority(text)}
}

func drop(permission string) *antelope.DeleteAuth {
	return &antelope.DeleteAuth{Account: name("a"), Permission: name(permission)}
}

func link(contract, action, permission string) *antelope.LinkAuth {
	return &antelope.LinkAuth{Account: name("a"), Contract: name(contract), Action: name(action), Permission: name(permission)}
}

func unlink(contract, action string) *antelope.UnlinkAuth {
	return &antelope.UnlinkAuth{Account: name("a"), Contract: name(contract), Action: name(action)}
}

func create(account, text string) *antelope.NewAccount {
	return &antelope.NewAccount{Creator: name("a"), Name: name(account), Owner: authority("K"), Active: authority(text)}
}

func TestMinimums(t *testing.T) {
	for i, c := range []struct {
		action antelope.Action
		want   string
	}{
		{call("eosio::other", "a@active"), "ok"},
		{call("eosio::other", "a@ops"), tooLow},
		{call("app::other", "a@ops"), "ok"},
		{call("app::other", "a@bot"), tooLow},
		{call("app::other", "a@side"), tooLow},
		{call("app::ping", "a@bot"), "ok"},
		{call("app::ping", "a@owner"), "ok"},
		{call("app::wipe", "a@active"), tooLow},
		{call("open::go", "a@side"), "ok"},
		{call("app::updateauth", "a@ops"), "ok"},
		{call("eosio::updateauth", "a@ops"), "out_of_range"},
		{native(update("bot", "ops", "K"), "a@bot"), "ok"},
		{native(update("ops", "active", "K"), "a@bot"), tooLow},
		{native(update("new", "bot", "K"), "a@bot"), "ok"},
		{native(update("new", "active", "K"), "a@bot"), tooLow},
		{native(update("new", "none", "K"), "a@owner"), "permission_query"},
		{native(update("new", "", "K"), "a@owner"), "invalid_permission"},
		{native(update("bot", "ops", "K"), "a@bot", "a@bot"), tooLow},
		{native(update("bot", "ops", "K"), "app@active"), tooLow},
		{native(drop("bot"), "a@side"), tooLow},
		{native(drop("none"), "a@owner"), "permission_query"},
		{native(link("app", "new", "side"), "a@ops"), "ok"},
		{native(link("app", "wipe", "side"), "a@active"), tooLow},
		{native(link("open", "go", "owner"), "a@bot"), "ok"},
		{native(link("eosio", "linkauth", "ops"), "a@owner"), invalid},
		{native(unlink("app", "ping"), "a@bot"), "ok"},
		{native(unlink("app", ""), "a@bot"), tooLow},
		{native(unlink("eosio", "none"), "a@owner"), "transaction"},
	} {
		if err := (authz.Checker{State: tree()}).Check([]antelope.Action{c.action}, evidence("a@ app@")); verdict(err) != c.want {
			t.Errorf("case %d, %s by %s: %v; want %s", i, c.action, c.action.Authorization, err, c.want)
		}
	}
}

func TestCancelDelay(t *testing.T) {
	checker := authz.Checker{State: tree()}
	cancel := func(id byte, as, declared string, more ...antelope.Action) error {
		action := native(&antelope.CancelDelay{Level: level(as), ID: antelope.Checksum256{id}}, declared)
		return checker.Check(append(more, action), authz.Evidence{})
	}
	if err := cancel(1, "a@side", "a@side"); verdict(err) != "no answer" {
		t.Error(err)
	}
	checker.Waiting = func(id antelope.Checksum256) (*antelope.Transaction, error) {
		if id[0] != 1 {
			return nil, nil
		}
		return &antelope.Transaction{DelaySec: 5, Actions: []antelope.Action{call("open::go", "a@side")}}, nil
	}
	for want, err := range map[string]error{
		"ok":           cancel(1, "a@side", "a@side"), // by the original's delay
		unsatisfied:    cancel(1, "a@side", "a@side", call("open::go", "a@side")),
		"tx_not_found": cancel(2, "a@side", "a@side"),
		invalid:        cancel(1, "a@active", "a@active"),
		tooLow:         cancel(1, "a@side", "app@owner"),
	} {
		if verdict(err) != want {
			t.Errorf("%v; want %s", err, want)
		}
	}
}

func TestDeclared(t *testing.T) {
	good := call("app::go", "a@ops")
	for _, c := range []struct {
		free, action antelope.Action
		want         string
	}{
		{call("app::go"), good, "ok"},
		{good, good, "transaction"},
		{call("none::go"), good, "transaction"},
		{call("app::go"), call("none::go", "a@ops"), "transaction"},
		{call("app::go"), call("app::go", "none@active"), "transaction"},
		{call("app::go"), call("app::go", "a@eosio.code"), "transaction"},
		{call("app::go"), call("app::go"), "tx_no_auths"},
	} {
		trx := antelope.Transaction{ContextFreeActions: []antelope.Action{c.free}, Actions: []antelope.Action{c.action}}
		if err := (authz.Checker{State: tree()}).Declared(&trx); verdict(err) != c.want {
			t.Errorf("%v: %v", c, err)
		}
	}
}

func TestEditRefusals(t *testing.T) {
	ed, _ := antelope.NewPrivateKey(antelope.ED, [32]byte{1})
	for _, c := range []struct {
		data       antelope.Native
		want, says string
	}{
		{create("b", "b@owner b@eosio.code"), "ok", ""},
		{create("b", "2: K"), invalid, "below the threshold"},
		{create("b", "b@ops"), invalid, "b has active and owner"},
		{create("b", "none@active"), invalid, "'none' does not exist"},
		{create("", "K"), invalid, "empty"},
		{create("aaaaaaaaaaaaa", "K"), invalid, "13 characters"},
		{create("eosio.b", "K"), invalid, "privileged"},
		{create("app", "K"), "account_name_exists", "taken"},
		{&antelope.NewAccount{Creator: name("app")}, "missing_auth", "missing authority of app"},
		{update("new", "bot", "1080h"), "ok", ""},
		{update("new", "bot", "1080h1s"), invalid, "(45d)"},
		{update("new", "bot", "a@new"), invalid, "does not exist"},
		{update("eosio.x", "bot", "K"), invalid, "reserved"},
		{update("ops", "ops", "K"), invalid, "its own parent"},
		{update("owner", "owner", "K"), invalid, "owner has no parent"},
		{update("active", "ops", "K"), invalid, "always owner"},
		{update("ops", "", "K"), invalid, "needs a parent"},
		{update("ops", "none", "K"), "permission_query", "a@none"},
		{update("bot", "active", "K"), invalid, "is under ops"},
		{&antelope.UpdateAuth{Account: name("a"), Permission: antelope.Owner, Authority: antelope.KeyAuthority(ed.Public())}, "unactivated_key_type", "ED"},
		{drop("active"), invalid, "cannot be deleted"},
		{drop("ops"), invalid, "linked to app::* and is the parent of bot"},
		{link("app", "ping", "bot"), invalid, "already"},
		{link("app", "ping", ""), invalid, "needs a permission"},
		{link("app", "ping", "none"), "permission_query", "a has active, bot, ops"},
		{link("none", "ping", "ops"), "account_query", "none"},
		{unlink("app", "other"), invalid, "only its link for app::* applies"},
	} {
		_, err := authz.Checker{State: tree()}.Edit(native(c.data, "a@owner"))
		if verdict(err) != c.want || err != nil && !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: %v; want %s, %q", c.data, err, c.want, c.says)
		}
	}
}

func TestEditsLeaveTheStateAlone(t *testing.T) {
	before, state := tree(), tree()
	original := state[name("a")]
	for _, data := range []antelope.Native{
		update("new", "side", "K"), update("ops", "active", "N"), link("app", "ping", "new"), link("eosio", "", "new"), unlink("app", ""), drop("bot"),
	} {
		account, err := authz.Checker{State: state}.Edit(native(data, "a@owner"))
		if err != nil {
			t.Fatal(err)
		}
		state[account.Name] = account
	}
	if !reflect.DeepEqual(original, before[name("a")]) {
		t.Error("an edit changed the account that it was given")
	}
	got := state[name("a")]
	want := world("a@new -> app::ping", "a@owner -> app::wipe", "a@eosio.any -> open", "a@new -> eosio")[name("a")]
	if !reflect.DeepEqual(got.Links, want.Links) || got.Permission(name("bot")) != nil ||
		!got.Covers(name("side"), name("new")) || !got.Permission(name("ops")).Authority.Equal(authority("N")) {
		t.Errorf("%+v", got)
	}
	_, err := authz.Checker{State: state}.Edit(native(drop("new"), "a@owner"))
	if r, _ := errors.AsType[*authz.Refusal](err); r == nil || r.Reason != authz.InUse || len(r.Links) != 2 {
		t.Errorf("%#v", err)
	}
}
