package explain_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/publicchain"
)

const (
	unsatisfied   = "unsatisfied_authorization"
	irrelevantSig = "tx_irrelevant_sig"
	irrelevant    = "irrelevant_auth_exception"
)

var post = action("social::post", "alice@active")

func TestOwnerKeyForActive(t *testing.T) {
	w := newWorld("alice; social")
	want(t, w.check(t, transaction(t, "alice.owner", post)), unsatisfied, explain.ParentKey,
		"is by alice's owner key", "declare alice@owner instead of alice@active", "signed again", "sign instead with alice.active", "documentation")

	c := w.World()
	c.ParentsSatisfy = true
	r, _ := explain.Check(c, transaction(t, "alice.owner", post))
	want(t, r, "authorized", "")
	if r.Tree[0].Text != "satisfied by alice@owner" {
		t.Errorf("with parents satisfying, the tree says %q", r.Tree[0].Text)
	}
}

func TestOwnerKeyOfAMember(t *testing.T) {
	r := newWorld("bank@active = bob@active; bob").check(t, explain.Question{Level: level("bank@active"), Keys: keys("bob.owner")})
	want(t, r, unsatisfied, explain.ParentKey, "bob's owner key, and a parent's key does not satisfy bob@active", "sign instead with bob.active (bob@active)")
}

func TestSignedForAnotherChain(t *testing.T) {
	w := newWorld("alice@active = K1; social")
	wax, _ := publicchain.ParseID("wax")
	q := explain.Question{ChainID: chainID, Transaction: signed(t, wax, "K1", post)}
	want(t, w.check(t, q), unsatisfied, explain.WrongChain, "in none of the authorities", "under the id of WAX it is by K1", "sign again", chainID.String())

	q.ChainID = antelope.Checksum256{}
	want(t, w.check(t, q), "authorized", "", "those of WAX")

	q = transaction(t, "K1", post)
	q.Transaction.Expiration++
	want(t, w.check(t, q), unsatisfied, explain.StrangeKey, "no public chain's id", "changed after it was signed", "chain id other than", "sign instead with K1")

	q.ChainID = antelope.Checksum256{}
	if _, err := explain.Check(w.World(), q); !errors.Is(err, explain.ErrNoChainID) {
		t.Errorf("with no chain id that fits: %v", err)
	}
}

func TestSurplusSignature(t *testing.T) {
	w := newWorld("alice@active = 3: K1*2 K2 K3; social")
	r := w.check(t, transaction(t, "K2 K3 K1", post))
	surplus := w.Accounts[name("alice")].Permission(antelope.Active).Authority.Keys
	place, label := "1", "K2"
	if w.Labels[surplus[2].Key] == "K3" || w.Labels[surplus[0].Key] == "K2" {
		place, label = "2", "K3"
	}
	want(t, r, irrelevantSig, "unused-keys", "Signature "+place+" ("+label+") is surplus", "remove signature "+place, "nobody has to sign again")
}

func TestSignersThatReplaceOthersAreOfferedToo(t *testing.T) {
	r := newWorld("alice@active = 2: K1 K2 K3*2").check(t, explain.Question{Level: level("alice@active"), Keys: keys("K1")})
	want(t, r, unsatisfied, "unsatisfied", "Fix: also sign with K2", "Or: sign instead with K3")
}

func TestNoLink(t *testing.T) {
	w := newWorld("house@oracle = K1; game")
	resolve := action("game::resolve", "house@oracle")
	r := w.check(t, transaction(t, "K1", resolve))
	want(t, r, irrelevant, "below-minimum", "the minimum is house@active, because nothing links game::resolve",
		"topi set action permission house game resolve oracle -p house@active", "declare house@active")
	if err := apply(w.World(), w, []antelope.Action{resolve}, authz.Evidence{Keys: keys("K1")}, r.Remedies[0], 0); err != nil {
		t.Error(err)
	}
}

func TestWhereTheMinimumComesFrom(t *testing.T) {
	w := newWorld("house@oracle = K1; house@oracle -> game::resolve; house@owner -> vault; house@eosio.any -> game::ping; game; vault; eosio")
	update := antelope.EOSIO.Action(&antelope.UpdateAuth{Account: name("house"), Permission: name("new"), Parent: name("oracle")}, level("house@oracle"))
	r := w.check(t, transaction(t, "K1",
		action("game::resolve", "house@oracle"), action("vault::open", "house@oracle"), action("game::ping", "house@oracle"), update))
	for i, want := range []string{"link authorized", "contract-link refused", "any-link authorized", "native authorized"} {
		if m := r.Minimums[i]; string(m.Basis)+" "+string(m.Verdict) != want {
			t.Errorf("action %d: %+v, want %s", i, m, want)
		}
	}
	says(t, r.Brief(), "the minimum is house@owner, because vault::* is linked to it", "vault open oracle -p house@owner")
}

