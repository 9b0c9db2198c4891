package rows

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// floatKey is x as a key of a floating-point kind.
func floatKey(kind tables.Kind, x float64) []byte {
	if kind == tables.IndexLongDouble {
		return float128.FromFloat64(x).Append(nil)
	}
	return binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))
}

func floatOf(kind tables.Kind, key []byte) float64 {
	if kind == tables.IndexLongDouble {
		return float128.FromBytes(key).Float64()
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(key))
}

func runOf(kind tables.Kind, key []byte, way store.Direction) stretch {
	return runAt(kind.Place(tables.Row{Data: key}), way)
}

func floatsBetween(kind tables.Kind, low, high float64) stretch {
	return stretch{head: runOf(kind, floatKey(kind, low), store.Ascending).head, tail: runOf(kind, floatKey(kind, high), store.Ascending).tail}
}

func isZero(kind tables.Kind, p tables.Place) bool {
	return kind.IsFloat() && floatsBetween(kind, 0, 0).holds(p)
}

// usable is the places of an index that bounds can spell, which leaves out those of NaN.
func usable(kind tables.Kind) stretch {
	if kind.IsFloat() {
		return floatsBetween(kind, math.Inf(-1), math.Inf(1))
	}
	return whole(kind)
}

// unused lists the places where no entry can stand: those of NaN, and those of -0, which stands with 0.
func unused(kind tables.Kind) []stretch {
	if !kind.IsFloat() {
		return nil
	}
	all, numbers := whole(kind), usable(kind)
	belowZero, _ := floatsBetween(kind, 0, 0).head.Step(store.Descending)
	return []stretch{all.before(numbers.head), all.after(numbers.tail), runAt(belowZero, store.Ascending)}
}

// printedAs is a stretch that has every value which a node prints as it does the key rounded.
func printedAs(kind tables.Kind, rounded []byte) stretch {
	const lastDecimal = 1e-17
	x := floatOf(kind, rounded)
	return floatsBetween(kind, math.Nextafter(x-lastDecimal, math.Inf(-1)), math.Nextafter(x+lastDecimal, math.Inf(1)))
}

// unrounded returns a number in a row, or its negative, that prints as the key rounded does; or else that key.
func unrounded(kind tables.Kind, rounded, data []byte) []byte {
	size, near := kind.KeySize(), printedAs(kind, rounded)
	text := kind.NextKey(tables.Row{Data: rounded})
	if floatOf(kind, rounded) == 0 { // as almost any bytes do
		return rounded
	}
	for offset := range min(len(data), searchedBytes) - size + 1 {
		key := bytes.Clone(data[offset : offset+size])
		key[size-1] = key[size-1]&^0x80 | rounded[size-1]&0x80
		if row := (tables.Row{Data: key}); near.holds(kind.Place(row)) && kind.NextKey(row) == text {
			return key
		}
	}
	return rounded
}

// closeIn is firstRun where next_key gave only a rounded value. It tries that value,
// then those that the entry's row suggests, and then divides what is left until one value remains.
func (l *lookup) closeIn(ix tables.Index, s stretch, rounded []byte) (_ stretch, err error) {
	for round := 0; !s.empty() && !runAt(s.head, s.way).holds(s.tail); round++ {
		var cuts []tables.Place
		switch round {
		case 0:
			cuts = cutsAround(runOf(ix.Kind, rounded, store.Ascending))
		case 1:
			if cuts, err = l.cutsFromRow(ix, s, rounded); err != nil {
				return stretch{}, err
			}
		default:
			cuts = evenCuts(s)
		}
		if s, err = l.firstPiece(ix, s, cuts); err != nil {
			return stretch{}, err
		}
	}
	return s, nil
}

func (l *lookup) cutsFromRow(ix tables.Index, s stretch, rounded []byte) ([]tables.Place, error) {
	p, r, err := l.pageAndRecipe(ix, s, 1)
	near := printedAs(ix.Kind, rounded)
	cuts := cutsAround(near)
	for _, row := range p.rows {
		for _, value := range append(r.values(row.Data), unrounded(ix.Kind, rounded, row.Data)) {
			if run := runOf(ix.Kind, value, store.Ascending); near.holds(run.head) {
				cuts = append(cuts, cutsAround(run)...)
			}
		}
	}
	return cuts, err
}

// A cut is the lowest place of a piece. cutsAround makes a piece of s.
func cutsAround(s stretch) []tables.Place {
	above, _ := s.high().Step(store.Ascending) // NaN lies above every number
	return []tables.Place{s.low(), above}
}

func evenCuts(s stretch) (cuts []tables.Place) {
	const pieces = limits.ForkRequestsAtOnce
	low, high := new(big.Int).SetBytes([]byte(s.low())), new(big.Int).SetBytes([]byte(s.high()))
	width := new(big.Int).Sub(high, low)
	for i := range int64(pieces - 1) {
		cut := new(big.Int).Mul(width, big.NewInt(i+1))
		cut.Div(cut, big.NewInt(pieces)).Add(cut, low)
		cuts = append(cuts, tables.Place(cut.FillBytes(make([]byte, len(s.head)))).WithPrimary(0))
	}
	return append(cuts, s.high().WithPrimary(0)) // so that even two values are parted
}

// firstPiece cuts s, which has an entry, and proves it empty up to the first piece that has one.
func (l *lookup) firstPiece(ix tables.Index, s stretch, cuts []tables.Place) (stretch, error) {
	slices.Sort(cuts)
	var pieces []stretch
	rest := between(s.low(), s.high(), store.Ascending)
	for _, cut := range cuts {
		if piece := rest.before(cut); rest.holds(cut) && !piece.empty() {
			pieces, rest = append(pieces, between(piece.head, piece.tail, s.way)), rest.from(cut)
		}
	}
	pieces = append(pieces, between(rest.head, rest.tail, s.way))
	if s.way == store.Descending {
		slices.Reverse(pieces)
	}
	taken := make([]bool, len(pieces))
	taken[len(pieces)-1] = true // if no other is
	err := each(len(pieces)-1, func(i int) error {
		p, err := l.page(ix, pieces[i], 0, 0)
		taken[i] = p.more
		return err
	})
	if err != nil {
		return stretch{}, err
	}
	piece := pieces[slices.Index(taken, true)]
	return piece, l.learn(ix, s.before(piece.head))
}
