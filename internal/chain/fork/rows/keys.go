package rows

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// mostKeyGuesses bounds the finds for one row whose key has no fixed offset.
const mostKeyGuesses = 64

// A layout says where a table's rows hold their keys, going by its first and last rows.
type layout struct {
	fixed     []field // that have the key in each of them
	somewhere bool    // each has its key, at whatever offset
	keys      stretch // from the first to the last
}

func layoutOf(samples []tables.Row) *layout {
	y := &layout{somewhere: len(samples) > 0}
	for i, row := range samples {
		lacksKey := func(f field) bool { return !f.holds(row.Data, row.Primary) }
		own := slices.DeleteFunc(slices.Collect(fields(row.Data)), lacksKey)
		place := rowPlace(row.Primary)
		if i == 0 {
			y.fixed, y.keys = own, point(place)
		}
		y.fixed = slices.DeleteFunc(y.fixed, lacksKey)
		y.somewhere = y.somewhere && len(own) > 0
		y.keys = stretch{head: min(y.keys.head, place), tail: max(y.keys.tail, place)}
	}
	return y
}

// guesses lists the keys that a row may have.
func (y *layout) guesses(data []byte) (keys []uint64) {
	places := y.fixed
	if len(places) == 0 && y.somewhere {
		places = slices.Collect(fields(data))
	}
	for _, f := range places {
		key, ok := f.read(data)
		if ok && y.keys.holds(rowPlace(key)) && !slices.Contains(keys, key) && len(keys) < mostKeyGuesses {
			keys = append(keys, key)
		}
	}
	return keys
}

func (l *lookup) layout(table tables.ID) (*layout, error) {
	ix := tables.Index{ID: table}
	known := l.index(ix)
	defer known.takeTurn()()
	if known.layout != nil {
		return known.layout, nil
	}
	var ends [2][]tables.Row
	err := each(len(ends), func(i int) error {
		return l.walk(ix, bothWays(whole(ix.Kind))[i], func(row tables.Row) error {
			ends[i] = append(ends[i], row)
			return store.GoOn(len(ends[i]) < firstPage)
		})
	})
	if err != nil {
		return nil, err
	}
	known.layout = layoutOf(slices.Concat(ends[:]...))
	return known.layout, nil
}

// likelyKey is keyOf without the proof, where there is just one guess.
func (l *lookup) likelyKey(table tables.ID, data []byte) (uint64, error) {
	y, err := l.layout(table)
	if err != nil {
		return 0, err
	}
	if keys := y.guesses(data); len(keys) == 1 && len(y.fixed) > 0 {
		return keys[0], nil
	}
	return l.keyOf(table, data)
}

// keyOf returns the key of a row that came through a secondary index. A row that holds
// its own key has no twin, so a find that gives the same bytes proves a guess.
func (l *lookup) keyOf(table tables.ID, data []byte) (uint64, error) {
	y, err := l.layout(table)
	if err != nil {
		return 0, err
	}
	guesses := y.guesses(data)
	found := make([]tables.Row, len(guesses))
	err = each(len(guesses), func(i int) (err error) {
		found[i], _, err = l.row(table, guesses[i])
		return err
	})
	keys := keysOf(data, found)
	if err == nil && len(keys) == 0 {
		keys, err = l.search(table, data)
	}
	switch {
	case err != nil:
		return 0, err
	case len(keys) == 1:
		return keys[0], nil
	case len(keys) > 1 || len(guesses) != 1 || len(y.fixed) == 0:
		return 0, errKey
	case !y.fixed[0].holds(found[0].Data, guesses[0]):
		return 0, errChanged
	}
	// Some rows, such as a producer's, change with every block.
	l.mu.Lock()
	defer l.mu.Unlock()
	l.guess(fmt.Sprintf("Row %d of %s seems to have changed upstream while it was read, "+
		"so its index entries may be of another moment than the row.", guesses[0], table))
	return guesses[0], nil
}

// keysOf lists the keys of the rows that have these bytes.
func keysOf(data []byte, rows []tables.Row) (keys []uint64) {
	for _, row := range rows {
		if row.Payer != 0 && bytes.Equal(row.Data, data) {
			keys = append(keys, row.Primary)
		}
	}
	return keys
}

// search is keysOf all the rows of a table. It finds none unless that is small.
func (l *lookup) search(table tables.ID, data []byte) ([]uint64, error) {
	header, _, err := l.header(table)
	if err != nil || header.Count > limits.ForkSmallTable {
		return nil, err
	}
	ix := tables.Index{ID: table}
	defer l.index(ix).takeTurn()()
	var all []tables.Row
	err = l.walk(ix, whole(ix.Kind), func(row tables.Row) error {
		all = append(all, row)
		return nil
	})
	return keysOf(data, all), err
}
