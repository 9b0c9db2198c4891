package ledger

import (
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// Written lists the rows that have been written on the copy that the view shows,
// and on the copies that it was made from. A row may be listed more than once.
func (v *View) Written() (rows []tables.RowID) {
	for r := v.snapshot; ; {
		switch layer := r.(type) {
		case *store.Overlay:
			rows, r = append(rows, tables.Written(layer)...), layer.Base()
		case *watched:
			r = layer.Reader
		default:
			return rows
		}
	}
}
