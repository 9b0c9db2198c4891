package rows

import (
	"encoding/binary"
	"iter"

	"github.com/topi-auth/topi/internal/chain/tables"
)

// searchedBytes is how much of a row is searched for its keys.
const searchedBytes = 512

// A field is where rows may hold a little-endian number.
type field struct{ offset, size int }

// fields yields the fields of a row. Seven bytes are a symbol's code, and four a time or a short id.
func fields(data []byte) iter.Seq[field] {
	return func(yield func(field) bool) {
		for _, size := range []int{8, 7, 4} {
			for offset := range min(len(data), searchedBytes) - size + 1 {
				if !yield(field{offset, size}) {
					return
				}
			}
		}
	}
}

func (f field) read(data []byte) (n uint64, ok bool) {
	if f.offset+f.size > len(data) {
		return 0, false
	}
	var word [8]byte
	copy(word[:], data[f.offset:f.offset+f.size])
	return binary.LittleEndian.Uint64(word[:]), true
}

func (f field) holds(data []byte, n uint64) bool {
	found, ok := f.read(data)
	return ok && found == n
}

// keysLike guesses the places of a page's rows in s from the key of the first. It
// returns nil unless some field has that key, and puts the rest in order.
func keysLike(firstKey uint64, rows []tables.Row, s stretch) []tables.Place {
	if len(rows) <= 1 {
		return []tables.Place{rowPlace(firstKey)}
	}
	for f := range fields(rows[0].Data) {
		if !f.holds(rows[0].Data, firstKey) {
			continue
		}
		var places []tables.Place
		rest := s
		for _, row := range rows {
			key, ok := f.read(row.Data)
			if !ok || !rest.holds(rowPlace(key)) {
				break
			}
			places, rest = append(places, rowPlace(key)), s.after(rowPlace(key))
		}
		if len(places) == len(rows) {
			return places
		}
	}
	return nil
}
