package source

import (
	"context"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// OfView returns a source that reads a ledger. The view must outlast it.
func OfView(ctx context.Context, view *ledger.View) *Source {
	s := Over(ctx, viewBackend{view, authz.Accounts{}}, view.Chain().ID, view.Rules())
	s.impersonates = view.Impersonates()
	return s
}

// A viewBackend serves one goroutine. It keeps what it has decoded of late, since a
// search asks for the same accounts again and again.
type viewBackend struct {
	view *ledger.View
	read authz.Accounts
}

func (b viewBackend) Account(name antelope.Name) (*authz.Account, error) {
	if a, ok := b.read[name]; ok {
		return a, nil
	}
	a, err := b.view.Account(name)
	if err == nil {
		b.remember(name, a)
	}
	return a, err
}

// readAhead decodes neighbouring accounts, which costs less than looking for each. A failure shows when one is asked for.
func (b viewBackend) readAhead(from antelope.Name, count int) {
	_ = b.view.Accounts(from, func(a *authz.Account) bool {
		b.remember(a.Name, a)
		count--
		return count > 0
	})
}

func (b viewBackend) remember(name antelope.Name, a *authz.Account) {
	if len(b.read) >= limits.DecodedAccounts {
		clear(b.read)
	}
	b.read[name] = a
}

func (b viewBackend) Names(from antelope.Name, limit int) (names []antelope.Name, err error) {
	err = b.view.Names(from, func(name antelope.Name) bool {
		names = append(names, name)
		return len(names) < limit
	})
	return names, unlisted(err)
}

func (b viewBackend) ByKey(key antelope.PublicKey) ([]antelope.Name, error) {
	return gather(func(visit func(ledger.Authorized) bool) error { return b.view.ByKey(key, visit) })
}

func (b viewBackend) ByActor(actor antelope.Name) ([]antelope.Name, error) {
	return gather(func(visit func(ledger.Authorized) bool) error {
		return b.view.ByLevel(antelope.Level{Actor: actor}, visit)
	})
}

func gather(search func(func(ledger.Authorized) bool) error) (names []antelope.Name, err error) {
	err = search(func(a ledger.Authorized) bool {
		names = append(names, a.Permission.Actor)
		return len(names) <= limits.SearchRequestAccounts
	})
	if len(names) > limits.SearchRequestAccounts {
		return nil, fmt.Errorf("more than %d permissions name it, which is the limit for one request", limits.SearchRequestAccounts)
	}
	return names, unlisted(err)
}

func (b viewBackend) RawABI(contract antelope.Name) ([]byte, error) {
	a, err := b.view.ABI(contract)
	if a == nil {
		return nil, err
	}
	return a.Raw, err
}

func (b viewBackend) Waiting(id antelope.Checksum256) (*antelope.Transaction, error) {
	return b.view.Checker().Waiting(id)
}

func (b viewBackend) Row(id RowID) (*Row, error) {
	row, ok, err := tables.Get(b.view.Reader(), tables.ID{Code: id.Contract, Scope: id.Scope, Table: id.Table}, id.Key)
	if !ok {
		return nil, err
	}
	return &Row{Data: row.Data, Payer: row.Payer}, nil
}

func (b viewBackend) Copy() (*Copy, error) {
	c, err := b.view.Copy()
	return &Copy{Copy: c}, err
}

// Beside returns a source over a view, for the same request as s.
func (s *Source) Beside(view *ledger.View) *Source {
	beside := OfView(context.Background(), view)
	beside.budget, beside.beneath = s.budget, s
	beside.skipsPending, beside.inPassing = s.skipsPending, s.inPassing
	return beside
}

// Context is that of the source's request.
func (s *Source) Context() context.Context { return s.budget.Context() }
