package server_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
	"github.com/topi-auth/topi/topitest"
)

func sketched(t *testing.T, text string) *topitest.Chain {
	return topitest.New(t, topitest.WithAccounts(slices.Collect(maps.Values(sketch.Accounts(text)))...))
}

func bare(action, declared string) antelope.Action {
	contract, name, _ := strings.Cut(action, "::")
	return antelope.Action{Account: antelope.MustName(contract), Name: antelope.MustName(name), Authorization: []antelope.Level{antelope.MustLevel(declared)}}
}

// told requires that the detail which clients show starts with the first phrase and goes on to the others.
func told(t *testing.T, err error, phrases ...string) {
	t.Helper()
	e, ok := errors.AsType[*client.Error](err)
	if !ok || len(e.Details) == 0 {
		t.Fatalf("error = %#v", err)
	}
	t.Log(e.Details)
	rest, found := strings.CutPrefix(e.Details[0], phrases[0])
	for _, phrase := range phrases[1:] {
		if found {
			_, rest, found = strings.Cut(rest, phrase)
		}
	}
	if !found {
		t.Errorf("the detail is %q\nwant %q", e.Details[0], phrases)
	}
}

func TestRefusalsExplainThemselves(t *testing.T) {
	c := sketched(t, "alice; app; bank@active = 3: A*2 B C; house@oracle = A; slow@active = 2: A 5s")
	send := func(labels string, actions ...antelope.Action) error {
		var keys []antelope.PrivateKey
		for label := range strings.FieldsSeq(labels) {
			keys = append(keys, c.Key(label))
		}
		_, err := c.Send(c.Transaction(actions...), keys...)
		return err
	}
	spelt := func(label string) string { return antelope.EOSIO.FormatKey(sketch.Key(label)) }
	post := bare("app::post", "alice@active")
	const declares = "transaction declares authority 'alice@active'"

	told(t, send("alice.owner", post), declares, "alice's owner key", "declare alice@owner", spelt("alice.active"))
	told(t, send("A B C", bare("app::post", "bank@active")), "transaction bears irrelevant signatures", "is surplus", "remove signature", "nobody has to sign again")
	told(t, send("A", bare("app::resolve", "house@oracle")), "app::resolve declares irrelevant authority", "nothing links", "topi set action permission house app resolve oracle")
	told(t, send("A", bare("app::post", "slow@active")), "transaction declares", "1 of 2", "a delay of 5s")
	link := c.Action("eosio::linkauth", `{"account":"house","code":"app","type":"resolve","requirement":"oracle"}`, "house@active")
	told(t, send("house.active A", link, bare("app::resolve", "house@oracle")), "app::resolve declares", "only the state before", "send two transactions")

	trx := c.Transaction(post)
	jungle, _ := publicchain.ParseID("jungle4")
	if err := trx.Sign(jungle, c.Key("alice.active")); err != nil {
		t.Fatal(err)
	}
	_, err := c.Send(trx)
	told(t, err, declares, "under the id of Jungle 4 it is by "+spelt("alice.active"), c.ID().String())

	trx = c.Transaction(post)
	if _, err := c.Send(trx, c.Key("alice.active")); err != nil {
		t.Fatal(err)
	}
	_, err = c.Send(trx, c.Key("alice.active"))
	told(t, err, "duplicate transaction", "accepted", "make a distinct one")

	if err := trx.Sign(c.ID(), c.Key("alice.active")); err != nil {
		t.Fatal(err)
	}
	raw := trx.Signatures[0].Append(nil)
	raw[2] |= 0x80
	trx.Signatures[0] = antelope.NewDecoder(raw).Signature()
	packed := trx.Pack(antelope.Uncompressed)
	_, err = c.Client().SendTransaction(t.Context(), &packed)
	told(t, err, "signature 1", "canonical", "Antelope library")

	_, err = c.Client().RequiredKeys(t.Context(), &c.Transaction(post).Transaction, sketch.Keys("alice.owner stranger"))
	told(t, err, declares, spelt("alice.owner")+" is alice's owner key", "declare alice@owner", "Or: sign with "+spelt("alice.active"))
	_, err = c.Client().RequiredKeys(t.Context(), &c.Transaction(post).Transaction, sketch.Keys("stranger"))
	told(t, err, declares, "None of the keys on offer", "sign with "+spelt("alice.active"))
}

