package ledger

import (
	"errors"
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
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

// Chain is what is fixed when a chain starts.
type Chain struct {
	ID antelope.Checksum256
	authz.Rules
	GenesisKey antelope.PublicKey
	CoreSymbol antelope.Symbol

	origin antelope.TimePoint // the time of block 0
}

// ReadChain returns the chain that r holds, or ErrNoChain.
func ReadChain(r store.Reader) (*Chain, error) {
	c, err := find[Chain](r, newKey(prefixChain))
	if c == nil && err == nil {
		return nil, ErrNoChain
	}
	return c, err
}

// checker applies the chain's rules to state, and to the delayed transactions in r.
func (c *Chain) checker(state authz.State, r store.Reader) authz.Checker {
	checker := c.Checker(state)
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
	b = appendBool(appendBool(b, c.NoDelays), c.ParentsSatisfy)
	return le.AppendUint64(b, uint64(c.origin))
}

func (c *Chain) decode(d *decoder) {
	c.ID = d.Checksum256()
	c.Dialect = antelope.Dialect(d.Uint8())
	d.require(c.Dialect <= antelope.WireCurrent)
	c.GenesisKey, c.CoreSymbol = d.PublicKey(), antelope.Symbol(d.Uint64())
	c.NoDelays, c.ParentsSatisfy = d.bool(), d.bool()
	c.origin = antelope.TimePoint(d.Uint64())
}
