package ledger

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func grantCode(account string) antelope.Action {
	auth := keyAuth(account + "@active")
	auth.Accounts = []antelope.LevelWeight{{Level: level("relay@eosio.code"), Weight: 1}}
	return setPermission(account+"@active", "owner", auth, account+"@active")
}

func TestNativeActionsBillRAM(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	alice, low := name("alice"), name("low")
	rich := keyAuth("alice@low")
	rich.Accounts = []antelope.LevelWeight{{Level: level("eosio@active"), Weight: 1}}
	rich.Waits = []antelope.WaitWeight{{Seconds: 1, Weight: 1}}
	by := func(data antelope.Native) antelope.Action { return sketch.Native(data, "alice@active") }
	for i, c := range []struct {
		action antelope.Action
		deltas string
	}{
		{setPermission("alice@low", "active", keyAuth("alice@low"), "alice@active"), "[{alice 338}]"},
		{setPermission("alice@low", "active", keyAuth("alice@other"), "alice@active"), "[{alice 0}]"},
		{setPermission("alice@low", "active", rich, "alice@active"), "[{alice 48}]"},
		{by(&antelope.LinkAuth{Account: alice, Contract: alice, Permission: low}), "[{alice 144}]"},
		{by(&antelope.LinkAuth{Account: alice, Contract: alice, Permission: antelope.Active}), "[]"},
		{by(&antelope.UnlinkAuth{Account: alice, Contract: alice}), "[{alice -144}]"},
		{by(&antelope.DeleteAuth{Account: alice, Permission: low}), "[{alice -386}]"},
		{by(&antelope.SetABI{Account: alice, ABI: []byte("abc")}), "[{alice 3}]"},
		{by(&antelope.SetABI{Account: alice, ABI: []byte("xyz")}), "[]"},
		{by(&antelope.SetABI{Account: alice}), "[{alice -3}]"},
		{by(&antelope.SetCode{Account: alice, Code: relayCode}), fmt.Sprintf("[{alice %d}]", 10*len(relayCode))},
		{by(&antelope.SetCode{Account: alice}), fmt.Sprintf("[{alice %d}]", -10*len(relayCode))},
	} {
		equal(t, fmt.Sprint(i, c.action), fmt.Sprint(n.push(c.action).Actions[0].RAMDeltas), c.deltas)
		check(n.verify())
	}
	equal(t, "RAM", n.info("alice").RAMUsage, 2724)
}

func TestAccountGrowsAndShrinks(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	for _, waits := range []uint32{100, 200, 0} {
		n.push(setPermission("alice@active", "owner", withWaits(keyAuth("alice@active"), waits), "alice@active"))
		n.restart(false, 0)
		n.push(ping("alice@active"))
		equal(t, "waits", len(n.info("alice").Permission(antelope.Active).Authority.Waits), int(waits))
		_, apart := n.dump()[string(newKey(prefixProfile).name(name("alice")))]
		equal(t, "stored apart", apart, waits > 0)
	}
}

func withWaits(auth antelope.Authority, count uint32) antelope.Authority {
	for i := range count {
		auth.Waits = append(auth.Waits, antelope.WaitWeight{Seconds: i + 1})
	}
	return auth
}

func TestSetCode(t *testing.T) {
	n := newNode(t, Config{}).create("alice").deployRelay()
	for want, data := range map[error]antelope.SetCode{
		fault.SetExactCode:             {Account: name("relay"), Code: relayCode},
		fault.InvalidContractVMType:    {Account: name("relay"), VMType: 1},
		fault.InvalidContractVMVersion: {Account: name("relay"), VMVersion: 1},
		fault.WASMSerialization:        {Account: name("relay"), Code: []byte("no")},
		fault.MissingAuth:              {Account: name("alice"), VMType: 1},
	} {
		n.expect(want, n.draft(sketch.Native(&data, "relay@active")))
	}
	n.expect(fault.SetExactCode, n.draft(sketch.Native(&antelope.SetCode{Account: name("alice")}, "alice@active")))
	equal(t, "code hash", n.info("relay").CodeHash, hashOf(relayCode))
	equal(t, "updated", n.info("relay").LastCodeUpdate, antelope.NewTimePoint(start.Add(BlockInterval)))
	equal(t, "never updated", n.info("alice").LastCodeUpdate, 0)
}

