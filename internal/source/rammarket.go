package source

import (
	"errors"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ram"
)

// The standard contracts' tables that bear on RAM.
var (
	marketTable    = antelope.MustName("rammarket")
	resourcesTable = antelope.MustName("userres")
	votersTable    = antelope.MustName("voters")
	balancesTable  = antelope.MustName("accounts")
)

// marketKey is the symbol 4,RAMCORE, under which the one market is filed.
const marketKey = 0x45524f434d415204

// RAMQuota returns how many bytes an account may use, and how many it does. It
// reports false for an account that has no quota, or none that the source knows.
func (s *Source) RAMQuota(account antelope.Name) (quota, used int64, limited bool) {
	r := s.Resources(account)
	if r == nil || r.RAM.Max < 0 {
		return 0, 0, false
	}
	return int64(r.RAM.Max), int64(r.RAM.Used), true
}

// RAMMarket returns nil for a chain that does not sell RAM as the standard system contract does.
func (s *Source) RAMMarket() (*ram.Market, error) {
	if s.rules.Dialect == antelope.Proton { // its buyrambytes has a price of its own
		return nil, nil
	}
	return s.market()
}

// CoreSymbol returns the token that buys resources: that of the RAM market, or else the dialect's.
func (s *Source) CoreSymbol() antelope.Symbol {
	if m, _ := s.market(); m != nil {
		return m.Tokens.Symbol
	}
	return s.rules.Dialect.CoreSymbol()
}

func (s *Source) market() (*ram.Market, error) {
	if has, err := s.systemHas(marketTable); !has {
		return nil, err
	}
	var m ram.Market
	row, err := s.readRow(s.systemRow(marketTable, marketKey), func(d *antelope.Decoder) uint64 {
		supply := d.Asset()
		m.Bytes = d.Asset().Amount
		d.Uint64() // the reserve's weight, which purchases ignore
		m.Tokens = d.Asset()
		return uint64(supply.Symbol)
	})
	switch {
	case row == nil:
		return nil, err
	case m.Bytes <= 0 || m.Tokens.Amount <= 0 || !m.Tokens.Valid():
		return nil, errors.New("the RAM market has no valid reserves")
	}
	return &m, nil
}

// RAMHolding reads what the system contract has on record of an account's RAM.
func (s *Source) RAMHolding(account antelope.Name) (h ram.Holding, err error) {
	row, err := s.readRow(RowID{s.rules.Dialect.System(), account, resourcesTable, uint64(account)}, func(d *antelope.Decoder) uint64 {
		owner := d.Name()
		d.Asset() // staked for NET
		d.Asset() // and for CPU
		h.Bought = int64(d.Uint64())
		return uint64(owner)
	})
	if err != nil {
		return h, err
	}
	h.HasRow = row != nil
	if has, err := s.systemHas(votersTable); !has {
		return h, err
	}
	_, err = s.readRow(s.systemRow(votersTable, uint64(account)), func(d *antelope.Decoder) uint64 {
		const nameSize, stakeAndWeights, ramManaged = 8, 3*8 + 1, 1
		owner := d.Name()
		d.Name()                            // its proxy
		d.Raw(nameSize * d.Count(nameSize)) // its votes
		d.Raw(stakeAndWeights)
		h.Managed = d.Uint32()&ramManaged != 0
		return uint64(owner)
	})
	return h, err
}

// Funds reads an account's balance of one of the standard token contract's tokens.
func (s *Source) Funds(account antelope.Name, symbol antelope.Symbol) (f ram.Funds, err error) {
	row, err := s.readRow(RowID{s.rules.Dialect.Token(), account, balancesTable, uint64(symbol.Code())}, func(d *antelope.Decoder) uint64 {
		balance := d.Asset()
		f.Amount = balance.Amount
		return uint64(balance.Symbol.Code())
	})
	f.OthersRow = row != nil && row.Payer != account
	return f, err
}
