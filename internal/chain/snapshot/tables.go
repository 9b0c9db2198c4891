package snapshot

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// From version 8, one section lists the tables, and each kind of entry has a
// section that refers to them by their place in it. The list may not fit in memory.
type tableList struct {
	sorter  *store.Sorter // holds each as it was read, under no key
	awaited []uint32      // of each, the entries that have yet to come
}

// A tableCursor goes through the list once.
type tableCursor struct {
	*store.Sorted
	passed uint64
}

// seek returns the table at a place in the list that it has not passed.
func (c *tableCursor) seek(place uint64) (tables.Table, error) {
	for c.passed <= place && c.Next() {
		c.passed++
	}
	return decodeTable(antelope.NewDecoder(c.Value)), c.Err()
}

func decodeTable(d *antelope.Decoder) tables.Table {
	return tables.Table{Code: d.Name(), Scope: d.Name(), Table: d.Name(), Payer: d.Name(), Count: d.Uint32()}
}

func idOf(t tables.Table) tables.ID { return tables.ID{Code: t.Code, Scope: t.Scope, Table: t.Table} }

func (l *loader) readTable() (t tables.Table, raw []byte, err error) {
	raw, err = l.row(func(d *antelope.Decoder) { t = decodeTable(d) })
	if err == nil && t.Count > 0 { // a table exists only while it has entries
		l.facts.Tables++
		if idOf(t).In(l.subset) {
			l.parts.bill(t.Payer, t.Inherit(l.kept))
		}
	}
	return t, raw, err
}

// readWholeTables reads the one section that has them all, up to version 6.
func (l *loader) readWholeTables() error {
	for l.more() {
		t, _, err := l.readTable()
		if err != nil {
			return err
		}
		awaited := t.Count
		for kind := range tables.Kinds {
			if err := l.readEntries(t, kind, &awaited); err != nil {
				return err
			}
		}
		if awaited > 0 {
			return l.damaged("%s", tooFew(t, awaited))
		}
	}
	return nil
}

func tooFew(t tables.Table, awaited uint32) string {
	return fmt.Sprintf("%s counts %d entries but has %d", idOf(t), t.Count, t.Count-awaited)
}

func (l *loader) readTableList() error {
	for l.more() {
		t, raw, err := l.readTable()
		if err != nil {
			return err
		}
		l.tables.sorter.Add(nil, raw)
		l.tables.awaited = append(l.tables.awaited, t.Count)
	}
	return nil
}

func entriesOf(kind tables.Kind) func(*loader) error {
	return func(l *loader) error { return l.readGroups(kind) }
}

func (l *loader) readGroups(kind tables.Kind) error {
	list := tableCursor{Sorted: l.tables.sorter.Sorted()}
	for l.more() {
		var place uint64
		if _, err := l.row(func(d *antelope.Decoder) { place = d.Uint64() }); err != nil {
			return err
		}
		if place < list.passed || place >= uint64(len(l.tables.awaited)) {
			return l.damaged("table number %d is out of order, or not among the %d tables", place, len(l.tables.awaited))
		}
		t, err := list.seek(place)
		if err == nil {
			err = l.readEntries(t, kind, &l.tables.awaited[place])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) checkTables() error {
	place := slices.IndexFunc(l.tables.awaited, func(n uint32) bool { return n > 0 })
	if place < 0 {
		l.tables.awaited = nil
		return nil
	}
	list := tableCursor{Sorted: l.tables.sorter.Sorted()}
	t, err := list.seek(uint64(place))
	return cmp.Or(err, fmt.Errorf("%w: %s", ErrDamaged, tooFew(t, l.tables.awaited[place])))
}

// readEntries reads a table's list of one kind, and counts it off awaited.
func (l *loader) readEntries(t tables.Table, kind tables.Kind, awaited *uint32) error {
	var count uint32
	if _, err := l.row(func(d *antelope.Decoder) { count = d.VarUint32() }); err != nil {
		return err
	}
	index := tables.Index{ID: idOf(t), Kind: kind}
	if count > *awaited {
		return l.damaged("%s counts %d entries but has more", index.ID, t.Count)
	}
	*awaited -= count
	kept := index.In(l.subset)
	var entry tables.Row
	decode := func(d *antelope.Decoder) {
		entry.Primary, entry.Payer = d.Uint64(), d.Name()
		if kind == tables.Primary {
			entry.Data = d.Bytes()
		} else {
			entry.Data = d.Raw(kind.KeySize())
		}
	}
	for range count {
		if _, err := l.row(decode); err != nil {
			return err
		}
		if kind.IsNaN(entry.Data) {
			return l.damaged("a secondary key in %s is not a number", index.ID)
		}
		if kind == tables.Primary {
			l.facts.Rows++
			l.noteCoreSymbol(index.ID, entry.Data)
		}
		if kept {
			l.parts.bill(entry.Payer, index.Inherit(l.kept, entry))
		}
	}
	return nil
}

var ramMarket = antelope.MustName("rammarket")

// noteCoreSymbol takes the symbol in which RAM is priced for the chain's own, as nodeos does.
func (l *loader) noteCoreSymbol(id tables.ID, row []byte) {
	const at = 16 + 24 + 8 // past the supply, the reserve of RAM and the other's amount
	system := l.inherits.Dialect.System()
	if id == (tables.ID{Code: system, Scope: system, Table: ramMarket}) && len(row) >= at+8 {
		if symbol := antelope.Symbol(binary.LittleEndian.Uint64(row[at:])); symbol.Valid() {
			l.inherits.CoreSymbol = cmp.Or(l.inherits.CoreSymbol, symbol)
		}
	}
}
