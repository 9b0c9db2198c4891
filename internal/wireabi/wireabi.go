// Package wireabi reads and writes ABIs in the binary layout of today's Wire.
//
// That layout parts from other chains' at the tables: a table's name is a string,
// and it also has an id and its secondary indexes. Enums and a string of protobuf
// types follow the last list. Everything else is carried over byte for byte.
package wireabi

import (
	"encoding/binary"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
)

// BlockEpoch is when slot 0 of a block_timestamp_type starts.
var BlockEpoch = time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)

// An ABI is one in Wire's layout.
type ABI struct {
	// Classic is the ABI as other chains lay it out. Each enum is an alias of its
	// integer type there, and a table whose name is no account name is left out.
	Classic []byte
	Tables  []Table
}

// The shapes of the lists' items: s is a string, S a list of strings, F a list
// of pairs of them, and a digit that many bytes.
var (
	beforeTables = []string{"ssF", "8ss"}                 // structs, actions
	afterTables  = []string{"ss", "8s", "2s", "sS", "8s"} // clauses, errors, extensions, variants, results
)

type reader struct {
	*antelope.Decoder
	data []byte
}

func newReader(data []byte) reader { return reader{antelope.NewDecoder(data), data} }

func (r reader) text() string { return string(r.Bytes()) }

func list[T any](r reader, item func() T) []T {
	var items []T
	for n := r.Count(1); n > 0 && r.Err() == nil; n-- {
		items = append(items, item())
	}
	return items
}

// lists passes over a list of each shape, and returns their bytes.
func (r reader) lists(shapes ...string) []byte {
	from := len(r.data) - r.Len()
	for _, shape := range shapes {
		for n := r.Count(len(shape)); n > 0 && r.Err() == nil; n-- {
			r.skip(shape)
		}
	}
	return r.data[from : len(r.data)-r.Len()]
}

func (r reader) skip(shape string) {
	for _, part := range shape {
		switch part {
		case 's':
			r.Bytes()
		case 'S':
			r.lists("s")
		case 'F':
			r.lists("ss")
		default:
			r.Raw(int(part - '0'))
		}
	}
}

func (r reader) alias() [2]string { return [2]string{r.text(), r.text()} }

func (r reader) enum() [2]string {
	alias := r.alias()
	r.lists("s8")
	return alias
}

// table reads what follows a table's name in both layouts.
func (r reader) table(name string) Table {
	return Table{Name: name, indexType: r.text(), keyNames: list(r, r.text), keyTypes: list(r, r.text), rowType: r.text()}
}

func (r reader) wireTable() Table {
	t := r.table(r.text())
	r.Uint16()
	t.Indexes = list(r, func() Index {
		index := Index{r.text(), r.text()}
		r.Uint16()
		return index
	})
	return t
}

// Read returns nil unless data is, to its last byte, an ABI in Wire's layout.
func Read(data []byte) *ABI {
	r := newReader(data)
	version := r.text()
	if !strings.HasPrefix(version, "sysio::abi/") {
		return nil
	}
	aliases := list(r, r.alias)
	before := r.lists(beforeTables...)
	tables := list(r, r.wireTable)
	after := r.lists(afterTables...)
	if len(tables) == 0 && r.Len() == 0 {
		return nil // nothing sets it apart
	}
	if r.Len() > 0 {
		aliases = append(aliases, list(r, r.enum)...)
	}
	for r.Len() > 0 {
		r.Bytes()
	}
	// Read this way, a classic table's name is nearly always empty.
	if r.Err() != nil || slices.ContainsFunc(tables, func(t Table) bool { return t.Name == "" }) {
		return nil
	}

	b := appendCount(appendTexts(nil, version), len(aliases))
	for _, alias := range aliases {
		b = appendTexts(b, alias[:]...)
	}
	named := slices.DeleteFunc(slices.Clone(tables), func(t Table) bool { return t.name() == 0 })
	b = appendCount(append(b, before...), len(named))
	for _, t := range named {
		b = t.append(t.name().Append(b))
	}
	return &ABI{append(b, after...), tables}
}

// A Key describes a table's primary key, which has 64 bits.
type Key struct {
	Field, Type string
	Unscoped    bool
}

// Write puts an ABI that [abi.Def.Append] wrote in Wire's layout, for a topi
// server: a Wire node would need the ids that the contract's compiler gave its
// tables. A table that is not in keys gets the key of a multi_index.
func Write(classic []byte, keys map[antelope.Name]Key) []byte {
	r := newReader(classic)
	_, number, _ := strings.Cut(r.text(), "/")
	b := appendTexts(nil, "sysio::abi/"+number)
	b = append(append(b, r.lists("ss")...), r.lists(beforeTables...)...)
	tables := list(r, func() Table { return r.table(r.Name().String()) })
	b = appendCount(b, len(tables))
	for _, t := range tables {
		key, ok := keys[t.name()]
		if !ok {
			key = Key{Field: defaultKey, Type: "uint64"}
		}
		t.keyNames, t.keyTypes = []string{scopeKey, key.Field}, []string{"name", key.Type}
		if key.Unscoped {
			t.keyNames, t.keyTypes = t.keyNames[1:], t.keyTypes[1:]
		}
		b = append(t.append(appendTexts(b, t.Name)), 0, 0, 0) // no id, no indexes
	}
	return append(append(b, r.lists(afterTables...)...), 0, 0) // no enums, no protobuf types
}

func (t Table) append(b []byte) []byte {
	b = appendTexts(b, t.indexType)
	for _, texts := range [][]string{t.keyNames, t.keyTypes} {
		b = appendTexts(appendCount(b, len(texts)), texts...)
	}
	return appendTexts(b, t.rowType)
}

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendTexts(b []byte, texts ...string) []byte {
	for _, s := range texts {
		b = antelope.Bytes(s).Append(b)
	}
	return b
}