func TestWaitClosesTheGap(t *testing.T) {
	w := newWorld("alice@active = 2: K1 5s")
	q := explain.Question{Level: level("alice@active"), Keys: keys("K1")}
	want(t, w.check(t, q), unsatisfied, "unsatisfied", "weight 1 of the 2", "a delay of 5s")
	w.Rules.NoDelays = true
	want(t, w.check(t, q), unsatisfied, "unsatisfied", "only by a proposal, through eosio.msig")
	q.Delay = 5 * time.Second
	want(t, w.check(t, q), "transaction_exception", explain.Reason(authz.NoDelays))
	w.Rules.NoDelays = false
	want(t, w.check(t, q), "authorized", "")
}

func TestInlineAction(t *testing.T) {
	w := newWorld("alice; ride; token")
	q := explain.Question{Level: level("alice@active"), Contract: name("token"), Action: name("transfer"), Code: name("ride"), Keys: keys("alice.active")}
	r := w.check(t, q)
	want(t, r, unsatisfied, explain.MissingGrant, "Signatures do not reach inline actions", "ride@eosio.code", "missing from alice@active",
		"topi set account permission alice ride ride@eosio.code active -p alice@active", "topi set action permission alice token transfer ride",
		"narrowest", "topi set account permission alice active ride --add-code", "everything that alice@active can")
	for _, remedy := range r.Remedies {
		e := authz.Evidence{Approved: levels("ride@eosio.code")}
		if err := apply(w.World(), w, []antelope.Action{action("token::transfer", "alice@active")}, e, remedy, 0); err != nil {
			t.Errorf("%s: %v", remedy.Text, err)
		}
	}

	want(t, newWorld("alice@pay = ride@eosio.code; alice@pay -> token; ride; token").check(t, q), unsatisfied, explain.MissingGrant, "declare alice@pay")
	want(t, newWorld("alice@ride = K1; alice@inline = K1; ride; token").check(t, q), unsatisfied, explain.MissingGrant, "declare alice@inline1 instead")
	w.Accounts[name("ride")].Privileged = true
	want(t, w.check(t, q), "authorized", "", "privileged")
}

func TestAnUnprivilegedMultisigContractIsOfferedNoGrant(t *testing.T) {
	w := newWorld("alice@active = K1; eosio.msig")
	r := w.check(t, explain.Question{Level: level("alice@active"), Code: name("eosio.msig")})
	want(t, r, unsatisfied, explain.MissingGrant, "eosio::setpriv")
	if len(r.Remedies) > 0 {
		t.Errorf("remedies: %+v", r.Remedies)
	}
}

func TestKeyAndCodeNeverCombine(t *testing.T) {
	w := newWorld("alice@active = 2: K1 app@eosio.code; app")
	q := explain.Question{Level: level("alice@active"), Keys: keys("K1")}
	want(t, w.check(t, q), unsatisfied, "unsatisfied", "an inline action carries no keys")
	q.Code = name("app")
	want(t, w.check(t, q), unsatisfied, explain.MissingGrant, "weight 1 of the 2")
}

func TestCreatedAndUsedInOneTransaction(t *testing.T) {
	d, active := antelope.EOSIO, level("house@active")
	create := d.Action(&antelope.UpdateAuth{Account: name("house"), Permission: name("oracle"), Parent: antelope.Active, Authority: antelope.KeyAuthority(keys("K1")[0])}, active)
	link := d.Action(&antelope.LinkAuth{Account: name("house"), Contract: name("game"), Action: name("resolve"), Permission: name("oracle")}, active)
	use := action("game::resolve", "house@oracle")

	want(t, newWorld("house; game; eosio").check(t, transaction(t, "house.active K1", create, link, use)), "transaction_exception", explain.SameTransaction,
		"only the state before the transaction", "house@oracle does not exist yet", "send two transactions",
		"actions 1 to 2, signed with house.active;", "action 3, signed with K1.")
	want(t, newWorld("house@oracle = K1; game; eosio").check(t, transaction(t, "house.active K1", link, use)), irrelevant, explain.SameTransaction,
		"the minimum is house@active", "send two")
	// An edit that has nothing to do with the refusal is not blamed.
	want(t, newWorld("house@oracle = K1; game; eosio").check(t, transaction(t, "house.active K1", create, use)), irrelevant, "below-minimum")
}

func TestSignatureThatIsNotCanonical(t *testing.T) {
	q := transaction(t, "K1", post)
	// (r, -s) with the other recovery id is by the same key, and has its top bit set.
	raw := q.Transaction.Signatures[0].Append(nil)
	var s secp256k1.ModNScalar
	s.SetByteSlice(raw[34:])
	s.Negate().PutBytesUnchecked(raw[34:])
	raw[1] = 31 + ((raw[1] - 31) ^ 1)
	q.Transaction.Signatures[0] = antelope.NewDecoder(raw).Signature()
	want(t, newWorld("alice@active = K1; social").check(t, q), "assert_exception", explain.BadSignature, "by the right key, K1", "not in the canonical form", "sign again")
}

