package ledger

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
)

// BlockInterval is the time from one block to the next.
const BlockInterval = 500 * time.Millisecond

const (
	blockMicros     = antelope.TimePoint(BlockInterval / time.Microsecond)
	secondMicros    = antelope.TimePoint(time.Second / time.Microsecond)
	blocksPerSecond = uint32(time.Second / BlockInterval)

	// genesisBlock is the head of a new chain. Clients refer to blocks some
	// way behind the head, so there must be such blocks.
	genesisBlock = 360
	// lastBlock, 34 years on, leaves room to add any delay to a block number.
	lastBlock = math.MaxInt32
)

// ErrNoChain says that a store is empty.
var ErrNoChain = errors.New("the store holds no chain")

// Chain is what is fixed when a chain starts. Its rules can change: see [View.Rules].
type Chain struct {
	ID         antelope.Checksum256
	Dialect    antelope.Dialect
	GenesisKey antelope.PublicKey
	CoreSymbol antelope.Symbol
	// Bare and LikeSpring are as in [Genesis].
	Bare, LikeSpring bool

	noDelays, parentsSatisfy bool
	parameters               parameters.Chain   // at genesis
	origin                   antelope.TimePoint // the time of block 0
	form                     uint8              // of the record; 0 for the first, which does not store it
	inheritedAt              uint32             // its first head, if it inherited another chain's state; else 0
}

// Inherited reports whether the chain began with another's state.
func (c *Chain) Inherited() bool { return c.inheritedAt != 0 }

// firstHead is the head that the chain began with.
func (c *Chain) firstHead() uint32 { return max(c.inheritedAt, genesisBlock) }

// extendedForm is that of a Chain's record once the chain holds something that a
// topi which knows only the first form would misread. Its greater length stops that one.
const extendedForm = 2

// ReadChain returns the chain that r holds, or ErrNoChain.
func ReadChain(r store.Reader) (*Chain, error) {
	c := &Chain{}
	switch ok, err := read(r, newKey(prefixChain), c); {
	case c.form > extendedForm:
		return nil, fmt.Errorf("the chain's record has form %d, and this topi reads up to %d; use a newer topi", c.form, extendedForm)
	case err != nil:
		return nil, err
	case !ok:
		return nil, ErrNoChain
	}
	return c, nil
}

// builtin returns the contract built in on an account, or nil.
func (c *Chain) builtin(account antelope.Name) *contracts.Contract {
	if c.Bare {
		return nil
	}
	return contracts.Builtin(c.Dialect, account)
}

// checker applies rules to state, and to the delayed transactions in r.
func checker(rules authz.Rules, state authz.State, r store.Reader) authz.Checker {
	checker := rules.Checker(state)
	checker.Waiting = func(id antelope.Checksum256) (*antelope.Transaction, error) {
		w, err := readWaiting(r, id)
		if w == nil {
			return nil, err
		}
		return &w.trx, nil
	}
	return checker
}

// BlockTime is the time of a block, past or future.
func (c *Chain) BlockTime(num uint32) antelope.TimePoint {
	return c.origin + antelope.TimePoint(num)*blockMicros
}

// blockAt is the newest block whose time is not after t, and never one before genesis.
func (c *Chain) blockAt(t time.Time) uint32 {
	return uint32(min(max((antelope.TimePoint(t.UnixMicro())-c.origin)/blockMicros, genesisBlock), lastBlock))
}

func (c *Chain) append(b []byte) []byte {
	b = append(append(b, c.ID[:]...), byte(c.Dialect))
	b = le.AppendUint64(c.GenesisKey.Append(b), uint64(c.CoreSymbol))
	b = appendBool(appendBool(b, c.noDelays), c.parentsSatisfy)
	b = le.AppendUint64(b, uint64(c.origin))
	if c.form == 0 {
		return b
	}
	b = c.parameters.Append(appendBool(appendBool(append(b, c.form), c.Bare), c.LikeSpring))
	if !c.Inherited() {
		return b
	}
	return le.AppendUint32(b, c.inheritedAt)
}

func (c *Chain) decode(d *decoder) {
	c.ID = d.Checksum256()
	c.Dialect = antelope.Dialect(d.Uint8())
	d.require(c.Dialect <= antelope.WireCurrent)
	c.GenesisKey, c.CoreSymbol = d.PublicKey(), antelope.Symbol(d.Uint64())
	c.noDelays, c.parentsSatisfy = d.bool(), d.bool()
	c.origin = antelope.TimePoint(d.Uint64())
	c.parameters = parameters.Default()
	if d.Len() > 0 {
		c.form = d.Uint8()
		d.require(c.form == extendedForm)
		c.Bare, c.LikeSpring = d.bool(), d.bool()
		c.parameters, _ = parameters.Unpack(d.Raw(parameters.Size))
	}
	if d.Len() > 0 {
		c.inheritedAt = d.Uint32()
		d.require(c.inheritedAt >= genesisBlock)
	}
}
