// Package testchain gives tests a real chain: a [Chain] to drive directly, and a
// [Node] for one that is served over HTTP. Package act builds their actions.
package testchain

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// Chain is a ledger and its store. Its transactions count as signed by the
// development key, and carry no signature, which would cost more than all the
// rest. The methods that return no error end the test on one.
type Chain struct {
	*ledger.Ledger
	Store *store.Store

	t       testing.TB
	elapsed atomic.Int64
	sent    atomic.Uint32
}

// Start is where a Chain's own clock begins.
var Start = time.Date(2026, 12, 21, 15, 0, 0, 0, time.UTC)

// Open opens a chain that the caller must close. Unless config has a clock,
// time moves only by Advance.
func Open(t testing.TB, o store.Options, config ledger.Config) (c *Chain, err error) {
	c = &Chain{t: t}
	if config.Now == nil {
		config.Now = func() time.Time { return Start.Add(time.Duration(c.elapsed.Load())) }
	}
	if c.Store, err = store.Open(o); err != nil {
		return nil, err
	}
	if c.Ledger, err = ledger.Open(c.Store, config); err != nil {
		return nil, errors.Join(err, c.Store.Close())
	}
	return c, nil
}

// Close closes the ledger and the store.
func (c *Chain) Close() error { return errors.Join(c.Ledger.Close(), c.Store.Close()) }

// New starts a chain in memory, with accounts that the development key controls.
// When the test ends, it checks that the stored state is consistent.
func New(t testing.TB, dialect antelope.Dialect, accounts ...string) *Chain {
	t.Helper()
	c, err := Open(t, store.Options{}, ledger.Config{Genesis: ledger.Genesis{Dialect: &dialect}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		c.Read(func(v *ledger.View) { err = ledger.Verify(v.Reader()) })
		c.Check(errors.Join(err, c.Close()))
	})
	for _, name := range accounts {
		c.Must(act.DevAccount(dialect, name))
	}
	return c
}

// Check ends the test on an error.
func (c *Chain) Check(err error) {
	if err != nil {
		c.t.Helper()
		c.t.Fatal(err)
	}
}

// Advance moves the clock.
func (c *Chain) Advance(d time.Duration) { c.elapsed.Add(int64(d)) }

// Read shows the committed state.
func (c *Chain) Read(read func(*ledger.View)) {
	c.t.Helper()
	v, err := c.View(context.Background())
	c.Check(err)
	defer v.Close()
	read(v)
}

// Deploy sets an account's code, and its binary ABI unless that is nil.
func (c *Chain) Deploy(account string, code, packedABI []byte) {
	c.t.Helper()
	dialect, owner := c.Chain().Dialect, antelope.MustLevel(account+"@active")
	actions := []antelope.Action{dialect.Action(&antelope.SetCode{Account: owner.Actor, Code: code}, owner)}
	if packedABI != nil {
		actions = append(actions, dialect.Action(&antelope.SetABI{Account: owner.Actor, ABI: packedABI}, owner))
	}
	c.Must(actions...)
}

// Action is [act.Call] with arguments that the contract's ABI packs. They are
// JSON after formatting.
func (c *Chain) Action(action, declared, format string, values ...any) antelope.Action {
	c.t.Helper()
	a := act.Call(action, declared)
	compiled := c.abi(a.Account)
	typeName, _ := compiled.Action(a.Name)
	data, err := compiled.AppendBinary(nil, typeName, fmt.Appendf(nil, format, values...))
	c.Check(err)
	a.Data = data
	return a
}

func (c *Chain) abi(account antelope.Name) (compiled *abi.ABI) {
	c.Read(func(v *ledger.View) {
		stored, err := v.ABI(account)
		c.Check(err)
		compiled, err = stored.Compiled()
		c.Check(err)
	})
	return compiled
}

var developmentKey = sketch.Keys("dev")

// Request makes t valid for half an hour, and ready to submit.
func (c *Chain) Request(mode ledger.Mode, t antelope.Transaction) (*ledger.Request, error) {
	v, err := c.View(context.Background())
	if err != nil {
		return nil, err
	}
	defer v.Close()
	head, err := v.Head()
	if err != nil {
		return nil, err
	}
	t.Expiration = antelope.NewTimePointSec(head.Time.Time().Add(time.Hour / 2))
	t.SetReferenceBlock(head.ID)
	r, err := ledger.NewRequest(new(antelope.SignedTransaction{Transaction: t}.Pack(antelope.Uncompressed)), mode)
	if err == nil {
		r.Keys = developmentKey
	}
	return r, err
}

// Transaction differs from all before it, even with the same actions.
func (c *Chain) Transaction(actions ...antelope.Action) antelope.Transaction {
	return antelope.Transaction{MaxNetUsageWords: 1<<20 + c.sent.Add(1), Actions: actions}
}

// Push runs actions as one transaction.
func (c *Chain) Push(actions ...antelope.Action) (*ledger.Trace, error) {
	r, err := c.Request(ledger.Commit, c.Transaction(actions...))
	if err != nil {
		return nil, err
	}
	return c.Submit(context.Background(), r)
}

// Must runs a transaction that must succeed.
func (c *Chain) Must(actions ...antelope.Action) *ledger.Trace {
	c.t.Helper()
	trace, err := c.Push(actions...)
	c.Check(err)
	return trace
}

// Do runs one Action that must succeed.
func (c *Chain) Do(action, declared, format string, values ...any) *ledger.Trace {
	c.t.Helper()
	return c.Must(c.Action(action, declared, format, values...))
}

// Refuses runs an action that must fail with text in its message.
func (c *Chain) Refuses(text string, action antelope.Action) error {
	c.t.Helper()
	_, err := c.Push(action)
	if err == nil || !strings.Contains(err.Error(), text) {
		c.t.Fatalf("%s: got %v, want %q", action, err, text)
	}
	return err
}

// Rows lists a table, one "payer JSON" a line.
func (c *Chain) Rows(code, scope, table string) string {
	c.t.Helper()
	q := tables.RowsRequest{Code: antelope.MustName(code), Scope: scope, Table: antelope.MustName(table), Limit: 1000}
	var lines []string
	compiled := c.abi(q.Code)
	c.Read(func(v *ledger.View) {
		page, err := tables.Query(v.Reader(), q)
		c.Check(err)
		typeName, _ := compiled.Table(q.Table)
		for _, row := range page.Rows {
			line, err := compiled.AppendJSON([]byte(row.Payer.String()+" "), typeName, row.Data, v.Chain().Dialect)
			c.Check(err)
			lines = append(lines, string(line))
		}
	})
	return strings.Join(lines, "\n")
}

// WantRows compares Rows.
func (c *Chain) WantRows(code, scope, table string, want ...string) {
	c.t.Helper()
	if got := c.Rows(code, scope, table); got != strings.Join(want, "\n") {
		c.t.Errorf("table %s in scope %s holds\n%s\nwant\n%s", table, scope, got, strings.Join(want, "\n"))
	}
}

// Summary lists a trace's turns, each as its receiver, action and RAM deltas.
func Summary(trace *ledger.Trace) string {
	turns := make([]string, len(trace.Actions))
	for i, a := range trace.Actions {
		turns[i] = fmt.Sprintf("%s<-%s", a.Receiver, a.Action.Name)
		for _, d := range a.RAMDeltas {
			turns[i] += fmt.Sprintf(" %s%+d", d.Account, d.Delta)
		}
	}
	return strings.Join(turns, "; ")
}
