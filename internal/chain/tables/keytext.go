package tables

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/fault"
)

// keyFormat reads a query's bounds and prints its next key.
type keyFormat struct {
	kind  Kind
	parse func(text, field string) (Row, error)
	print func(Row) string
}

func primaryFormat(keyType string) keyFormat {
	parse := parseUint64
	if keyType == "name" {
		parse = parseName
	}
	return keyFormat{
		parse: func(text, field string) (Row, error) {
			n, err := parse(text, field)
			return Row{Primary: n}, err
		},
		print: func(row Row) string { return strconv.FormatUint(row.Primary, 10) },
	}
}

func secondaryFormat(keyType, encodeType string) (keyFormat, error) {
	inHex := encodeType == "hex"
	switch {
	case keyType == "i64" || keyType == "name":
		primary := primaryFormat(keyType)
		return keyFormat{
			kind: Index64,
			parse: func(text, field string) (Row, error) {
				row, err := primary.parse(text, field)
				return Row{Data: binary.LittleEndian.AppendUint64(nil, row.Primary)}, err
			},
			print: printDecimal,
		}, nil
	case keyType == "i128":
		return keyFormat{Index128, parseNumber(Index128), printDecimal}, nil
	case keyType == "sha256" || keyType == "i256" && inHex:
		return keyFormat{Index256, parseDigest(32), printHex("", 32)}, nil
	case keyType == "ripemd160":
		return keyFormat{Index256, parseDigest(20), printHex("", 20)}, nil
	case keyType == "i256":
		return keyFormat{Index256, parseNumber(Index256), printHex("0x", 32)}, nil
	case keyType == "float64":
		return keyFormat{IndexDouble, parseFloat(IndexDouble), printFloat}, nil
	case keyType == "float128" && inHex:
		return keyFormat{IndexLongDouble, parseNumber(IndexLongDouble), printFloat}, nil
	case keyType == "float128":
		return keyFormat{IndexLongDouble, parseFloat(IndexLongDouble), printFloat}, nil
	case keyType == "":
		return keyFormat{}, fault.ContractTableQuery.Errorf("key type required for non-primary index: %s", keyTypes)
	}
	return keyFormat{}, fault.ContractTableQuery.Errorf("Unsupported secondary index type: %.40q; use %s", keyType, keyTypes)
}

const keyTypes = "name, i64, i128, i256, float64, float128, sha256 or ripemd160"

func badKey(text, field, wanted string) error {
	return fault.ChainType.Errorf("Could not convert %s string %.100q to %s", field, text, wanted)
}

// parseUint64 tries what nodeos tries, in its order: so "123" is a number, and
// " 123" a name.
func parseUint64(text, field string) (uint64, error) {
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, nil
	}
	// A negative number wraps, which is how clients ask for the highest key.
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(n), nil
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
	return 0, badKey(text, field, "a 64-bit number, a name, or a symbol with or without its precision")
}

// parseName also takes a number too long to be a name, which is how next_key
// comes, so that paging works.
func parseName(text, field string) (uint64, error) {
	name, err := antelope.ParseName(text)
	if err == nil {
		return uint64(name), nil
	}
	if n, numberErr := strconv.ParseUint(text, 10, 64); numberErr == nil {
		return n, nil
	}
	return 0, fault.NameType.Errorf("%s: %w", field, err)
}

func parseNumber(kind Kind) func(text, field string) (Row, error) {
	size := kind.KeySize()
	return func(text, field string) (Row, error) {
		digits, base := text, 10
		if rest, ok := strings.CutPrefix(text, "0x"); ok {
			digits, base = rest, 16
		}
		if len(digits) <= 4*size {
			if n, ok := new(big.Int).SetString(digits, base); ok && n.Sign() >= 0 && n.BitLen() <= 8*size {
				return Row{Data: reverseWords(n.FillBytes(make([]byte, size)))}, nil
			}
		}
		return Row{}, badKey(text, field, "a "+strconv.Itoa(8*size)+"-bit number, decimal or after 0x")
	}
}

