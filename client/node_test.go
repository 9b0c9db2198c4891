package client_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

func want(t *testing.T, what string, ok bool) {
	t.Helper()
	if !ok {
		t.Errorf("%s is wrong", what)
	}
}

func TestReadingANode(t *testing.T) {
	chain := topitest.New(t)
	c, ctx, token := chain.Client(), t.Context(), antelope.EOSIO.Token()
	chain.CreateAccount("alice")
	for _, supply := range []string{"1.0 A", "2.0 B", "3.0 C"} {
		testkit.Must(chain.Push(
			chain.Action("eosio.token::create", `["alice","`+supply+`"]`, "eosio.token@active"),
			chain.Action("eosio.token::issue", `["alice","`+supply+`",""]`, "alice@active")))
	}

	b := testkit.Must(antelope.ParseSymbolCode("B"))
	want(t, "all balances", len(testkit.Must(c.CurrencyBalance(ctx, token, alice, 0))) == 3)
	want(t, "one balance", fmt.Sprint(testkit.Must(c.CurrencyBalance(ctx, token, alice, b))) == "[2.0 B]")
	want(t, "stats", testkit.Must(c.CurrencyStats(ctx, token, b)).Issuer == alice)
	want(t, "stats of no token", testkit.Must(c.CurrencyStats(ctx, token, testkit.Must(antelope.ParseSymbolCode("Z")))) == nil)

	rows := c.TableRows(ctx, client.TableQuery{Contract: token, Scope: "alice", Table: antelope.MustName("accounts"), Reverse: true, PageSize: 2})
	want(t, "rows", collect(rows, func(r client.Row) string { return string(r.Data) }) == `{"balance":"3.0 C"} {"balance":"2.0 B"} {"balance":"1.0 A"} `)
	scopes := c.TableScopes(ctx, client.ScopeQuery{Contract: token, PageSize: 1})
	want(t, "scopes", collect(scopes, func(s client.Scope) string { return s.Table.String() }) == "stat stat stat accounts ")

	raw := testkit.Must(c.RawABI(ctx, token))
	_, rawToo, err := c.RawCodeAndABI(ctx, token)
	want(t, "the ABI", err == nil && bytes.Equal(testkit.Must(c.ABI(ctx, token)).Append(nil), raw) && bytes.Equal(raw, rawToo))
	want(t, "no ABI", testkit.Must(c.ABI(ctx, alice)) == nil && len(testkit.Must(c.RawABI(ctx, alice))) == 0)
	want(t, "no code", testkit.Must(c.CodeHash(ctx, alice)) == antelope.Checksum256{})
	want(t, "the APIs", slices.Contains(testkit.Must(c.SupportedAPIs(ctx)), "/v1/chain/get_info"))

	key := testkit.Must(c.Account(ctx, alice)).Authz().Permission(antelope.Owner).Authority.Keys[0].Key
	found := testkit.Must(c.AccountsByAuthorizers(ctx, []antelope.PublicKey{key}, nil))
	want(t, "a key's accounts", len(found) == 1 && found[0].Permission == antelope.Owner && *found[0].Key == key)
	found = testkit.Must(c.AccountsByAuthorizers(ctx, nil, []antelope.Level{{Actor: antelope.EOSIO.System()}}))
	want(t, "an actor's accounts", len(found) > 0 && found[0].Account == antelope.EOSIO.Prods())

	nobody := antelope.MustName("nobody")
	_, noAccount := c.Account(ctx, nobody)
	_, noABI := c.RawABI(ctx, nobody)
	_, noCode := c.CodeHash(ctx, nobody)
	for _, err := range []error{noAccount, noABI, noCode} {
		want(t, fmt.Sprint(err), errors.Is(err, client.ErrNoAccount))
	}
}

