package client

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/topi-auth/topi/internal/wireabi"
)

// Today's Wire keeps tables as keys and values. Its get_table_rows has the same
// fields as nodeos's, but reads a bound as the bytes of a key, and leaves the
// upper one out.

// wireTable returns nil unless the contract's ABI has the table, in the layout of today's Wire.
func (c *Client) wireTable(ctx context.Context, q TableQuery) (*wireabi.Table, error) {
	raw, err := c.RawABI(ctx, q.Contract)
	return wireabi.Read(raw).Table(q.Table), err
}

// unsignedKeys are the types whose key is their 64 bits, big-endian.
var unsignedKeys = []string{"name", "uint64", "symbol", "symbol_code"}

// forWire respells the bounds as whole keys. Where a key has several fields, they bound the first.
func (q TableQuery) forWire(table *wireabi.Table) (TableQuery, error) {
	keyType := table.Key().Type
	if q.secondary() {
		position, err := strconv.Atoi(q.Index)
		if err != nil || position < 2 || position-2 >= len(table.Indexes) {
			return q, fmt.Errorf("the table %s has no index %.40q: give its number, from 1 to %d", q.Table, q.Index, len(table.Indexes)+1)
		}
		keyType = table.Indexes[position-2].KeyType
	}
	if !slices.Contains(unsignedKeys, keyType) {
		return q, fmt.Errorf("the keys of %s are of type %.40q, and on this node only those of 64 unsigned bits can be bounded", q.Table, keyType)
	}
	var prefix []byte
	if table.Scoped() {
		scope, err := table.ParseScope(q.Scope)
		if err != nil {
			return q, fmt.Errorf("the scope: %w", err)
		}
		prefix = binary.BigEndian.AppendUint64(nil, scope)
	}
	spell := func(key uint64) string { return "0x" + hex.EncodeToString(binary.BigEndian.AppendUint64(prefix, key)) }
	if q.Lower != "" {
		first, err := wireabi.ParseKey(q.Lower)
		if err != nil {
			return q, fmt.Errorf("the lower bound: %w", err)
		}
		q.Lower = spell(first)
	}
	if q.Upper != "" {
		last, err := wireabi.ParseKey(q.Upper)
		if err != nil {
			return q, fmt.Errorf("the upper bound: %w", err)
		}
		q.Upper = ""
		if last < math.MaxUint64 {
			q.Upper = spell(last + 1)
		}
	}
	return q, nil
}
