// This file is a test of another module, which .ci/checks/release.sh sets up.
package use_test

import (
	"errors"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/inspect"
	"github.com/topi-auth/topi/topitest"
)

func TestPublicPackagesWorkTogether(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("alice")
	node, err := client.New(chain.URL())
	if err != nil {
		t.Fatal(err)
	}
	alice, err := node.Account(t.Context(), antelope.MustName("alice"))
	if err != nil {
		t.Fatal(err)
	}

	checker := authz.Checker{State: authz.Accounts{alice.Name: alice.Authz()}}
	check := func(signer string) error {
		level := antelope.Level{Actor: alice.Name, Permission: antelope.MustName("active")}
		return checker.CheckLevel(level, authz.Evidence{Keys: []antelope.PublicKey{chain.Key(signer).Public()}})
	}
	if err := check("alice@active"); err != nil {
		t.Errorf("her own key: %v", err)
	}
	if _, refused := errors.AsType[*authz.Refusal](check("bob@active")); !refused {
		t.Error("another's key was not refused")
	}

	src, err := inspect.Open(inspect.Options{Node: node})
	if err != nil {
		t.Fatal(err)
	}
	ways, err := src.Who(t.Context(), inspect.Query{Level: antelope.MustLevel("alice@active")})
	if err != nil || len(ways.Sets) != 1 || ways.Sets[0].Keys[0] != chain.Key("alice@active").Public() {
		t.Errorf("who signs for her: %+v, %v", ways, err)
	}
}
