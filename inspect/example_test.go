package inspect_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/inspect"
	"github.com/topi-auth/topi/topitest"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleSource_Explain() {
	blog := must(inspect.Open(inspect.Options{Files: []string{"../examples/blog.yaml"}}))
	r := must(blog.Explain(context.Background(), inspect.Question{
		Level:    antelope.MustLevel("alice@publish"),
		Contract: antelope.MustName("social"), Action: antelope.MustName("post"),
		Keys: []antelope.PublicKey{must(blog.Key("ann"))},
	}))
	fmt.Println(r.Verdict == inspect.Authorized, r.Error)
	fmt.Println(r.Cause)
	fmt.Println(r.Remedies[0].Text)
	// Output:
	// false unsatisfied_authorization
	// alice@publish has weight 1 of the 2 it needs.
	// Also sign with ben (alice@publish).
}

func ExampleSource_Who() {
	treasury := must(inspect.Open(inspect.Options{Files: []string{"../examples/treasury.yaml"}}))
	r := must(treasury.Who(context.Background(), inspect.Query{
		Level: antelope.MustLevel("treasury@active"),
		Have:  []antelope.PublicKey{must(treasury.Key("alice-active"))},
	}))
	for _, way := range r.Sets {
		fmt.Println("still needs", way.ListedBy)
	}
	fmt.Println("complete:", r.Complete)
	// Output:
	// still needs [bob@active]
	// still needs [carol@active]
	// complete: true
}

func ExampleSource_Audit() {
	// Any authz.State will do. Here a wait was meant to hold the key back, and stands beside it instead.
	key := antelope.MustPublicKey("PUB_K1_7T125prMnG9187t2fAsh6gcj8ESfRLn16isCSdUZEU3EmzeP9y")
	timeLock := antelope.KeyAuthority(key)
	timeLock.Waits = []antelope.WaitWeight{{Seconds: 3600, Weight: 1}}
	vault := authz.NewAccount(antelope.MustName("vault"), antelope.KeyAuthority(key), timeLock)

	src := inspect.Over(authz.Rules{}, authz.Accounts{vault.Name: vault})
	r := must(src.Audit(context.Background(), vault.Name))
	fmt.Println("safe:", r.Complete && !r.Reaches(inspect.SeverityError))
	fmt.Println(r.Findings[0].Permission, r.Findings[0].Message)
	// Output:
	// safe: false
	// vault@active Anyone can sign for it with no key after 1h: waits alone reach the threshold.
}

func ExampleSource_Plan() {
	chain := must(topitest.Start()) // in place of a real node
	defer chain.Close()
	chain.CreateAccount("alice", "bob", "team")

	src := must(inspect.Open(inspect.Options{Node: chain.Client()}))
	p := must(src.Plan(context.Background(), []byte(`
version: 1
accounts:
  team:
    owner: {threshold: 2, signers: [alice@owner, bob@owner]}
    active: {threshold: 1, signers: [alice@active, bob@active]}
`), inspect.PlanOptions{}))
	if len(p.Problems) > 0 || p.Impact.Blocked() {
		fmt.Println("not safe to send")
		return
	}
	for _, t := range p.Transactions {
		for _, step := range t.Steps {
			fmt.Println(step.Text, "as", step.As)
		}
		must(chain.Push(t.Actions()...))
	}
	// Output:
	// set team@owner as team@owner
	// set team@active as team@owner
}

func ExampleErrorCode() {
	chain := must(topitest.Start())
	defer chain.Close()
	chain.CreateAccount("alice")

	unsigned := chain.Transaction(chain.Action("alice::hi", "", "alice@active"))
	_, err := chain.Send(unsigned)
	fmt.Println(errors.Is(err, inspect.ErrUnsatisfied), errors.Is(err, inspect.ErrExpired))
	fmt.Println(inspect.ErrUnsatisfied.Code(), inspect.ErrUnsatisfied)
	// Output:
	// true false
	// 3090003 unsatisfied_authorization
}

func ExampleSource_Simulate() {
	chain := must(topitest.Start()) // in place of a real node
	defer chain.Close()
	chain.CreateAccount("alice", "bob")
	must(chain.Push(
		chain.Action("eosio.token::create", `["alice", "100.0000 EOS"]`, "eosio.token@active"),
		chain.Action("eosio.token::issue", `["alice", "100.0000 EOS", ""]`, "alice@active")))

	src := must(inspect.Open(inspect.Options{Node: chain.Client()}))
	pay := antelope.Transaction{Actions: []antelope.Action{
		chain.Action("eosio.token::transfer", `["alice", "bob", "30.0000 EOS", ""]`, "alice@active"),
	}}
	r := must(src.Simulate(context.Background(), inspect.Simulation{Transaction: &pay}))
	fmt.Println(r.Outcome, r.Complete(), r.LocksOut())
	for _, b := range r.Balances {
		fmt.Println(b.Account, "goes from", b.Before, "to", b.After)
	}
	// Output:
	// executes true false
	// alice goes from 100.0000 EOS to 70.0000 EOS
	// bob goes from 0.0000 EOS to 30.0000 EOS
}
