package rows

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/topi-auth/topi/internal/chain/tables"
)

const (
	wordSize = 8
	// samplesAtEnd is how many entries at each end of an index a recipe is drawn from.
	samplesAtEnd = 3
	// mostTerms bounds the terms kept for a word, and mostValues the values tried for an entry.
	mostTerms, mostValues = 32, 6
)

// changes are what contracts commonly do to a field to make a key of it: nothing; turn the
// order of integers, in two ways, or of floating-point numbers; or read a checksum big-endian.
var changes = [...]func(uint64) uint64{
	func(n uint64) uint64 { return n },
	func(n uint64) uint64 { return -n },
	func(n uint64) uint64 { return ^n },
	func(n uint64) uint64 { return n ^ 1<<63 },
	bits.ReverseBytes64,
}

// A term is a changed field of a row, or without a field a constant.
type term struct {
	field    field
	change   int
	constant uint64
}

func (t term) of(data []byte) (word uint64, ok bool) {
	if t.field.size == 0 {
		return t.constant, true
	}
	n, ok := t.field.read(data)
	return changes[t.change](n), ok
}

// A recipe guesses an entry's value from its row. For each 64 bits of the value it has
// the terms that explained the most samples, best first. It proves nothing.
type recipe [][]term

type sample struct{ value, data []byte }

func recipeOf(kind tables.Kind, samples []sample) recipe {
	r := make(recipe, kind.KeySize()/wordSize)
	for i := range r {
		votes := map[term]int{}
		var read, constants []term
		vote := func(terms []term, t term) []term {
			votes[t]++
			if votes[t] > 1 {
				return terms
			}
			return append(terms, t)
		}
		for _, s := range samples {
			word := binary.LittleEndian.Uint64(s.value[i*wordSize:])
			constants = vote(constants, term{constant: word})
			for f := range fields(s.data) {
				n, _ := f.read(s.data)
				for change, apply := range changes {
					if n != 0 && apply(n) == word { // zeros are everywhere, and explain nothing
						read = vote(read, term{field: f, change: change})
					}
				}
			}
		}
		terms := slices.Concat(read, constants)
		slices.SortStableFunc(terms, func(a, b term) int { return votes[b] - votes[a] })
		r[i] = terms[:min(len(terms), mostTerms)]
	}
	return r
}

// values lists the likeliest value for a row, and then some that differ from it in one word.
func (r recipe) values(data []byte) (values [][]byte) {
	words := make([][]uint64, len(r))
	var best []byte
	for i, terms := range r {
		for _, t := range terms {
			if word, ok := t.of(data); ok && !slices.Contains(words[i], word) {
				words[i] = append(words[i], word)
			}
		}
		if len(words[i]) == 0 {
			return nil
		}
		best = binary.LittleEndian.AppendUint64(best, words[i][0])
	}
	values = append(values, best)
	for rank := 1; rank < mostValues; rank++ {
		for i := range words {
			if rank < len(words[i]) && len(values) < mostValues {
				value := slices.Clone(best)
				binary.LittleEndian.PutUint64(value[i*wordSize:], words[i][rank])
				values = append(values, value)
			}
		}
	}
	return values
}

// places guesses the values of a page's entries. It returns nil unless they are in s and in order.
func (r recipe) places(kind tables.Kind, rows []tables.Row, s stretch) (places []tables.Place) {
	for _, row := range rows {
		values := r.values(row.Data)
		if values == nil {
			return nil
		}
		head := runOf(kind, values[0], s.way).head
		if !s.holds(head) {
			return nil
		}
		places, s = append(places, head), s.from(head)
	}
	return places
}

// recipe draws an index's recipe from the entries at its ends, in one round of requests.
func (l *lookup) recipe(ix tables.Index) (recipe, error) {
	known := l.index(ix)
	defer known.takeTurn()()
	if known.recipe != nil {
		return known.recipe, nil
	}
	// The page of length i ends before the value of entry i, and the longest has their rows.
	var pages [2][samplesAtEnd + 1]page
	err := each(2*len(pages[0]), func(n int) (err error) {
		end, limit := n%2, n/2
		pages[end][limit], err = l.page(ix, bothWays(usable(ix.Kind))[end], limit, 0)
		return err
	})
	if err != nil {
		return nil, err
	}
	var samples []sample
	for _, end := range pages {
		for i, row := range end[samplesAtEnd].rows {
			if !end[i].more {
				continue
			}
			value := end[i].next.Data
			if ix.Kind.IsFloat() {
				value = unrounded(ix.Kind, value, row.Data)
			}
			samples = append(samples, sample{value, row.Data})
		}
	}
	known.recipe = recipeOf(ix.Kind, samples)
	return known.recipe, nil
}

func (l *lookup) pageAndRecipe(ix tables.Index, s stretch, limit int) (p page, r recipe, err error) {
	err = together(
		func() (err error) { p, err = l.page(ix, s, limit, 0); return err },
		func() (err error) { r, err = l.recipe(ix); return err },
	)
	return p, r, err
}