func TestOrdinalsAndSequences(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob").deployRelay()
	n.issue("alice")
	first := n.push(grantCode("alice")).Actions[0].Receipt
	d := n.draft(relay(act.Transfer("alice", "bob", "1 TOK", ""), "bob@active"), ping("bob@active", "alice@active", "bob@owner"))
	d.ContextFreeActions = []antelope.Action{ping()}
	var got []string
	for _, a := range n.expect(nil, d).Actions {
		got = append(got, fmt.Sprintf("%d by %d under %d: %s, run %d, %v, abi %t", a.Ordinal, a.CreatorOrdinal, a.AncestorOrdinal,
			a.Receiver, a.Receipt.GlobalSequence-first.GlobalSequence, a.Receipt.AuthSequence, testkit.Must(a.ABI.Compiled()) != nil))
	}
	equal(t, "trace", strings.Join(got, "\n"), `1 by 0 under 0: eosio.null, run 1, [], abi false
2 by 0 under 0: relay, run 2, [{bob 1}], abi false
3 by 0 under 0: eosio.null, run 6, [{alice 6} {bob 3}], abi false
4 by 2 under 2: eosio.token, run 3, [{alice 3}], abi true
5 by 4 under 4: alice, run 4, [{alice 4}], abi true
6 by 4 under 4: bob, run 5, [{alice 5}], abi true`)
}

func TestActionDigestIsNodeoss(t *testing.T) {
	a := sketch.Native(&antelope.DeleteAuth{Account: name("alice"), Permission: name("publish")}, "alice@active")
	equal(t, "digest", new(execution).actionDigest(&a, nil).String(), "014906a6d1d005edbafd98cb5a90e1eccf8cfe97a7a85d1bdd1a7b1bb307c244")
}

func TestInlineLimits(t *testing.T) {
	n := newNode(t, Config{}).create("alice").deployRelay()
	send := func(want error, a antelope.Action) { t.Helper(); n.expect(want, n.draft(relay(a, "alice@active"))) }
	send(nil, relay(relay(relay(ping()))))
	send(fault.Transaction, relay(relay(relay(relay(ping())))))
	send(nil, act.Call("alice::big", "", make(act.Raw, limits.UnprivilegedInlineBytes-1)))
	send(fault.InlineActionTooBigNonprivileged, act.Call("alice::big", "", make(act.Raw, limits.UnprivilegedInlineBytes)))
	send(fault.ActionValidate, sketch.Action("nobody::hi"))
	send(fault.ActionValidate, ping("nobody@active"))
	send(fault.ActionValidate, ping("alice@missing"))
	send(fault.UnsatisfiedAuthorization, ping("alice@active"))
	n.push(act.Call("eosio::setpriv", "eosio", name("relay"), act.Raw{1}))
	send(nil, ping("alice@owner"))
}

func TestDeniedShowsTheStateThatWasSeen(t *testing.T) {
	n := newNode(t, Config{}).create("alice").deployRelay()
	n.push(grantCode("alice"))
	revoke := setPermission("alice@active", "owner", keyAuth("alice@active"), "alice@active")
	trace, err := n.Submit(t.Context(), n.draft(revoke, relay(ping("alice@active"), "alice@active")).request())

	d, ok := errors.AsType[*Denied](err)
	if _, refusal := errors.AsType[*authz.Refusal](err); !ok || !refusal {
		t.Fatalf("got %v", err)
	}
	equal(t, "sender", d.Sender, name("relay"))
	equal(t, "finished turn", trace.Actions[0].Receipt != nil && trace.Actions[0].Err == nil, true)
	equal(t, "failed turn", trace.Actions[1].Receipt == nil && errors.Is(trace.Actions[1].Err, err), true)
	v := testkit.Must(n.View(t.Context()))
	defer v.Close()
	checker := v.Checker()
	equal(t, "on the committed state", checker.Check(d.Actions, d.Evidence), nil)
	checker.State = d.Over(v)
	equal(t, "on the state seen", fmt.Sprint(checker.Check(d.Actions, d.Evidence)), err.Error())
}

