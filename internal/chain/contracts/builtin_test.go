package contracts_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
)

// The hashes are those that get_raw_abi gives for the contracts that come with Leap.
func TestABIsAreThoseOfTheReferenceContracts(t *testing.T) {
	d := antelope.EOSIO
	for account, want := range map[antelope.Name]string{
		d.Token(): "962d32224f5917a954c7dc11ac8e175b96ae4d60968003b3a23590d9d3992c7e",
		d.Msig():  "8d6a32bd23e57a40da9100108605d2ce783dd9bec328fbe17af5fd7c0bf9ad44",
	} {
		if got := fmt.Sprintf("%x", sha256.Sum256(contracts.Builtin(d, account).ABI)); got != want {
			t.Errorf("%s: got %s, want %s", account, got, want)
		}
	}
}
