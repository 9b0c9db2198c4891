// Package contracttest runs contracts on a ledger in memory, for tests that look
// at its traces and tables. The development key controls every account.
package contracttest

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
)

// Chain is a new chain whose clock moves only when told.
type Chain struct {
	Ledger *ledger.Ledger

	t         testing.TB
	clock     atomic.Int64
	sent      atomic.Uint32
	reference antelope.Checksum256
	keys      []antelope.PublicKey
}

// Start is when every Chain begins.
var Start = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// New starts a chain with some accounts. When the test ends, it checks that the
// stored state is consistent.
func New(t testing.TB, dialect antelope.Dialect, accounts ...string) *Chain {
	t.Helper()
	c := &Chain{t: t, keys: []antelope.PublicKey{antelope.DevelopmentKey().Public()}}
	s, err := store.Open(store.Options{})
	c.Check(err)
	c.Ledger, err = ledger.Open(s, ledger.Config{Genesis: ledger.Genesis{Dialect: &dialect}, Now: c.now})
	c.Check(err)
	t.Cleanup(func() {
		c.Read(func(v *ledger.View) { err = ledger.Verify(v.Reader()) })
		c.Ledger.Close()
		c.Check(errors.Join(err, s.Close()))
	})
	c.Advance(0)
	for _, name := range accounts {
		c.Must(c.NewAccount(name))
	}
	return c
}

func (c *Chain) now() time.Time { return Start.Add(time.Duration(c.clock.Load())) }

// Check ends the test on an error.
func (c *Chain) Check(err error) {
	if err != nil {
		c.t.Helper()
		c.t.Fatal(err)
	}
}

// Advance moves the clock.
func (c *Chain) Advance(d time.Duration) {
	c.clock.Add(int64(d))
	c.Read(func(v *ledger.View) {
		head, err := v.Head()
		c.Check(err)
		c.reference = head.ID
	})
}

// Read shows the committed state.
func (c *Chain) Read(read func(*ledger.View)) {
	c.t.Helper()
	v, err := c.Ledger.View(context.Background())
	c.Check(err)
	defer v.Close()
	read(v)
}

// NewAccount is the action by which the system account creates another.
func (c *Chain) NewAccount(name string) antelope.Action {
	dialect, authority := c.Ledger.Chain().Dialect, antelope.KeyAuthority(c.keys[0])
	return dialect.Action(
		&antelope.NewAccount{Creator: dialect.System(), Name: antelope.MustName(name), Owner: authority, Active: authority},
		antelope.Level{Actor: dialect.System(), Permission: antelope.Active})
}

// Deploy sets an account's code, and its binary ABI unless that is nil.
func (c *Chain) Deploy(account string, code, packedABI []byte) {
	c.t.Helper()
	dialect, owner := c.Ledger.Chain().Dialect, antelope.MustLevel(account+"@active")
	actions := []antelope.Action{dialect.Action(&antelope.SetCode{Account: owner.Actor, Code: code}, owner)}
	if packedABI != nil {
		actions = append(actions, dialect.Action(&antelope.SetABI{Account: owner.Actor, ABI: packedABI}, owner))
	}
	c.Must(actions...)
}

// Action packs "contract::action" by its ABI. Each of the space-separated
// signers is a level, or an account for its active permission. The arguments are
// JSON after formatting.
func (c *Chain) Action(name, signers, format string, values ...any) (a antelope.Action) {
	c.t.Helper()
	contract, action, _ := strings.Cut(name, "::")
	a.Account, a.Name = antelope.MustName(contract), antelope.MustName(action)
	for signer := range strings.FieldsSeq(signers) {
		if !strings.Contains(signer, "@") {
			signer += "@active"
		}
		a.Authorization = append(a.Authorization, antelope.MustLevel(signer))
	}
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

// Request makes a transaction that counts as signed, and differs from all before.
func (c *Chain) Request(mode ledger.Mode, actions ...antelope.Action) *ledger.Request {
	signed := antelope.SignedTransaction{Transaction: antelope.Transaction{
		Expiration:       antelope.NewTimePointSec(c.now().Add(time.Hour / 2)),
		MaxNetUsageWords: 1<<20 + c.sent.Add(1),
		Actions:          actions,
	}}
	signed.SetReferenceBlock(c.reference)
	r, err := ledger.NewRequest(new(signed.Pack(antelope.Uncompressed)), mode)
	c.Check(err)
	r.Keys = c.keys
	return r
}

// Push runs a transaction.
func (c *Chain) Push(actions ...antelope.Action) (*ledger.Trace, error) {
	return c.Ledger.Submit(context.Background(), c.Request(ledger.Commit, actions...))
}

// Must runs a transaction that must succeed.
func (c *Chain) Must(actions ...antelope.Action) *ledger.Trace {
	c.t.Helper()
	trace, err := c.Push(actions...)
	c.Check(err)
	return trace
}

// Do runs one Action that must succeed.
func (c *Chain) Do(name, signers, format string, values ...any) *ledger.Trace {
	c.t.Helper()
	return c.Must(c.Action(name, signers, format, values...))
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
