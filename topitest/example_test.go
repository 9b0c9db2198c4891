package topitest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/topitest"
)

func Example() {
	chain, err := topitest.Start() // in a test: chain := topitest.New(t)
	if err != nil {
		log.Fatal(err)
	}
	defer chain.Close()

	chain.CreateAccount("alice", "bob")
	_, err = chain.Push(
		chain.Action("eosio.token::create", `["alice", "100.0000 EOS"]`, "eosio.token@active"),
		chain.Action("eosio.token::issue", `["alice", "10.0000 EOS", ""]`, "alice@active"),
	)
	if err != nil {
		log.Fatal(err)
	}
	pay := chain.Action("eosio.token::transfer",
		`{"from": "alice", "to": "bob", "quantity": "1.0000 EOS", "memo": "rent"}`, "alice@active")

	// Bob's key does not speak for Alice.
	_, err = chain.Send(chain.Transaction(pay), chain.Key("bob@active"))
	if refusal, ok := errors.AsType[*client.Error](err); ok {
		fmt.Println(refusal.Name)
	}

	// Hers does. With a delay, the payment waits for the clock.
	trx := chain.Transaction(pay)
	trx.DelaySec = 24 * 60 * 60
	if _, err := chain.Send(trx, chain.Key("alice@active")); err != nil {
		log.Fatal(err)
	}
	for range 2 {
		chain.Advance(12 * time.Hour)
		fmt.Println(chain.Client().CurrencyBalance(context.Background(), antelope.EOSIO.Token(), antelope.MustName("bob"), 0))
	}
	// Output:
	// unsatisfied_authorization
	// [] <nil>
	// [1.0000 EOS] <nil>
}

func ExampleWithFork() {
	// This stands for a real node, on which only the treasury's own key can spend.
	node, err := topitest.Start()
	if err != nil {
		log.Fatal(err)
	}
	defer node.Close()
	node.CreateAccount("treasury", "alice")
	_, err = node.Push(
		node.Action("eosio.token::create", `["treasury", "100.0000 EOS"]`, "eosio.token@active"),
		node.Action("eosio.token::issue", `["treasury", "100.0000 EOS", ""]`, "treasury@active"),
	)
	if err != nil {
		log.Fatal(err)
	}

	fork, err := topitest.Start(topitest.WithFork(node.URL()), topitest.WithImpersonation())
	if err != nil {
		log.Fatal(err)
	}
	defer fork.Close()
	show := func(label string, chain *topitest.Chain) {
		balance, err := chain.Client().CurrencyBalance(context.Background(), antelope.EOSIO.Token(), antelope.MustName("treasury"), 0)
		fmt.Println(label, balance, err)
	}

	saved := fork.Save()
	if _, err := fork.Push(fork.Action("eosio.token::transfer", `["treasury", "alice", "60.0000 EOS", ""]`, "treasury@active")); err != nil {
		log.Fatal(err)
	}
	show("fork:", fork)
	show("node:", node)
	fork.Revert(saved)
	show("reverted:", fork)
	// Output:
	// fork: [40.0000 EOS] <nil>
	// node: [100.0000 EOS] <nil>
	// reverted: [100.0000 EOS] <nil>
}
