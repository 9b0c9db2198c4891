package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/parameters"
)

// Mode says how a transaction is run.
type Mode uint8

const (
	// Commit runs it for good.
	Commit Mode = iota
	// DryRun runs it and keeps nothing. It needs no signatures, but what it
	// declares must exist and meet each action's minimum.
	DryRun
	// ReadOnly runs actions that declare nothing and may change nothing.
	ReadOnly
)

// Request is a transaction ready for Submit. Making it is the costly part of
// accepting a transaction, and needs no lock.
type Request struct {
	Mode   Mode
	Signed *antelope.SignedTransaction
	ID     antelope.Checksum256
	// Keys are those that signed: see RecoverKeys.
	Keys []antelope.PublicKey

	packed []byte // the binary form of the PackedTransaction
	// The sizes that NET is billed for. Signatures and context-free data are prunable.
	unprunable, prunable uint64
}

// How a transaction's size becomes NET, as in nodeos.
const (
	netPerPacked = 16
	netPerID     = 32
)

// NewRequest unpacks a transaction. The caller must not change p afterwards.
func NewRequest(p *antelope.PackedTransaction, mode Mode) (*Request, error) {
	signed, err := p.Unpack()
	if err != nil {
		return nil, err
	}
	r := &Request{Mode: mode, Signed: signed, ID: signed.ID()}
	body, free := len(p.PackedTransaction), len(p.PackedContextFreeData)
	r.packed = p.Append(make([]byte, 0, 8+66*len(p.Signatures)+body+free))
	signatures := len(r.packed) - 1 - prefixedSize(body) - prefixedSize(free)
	r.unprunable, r.prunable = uint64(netPerPacked+body), uint64(signatures+free)
	return r, nil
}

// net is what the transaction is billed for its size.
func (r *Request) net(p *parameters.Chain) uint64 {
	base, divisor := uint64(p.BaseNET), uint64(p.DiscountDivisor)
	net := base + r.unprunable + (r.prunable*uint64(p.DiscountNumerator)+divisor-1)/divisor
	if r.Signed.DelaySec > 0 {
		net += base + netPerID // for its second receipt
	}
	return net
}

// prefixedSize is the size of n bytes and their length.
func prefixedSize(n int) int {
	var buf [10]byte
	return len(appendCount(buf[:0], n)) + n
}

// RecoverKeys sets Keys from the signatures. As on nodeos, those of a read-only
// transaction are not looked at.
func (r *Request) RecoverKeys(c *Chain) (err error) {
	if r.Mode == ReadOnly {
		return nil
	}
	r.Keys, err = r.Signed.Keys(c.ID)
	return err
}