// parseDigest pads a short digest with zeros, as nodeos does.
func parseDigest(size int) func(text, field string) (Row, error) {
	return func(text, field string) (Row, error) {
		digest, err := hex.DecodeString(text)
		if err != nil || len(digest) > size {
			return Row{}, badKey(text, field, strconv.Itoa(size)+" bytes in hex")
		}
		key := make([]byte, Index256.KeySize())
		copy(key, digest)
		return Row{Data: reverseWords(key)}, nil
	}
}

func parseFloat(kind Kind) func(text, field string) (Row, error) {
	return func(text, field string) (Row, error) {
		x, err := strconv.ParseFloat(text, 64)
		switch {
		case err != nil:
			return Row{}, badKey(text, field, "a number")
		case math.IsNaN(x):
			return Row{}, fault.ContractTableQuery.Errorf("%s is NaN, which has no place in an index", field)
		case kind == IndexLongDouble:
			return Row{Data: float128.FromFloat64(x).Append(nil)}, nil
		}
		return Row{Data: binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))}, nil
	}
}

func printDecimal(row Row) string {
	return new(big.Int).SetBytes(reverseWords(slices.Clone(row.Data))).String()
}

func printHex(prefix string, size int) func(Row) string {
	return func(row Row) string { return prefix + hex.EncodeToString(reverseWords(slices.Clone(row.Data))[:size]) }
}

// printFloat rounds to a double and then to 17 decimals, as nodeos does, even
// where that loses the place in the index.
func printFloat(row Row) string {
	x := math.Float64frombits(binary.LittleEndian.Uint64(row.Data))
	if len(row.Data) == IndexLongDouble.KeySize() {
		x = float128.FromBytes(row.Data).Float64()
	}
	switch {
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	}
	return strconv.FormatFloat(x, 'f', 17, 64)
}

// exactTypes are the key_type and encode_type under which a bound can be any key of its kind.
var exactTypes = [Kinds][2]string{
	Primary:         {"i64", "dec"},
	Index64:         {"i64", "dec"},
	Index128:        {"i128", "dec"},
	Index256:        {"sha256", "hex"},
	IndexDouble:     {"float64", "dec"},
	IndexLongDouble: {"float128", "hex"},
}

// KeyType returns the key_type and encode_type that go with [Kind.Bound].
func (k Kind) KeyType() (keyType, encodeType string) { return exactTypes[k][0], exactTypes[k][1] }

// Bound spells an entry's key as a bound of get_table_rows, without loss.
func (k Kind) Bound(row Row) string {
	switch k {
	case IndexLongDouble:
		return printHex("0x", k.KeySize())(row)
	case IndexDouble:
		x := math.Float64frombits(binary.LittleEndian.Uint64(row.Data))
		switch {
		case math.IsInf(x, 0):
			return printFloat(row)
		case x != 0 && math.Abs(x) < 0x1p-1022:
			// Some C++ libraries refuse a subnormal number unless it needs no rounding.
			return strconv.FormatFloat(x, 'e', 766, 64)
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return k.NextKey(row)
}

// NextKey spells an entry's key as a node's next_key does, which rounds floating-point numbers.
func (k Kind) NextKey(row Row) string { return k.nextKeyFormat().print(row) }

// ParseNextKey reads what [Kind.NextKey] wrote, and nothing else.
func (k Kind) ParseNextKey(text string) (row Row, ok bool) {
	format := k.nextKeyFormat()
	row, err := format.parse(text, "next_key")
	return row, err == nil && (k.IsFloat() || format.print(row) == text)
}

func (k Kind) nextKeyFormat() keyFormat {
	keyType, _ := k.KeyType()
	if k == Primary {
		return primaryFormat(keyType)
	}
	format, _ := secondaryFormat(keyType, "") // every one of exactTypes is known
	return format
}
