package contracts

import (
	"cmp"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
)

// turn is what the built-in actions work with.
//
// Their checks come in the order of the reference contracts' and fail in the
// same words, because clients match those words.
type turn struct {
	host Host
	*Call
}

// arguments reads the action's data. As in a real contract, bytes left over are
// ignored.
func (t turn) arguments() *antelope.Decoder { return antelope.NewDecoder(t.Action.Data) }

// complete fails if d ran out of data.
func complete(d *antelope.Decoder) error {
	if d.Err() != nil {
		return Assertion("datastream attempted to read past the end")
	}
	return nil
}

// check is a contract's assertion. Chain several with cmp.Or: the first failure
// wins, but all of them run, so none may read, write or count work.
func check(ok bool, message string) error {
	if ok {
		return nil
	}
	return Assertion(message)
}

// stateful fails in a context-free action, which may ask for no authorization
// and read no table. Checks of the arguments alone come first if they do in the
// real contract.
func (t turn) stateful() error {
	if t.ContextFree {
		return fault.UnaccessibleAPI.Errorf("%s cannot be a context-free action", t.Action)
	}
	return nil
}

// RequireAuth and RequireLevel are the call's, for an action that may ask.
func (t turn) RequireAuth(actor antelope.Name) error {
	return cmp.Or(t.stateful(), t.Call.RequireAuth(actor))
}

func (t turn) RequireLevel(level antelope.Level) error {
	return cmp.Or(t.stateful(), t.Call.RequireLevel(level))
}

func (t turn) requireAccount(name antelope.Name, message string) error {
	_, ok, err := t.host.Account(name)
	if err != nil {
		return err
	}
	return check(ok, message)
}

// slot is the place of one row in the contract's own tables, filled or not.
type slot struct {
	turn
	index  tables.Index
	row    tables.Row
	exists bool
}

func (t turn) find(table, scope antelope.Name, primary uint64) (slot, error) {
	index := tables.Index{ID: tables.ID{Code: t.Receiver, Scope: scope, Table: table}}
	row, exists, err := index.Get(t.host.State(), primary)
	row.Primary = primary
	if err == nil {
		err = t.host.Meter().Spend(int64(len(row.Data)) * costPerDataByte)
	}
	return slot{t, index, row, exists}, cmp.Or(t.stateful(), err)
}

// load finds a row and decodes it. It fails with the message missing if there is
// none.
func load[T any](t turn, table, scope antelope.Name, primary uint64, decode func([]byte) (T, error), missing string) (value T, s slot, err error) {
	if s, err = t.find(table, scope, primary); err != nil {
		return value, s, err
	}
	if !s.exists {
		return value, s, Assertion(missing)
	}
	value, err = decode(s.row.Data)
	return value, s, err
}

// samePayer leaves a row with its present payer.
const samePayer antelope.Name = 0

// save fills the slot. It may be called once.
func (s slot) save(payer antelope.Name, data []byte) error {
	if err := s.writable(); err != nil {
		return err
	}
	if !s.exists {
		return s.index.Insert(s.host, tables.Row{Primary: s.row.Primary, Payer: payer, Data: data})
	}
	_, err := s.index.Update(s.host, s.row, payer, data)
	return err
}

func (s slot) erase() error {
	if err := s.writable(); err != nil {
		return err
	}
	return s.index.Remove(s.host, s.row)
}

func (s slot) writable() error {
	if s.ReadOnly {
		return fault.TableOperationNotPermitted.Errorf("%s changes a table, which a read-only transaction may not", s.Action)
	}
	return nil
}
