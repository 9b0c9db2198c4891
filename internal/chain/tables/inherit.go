package tables

import (
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/ram"
)

// Inherit stores the header of another chain's table, and returns what it costs its payer.
func (t Table) Inherit(w store.Writer) int64 {
	w.Set(ID{t.Code, t.Scope, t.Table}.headerKey(), t.encode())
	return ram.PerTable
}

// Inherit stores an entry of such a table, and returns what it costs its payer. It copies row.Data.
func (ix Index) Inherit(w store.Writer, row Row) int64 {
	ix.put(w, row)
	return ix.Kind.ram(row)
}
