package impact_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

// as declares a permission for an edit, and names it in authorized_by.
func as(permission string, edit antelope.Action) antelope.Action {
	edit.Authorization[0].Permission = name(permission)
	edit.Data = name(permission).Append(edit.Data)
	return edit
}

func TestAlertsUnderChangeLimits(t *testing.T) {
	type actions = []antelope.Action
	const pay, ownerless = "eosio; app; a@pay = P; ", "eosio; a@owner = null; "
	linkPay := as("owner", link("a@pay", "app", "go"))
	for _, c := range []struct {
		name, world, limits string
		actions             actions
		alerts, says        string
	}{
		{"a limit would confine it", pay, "", actions{linkPay}, "[] [self-edit]", "limit that allows only owner and active would prevent it"},
		{"a limit confines it", pay, "a bars pay", actions{linkPay}, "[] []", ""},
		{"a limit bars another", pay, "a bars x", actions{linkPay}, "[] [self-edit]", "limit that bars x and pay would prevent it"},
		{"it may lift the limit", pay + "a@pay -> eosio::*", "a bars pay", actions{linkPay}, "[] [self-edit]", "might not stop it"},
		{"anyone may lift the limit", pay + "a@eosio.any -> eosio::limitauthchg", "a bars pay", actions{linkPay}, "[] [self-edit]", "might not stop it"},
		{"its code acts as active", pay + "a@pay -> eosio::setcode; a@active = A a@eosio.code", "a bars pay", actions{linkPay}, "[] [self-edit]", "might not stop it"},
		{"its code acts as nothing", pay + "a@pay -> eosio::setcode", "a bars pay", actions{linkPay}, "[] []", ""},
		{"it comes back through another account", pay + "b@owner = a@pay; a@active = b@active", "a bars pay", actions{linkPay}, "[] [self-edit]", "might not stop it"},
		{"the limit cannot be read", pay, "a unread", actions{linkPay}, "[] [self-edit unread-change-limit]", "is unknown"},

		{"a limit that active can lift", "a", "", actions{sketched.SetLimit("a allows owner")}, "[] [change-limit]", "does not bind a@active"},
		{"a limit is lifted", "a", "a allows owner", actions{sketched.SetLimit("a allows")}, "[] [change-limit]", "will have no change limit"},
		{"with no owner, active can still lift it", ownerless, "", actions{sketched.SetLimit("a allows owner")}, "[] [change-limit]", ""},
		{
			"with no owner, nobody can lift it", ownerless, "", actions{as("active", link("a@owner", "eosio", "limitauthchg")), sketched.SetLimit("a allows owner")},
			"[frozen] [change-limit]", "Nobody could edit a@active again",
		},
		{
			"the last editor goes", ownerless + "a@ops = O; a@owner -> eosio::limitauthchg", "a allows owner ops", actions{as("ops", set("a@ops", "null"))},
			"[last-permission] []", "Nobody could ever sign for a@ops again",
		},
		{
			"the last lifter goes with another account", ownerless + "b@owner = null; b@active = null; b@x = X; a@key/owner = b@x; a@key -> eosio::limitauthchg", "a allows owner", actions{set("b@x", "null")},
			"[last-permission frozen last-permission] []", "Nobody could edit a@active again",
		},
		{
			"an editor stays", ownerless + "a@owner -> eosio::limitauthchg", "a allows owner active", actions{as("active", set("a@active", "B"))},
			"[] []", "",
		},
		{
			"an unread limit may freeze it", ownerless + "a@ops = O; a@owner -> eosio::limitauthchg", "a unread", actions{as("ops", set("a@ops", "null"))},
			"[unreadable] [unread-change-limit]", "depends on its change limit",
		},
		{"a lost owner is told once", "eosio; a@owner -> eosio::limitauthchg", "a allows owner", actions{as("owner", set("a@owner", "null"))}, "[owner-locked] []", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, alerts, text := simulate(t, sketched.Limited(sketched.World(c.world), c.limits), "", c.actions...)
			if alerts != c.alerts || !strings.Contains(text, c.says) {
				t.Errorf("got %s, want %s and %q", alerts, c.alerts, c.says)
			}
		})
	}
}

func TestAChangeLimitRefuses(t *testing.T) {
	_, _, err := impact.OfEdits(sketched.Limited(sketched.World("a"), "a allows owner"), []antelope.Action{set("a@active", "B")}, nil, nil)
	if refusal, ok := errors.AsType[*authz.Refusal](err); !ok || refusal.Name != "eosio_assert_message_exception" {
		t.Errorf("got %v", err)
	}
}

func TestLinksThatReachDependants(t *testing.T) {
	const (
		approver = "eosio.msig; bob@owner = null; bob@active = A; bob@owner -> eosio::limitauthchg; vault@owner = 2: bob@active 1h"
		relayer  = "root; bob@open = 10s; bob@owner -> eosio::limitauthchg; vault@owner = bob@active"
	)
	for _, c := range []struct {
		world string
		link  antelope.Action
		want  string
	}{
		{approver, link("bob@owner", "eosio.msig", "approve"), "[owner-locked:vault]"},
		{approver, link("bob@owner", "eosio.msig", ""), "[owner-locked:vault]"},
		{approver, link("bob@owner", "eosio.msig", "propose"), "[]"},
		{relayer, link("bob@open", "root", "relay"), "[no-signature:bob no-signature:vault]"},
	} {
		chain := sketched.New(c.world)
		chain.Rules.NoDelays = true
		if root := chain.Accounts[name("root")]; root != nil {
			root.Privileged = true
		}
		r, _, _ := simulate(t, sketched.Limited(chain.World(), "bob allows owner"), "", as("owner", c.link))
		if got := fmt.Sprint(impact.ConsentsTo(r.Lockouts)); got != c.want {
			t.Errorf("%s: got %s, want %s", r.Links[0].Contract, got, c.want)
		}
	}
}
