package ledger

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/fault"
)

// A Copy runs transactions on top of a chain's state, and leaves that as it is.
// Nothing else happens on it: it has no onblock, and delayed transactions that
// were waiting go on waiting. It serves one goroutine.
type Copy struct {
	w     *writer
	base  *watched
	owner bool // of the engine
}

// NewCopy copies the chain that base holds. Its next block is the first after now.
// The caller must Close it.
func NewCopy(base store.Reader, now time.Time) (*Copy, error) {
	chain, err := ReadChain(base)
	if err != nil {
		return nil, err
	}
	c, err := newCopy(chain, wasm.NewEngine(), base, chain.blockAt(now))
	if err == nil {
		c.owner = true
	}
	return c, err
}

// Copy copies the chain as the view shows it. The view must outlast the copy.
func (v *View) Copy() (*Copy, error) { return newCopy(v.Chain(), v.ledger.engine, v.snapshot, v.head) }

func newCopy(chain *Chain, engine *wasm.Engine, base store.Reader, head uint32) (*Copy, error) {
	c := &Copy{base: &watched{Reader: base, tables: map[tables.ID]bool{}}}
	c.w = &writer{Ledger: &Ledger{chain: chain, engine: engine, log: slog.New(slog.DiscardHandler)}, overlay: store.Over(c.base)}
	if err := c.w.load(); err != nil {
		return nil, err
	}
	c.w.rehearsing, c.w.pending = true, max(head+1, c.w.tip.num)
	return c, nil
}

// Close frees the copy, after any copies of it.
func (c *Copy) Close() {
	if c.owner {
		_ = c.w.engine.Close() // it holds nothing but memory
	}
}

// View shows the copy as it is, until it is next changed. It needs no closing.
func (c *Copy) View() *View {
	return &View{ledger: c.w.Ledger, snapshot: c.w.overlay, head: c.w.pending - 1, protocol: c.w.protocol}
}

// Now is the time at which the next transaction would run.
func (c *Copy) Now() time.Time { return c.w.chain.BlockTime(c.w.pending).Time() }

// Wait moves the clock on by at least d.
func (c *Copy) Wait(d time.Duration) {
	blocks := (max(d, 0) + BlockInterval - 1) / BlockInterval
	c.w.pending = uint32(min(int64(c.w.pending)+int64(blocks), lastBlock))
}

// Replace gives accounts these permissions and links, and creates those that are missing.
func (c *Copy) Replace(accounts []*authz.Account) error {
	x := c.w.begin(antelope.Checksum256{}, &antelope.SignedTransaction{}, Commit)
	return x.atomically(func() error {
		for _, a := range accounts {
			e, err := x.accounts.get(x.overlay, a.Name)
			if err != nil {
				return err
			}
			x.accounts.edit(e).replace(loadable(a), x.pending)
		}
		return nil
	})
}

// Changed lists, in order, the accounts and the rows that have been written on the copy.
func (c *Copy) Changed() (accounts []antelope.Name, rows []tables.RowID) {
	for k := range c.w.overlay.Written(newKey(prefixAccount)) {
		accounts = append(accounts, nameAt(k, 1))
	}
	return accounts, tables.Written(c.w.overlay)
}

// HasContract reports whether an account has code, or a contract built in.
func (v *View) HasContract(name antelope.Name) (bool, error) {
	a, err := readAccount(v.snapshot, name)
	return a.codeHash != antelope.Checksum256{} || v.Chain().builtin(name) != nil, err
}

// Elected reports whether the view has other producers, and other finalizers, than an earlier one.
func (v *View) Elected(since *View) (producers, finalizers bool) {
	return v.protocol.version != since.protocol.version, v.protocol.generation != since.protocol.generation
}

// An UndecidedError says that a copy cannot tell what a node would do.
type UndecidedError struct{ Err error }

func (e *UndecidedError) Error() string { return e.Err.Error() }
func (e *UndecidedError) Unwrap() error { return e.Err }

// A Run is what came of a transaction on a copy.
type Run struct {
	*Trace
	// Read holds the tables that it looked into.
	Read map[tables.ID]bool
	// Microseconds is the CPU that it counted.
	Microseconds int64
}

