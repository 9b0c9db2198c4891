package authz_test

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// vault needs two of: the development key, bob, and an hour's wait.
func vault() authz.Checker {
	key := antelope.DevelopmentKey().Public()
	name := antelope.MustName("vault")
	return authz.Checker{State: authz.Accounts{name: authz.NewAccount(name, antelope.KeyAuthority(key), antelope.Authority{
		Threshold: 2,
		Keys:      []antelope.KeyWeight{{Key: key, Weight: 1}},
		Accounts:  []antelope.LevelWeight{{Level: antelope.MustLevel("bob@active"), Weight: 1}},
		Waits:     []antelope.WaitWeight{{Seconds: 3600, Weight: 1}},
	})}}
}

func ExampleChecker_Check() {
	actions := []antelope.Action{{
		Account:       antelope.MustName("eosio.token"),
		Name:          antelope.MustName("transfer"),
		Authorization: []antelope.Level{antelope.MustLevel("vault@active")},
	}}
	evidence := authz.Evidence{Keys: []antelope.PublicKey{antelope.DevelopmentKey().Public()}}

	if refusal, ok := errors.AsType[*authz.Refusal](vault().Check(actions, evidence)); ok {
		fmt.Println(refusal.Name, refusal.Level, refusal.Weight, "of", refusal.Threshold)
	}
	evidence.Delay = time.Hour
	fmt.Println(vault().Check(actions, evidence))
	// Output:
	// unsatisfied_authorization vault@active 1 of 2
	// <nil>
}

func ExampleChecker_ExplainLevel() {
	trace := vault().ExplainLevel(antelope.MustLevel("vault@active"), authz.Evidence{Delay: time.Hour})
	for _, step := range trace.Levels[0].Factors {
		fmt.Println(step.Kind, step.Weight, step.Outcome)
	}
	// Output:
	// wait 1 met
	// key 1 unmet
	// level 1 missing
}

func ExampleChecker_Edit() {
	active := antelope.MustLevel("vault@active")
	account, err := vault().Edit(antelope.EOSIO.Action(&antelope.UpdateAuth{
		Account:    active.Actor,
		Permission: antelope.MustName("pay"),
		Parent:     antelope.Active,
		Authority:  antelope.LevelAuthority(active),
	}, active))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(account.Covers(antelope.Owner, antelope.MustName("pay")))
	// Output: true
}
