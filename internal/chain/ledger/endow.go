package ledger

import (
	"context"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// Endow adds accounts that have no limits, and then lets fill write rows, all or
// nothing. No contract runs and no block shows it, so it is a way to set up a
// new chain for development, whatever the contracts that it inherited would allow.
func (l *Ledger) Endow(ctx context.Context, accounts []*authz.Account, fill func(tables.Ledger) error) error {
	return l.update(ctx, func(w *writer) error {
		x := w.begin(antelope.Checksum256{}, &antelope.SignedTransaction{}, Commit)
		return x.atomically(func() error {
			for _, a := range accounts {
				e, err := x.accounts.get(x.overlay, a.Name)
				if err != nil {
					return err
				}
				if e.auth != nil {
					return fmt.Errorf("the account %s already exists", a.Name)
				}
				x.accounts.edit(e).replace(loadable(a), x.pending)
			}
			return fill(&turn{x: x, trace: new(ActionTrace)})
		})
	})
}
