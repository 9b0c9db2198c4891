package tables

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/ram"
)

// Kind tells a table's rows from the five kinds of secondary index. Its values
// are stored.
type Kind uint8

// The kinds. A secondary key is little-endian, as it lies in a contract's
// memory; a 256-bit one is two 128-bit numbers, the more significant first.
const (
	Primary Kind = iota
	Index64
	Index128
	Index256
	IndexDouble
	IndexLongDouble

	// Kinds is how many there are.
	Kinds
)

var kinds = [Kinds]struct{ keySize, ram int }{
	Primary:         {0, ram.PerRow},
	Index64:         {8, 128},
	Index128:        {16, 144},
	Index256:        {32, 160},
	IndexDouble:     {8, 128},
	IndexLongDouble: {16, 144},
}

// KeySize is the length of a secondary key in bytes.
func (k Kind) KeySize() int { return kinds[k].keySize }

// IsFloat reports whether the secondary keys are floating-point numbers.
func (k Kind) IsFloat() bool { return k == IndexDouble || k == IndexLongDouble }

// ram is what an entry costs its payer.
func (k Kind) ram(row Row) int64 {
	if k == Primary {
		return int64(kinds[k].ram + len(row.Data))
	}
	return int64(kinds[k].ram)
}

// IsNaN reports whether a secondary key is not a number, and so has no place in
// an index.
func (k Kind) IsNaN(key []byte) bool {
	return k == IndexDouble && math.IsNaN(math.Float64frombits(binary.LittleEndian.Uint64(key))) ||
		k == IndexLongDouble && float128.FromBytes(key).IsNaN()
}

// appendOrder adds a secondary key in a form whose bytes sort as its values do.
func (k Kind) appendOrder(b, key []byte) []byte {
	if k == Primary {
		return b
	}
	b = append(b, key...)
	order := b[len(b)-len(key):]
	reverseWords(order)
	if !k.IsFloat() {
		return b
	}
	negative := order[0] >= 0x80
	order[0] &^= 0x80
	zero := slices.Max(order) == 0
	order[0] |= 0x80
	if negative && !zero {
		for i := range order {
			order[i] = ^order[i]
		}
	}
	return b
}

// reverseWords turns a secondary key into a big-endian number, or back.
func reverseWords(key []byte) []byte {
	for word := range slices.Chunk(key, 16) {
		slices.Reverse(word)
	}
	return key
}
