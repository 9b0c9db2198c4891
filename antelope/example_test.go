package antelope_test

import (
	"fmt"
	"log"

	"github.com/topi-auth/topi/antelope"
)

func ExampleAuthority() {
	twoOfThree := antelope.Authority{Threshold: 2, Accounts: []antelope.LevelWeight{
		{Level: antelope.MustLevel("carol@active"), Weight: 1},
		{Level: antelope.MustLevel("alice@active"), Weight: 1},
		{Level: antelope.MustLevel("bob@active"), Weight: 1},
	}}
	fmt.Println(twoOfThree.Validate())
	fmt.Println(twoOfThree.Sorted().Validate())
	// Output:
	// accounts are not sorted by value: alice@active must come before carol@active
	// <nil>
}

func ExampleSignedTransaction_Sign() {
	var chainID antelope.Checksum256 // from the node's get_info
	alice := antelope.MustLevel("alice@active")

	var trx antelope.SignedTransaction
	trx.Actions = []antelope.Action{antelope.EOSIO.Action(&antelope.LinkAuth{
		Account: alice.Actor, Contract: antelope.MustName("social"), Permission: antelope.MustName("publish"),
	}, alice)}
	if err := trx.Sign(chainID, antelope.DevelopmentKey()); err != nil {
		log.Fatal(err)
	}

	keys, err := trx.Keys(chainID)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(antelope.EOSIO.FormatKey(keys[0]))
	// Output: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
}