func TestPermissionsAreThoseBeforeAndAfter(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	add := setPermission("alice@low", "active", keyAuth("alice@low"), "alice@active")
	n.expect(fault.Transaction, n.draft(add, ping("alice@low")))
	n.push(add)
	n.expect(fault.PermissionQuery, n.draft(sketch.Native(&antelope.DeleteAuth{Account: name("alice"), Permission: name("low")}, "alice@low")))
}

func TestLastUsed(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	created := n.head().Num + 1
	n.advance(time.Second)
	n.push(setPermission("alice@low", "active", keyAuth("alice@low"), "alice@active"))
	n.advance(time.Second)
	n.push(setPermission("alice@low", "active", keyAuth("alice@other"), "alice@active"))
	a := look(n, func(v *View) (account, error) { return readAccount(v.snapshot, name("alice")) })
	for permission, want := range map[string]uint32{"owner": created, "low": created + 2, "active": created + 4} {
		equal(t, permission, a.lastUsed(name(permission)), want)
	}
}

func TestAuthorizersIndex(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob").deployRelay()
	found := func(query func(*View, func(Authorized) bool) error) string {
		return fmt.Sprint(look(n, func(v *View) (all []antelope.Level, err error) {
			err = query(v, func(a Authorized) bool { all = append(all, a.Permission); return true })
			return all, err
		}))
	}
	byKey := func(v *View, f func(Authorized) bool) error { return v.ByKey(keyOf(level("alice@active")), f) }
	byLevel := func(l antelope.Level) func(*View, func(Authorized) bool) error {
		return func(v *View, f func(Authorized) bool) error { return v.ByLevel(l, f) }
	}
	n.push(grantCode("alice"), setPermission("bob@low", "active", keyAuth("alice@active"), "bob@active"))
	equal(t, "by key", found(byKey), "[alice@active bob@low]")
	equal(t, "by level", found(byLevel(level("relay@eosio.code"))), "[alice@active]")
	equal(t, "by actor", found(byLevel(antelope.Level{Actor: name("relay")})), "[alice@active]")
	equal(t, "by another level", found(byLevel(level("relay@active"))), "[]")
	n.push(setPermission("alice@active", "owner", keyAuth("alice@new"), "alice@active"))
	equal(t, "by key, after", found(byKey), "[bob@low]")
	equal(t, "by level, after", found(byLevel(level("relay@eosio.code"))), "[]")
}

func TestPanicLeavesNothing(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob").deployRelay()
	n.issue("alice")
	before, engine := n.dump(), n.engine
	d := n.draft(act.NewAccount("carol"), act.Transfer("alice", "bob", "1 TOK", ""), relay(ping(), "alice@active"))
	n.engine = nil // so that running the third action panics
	n.expect(errPanic, d)
	n.engine = engine
	equal(t, "unchanged", maps.Equal(before, n.dump()), true)
	n.expect(nil, d)
}

func TestFullQueueIsBusy(t *testing.T) {
	n := newNode(t, Config{})
	d := n.draft(ping("eosio@active"))
	n.waiting.Add(limits.WaitingTransactions)
	if trace, err := n.Submit(t.Context(), d.request()); trace != nil || !errors.Is(err, store.ErrBusy) {
		t.Fatalf("got %v, %v", trace, err)
	}
	n.waiting.Add(-1)
	n.expect(nil, d)
}

func TestBuiltinsAsContextFreeActions(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob")
	n.issue("alice")
	free := func(a antelope.Action) *draft {
		a.Authorization = nil
		return n.draft(ping("alice@active")).with(func(d *draft) { d.ContextFreeActions = []antelope.Action{a} })
	}
	n.expect(fault.UnaccessibleAPI, free(act.Transfer("alice", "bob", "1 TOK", "")))
	n.expect(fault.UnaccessibleAPI, free(act.Call("eosio.token::retire", "", act.Asset("1 NONE"), antelope.Bytes{})))
	n.expect(fault.UnaccessibleAPI, free(act.Call("eosio.msig::unapprove", "", make(act.Raw, 32))))
	n.expect(fault.UnaccessibleAPI, free(setLimits("alice", 1, 1, 1)))
	// These fail before the contract asks for anything.
	n.expect(fault.AssertMessage, free(act.Transfer("alice", "alice", "1 TOK", "")))
	n.expect(fault.AssertMessage, free(sketch.Action("eosio::reqauth")))
}
