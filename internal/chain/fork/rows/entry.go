package rows

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// standInByte fills a stand-in's value. The value should equal no real one, since
// some contracts skip the update of an entry that already has the value they want.
const standInByte = 0xa5

// entry answers find_primary, for which a node has no query.
func (l *lookup) entry(ix tables.Index, primary uint64) (entry tables.Row, ok bool, err error) {
	if _, told := l.told(ix, primary); !told {
		if err := l.seekEntry(ix, primary); err != nil {
			return entry, false, err
		}
	}
	if found, _ := l.told(ix, primary); found != nil {
		return *found, true, nil
	}
	return entry, false, nil
}

// told returns the entry of a primary key, or nil for none, if that is settled.
func (r *Reader) told(ix tables.Index, primary uint64) (entry *tables.Row, settled bool) {
	known := r.index(ix)
	r.mu.Lock()
	defer r.mu.Unlock()
	entry, settled = known.byPrimary[primary]
	return entry, settled || known.gap(whole(ix.Kind)).empty()
}

// tell settles the entry of a primary key, unless that has been done, and notes the guess if it is one.
func (r *Reader) tell(ix tables.Index, primary uint64, entry *tables.Row, guess string) {
	known := r.index(ix)
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, settled := known.byPrimary[primary]; settled {
		return
	}
	known.byPrimary[primary] = entry
	if guess != "" {
		table, position := ix.RowsTable()
		r.guess(fmt.Sprintf("In index %d of %s, %s", position, table, guess))
	}
}

// seekEntry settles the entry of a primary key.
func (l *lookup) seekEntry(ix tables.Index, primary uint64) error {
	if exists, err := l.visible(ix); !exists {
		return err
	}
	table, _ := ix.RowsTable()
	row, hasRow, err := l.row(table, primary)
	if err != nil {
		return err
	}
	if !hasRow {
		return l.ruleOut(ix, primary)
	}
	for _, try := range []func(tables.Index, tables.Row) error{l.seekByRecipe, l.seekInListing} {
		if err := try(ix, row); failed(err) {
			return err
		}
		if _, settled := l.told(ix, primary); settled {
			return nil
		}
	}
	standIn := tables.Row{Primary: primary, Payer: row.Payer, Data: bytes.Repeat([]byte{standInByte}, ix.Kind.KeySize()), StandIn: true}
	l.tell(ix, primary, &standIn, fmt.Sprintf("the node cannot show the entry of row %d. "+
		"It was taken to exist and to be paid for by %s, as the row is, and its value was made up.", primary, row.Payer))
	return nil
}

// ruleOut settles that a key without a row has no entry, which every new entry asks.
func (l *lookup) ruleOut(ix tables.Index, primary uint64) error {
	all, err := l.listAll(ix)
	switch {
	case err != nil:
		return err
	case all.doubted:
		return errOrphan
	case all.complete:
		l.tell(ix, primary, nil, "")
	default:
		l.tell(ix, primary, nil, fmt.Sprintf("the key %d has no row, and was taken to have no entry. "+
			"The node cannot show that, as it cannot list the whole index at once.", primary))
	}
	return nil
}

// listAll lists an index, unless it is too large for that to be complete.
func (l *lookup) listAll(ix tables.Index) (all listing, err error) {
	header, _, err := l.header(ix.ID)
	most := uint32(limits.TablePageRows)
	if table, _ := ix.RowsTable(); table == ix.ID {
		most *= 2 // the count is of rows and entries
	}
	if err != nil || header.Count > most {
		return listing{}, err
	}
	for attempt := range attempts {
		if all, err = l.list(ix, usable(ix.Kind), limits.TablePageRows, attempt); err != nil || all.complete || len(all.rows) == limits.TablePageRows {
			break
		}
	}
	return all, err
}

// seekByRecipe looks for a row's entry under the values that the row suggests.
func (l *lookup) seekByRecipe(ix tables.Index, row tables.Row) error {
	table, _ := ix.RowsTable()
	var r recipe
	err := together(
		func() (err error) { r, err = l.recipe(ix); return err },
		func() error { _, err := l.layout(table); return err },
	)
	if err != nil {
		return err
	}
	values := r.values(row.Data)
	if len(values) == 0 {
		return nil
	}
	// The likeliest is nearly always right, and the others may have long runs.
	err = l.seekUnder(ix, row.Primary, values[0])
	if _, settled := l.told(ix, row.Primary); settled || failed(err) {
		return err
	}
	return each(len(values)-1, func(i int) error {
		if err := l.seekUnder(ix, row.Primary, values[i+1]); failed(err) {
			return err
		}
		return nil
	})
}

func (l *lookup) seekUnder(ix tables.Index, primary uint64, value []byte) error {
	_, _, err := l.firstEntry(ix, point(ix.Kind.Place(tables.Row{Primary: primary, Data: value})))
	return err
}

// seekInListing looks for a row in the whole of a small index, and reads the value at its position.
func (l *lookup) seekInListing(ix tables.Index, row tables.Row) error {
	all, err := l.listAll(ix)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(all.rows, func(listed tables.Row) bool { return bytes.Equal(listed.Data, row.Data) })
	if i < 0 {
		return l.ruleOutListed(ix, row.Primary, all)
	}
	p, err := l.page(ix, all.of, i, 0)
	if !p.more {
		return err
	}
	err = l.seekUnder(ix, row.Primary, p.next.Data)
	if _, settled := l.told(ix, row.Primary); settled || err != nil || !ix.Kind.IsFloat() {
		return err
	}
	return l.walk(ix, printedAs(ix.Kind, p.next.Data), func(entry tables.Row) error {
		return store.GoOn(entry.Primary != row.Primary)
	})
}

// ruleOutListed settles that a row has no entry, if all entries are listed and each belongs to
// another key. That the row's bytes are missing is not enough: it may have changed since it was read.
func (l *lookup) ruleOutListed(ix tables.Index, primary uint64, all listing) error {
	if !all.complete {
		return nil
	}
	table, _ := ix.RowsTable()
	for _, listed := range all.rows {
		if key, err := l.likelyKey(table, listed.Data); err != nil || key == primary {
			return cmp.Or[error](err, errChanged)
		}
	}
	l.tell(ix, primary, nil, "")
	return nil
}
