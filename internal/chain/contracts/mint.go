package contracts

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// These write the rows of a token contract, built in or not, without running it.

// CreateToken stores a token that does not exist yet, with no supply.
func CreateToken(l tables.Ledger, contract, issuer antelope.Name, maximum antelope.Asset) error {
	stats := TokenStats{Supply: antelope.Asset{Symbol: maximum.Symbol}, MaxSupply: maximum, Issuer: issuer}
	code := maximum.Symbol.Code()
	return statsIndex(contract, code).Insert(l, tables.Row{Primary: uint64(code), Payer: contract, Data: stats.encode()})
}

// Mint gives an owner a first balance, in the token's own symbol, and adds it to the
// supply. It raises the maximum supply if that leaves no room. A supply that would
// outgrow an asset, as on test chains that issue all they can, stays as it is.
func Mint(l tables.Ledger, contract, owner antelope.Name, quantity antelope.Asset) error {
	code := quantity.Symbol.Code()
	index := statsIndex(contract, code)
	row, _, err := index.Get(l.State(), uint64(code))
	if err != nil {
		return err
	}
	stats, err := decodeStats(row.Data)
	if err != nil {
		return err
	}
	raised := stats.Supply
	raised.Amount += quantity.Amount
	if raised.Valid() {
		stats.Supply = raised
	}
	stats.MaxSupply.Amount = max(stats.MaxSupply.Amount, stats.Supply.Amount)
	standard := stats.encode()
	ownFields := row.Data[len(standard):]
	if _, err := index.Update(l, row, samePayer, append(standard, ownFields...)); err != nil {
		return err
	}
	balances := tables.Index{ID: tables.ID{Code: contract, Scope: owner, Table: AccountsTable}}
	return balances.Insert(l, tables.Row{Primary: uint64(code), Payer: owner, Data: quantity.Append(nil)})
}

func statsIndex(contract antelope.Name, code antelope.SymbolCode) tables.Index {
	return tables.Index{ID: tables.ID{Code: contract, Scope: antelope.Name(code), Table: StatsTable}}
}
