package tables

import (
	"encoding/binary"

	"github.com/topi-auth/topi/internal/chain/store"
)

// A Place is where an entry would stand in an index: a big-endian number, made
// of its secondary key and its primary key, that sorts as entries do.
type Place string

// Place returns the place of an entry.
func (k Kind) Place(row Row) Place {
	return Place(binary.BigEndian.AppendUint64(k.appendOrder(nil, row.Data), row.Primary))
}

// At returns the keys of an entry that stood at p.
func (k Kind) At(p Place) Row {
	order := []byte(p[:k.KeySize()])
	switch {
	case !k.IsFloat():
	case order[0] >= 0x80:
		order[0] &^= 0x80
	default:
		for i := range order {
			order[i] = ^order[i]
		}
	}
	return Row{Primary: p.Primary(), Data: reverseWords(order)}
}

// Primary returns the primary key.
func (p Place) Primary() uint64 { return binary.BigEndian.Uint64([]byte(p[len(p)-primarySize:])) }

// WithPrimary returns the place with the same secondary key and another primary key.
func (p Place) WithPrimary(primary uint64) Place {
	return Place(binary.BigEndian.AppendUint64([]byte(p[:len(p)-primarySize]), primary))
}

// Step returns the neighbouring place; ok is false at the end.
func (p Place) Step(way store.Direction) (next Place, ok bool) {
	step, wrapped := byte(1), byte(0)
	if way == store.Descending {
		step, wrapped = 0xff, 0xff
	}
	b := []byte(p)
	for i := len(b) - 1; i >= 0; i-- {
		b[i] += step
		if b[i] != wrapped {
			return Place(b), true
		}
	}
	return "", false
}
