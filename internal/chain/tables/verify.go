package tables

import (
	"bytes"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/ram"
)

// Verify checks that every record decodes, that each table's count is right and
// that each secondary index's two orders agree. It returns the RAM that tables
// cost each payer.
func Verify(r store.Reader) (map[antelope.Name]int64, error) {
	v := verifier{r, map[antelope.Name]int64{}, map[ID]uint32{}}
	for _, pass := range []struct {
		prefix byte
		check  func(key, value []byte) error
	}{{entryPrefix, v.entry}, {orderPrefix, v.ordered}, {headerPrefix, v.header}} {
		if err := r.Scan([]byte{pass.prefix}, []byte{pass.prefix + 1}, store.Ascending, pass.check); err != nil {
			return nil, err
		}
	}
	for id := range v.counts {
		return nil, fmt.Errorf("%s has entries but no header", id)
	}
	return v.ram, nil
}

type verifier struct {
	state  store.Reader
	ram    map[antelope.Name]int64
	counts map[ID]uint32
}

func decodeEntry(key, value []byte) (Index, Row, error) {
	row, err := decodeRow(key, value)
	if err != nil || row.StandIn {
		return Index{}, Row{}, damaged(key)
	}
	return decodeIndex(key), row, nil
}

func (v verifier) entry(key, value []byte) error {
	ix, row, err := decodeEntry(key, value)
	if err != nil || !bytes.Equal(key, ix.entryKey(row.Primary)) {
		return damaged(key)
	}
	v.counts[ix.ID]++
	v.ram[row.Payer] += ix.Kind.ram(row)
	if ix.Kind == Primary {
		return nil
	}
	return v.twin(ix, row, ix.Before(row), value)
}

func (v verifier) ordered(key, value []byte) error {
	ix, row, err := decodeEntry(key, value)
	if err != nil || !bytes.Equal(key, ix.Before(row)) {
		return damaged(key)
	}
	return v.twin(ix, row, ix.entryKey(row.Primary), value)
}

// twin checks that a secondary entry is the same in its other order.
func (v verifier) twin(ix Index, row Row, key, want []byte) error {
	got, err := v.state.Get(key)
	if err == nil && !bytes.Equal(got, want) {
		return fmt.Errorf("a secondary index of %s disagrees with itself at primary key %d", ix.ID, row.Primary)
	}
	return err
}

func (v verifier) header(key, value []byte) error {
	table, err := decodeHeader(key, value)
	if err != nil {
		return err
	}
	id := decodeID(key[1:])
	if found := v.counts[id]; found != table.Count || found == 0 {
		return fmt.Errorf("%s counts %d entries but has %d", id, table.Count, found)
	}
	delete(v.counts, id)
	v.ram[table.Payer] += ram.PerTable
	return nil
}