func TestSignedTwice(t *testing.T) {
	q := transaction(t, "K1", post)
	q.Transaction.Signatures = append(q.Transaction.Signatures, q.Transaction.Signatures[0])
	want(t, newWorld("alice@active = K1; social").check(t, q), "tx_duplicate_sig", explain.BadSignature, "signatures 1 and 2", "keep one")
}

func TestApprovalByTheWrongLevel(t *testing.T) {
	a := explain.Vote{Proposer: name("alice"), Proposal: name("pay"), Level: level("bob@active"), Requested: levels("bob@owner carol@active")}
	says(t, a.Refusal(), "asks for bob@owner", "topi multisig approve alice pay bob@owner -p bob@owner")
	a.Level = level("dave@active")
	says(t, a.Refusal(), "does not ask for dave@active", "bob@owner and carol@active")
	a.Provided = levels("dave@active")
	says(t, a.Refusal(), "already")
	a.Level, a.Unapprove = level("dave@owner"), true
	says(t, a.Refusal(), "approved as dave@active", "unapprove")
}

func TestTooFewApprovals(t *testing.T) {
	w := newWorld("bank@active = 2: bob@active carol@active dave@active; fund@active = 3: bob@active erin@active*2; bob; carol; dave; erin; token")
	l := explain.Advisor{World: w.World()}
	one := &antelope.Transaction{Actions: []antelope.Action{action("token::transfer", "bank@active")}}
	says(t, l.Exec(one, levels("bob@active"), levels("carol@active dave@active"), nil),
		"bank@active has weight 1 of the 2", "any one of these: carol@active; dave@active.")

	both := &antelope.Transaction{Actions: []antelope.Action{action("token::transfer", "bank@active fund@active")}}
	says(t, l.Exec(both, levels("bob@active"), levels("carol@active dave@active erin@active"), nil),
		"bank@active has weight 1 of the 2", "fund@active has weight 1 of the 3", "carol@active; erin@active")
	says(t, l.Exec(one, levels("bob@active"), nil, levels("carol@active")), "carol@active approved and then invalidated")
	says(t, l.Propose(one, levels("bob@owner carol@active")), "bob@owner does not count", "also request any one of these: bob@active; dave@active")
	want(t, explain.Proposal(w.World(), one, levels("bob@active dave@active"), nil), "authorized", "")
}

func TestKeyMarkedInAFailedBranch(t *testing.T) {
	w := newWorld("top@active = a@active b@active; a@active = 2: b@active K2; b@active = K1")
	want(t, w.check(t, explain.Question{Level: level("top@active"), Keys: keys("K1")}), irrelevantSig, explain.FailedBranch,
		"K1 is needed, and yet", "for b@active inside a@active", "also sign with K2", "through eosio.msig, and approve as b@active")
}

func TestMemberFirstMetInACycle(t *testing.T) {
	w := newWorld("top@active = 2: a@active b@active; a@active = b@active c@active; b@active = a@active; c@active = K1")
	want(t, w.check(t, explain.Question{Level: level("top@active"), Keys: keys("K1")}), unsatisfied, "unsatisfied",
		"b@active would be satisfied on its own", "through eosio.msig", "b@active leads back to a@active")
}

func TestTooDeep(t *testing.T) {
	w := newWorld("a@active = b@active; b@active = c@active; c@active = d@active; d@active = e@active; e@active = f@active; f@active = g@active; g@active = K1")
	r := w.check(t, explain.Question{Level: level("a@active"), Keys: keys("K1")})
	want(t, r, unsatisfied, "unsatisfied", "g@active would be satisfied, but it lies 6 hops", "through eosio.msig")
	if strings.Contains(r.Cause, "none of the authorities") {
		t.Errorf("K1 is called a stranger: %s", r.Cause)
	}
	want(t, w.check(t, explain.Question{Level: level("b@active"), Keys: keys("K1")}), "authorized", "")
}

func TestMissingPermission(t *testing.T) {
	want(t, newWorld("alice@ops = K1").check(t, explain.Question{Level: level("alice@opps"), Keys: keys("K1")}), "transaction_exception", "missing-permission",
		"alice has active, ops and owner", "declare alice@ops")
}

func TestAuthorizedButBoundToFail(t *testing.T) {
	remove := antelope.EOSIO.Action(&antelope.DeleteAuth{Account: name("alice"), Permission: name("ops")}, level("alice@active"))
	q := transaction(t, "alice.active", remove)
	q.Transaction.Signatures, q.Keys = nil, keys("alice.active")
	q.Transaction.Expiration, q.Now = 1, time.Unix(2, 0)
	want(t, newWorld("alice@ops = K1; alice@ops -> app; eosio").check(t, q), "authorized", "", "will fail when it runs", "expired")
}
