package wireabi

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// A Table's rows are ordered by a key of big-endian fields. If the first is
// called scope, the table is scoped as a multi_index is.
type Table struct {
	Name    string
	Indexes []Index // the secondary ones

	indexType, rowType string
	keyNames, keyTypes []string
}

// An Index is a secondary index.
type Index struct {
	Name, KeyType string
}

const (
	scopeKey   = "scope"
	defaultKey = "primary_key"
)

// Table returns nil if there is no such table. A nil ABI has none.
func (a *ABI) Table(name antelope.Name) *Table {
	if a == nil {
		return nil
	}
	if i := slices.IndexFunc(a.Tables, func(t Table) bool { return t.Name == name.String() }); i >= 0 {
		return &a.Tables[i]
	}
	return nil
}

// name is zero for a table whose name is no account name.
func (t Table) name() antelope.Name { return exactName(t.Name) }

func exactName(text string) antelope.Name {
	if name, err := antelope.ParseName(text); err == nil && name.String() == text {
		return name
	}
	return 0
}

// Scoped reports whether each key starts with the 8 bytes of a scope.
func (t Table) Scoped() bool { return len(t.keyNames) > 0 && t.keyNames[0] == scopeKey }

// Key describes the first field of the key after any scope.
func (t Table) Key() Key {
	first := 0
	if t.Scoped() {
		first = 1
	}
	if first >= min(len(t.keyNames), len(t.keyTypes)) {
		return Key{defaultKey, "uint64", !t.Scoped()}
	}
	return Key{t.keyNames[first], t.keyTypes[first], !t.Scoped()}
}

// ParseScope reads a scope as a Wire node does. Where the ABI calls it a name,
// "12345" is a name and not a number.
func (t Table) ParseScope(text string) (uint64, error) {
	if name := exactName(text); name != 0 && (len(t.keyTypes) == 0 || t.keyTypes[0] == "name") {
		return uint64(name), nil
	}
	return ParseKey(text)
}

// ParseKey reads 64 bits given as a number, a name or a symbol, in that order.
func ParseKey(text string) (uint64, error) {
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, nil
	}
	text = strings.TrimSpace(text)
	if name, err := antelope.ParseName(text); err == nil {
		return uint64(name), nil
	}
	if symbol, err := antelope.ParseSymbol(text); err == nil {
		return uint64(symbol), nil
	}
	if code, err := antelope.ParseSymbolCode(text); err == nil {
		return uint64(code), nil
	}
	return 0, fmt.Errorf("%.100q is not a 64-bit number, a name or a symbol", text)
}
