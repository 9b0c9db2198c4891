package proposals

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"iter"
	"strconv"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// A span holds the keys from first to last.
type span struct{ first, last antelope.Name }

// whole stands for every key.
var whole = span{1, 0}

func only(key antelope.Name) span { return span{key, key} }

// number spells a name so that a node cannot take it for another: "12345" is both.
func number(n antelope.Name) string { return strconv.FormatUint(uint64(n), 10) }

// rows yields the rows of one of the contract's tables. Only the table of
// proposals is sure to exist: older versions lack others, which then have no rows.
func (r Reader) rows(ctx context.Context, scope, table antelope.Name, keys span, pageSize uint32) iter.Seq2[antelope.Bytes, error] {
	if r.state != nil {
		return r.storedRows(tables.ID{Code: r.Dialect.Msig(), Scope: scope, Table: table}, keys)
	}
	q := client.TableQuery{Contract: r.Dialect.Msig(), Scope: number(scope), Table: table, PageSize: pageSize, Binary: true}
	if keys != whole {
		q.Lower, q.Upper = number(keys.first), number(keys.last)
	}
	return func(yield func(antelope.Bytes, error) bool) {
		for row, err := range r.Client.TableRows(ctx, q) {
			var data antelope.Bytes
			if err == nil {
				err = json.Unmarshal(row.Data, &data)
			} else if errors.Is(err, fault.ContractTableQuery) && table != contracts.ProposalsTable {
				if err = r.unlessAbsent(ctx, scope, table, err); err == nil {
					return
				}
			}
			if !yield(data, err) {
				return
			}
		}
	}
}

func (r Reader) storedRows(table tables.ID, keys span) iter.Seq2[antelope.Bytes, error] {
	return func(yield func(antelope.Bytes, error) bool) {
		if keys.first == keys.last {
			if row, ok, err := tables.Get(r.state, table, uint64(keys.first)); ok || err != nil {
				yield(row.Data, err)
			}
			return
		}
		err := tables.Rows(r.state, table, func(row tables.Row) error {
			key := antelope.Name(row.Primary)
			wanted := keys == whole || keys.first <= key && key <= keys.last
			return store.GoOn(!wanted || yield(row.Data, nil))
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// row returns nil if there is no such row.
func (r Reader) row(ctx context.Context, scope, table, key antelope.Name) (antelope.Bytes, error) {
	for data, err := range r.rows(ctx, scope, table, only(key), 0) {
		return data, err
	}
	return nil, nil
}

// unlessAbsent returns a node's refusal to show a table, or nil if it lists no such table in the scope.
func (r Reader) unlessAbsent(ctx context.Context, scope, table antelope.Name, refusal error) error {
	q := client.ScopeQuery{Contract: r.Dialect.Msig(), Table: table, Lower: number(scope), Upper: number(scope)}
	for _, err := range r.Client.TableScopes(ctx, q) {
		return cmp.Or(err, refusal)
	}
	return nil
}

// A Scope is the table of one proposer's proposals.
type Scope struct {
	Proposer antelope.Name
	Count    uint32 // zero if the node does not say
}

func (r Reader) scopes(ctx context.Context) iter.Seq2[Scope, error] {
	return func(yield func(Scope, error) bool) {
		if r.state != nil {
			err := tables.OfContract(r.state, r.Dialect.Msig(), func(t tables.Table) error {
				return store.GoOn(t.Table != contracts.ProposalsTable || yield(Scope{t.Scope, t.Count}, nil))
			})
			if err != nil {
				yield(Scope{}, err)
			}
			return
		}
		q := client.ScopeQuery{Contract: r.Dialect.Msig(), Table: contracts.ProposalsTable, PageSize: limits.TablePageRows}
		for scope, err := range r.Client.TableScopes(ctx, q) {
			if !yield(Scope{scope.Scope, scope.Count}, err) {
				return
			}
		}
	}
}
