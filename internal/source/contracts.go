package source

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// A RowID names a row of a contract's table.
type RowID struct {
	Contract, Scope, Table antelope.Name
	Key                    uint64
}

// A Row is a row's bytes, and who pays for them.
type Row struct {
	Data  []byte
	Payer antelope.Name
}

// A RowReader is a [Backend] that has contracts' tables too.
type RowReader interface {
	// Row returns nil if there is no such row.
	Row(RowID) (*Row, error)
}

// contractReads holds what a source has read besides accounts, so that it reads each thing once.
type contractReads struct {
	abis memo[antelope.Name, *abi.Def]
	rows memo[RowID, *Row]

	code       memo[antelope.Name, bool]
	privileged memo[struct{}, privileges]
	pending    memo[struct{}, []analysis.Pending]
}

type memo[K comparable, V any] struct {
	known  sync.Map
	shared *memo[K, V] // if set, it is used instead
}

type outcome[V any] struct {
	value V
	err   error
}

func (m *memo[K, V]) get(s *Source, key K, read func() (V, error)) (V, error) {
	if m.shared != nil {
		return m.shared.get(s, key, read)
	}
	if known, ok := m.known.Load(key); ok {
		o := known.(outcome[V])
		return o.value, o.err
	}
	value, err := read()
	if s.budget.Err() == nil { // the end of one request is no answer for the next
		m.known.Store(key, outcome[V]{value, err})
	}
	return value, err
}

// abi returns nil for a contract whose ABI the source does not have.
func (s *Source) abi(contract antelope.Name) (*abi.Def, error) {
	if s.backend == nil {
		return nil, nil
	}
	return s.contracts.abis.get(s, contract, func() (def *abi.Def, err error) {
		raw, err := s.RawABI(contract)
		if len(raw) > 0 {
			def, err = abi.DecodeDef(raw)
		}
		if err != nil {
			return nil, fmt.Errorf("the ABI of %s cannot be read: %w", contract, err)
		}
		return def, nil
	})
}

// systemHas reports whether the system account's ABI lists a table.
func (s *Source) systemHas(table antelope.Name) (bool, error) {
	def, err := s.abi(s.rules.Dialect.System())
	return def != nil && slices.ContainsFunc(def.Tables, func(t abi.Table) bool { return t.Name == table }), err
}

// systemRow names a row that the system contract keeps in its own scope.
func (s *Source) systemRow(table antelope.Name, key uint64) RowID {
	system := s.rules.Dialect.System()
	return RowID{system, system, table, key}
}

// readRow returns nil if there is no such row. Otherwise decode reads it, and
// returns the key that it holds.
func (s *Source) readRow(id RowID, decode func(*antelope.Decoder) (key uint64)) (*Row, error) {
	row, err := s.contracts.rows.get(s, id, func() (*Row, error) { return rowOf(s.backend, id) })
	if row != nil {
		d := antelope.NewDecoder(row.Data)
		key := decode(d)
		err = d.Err()
		if err == nil && key != id.Key {
			err = errors.New("the row is not the one that was asked for")
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the table %s of %s cannot be read: %w", id.Table, id.Contract, err)
	}
	return row, nil
}

func rowOf(b Backend, id RowID) (*Row, error) {
	if tables, ok := b.(RowReader); ok {
		return tables.Row(id)
	}
	return nil, errors.New("the source has no tables")
}

func (n *node) Row(id RowID) (found *Row, err error) {
	key := strconv.FormatUint(id.Key, 10)
	q := client.TableQuery{Contract: id.Contract, Scope: strconv.FormatUint(uint64(id.Scope), 10), Table: id.Table, Lower: key, Upper: key, Binary: true}
	err = n.remote.Do(func(ctx context.Context) error {
		for row, err := range n.client.TableRows(ctx, q) {
			var data antelope.Bytes
			if err == nil {
				err = json.Unmarshal(row.Data, &data)
			}
			if err == nil {
				found = &Row{data, row.Payer}
			}
			return err
		}
		return nil
	})
	return found, err
}

// listedActions is the most actions of a contract that a warning names.
const listedActions = 12

// IdleLink warns of a link to an action that its contract's ABI lacks, which a
// chain accepts. It returns "" for any other link, and if the ABI is not at hand.
func (s *Source) IdleLink(contract, action antelope.Name) string {
	native, err := s.rules.Dialect.Native(antelope.Action{Account: contract, Name: action})
	if action == 0 || native != nil || err != nil {
		return ""
	}
	def, _ := s.abi(contract)
	if def == nil || slices.ContainsFunc(def.Actions, func(a abi.Action) bool { return a.Name == action }) {
		return ""
	}
	text := fmt.Sprintf("The ABI of %s has no action %s, so a link to it governs none of the actions that it lists", contract, action)
	if n := len(def.Actions); n == 0 || n > listedActions {
		return text + "."
	}
	names := words.Each(def.Actions, func(a abi.Action) string { return a.Name.String() })
	slices.Sort(names)
	return text + ": " + words.And(names) + "."
}
