package source

import (
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
)

// A viewer is a [Backend] that reads a ledger.
type viewer interface{ ledgerView() *ledger.View }

func (b viewBackend) ledgerView() *ledger.View { return b.view }

// view returns the ledger that the source reads, or nil.
func (s *Source) view() *ledger.View {
	if v, ok := s.backend.(viewer); ok {
		return v.ledgerView()
	}
	return nil
}

// Tables returns the state of the source's ledger, or ErrAccountsOnly if it reads none.
func (s *Source) Tables() (store.Reader, error) {
	if view := s.view(); view != nil {
		return view.Reader(), nil
	}
	return nil, ErrAccountsOnly
}