func TestSendingToANode(t *testing.T) {
	chain := topitest.New(t)
	c, ctx, dev := chain.Client(), t.Context(), antelope.DevelopmentKey()
	hello := antelope.Action{Account: antelope.EOSIO.Null(), Name: alice, Authorization: []antelope.Level{antelope.MustLevel("eosio@active")}}
	signed := func(delay uint32) *antelope.PackedTransaction {
		trx := chain.Transaction(hello)
		trx.DelaySec = delay
		testkit.Must(0, trx.Sign(chain.ID(), dev))
		return new(trx.Pack(antelope.Zlib))
	}
	want(t, "the keys", len(testkit.Must(c.RequiredKeys(ctx, &chain.Transaction(hello).Transaction, []antelope.PublicKey{dev.Public(), chain.Key("other").Public()}))) == 1)

	first := signed(0)
	want(t, "a dry run", testkit.Must(c.ComputeTransaction(ctx, first)).Actions[0].Act.Name == alice)
	trace := testkit.Must(c.SendTransaction(ctx, first))
	want(t, "a push", testkit.Must(c.PushTransaction(ctx, signed(0))).Receipt.Status == "executed")
	results := testkit.Must(c.PushTransactions(ctx, []*antelope.PackedTransaction{first, signed(0)}))
	want(t, "a batch", results[0].Err != nil && results[1].Err == nil && results[1].Trace.Receipt != nil)
	hello.Authorization = nil
	want(t, "a read", len(testkit.Must(c.SendReadOnlyTransaction(ctx, new(chain.Transaction(hello).Pack(antelope.Uncompressed)))).Actions) == 1)

	hello.Authorization = []antelope.Level{antelope.MustLevel("eosio@active")}
	delayed := testkit.Must(c.SendTransaction2(ctx, signed(5), client.SendOptions{}))
	waiting := collect(c.ScheduledTransactions(ctx), func(s client.ScheduledTransaction) string {
		return fmt.Sprint(s.ID, antelope.NewDecoder(s.Packed).Transaction().DelaySec)
	})
	want(t, "what waits", waiting == delayed.ID.String()+" 5 ")

	chain.Advance(10 * time.Second)
	number := fmt.Sprint(trace.BlockNum)
	block := testkit.Must(c.Block(ctx, number))
	want(t, "the block", block.Transactions[0].ID == trace.ID && testkit.Must(block.Transactions[0].Packed.Unpack()).ID() == trace.ID)
	want(t, "its header", *testkit.Must(c.BlockInfo(ctx, trace.BlockNum)) == block.BlockHeader && *testkit.Must(c.BlockHeaderState(ctx, number)) == block.BlockHeader)
	want(t, "the status", testkit.Must(c.TransactionStatus(ctx, trace.ID)).BlockID == block.ID)
	ran := testkit.Must(c.Block(ctx, fmt.Sprint(delayed.BlockNum+10))).Transactions
	want(t, "the delayed run", len(ran) == 1 && ran[0].ID == delayed.ID && ran[0].Packed == nil)
}

func Example() {
	chain, err := topitest.Start() // or any node's URL below
	if err != nil {
		panic(err)
	}
	defer chain.Close()
	ctx := context.Background()
	c, err := client.New(chain.URL(), client.WithTimeout(time.Minute))
	if err != nil {
		panic(err)
	}

	name, key := antelope.MustName("alice"), antelope.DevelopmentKey()
	if _, err := c.Account(ctx, name); errors.Is(err, client.ErrNoAccount) {
		fmt.Println("alice is free")
	}

	info, err := c.Info(ctx)
	if err != nil {
		panic(err)
	}
	auth, creator := antelope.KeyAuthority(key.Public()), antelope.MustLevel("eosio@active")
	var trx antelope.SignedTransaction
	trx.Actions = append(trx.Actions, antelope.EOSIO.Action(&antelope.NewAccount{Creator: creator.Actor, Name: name, Owner: auth, Active: auth}, creator))
	trx.Expiration = antelope.NewTimePointSec(info.HeadBlockTime.Time().Add(time.Minute))
	trx.SetReferenceBlock(info.LastIrreversibleBlockID)
	if err := trx.Sign(info.ChainID, key); err != nil {
		panic(err)
	}
	packed := trx.Pack(antelope.Uncompressed)
	for range 2 {
		trace, err := c.SendTransaction(ctx, &packed)
		if refusal, ok := errors.AsType[*client.Error](err); ok {
			fmt.Println("refused:", refusal.Name)
		} else if err == nil {
			fmt.Println(trace.Receipt.Status)
		}
	}
	// Output:
	// alice is free
	// executed
	// refused: tx_duplicate
}

func ExampleAccount_Authz() {
	chain, err := topitest.Start()
	if err != nil {
		panic(err)
	}
	defer chain.Close()

	reply, err := chain.Client().Account(context.Background(), antelope.MustName("eosio.prods"))
	if err != nil {
		panic(err)
	}
	account := reply.Authz()
	fmt.Println(reply.HasLinks(), account.Covers(antelope.Active, antelope.MustName("prod.minor")))
	// Output: true true
}
