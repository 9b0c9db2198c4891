package ledger

import (
	"github.com/topi-auth/topi/antelope"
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
	net    uint64 // what it is billed for its size
}

// How a transaction's size becomes NET, as in nodeos.
const (
	netPerTransaction = 12
	netPerPacked      = 16
	netPerID          = 32
	netPrunableShare  = 5 // signatures and context-free data count one fifth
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
	r.net = uint64(netPerTransaction + netPerPacked + body + (signatures+free+netPrunableShare-1)/netPrunableShare)
	if signed.DelaySec > 0 {
		r.net += netPerTransaction + netPerID // for its second receipt
	}
	return r, nil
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
