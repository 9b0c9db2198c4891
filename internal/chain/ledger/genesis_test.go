package ledger

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestGenesisAccounts(t *testing.T) {
	for dialect, want := range map[antelope.Dialect]string{
		antelope.EOSIO:  "[eosio! eosio.msig! eosio.null eosio.prods eosio.token]",
		antelope.Proton: "[eosio! eosio.msig! eosio.null eosio.prods eosio.token xtokens]",
		antelope.Wire:   "[sysio! sysio.msig! sysio.null sysio.prods sysio.token]",
	} {
		n := newNode(t, Config{Genesis: Genesis{Dialect: &dialect}})
		names := look(n, func(v *View) (names []string, err error) {
			err = v.Accounts(0, func(a *authz.Account) bool {
				names = append(names, a.Name.String()+map[bool]string{true: "!"}[a.Privileged])
				return true
			})
			return names, err
		})
		equal(t, dialect.String(), fmt.Sprint(names), want)
		equal(t, "producers", n.info(dialect.Prods().String()).RAMUsage, 2656)
		equal(t, "created", n.create("alice").info("alice").RAMUsage, 2724)
	}
}

func TestStoredChoicesHold(t *testing.T) {
	n := newNode(t, Config{Genesis: Genesis{NoDelays: new(true), ParentsSatisfy: new(true)}}).create("alice")
	n.restart(false, 0)
	n.expect(fault.Transaction, n.draft(ping("alice@active")).delayed(1))
	n.expect(nil, n.draft(ping("alice@active")).with(func(d *draft) { d.keys[0] = keyOf(level("alice@owner")) }))

	for want, g := range map[string]Genesis{
		"Dialect Stored:eosio":       {Dialect: new(antelope.Wire)},
		"ChainID Stored:":            {ChainID: new(antelope.Checksum256)},
		"Key Stored:PUB_":            {Key: new(keyOf(level("alice@owner")))},
		"CoreSymbol Stored:4,":       {CoreSymbol: new(testkit.Must(antelope.ParseSymbol("2,ABC")))},
		"NoDelays Stored:true":       {NoDelays: new(false)},
		"ParentsSatisfy Stored:true": {ParentsSatisfy: new(false)},
		"loaded into a new one":      {Accounts: []*authz.Account{{}}},
	} {
		if _, err := Open(n.store, Config{Genesis: g}); !errors.Is(err, ErrConflict) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
	n.config.Genesis = Genesis{NoDelays: new(true), ChainID: &n.chain.ID}
	n.restart(false, 0)
}

func TestLoadedAccounts(t *testing.T) {
	alice := func(change func(*authz.Account)) *authz.Account {
		a := authz.NewAccount(name("alice"), antelope.LevelAuthority(level("gone@active")), keyAuth("alice@active"))
		a.Permissions = append(a.Permissions, authz.Permission{Name: name("low"), Parent: antelope.Active, Authority: keyAuth("alice@low")})
		a.Links = []authz.Link{{Contract: name("eosio.null"), Permission: name("low")}}
		change(a)
		return a
	}
	good := alice(func(*authz.Account) {})
	system := authz.NewAccount(name("eosio"), keyAuth("alice@owner"), keyAuth("alice@owner"))
	n := newNode(t, Config{Genesis: Genesis{Accounts: []*authz.Account{good, system}}})
	n.push(ping("alice@low"))
	n.expect(fault.UnsatisfiedAuthorization, n.draft(ping("eosio@active")))
	equal(t, "privileged", n.info("eosio").Privileged, true)

	bob := name("bob")
	for want, bad := range map[string]*authz.Account{
		"given twice":         good,
		"cannot be empty":     alice(func(a *authz.Account) { a.Name = 0 }),
		"listed twice":        alice(func(a *authz.Account) { a.Name, a.Permissions[2].Name = bob, antelope.Active }),
		"its own parent":      alice(func(a *authz.Account) { a.Name, a.Permissions[2].Parent = bob, name("low") }),
		"has no owner":        alice(func(a *authz.Account) { a.Name, a.Permissions = bob, nil }),
		"does not have":       alice(func(a *authz.Account) { a.Name, a.Links[0].Permission = bob, name("gone") }),
		"below the threshold": alice(func(a *authz.Account) { a.Name, a.Permissions[2].Authority.Threshold = bob, 2 }),
	} {
		s := testkit.Must(store.Open(store.Options{}))
		if _, err := Open(s, Config{Genesis: Genesis{Accounts: []*authz.Account{good, bad}}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
		equal(t, "batches written", s.Seq(), 0)
		check(s.Close())
	}
}
