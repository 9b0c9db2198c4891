package ask_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/sketch"
	"github.com/topi-auth/topi/internal/ask"
	"github.com/topi-auth/topi/internal/network"
	"github.com/topi-auth/topi/internal/testenv"
)

func TestWhoCountsTheSignaturesPresent(t *testing.T) {
	src := sketch.Source("dao@active = 2: A B")
	id, err := network.ParseID("wax")
	if err != nil {
		t.Fatal(err)
	}
	trx := antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{
		{Account: antelope.MustName("dao"), Name: antelope.MustName("pay"), Authorization: []antelope.Level{antelope.MustLevel("dao@active")}},
	}}}
	if err := trx.Sign(id, testenv.Key("A")); err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(trx)
	if err != nil {
		t.Fatal(err)
	}
	for chain, missing := range map[string]int{"wax": 1, "": 1, "eos": 2} {
		r, err := ask.Who{Transaction: text, ChainID: chain}.Run(src, 0)
		if err != nil || len(r.Sets) != 1 || len(r.Sets[0].Keys) != missing || !slices.Contains(r.Sets[0].Keys, sketch.Key("B")) {
			t.Errorf("chain %q: %+v, %v; want %d missing", chain, r, err, missing)
		}
	}
}
