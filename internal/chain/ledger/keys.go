package ledger

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

// The first byte of each kind of key. docs/ledger.md gives the layout. Numbers
// in keys are big-endian, so that keys sort as the numbers do.
const (
	prefixABI        = 'A' // account
	prefixCode       = 'C' // account
	prefixProfile    = 'P' // account
	prefixAccount    = 'a' // account
	prefixReceipt    = 'b' // block, index
	prefixChain      = 'c'
	prefixDelayed    = 'd' // transaction id
	prefixFinalizers = 'f'
	prefixProtocol   = 'g'
	prefixHeader     = 'h' // block
	prefixByKey      = 'k' // public key, account, permission
	prefixByLevel    = 'l' // actor, its permission, account, permission
	prefixOddity     = 'o' // account
	prefixPruned     = 'p'
	prefixDue        = 'q' // block in which it is due, block and index of its receipt
	prefixWeights    = 'r'
	prefixSchedule   = 's' // block from which it is active
	prefixSeal       = 'w'
	prefixAccepted   = 'x' // period of expiry, transaction id
)

// parametersKey holds the packed parameters, unless they have always been the defaults.
const parametersKey = "wchain"

// SealKey is the one key that changes on a chain without transactions. It is
// no part of the chain's state, so a hash of that state leaves it out.
const SealKey = string(rune(prefixSeal))

// ErrCorrupt says that a stored record is unreadable or disagrees with another.
var ErrCorrupt = errors.New("the stored chain is damaged")

func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// key is a store key under construction.
type key []byte

func newKey(prefix byte) key { return append(make(key, 0, 40), prefix) }

func (k key) name(n antelope.Name) key       { return binary.BigEndian.AppendUint64(k, uint64(n)) }
func (k key) number(n uint32) key            { return binary.BigEndian.AppendUint32(k, n) }
func (k key) id(id antelope.Checksum256) key { return append(k, id[:]...) }
func (k key) level(l antelope.Level) key     { return k.name(l.Actor).name(l.Permission) }

// end is the lowest key above all that start with k.
func (k key) end() []byte { return store.PrefixEnd(k) }

func nameAt(k []byte, i int) antelope.Name { return antelope.Name(binary.BigEndian.Uint64(k[i:])) }
func numberAt(k []byte, i int) uint32      { return binary.BigEndian.Uint32(k[i:]) }

// keySizes holds the length of each kind of key whose length is fixed.
var keySizes = [256]int{
	prefixABI: 9, prefixCode: 9, prefixAccount: 9, prefixReceipt: 9, prefixChain: 1, prefixDelayed: 33,
	prefixHeader: 5, prefixByLevel: 33, prefixProfile: 9, prefixDue: 13, prefixWeights: 1, prefixSeal: 1,
	prefixPruned: 1, prefixAccepted: 37, prefixFinalizers: 1, prefixProtocol: 1, prefixSchedule: 5,
	prefixOddity: 9,
}

// scan is r.Scan, except that the keys that visit sees are long enough for their kind.
func scan(r store.Reader, lo, hi []byte, way store.Direction, visit func(k, v []byte) error) error {
	return r.Scan(lo, hi, way, func(k, v []byte) error {
		if size := keySizes[k[0]]; size != 0 && len(k) != size || k[0] == prefixByKey && len(k) < 18 {
			return corrupt("key %x has the wrong length", k)
		}
		return visit(k, v)
	})
}

// scanAll visits every key that starts with prefix, in order.
func scanAll(r store.Reader, prefix key, visit func(k, v []byte) error) error {
	return scan(r, prefix, prefix.end(), store.Ascending, visit)
}
