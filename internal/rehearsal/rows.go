package rehearsal

import (
	"bytes"
	"encoding/json"
	"sort"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// rows fills in the balances, and the other rows that changed.
func (c *comparison) rows(written []tables.RowID, sub subject) error {
	for _, id := range written {
		if p := sub.proposal; p != nil && id.Code == c.dialect.Msig() && id.Scope == p.Proposer && id.Primary == uint64(p.Name) {
			continue // that a proposal goes when it is executed is no news
		}
		before, err := rowData(c.before, id)
		if err != nil {
			return err
		}
		after, err := rowData(c.after, id)
		if err != nil {
			return err
		}
		switch {
		case (before == nil) == (after == nil) && bytes.Equal(before, after):
		case c.balance(id, before, after):
		case len(c.Rows) == limits.RehearsalRows || c.room <= 0:
			c.MoreRows++
		default:
			row := Row{id.Code, id.Scope, id.Table, id.Primary, c.rowJSON(c.before, id.ID, before), c.rowJSON(c.after, id.ID, after)}
			c.Rows, c.room = append(c.Rows, row), c.room-len(row.Before)-len(row.After)
		}
	}
	return nil
}

// rowData returns nil if there is no such row.
func rowData(state *ledger.View, id tables.RowID) ([]byte, error) {
	row, ok, err := tables.Get(state.Reader(), id.ID, id.Primary)
	if !ok {
		return nil, err
	}
	return append([]byte{}, row.Data...), nil
}

// balance records a row that holds a balance, and reports whether that tells all of its change.
func (c *comparison) balance(id tables.RowID, before, after []byte) bool {
	was, wasRest, wasBalance := balanceIn(id, before)
	is, isRest, isBalance := balanceIn(id, after)
	if before == nil {
		was, wasBalance = antelope.Asset{Symbol: is.Symbol}, true
	} else if after == nil {
		is, isBalance = antelope.Asset{Symbol: was.Symbol}, true
	}
	if !wasBalance || !isBalance || was == is {
		return false
	}
	c.Balances = append(c.Balances, Balance{id.Scope, id.Code, was, is})
	return bytes.Equal(wasRest, isRest)
}

// balanceIn reads the asset with which a row of the standard token's table starts, as nodes do.
func balanceIn(id tables.RowID, row []byte) (amount antelope.Asset, rest []byte, ok bool) {
	d := antelope.NewDecoder(row)
	amount = d.Asset()
	ok = id.Table == contracts.AccountsTable && d.Err() == nil && amount.Symbol.Valid()
	return amount, d.Raw(d.Len()), ok
}

func (r *rehearsal) rowJSON(state *ledger.View, id tables.ID, data []byte) json.RawMessage {
	if data == nil {
		return nil
	}
	// Without a usable ABI the bytes are shown.
	stored, _ := state.ABI(id.Code)
	if compiled, _ := stored.Compiled(); compiled != nil {
		if text, read, err := r.readRow(compiled, id.Table, data); err == nil && read == len(data) {
			return text
		}
	}
	return json.RawMessage(`"` + antelope.Bytes(data).String() + `"`)
}

// readRow decodes a row, and says how many of its bytes that accounts for.
func (r *rehearsal) readRow(by *abi.ABI, table antelope.Name, data []byte) (text json.RawMessage, read int, err error) {
	typ, listed := by.Table(table)
	if !listed {
		return nil, 0, errUnlisted
	}
	if text, err = by.AppendJSON(nil, typ, data, r.dialect); err != nil {
		return nil, 0, err
	}
	suffices := func(n int) bool {
		shorter, err := by.AppendJSON(nil, typ, data[:n], r.dialect)
		return err == nil && bytes.Equal(shorter, text)
	}
	if len(data) == 0 || !suffices(len(data)-1) {
		return text, len(data), nil
	}
	return text, sort.Search(len(data), suffices), nil
}
