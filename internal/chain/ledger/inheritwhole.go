package ledger

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
)

// A chain that inherits all of another's state at once must pass [Verify], though
// a node may have come to hold what this ledger would not.

// An oddity is stored for an inherited account that [Verify] would otherwise refuse.
type oddity struct {
	// ram is what the node had billed beyond what the account takes: for a
	// contract's deferred transactions, say, or by the rules of a modified node.
	ram int64
	// irregular is set if it is only usable. Early nodes took links to missing
	// permissions, and every node lists the producers in the order of their turns.
	irregular bool
}

func (o *oddity) append(b []byte) []byte { return appendBool(appendNumbers(b, o.ram), o.irregular) }
func (o *oddity) decode(d *decoder)      { o.ram, o.irregular = int64(d.Uint64()), d.bool() }

// usable refuses an account that no node could hold, and on which the rules are not defined.
func usable(a *authz.Account) error {
	linked := *a
	linked.Links = slices.Clone(a.Links)
	for i := range linked.Links {
		linked.Links[i].Permission = antelope.Active
	}
	if err := linked.Validate(); err != nil {
		return fmt.Errorf("account %s: %s", a.Name, err.Error())
	}
	return nil
}

// Holdings are what an inherited account pays RAM for, besides its permissions and links.
type Holdings struct {
	CodeBytes, ABIBytes int64
	Other               int64 // the cost of its rows and delayed transactions
}

// InheritWhole is [Chain.Inherit] for an account whose holdings are inherited too.
// If instead is not nil, its permissions and links take the place of the account's.
// It reports whether the node had billed other RAM than this ledger would.
func (c *Chain) InheritWhole(w store.Writer, from InheritedAccount, h Holdings, instead *authz.Account) (oddRAM bool, err error) {
	odd := oddity{ram: from.RAMUsage - c.ramFor(from.Account, h.CodeBytes, h.ABIBytes) - h.Other}
	if instead != nil {
		from.RAMUsage += c.ramFor(instead, 0, 0) - c.ramFor(from.Account, 0, 0)
		from.Account = instead
	}
	if c.regular(from.Account) != nil {
		odd.irregular = true
		if err := usable(from.Account); err != nil {
			return false, err
		}
	}
	if odd != (oddity{}) {
		w.Set(newKey(prefixOddity).name(from.Name), odd.append(nil))
	}
	c.Inherit(w, &from)
	return odd.ram != 0, nil
}

// AddAccount stores an account that the other chain did not have, with no limits.
func (c *Chain) AddAccount(w store.Writer, a *authz.Account) {
	added := InheritedAccount{Account: a, Created: c.BlockTime(c.firstHead()), RAMUsage: c.ramFor(a, 0, 0), Limits: unlimited}
	c.Inherit(w, &added)
}

// InheritCode stores an account's WASM, which must not be empty.
func InheritCode(w store.Writer, account antelope.Name, code []byte) {
	w.Set(newKey(prefixCode).name(account), code)
}

// InheritABI stores an account's ABI, which must not be empty.
func InheritABI(w store.Writer, account antelope.Name, abi []byte) {
	w.Set(newKey(prefixABI).name(account), abi)
}

// InheritDelayed stores a transaction that has waited so long, and returns what
// that costs its payer. place settles the order of those that fall due together.
// It stores nothing, and reports false, if the chain is younger than that wait.
func (c *Chain) InheritDelayed(w store.Writer, trx *antelope.Transaction, waited time.Duration, place uint32) (RAMDelta, bool) {
	published := int64(c.firstHead()) - int64(min(max(waited, 0), trx.Delay())/BlockInterval)
	if published < 0 {
		return RAMDelta{}, false
	}
	delayed, id := waiting{uint32(published), place, *trx}, trx.ID()
	w.Set(newKey(prefixDelayed).id(id), delayed.append(nil))
	w.Set(delayed.queueKey(), bytes.Clone(id[:]))
	return delayed.ram(), true
}
