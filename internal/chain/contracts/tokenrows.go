package contracts

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
)

// A token contract's tables. Both are keyed by the symbol's code.
var (
	// AccountsTable holds balances, in the owner's scope.
	AccountsTable = antelope.MustName("accounts")
	// StatsTable holds TokenStats, in the scope of the symbol's code.
	StatsTable = antelope.MustName("stat")
)

// TokenStats is a row of StatsTable.
type TokenStats struct {
	Supply    antelope.Asset `json:"supply"`
	MaxSupply antelope.Asset `json:"max_supply"`
	Issuer    antelope.Name  `json:"issuer"`
}

func (s TokenStats) encode() []byte { return s.Issuer.Append(s.MaxSupply.Append(s.Supply.Append(nil))) }

func decodeStats(row []byte) (TokenStats, error) {
	d := antelope.NewDecoder(row)
	return TokenStats{d.Asset(), d.Asset(), d.Name()}, rowError(d, StatsTable)
}

func decodeBalance(row []byte) (antelope.Asset, error) {
	d := antelope.NewDecoder(row)
	return d.Asset(), rowError(d, AccountsTable)
}

func rowError(d *antelope.Decoder, table antelope.Name) error {
	if d.Err() != nil {
		return fault.ContractTableQuery.Errorf("a row of table %s is not in the standard layout: %w", table, d.Err())
	}
	return nil
}

// Balances returns what an owner holds in a token contract, built in or not.
func Balances(r store.Reader, contract, owner antelope.Name) ([]antelope.Asset, error) {
	balances := []antelope.Asset{}
	err := tables.Rows(r, tables.ID{Code: contract, Scope: owner, Table: AccountsTable}, func(row tables.Row) error {
		balance, err := decodeBalance(row.Data)
		balances = append(balances, balance)
		return err
	})
	return balances, err
}

// ReadStats returns a token's supply and issuer; ok is false if there is no
// such token.
func ReadStats(r store.Reader, contract antelope.Name, code antelope.SymbolCode) (stats TokenStats, ok bool, err error) {
	row, ok, err := statsIndex(contract, code).Get(r, uint64(code))
	if !ok {
		return TokenStats{}, false, err
	}
	stats, err = decodeStats(row.Data)
	return stats, err == nil, err
}
