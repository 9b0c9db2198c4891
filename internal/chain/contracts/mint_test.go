package contracts_test

import (
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// unbilled is a tables.Ledger that charges nobody.
type unbilled struct{ state store.Writer }

func (u unbilled) State() store.Writer                { return u.state }
func (unbilled) ChargeRAM(antelope.Name, int64) error { return nil }

func TestMintFindsRoomInTheSupply(t *testing.T) {
	const largest = "4611686018427387903 PTS"
	token, first, second := antelope.EOSIO.Token(), antelope.MustName("first"), antelope.MustName("second")
	db := testkit.Must(store.Open(store.Options{}))
	defer db.Close()
	empty := testkit.Must(db.Snapshot())
	defer empty.Close()
	for _, c := range []struct{ maximum, held, wantSupply, wantMaximum string }{
		{"100 PTS", "90 PTS", "95 PTS", "100 PTS"},
		{"100 PTS", "100 PTS", "105 PTS", "105 PTS"},
		{largest, largest, largest, largest},
	} {
		l, five := unbilled{store.Over(empty)}, act.Asset("5 PTS")
		for _, err := range []error{
			contracts.CreateToken(l, token, first, act.Asset(c.maximum)),
			contracts.Mint(l, token, first, act.Asset(c.held)),
			contracts.Mint(l, token, second, five),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		stats, _, err := contracts.ReadStats(l.state, token, five.Symbol.Code())
		if err != nil || stats.Supply.String() != c.wantSupply || stats.MaxSupply.String() != c.wantMaximum {
			t.Errorf("%+v: %+v, %v", c, stats, err)
		}
		if got := testkit.Must(contracts.Balances(l.state, token, second)); len(got) != 1 || got[0] != five {
			t.Errorf("%+v: the balance is %v", c, got)
		}
	}
}