func TestRefusedInlineActionNamesTheGrant(t *testing.T) {
	c := sketched(t, "alice; shop")
	c.CreateAccount("ride")
	c.Deploy("ride", wasmtest.Forwarder(), nil)
	pay := func(declared string) error {
		outer := bare("ride::pay", "alice@active")
		outer.Data = bare("shop::charge", declared).Append(nil)
		_, err := c.Send(c.Transaction(outer), c.Key("alice.active"))
		return err
	}
	told(t, pay("alice@active"), "transaction declares authority 'alice@active'", "While handling ride::pay, ride sent shop::charge inline",
		"Signatures do not reach inline actions", "ride@eosio.code",
		"topi set account permission alice ride ride@eosio.code active", "topi set action permission alice shop charge ride", "narrowest", "--add-code")

	// The narrowest grant does what it promises.
	grant := c.Transaction(
		c.Action("eosio::updateauth", `{"account":"alice","permission":"ride","parent":"active",
			"auth":{"threshold":1,"keys":[],"waits":[],"accounts":[{"permission":{"actor":"ride","permission":"eosio.code"},"weight":1}]}}`, "alice@active"),
		c.Action("eosio::linkauth", `{"account":"alice","code":"shop","type":"charge","requirement":"ride"}`, "alice@active"))
	if _, err := c.Send(grant, c.Key("alice.active")); err != nil {
		t.Fatal(err)
	}
	told(t, pay("alice@active"), "transaction declares", "have the contract declare alice@ride")
	if err := pay("alice@ride"); err != nil {
		t.Error(err)
	}
}

func TestMultisigRefusalsKeepTheAssertionAndAddAdvice(t *testing.T) {
	c := sketched(t, "bank@active = 2: bob@owner carol@active dave@active; bob; carol; dave")
	msig := func(action, declared, arguments string) error {
		_, err := c.Send(c.Transaction(c.Action("eosio.msig::"+action, arguments, declared)), c.Key(strings.Replace(declared, "@", ".", 1)))
		return err
	}
	level := func(text string) string {
		l := antelope.MustLevel(text)
		return fmt.Sprintf(`{"actor":"%s","permission":"%s"}`, l.Actor, l.Permission)
	}
	propose := func(requested ...string) error {
		for i := range requested {
			requested[i] = level(requested[i])
		}
		trx, _ := c.Transaction(bare("bank::pay", "bank@active")).Transaction.MarshalJSON()
		return msig("propose", "dave@active", fmt.Sprintf(`{"proposer":"dave","proposal_name":"pay","requested":[%s],"trx":%s}`, strings.Join(requested, ","), trx))
	}
	approve := func(by string) error {
		return msig("approve", by, `{"proposer":"dave","proposal_name":"pay","level":`+level(by)+`}`)
	}

	const failed = "assertion failure with message: transaction authorization failed"
	told(t, propose("carol@active"), failed, "Even with every requested approval", "1 of the 2", "also request any one of these: bob@owner; dave@active")
	if err := errors.Join(propose("bob@owner", "carol@active", "dave@active"), approve("carol@active")); err != nil {
		t.Fatal(err)
	}
	err := approve("bob@active")
	told(t, err, "assertion failure with message: approval is not on the list of requested approvals",
		"The proposal asks for bob@owner", "topi multisig approve dave pay bob@owner")
	err = msig("exec", "dave@active", `{"proposer":"dave","proposal_name":"pay","executer":"dave"}`)
	told(t, err, failed, "bank@active has weight 1 of the 2", "any one of these: bob@owner; dave@active")
}
