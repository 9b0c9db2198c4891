package ledger

import (
	"context"
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// View is the chain at one moment. It holds every transaction that had been
// acknowledged by then, those of the pending block included, and nothing that
// is not durable. It is an authz.State, and safe for concurrent use.
type View struct {
	ledger   *Ledger
	snapshot store.Reader
	held     *store.Snapshot // the same, unless the view is a Copy's
	head     uint32
	protocol *protocol
}

// View returns the chain as it is now. The caller must Close it. It may wait
// for one sync; while the store takes no writes, the head stands still.
func (l *Ledger) View(ctx context.Context) (*View, error) {
	if l.sealsExactly() {
		v, err := l.Peek()
		if err != nil || v.recent() {
			return v, err
		}
		v.Close()
	}
	catchUp := l.catchUp
	if l.fork != nil {
		catchUp = l.catchUpOrLeave
	}
	if err := catchUp(ctx); err != nil && !store.Unavailable(err) {
		return nil, err
	}
	return l.Peek()
}

// recent reports whether the head is new enough to show.
func (v *View) recent() bool {
	l := v.ledger
	if l.store.Replicated() { // it is as old as the last leader's, until a new one first seals a block
		return l.Now().Sub(v.HeadTime().Time()) <= limits.ClusterLease
	}
	return v.head >= l.chain.blockAt(l.Now())
}

// Peek is View without the wait: it writes nothing, and its head may be old.
// It suits readers that show no block, such as health checks.
func (l *Ledger) Peek() (*View, error) {
	v := &View{ledger: l, head: l.sealed.Load()} // first, so that the snapshot holds all of that block
	var err error
	if v.held, err = l.store.Snapshot(); err != nil {
		return nil, err
	}
	v.snapshot = v.held
	v.protocol, err = l.chain.readProtocol(v.snapshot)
	if err == nil && l.sealsExactly() {
		v.head, err = readSeal(v.snapshot)
	}
	if err != nil {
		v.Close()
		return nil, err
	}
	return v, nil
}

// Close releases the view.
func (v *View) Close() {
	if v.held != nil {
		v.held.Close()
	}
}

// Chain is what was fixed when the chain started.
func (v *View) Chain() *Chain { return v.ledger.chain }

// Impersonates reports whether transactions need no signatures.
func (v *View) Impersonates() bool { return v.ledger.impersonate }

// Reader gives the stored state to package tables.
func (v *View) Reader() store.Reader { return v.snapshot }

// Checker decides authorization against the view.
func (v *View) Checker() authz.Checker { return checker(v.Rules(), v, v.snapshot) }

// Account implements authz.State.
func (v *View) Account(name antelope.Name) (*authz.Account, error) {
	a, err := readAccount(v.snapshot, name)
	return a.auth, err
}

// Accounts visits the accounts in order, starting at from, until visit returns false.
func (v *View) Accounts(from antelope.Name, visit func(*authz.Account) bool) error {
	return scanAccounts(v.snapshot, from, func(a *account) error { return store.GoOn(visit(a.auth)) })
}

// Names is like Accounts, and decodes none.
func (v *View) Names(from antelope.Name, visit func(antelope.Name) bool) error {
	return scan(v.snapshot, newKey(prefixAccount).name(from), newKey(prefixAccount).end(), store.Ascending, func(k, _ []byte) error {
		return store.GoOn(visit(nameAt(k, 1)))
	})
}

// AccountInfo is all that the ledger keeps about an account.
type AccountInfo struct {
	*authz.Account
	Created        antelope.TimePoint
	LastCodeUpdate antelope.TimePoint   // 0 if never
	CodeHash       antelope.Checksum256 // zero if it has no WASM
	ABIHash        antelope.Checksum256 // zero if it has no ABI
	RAMUsage       int64
	Limits         contracts.Limits
	NET, CPU       Usage
}

// AccountInfo returns nil if the account does not exist.
func (v *View) AccountInfo(name antelope.Name) (*AccountInfo, error) {
	a, err := readAccount(v.snapshot, name)
	if a.auth == nil {
		return nil, err
	}
	c := v.Chain()
	info := &AccountInfo{Account: a.auth, Created: c.pastTime(a.created), CodeHash: a.codeHash, ABIHash: a.abiHash, RAMUsage: a.ram, Limits: a.limits}
	if a.codeUpdated != 0 {
		info.LastCodeUpdate = c.pastTime(a.codeUpdated)
	}
	if info.NET, info.CPU, err = c.usage(v.snapshot, v.protocol, &a.meta, v.head); err != nil {
		return nil, err
	}
	return info, nil
}

// ABI returns nil if the account has no ABI or does not exist.
func (v *View) ABI(name antelope.Name) (*ABI, error) {
	a, err := readAccount(v.snapshot, name)
	if err != nil {
		return nil, err
	}
	return v.ledger.abis.get(v.snapshot, name, a.abiHash)
}

// Code returns an account's WASM, or nil.
func (v *View) Code(name antelope.Name) ([]byte, error) {
	return v.snapshot.Get(newKey(prefixCode).name(name))
}

// Weights returns the sums of all accounts' weights.
func (v *View) Weights() (Weights, error) { return readWeights(v.snapshot) }

// HeadNum is the number of the newest block. Every block is final.
func (v *View) HeadNum() uint32 { return v.head }

// HeadTime is the time of the newest block.
func (v *View) HeadTime() antelope.TimePoint { return v.Chain().BlockTime(v.head) }

// Head returns the newest block's header.
func (v *View) Head() (BlockHeader, error) {
	h, err := headerAt(v.snapshot, v.head)
	return v.Chain().identify(v.head, &h), err
}

// EarliestBlock is the oldest block that still has its transactions.
func (v *View) EarliestBlock() (uint32, error) {
	pruned, err := readPruned(v.snapshot)
	return max(pruned.receipts, firstKept(v.head, v.ledger.keep), v.ledger.firstOwnBlock()), err
}

// Block returns a block, or a fault.UnknownBlock. Blocks that transactions may
// still refer to are known even before EarliestBlock.
func (v *View) Block(num uint32) (*Block, error) {
	if err := v.ledger.refuseInherited(num, standInBlocks); err != nil {
		return nil, err
	}
	pruned, err := readPruned(v.snapshot)
	if err != nil {
		return nil, err
	}
	if first := max(pruned.headers, 1); num < first || num > v.head {
		return nil, fault.UnknownBlock.Errorf("there is no block %d: this node has blocks %d to %d", num, first, v.head)
	}
	return v.Chain().block(v.snapshot, v.protocol, num)
}

// BlockTransactions visits a block's receipts in order, until visit returns
// false. A block that was pruned or is not yet final is a fault.UnknownBlock.
func (v *View) BlockTransactions(num uint32, visit func(BlockTransaction) bool) error {
	if err := v.ledger.refuseInherited(num, 0); err != nil {
		return err
	}
	first, err := v.EarliestBlock()
	if err != nil {
		return err
	}
	if num < first || num > v.head {
		return fault.UnknownBlock.Errorf("there is no block %d: this node keeps the transactions of blocks %d to %d", num, first, v.head)
	}
	return scanAll(v.snapshot, newKey(prefixReceipt).number(num), func(k, value []byte) error {
		t, err := decodeReceipt(k, value)
		if err != nil {
			return err
		}
		return store.GoOn(visit(t))
	})
}

// Summary describes a stored chain without opening it.
type Summary struct {
	*Chain
	// Last is the newest block that holds anything, or else the genesis block.
	Last BlockHeader
}

// Describe summarizes the chain that r holds, or returns ErrNoChain.
func Describe(r store.Reader) (Summary, error) {
	c, err := ReadChain(r)
	if err != nil {
		return Summary{}, err
	}
	h, err := headerAt(r, math.MaxUint32)
	return Summary{c, c.identify(max(h.num, c.firstHead()), &h)}, err
}
