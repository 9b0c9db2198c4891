package snapshot

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// An Extent says how much of a snapshot is kept. Less than the whole is enough
// for questions about accounts, and can run no transaction.
type Extent int

// The extents.
const (
	Whole Extent = iota
	// Searchable leaves out code, and all tables but the change limits and those of the multisig contract.
	Searchable
	// Accounts also leaves out the search by key, and all ABIs but those of these two contracts.
	Accounts
)

var changeLimits = antelope.MustName("limitauthchg")

// subset does not depend on the dialect, which is settled only after the ABIs have gone by.
func (e Extent) subset() *store.Subset {
	s := &store.Subset{}
	if e == Whole {
		return s
	}
	ledger.LeaveOutCode(s)
	tables.LeaveOut(s)
	var contracts []antelope.Name
	for _, d := range []antelope.Dialect{antelope.EOSIO, antelope.Wire} {
		tables.Keep(s, tables.ID{Code: d.System(), Scope: d.System(), Table: changeLimits})
		tables.KeepContract(s, d.Msig())
		contracts = append(contracts, d.System(), d.Msig())
	}
	if e == Accounts {
		ledger.LeaveOutKeyIndex(s)
		ledger.LeaveOutABIs(s, contracts...)
	}
	return s
}

// Reader guards a store that was loaded to this extent: what it lacks is [store.ErrLeftOut].
func (e Extent) Reader(loaded store.Reader) store.Reader { return e.subset().Reader(loaded) }
