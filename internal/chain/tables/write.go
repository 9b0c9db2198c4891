package tables

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/ram"
)

// Ledger is where tables are written and their RAM is billed.
type Ledger interface {
	State() store.Writer
	ChargeRAM(payer antelope.Name, delta int64) error
}

// Insert adds an entry, and its table if that is new. It copies row.Data.
func (ix Index) Insert(l Ledger, row Row) error {
	if row.Payer == 0 {
		return fault.InvalidTablePayer.Errorf("must specify a valid account to pay for new record")
	}
	state := l.State()
	switch _, taken, err := ix.Get(state, row.Primary); {
	case err != nil:
		return err
	case taken:
		return fault.TableOperationNotPermitted.Errorf("could not insert object: %s already has primary key %d", ix.ID, row.Primary)
	}
	table, exists, err := Describe(state, ix.ID)
	if err != nil {
		return err
	}
	cost := ix.Kind.ram(row)
	if !exists {
		table.Payer = row.Payer
		cost += ram.PerTable
	}
	table.Count++
	state.Set(ix.headerKey(), table.encode())
	ix.put(state, row)
	return l.ChargeRAM(row.Payer, cost)
}

// Update replaces old, which must be the entry as it now stands, and returns
// the new entry. An empty payer keeps the present one. It copies data.
func (ix Index) Update(l Ledger, old Row, payer antelope.Name, data []byte) (Row, error) {
	if payer == 0 {
		payer = old.Payer
	}
	if ix.Kind != Primary {
		l.State().Delete(ix.Before(old))
	}
	row := ix.put(l.State(), Row{Primary: old.Primary, Payer: payer, Data: data})
	before, after := ix.Kind.ram(old), ix.Kind.ram(row)
	switch {
	case payer != old.Payer:
		if err := l.ChargeRAM(old.Payer, -before); err != nil {
			return Row{}, err
		}
		return row, l.ChargeRAM(payer, after)
	case before != after:
		return row, l.ChargeRAM(payer, after-before)
	}
	return row, nil
}

// Remove deletes old, which must be the entry as it now stands, and its table
// with the last entry.
func (ix Index) Remove(l Ledger, old Row) error {
	state := l.State()
	table, exists, err := Describe(state, ix.ID)
	if err != nil {
		return err
	}
	if !exists {
		return fmt.Errorf("%s has an entry but no header", ix.ID)
	}
	state.Delete(ix.entryKey(old.Primary))
	if ix.Kind != Primary {
		state.Delete(ix.Before(old))
	}
	if err := l.ChargeRAM(old.Payer, -ix.Kind.ram(old)); err != nil {
		return err
	}
	table.Count--
	if table.Count > 0 {
		state.Set(ix.headerKey(), table.encode())
		return nil
	}
	state.Delete(ix.headerKey())
	return l.ChargeRAM(table.Payer, -ram.PerTable)
}

// put writes row and returns it with the stored copy of its data.
func (ix Index) put(state store.Writer, row Row) Row {
	value := row.encode()
	state.Set(ix.entryKey(row.Primary), value)
	if ix.Kind != Primary {
		state.Set(ix.Before(row), value)
	}
	row.Data = value[payerSize:]
	return row
}