// Run runs a transaction as if all that it declares had signed, and after its
// delay. It does not ask whether the transaction is fresh, or whether its payer
// has NET and CPU left. A schedule or feature that it proposes takes effect too.
//
// An error is the chain's refusal, or else an [*UndecidedError]. The trace then
// goes as far as the transaction got.
func (c *Copy) Run(trx *antelope.SignedTransaction) (Run, error) {
	c.base.err, c.base.tables = nil, map[tables.ID]bool{}
	x := c.w.begin(trx.ID(), trx, Commit)
	run := Run{Trace: x.trace, Read: c.base.tables}
	err := x.atomically(func() error { return c.rehearse(x) })
	run.Microseconds = int64(x.cpuUsed())
	if err == nil && c.w.protocol.next.due != 0 {
		c.Wait(BlockInterval)
		err = c.w.enact()
	}
	c.base.tables = map[tables.ID]bool{} // what is read from here on is no part of the run
	return run, c.judge(run.Trace, err)
}

// rehearse is [execution.accept] without the steps that a copy leaves out.
func (c *Copy) rehearse(x *execution) error {
	trx := &x.trx.Transaction
	x.trace.NETUsage = unsigned(x.trx).net(x.initial)
	if err := x.protocol.rules.CheckDelay(trx.Delay()); err != nil {
		return err
	}
	if err := x.checkFeatures(); err != nil {
		return err
	}
	if err := x.checker.Declared(trx); err != nil {
		return err
	}
	if err := x.checkNET(math.MaxUint32); err != nil {
		return err
	}
	if err := x.authorize(trx.Actions, AsDeclared(trx), nil); err != nil {
		return err
	}
	if trx.DelaySec > 0 {
		return c.rehearseDelayed(x)
	}
	if err := x.runActions(trx.ContextFreeActions, trx.Actions); err != nil {
		return err
	}
	if err := x.markUsed(); err != nil {
		return err
	}
	return x.checkRAM()
}

// rehearseDelayed uses the declared permissions now, and runs the actions when they fall due.
func (c *Copy) rehearseDelayed(x *execution) error {
	if err := x.markUsed(); err != nil {
		return err
	}
	c.Wait(x.trx.Delay())
	x.trace.BlockNum, x.trace.BlockTime = x.pending, x.chain.BlockTime(x.pending)
	if err := x.runActions(x.trx.ContextFreeActions, x.trx.Actions); err != nil {
		return err
	}
	return x.checkRAM()
}

// unsigned is a request that has only a transaction's size.
func unsigned(trx *antelope.SignedTransaction) *Request {
	r := &Request{Signed: trx, unprunable: uint64(netPerPacked + len(trx.Append(nil)))}
	for _, data := range trx.ContextFreeData {
		r.prunable += uint64(len(data))
	}
	return r
}

// judge tells the chain's refusals from the copy's own shortcomings.
func (c *Copy) judge(trace *Trace, err error) error {
	if c.base.err != nil { // even if a contract took no notice of it
		return &UndecidedError{c.base.err}
	}
	kind, refused := fault.KindOf(err)
	switch {
	case err == nil:
		return nil
	case !refused:
		return &UndecidedError{err}
	case !c.w.chain.Bare: // it is a topi's, so that what topi refuses is refused
		return err
	case kind == fault.TxCPUUsageExceeded:
		return &UndecidedError{fmt.Errorf("topi can only estimate a node's CPU time, and by that estimate %w", err)}
	case errors.Is(err, wasm.ErrUnprovided), kind == fault.WASMSerialization && !c.failedInSetCode(trace):
		return &UndecidedError{err}
	}
	return err
}

func (c *Copy) failedInSetCode(trace *Trace) bool {
	return slices.ContainsFunc(trace.Actions, func(t *ActionTrace) bool {
		native, _ := c.w.chain.Dialect.Native(*t.Action)
		_, sets := native.(*antelope.SetCode)
		return t.Err != nil && sets
	})
}

func (t *ActionTrace) noteCall(function string) {
	if !slices.Contains(t.Called, function) {
		t.Called = append(t.Called, function)
	}
}

// watched is a copy's base. It notes which tables are read, and the first read that fails.
type watched struct {
	store.Reader
	tables map[tables.ID]bool
	err    error
}

func (w *watched) Get(k []byte) ([]byte, error) {
	value, err := w.Reader.Get(k)
	w.note(k, err)
	return value, err
}

func (w *watched) Scan(lo, hi []byte, way store.Direction, visit func(k, value []byte) error) error {
	var visitors error
	err := w.Reader.Scan(lo, hi, way, func(k, value []byte) error {
		visitors = visit(k, value)
		return visitors
	})
	if visitors != nil {
		w.note(lo, nil)
	} else {
		w.note(lo, err)
	}
	return err
}

func (w *watched) note(k []byte, err error) {
	if id, ok := tables.Of(k); ok {
		w.tables[id] = true
	}
	if w.err == nil {
		w.err = err
	}
}
