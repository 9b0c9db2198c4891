package question_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func TestWhoCountsTheSignaturesPresent(t *testing.T) {
	src := sketched.Source("dao@active = 2: A B")
	id, err := publicchain.ParseID("wax")
	if err != nil {
		t.Fatal(err)
	}
	trx := antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{
		{Account: antelope.MustName("dao"), Name: antelope.MustName("pay"), Authorization: []antelope.Level{antelope.MustLevel("dao@active")}},
	}}}
	if err := trx.Sign(id, testkit.Key("A")); err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(trx)
	if err != nil {
		t.Fatal(err)
	}
	for chain, missing := range map[string]int{"wax": 1, "": 1, "eos": 2} {
		r, err := question.Who{Transaction: text, ChainID: chain}.Run(src)
		if err != nil || len(r.Sets) != 1 || len(r.Sets[0].Keys) != missing || !slices.Contains(r.Sets[0].Keys, sketch.Key("B")) {
			t.Errorf("chain %q: %+v, %v; want %d missing", chain, r, err, missing)
		}
	}
}
