package abi

import (
	"encoding"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/topi-auth/topi/antelope"
)

// A builtin is a type that every ABI has.
type builtin struct {
	name string
	// print reads one value from p.in and adds its JSON to p.out. It need not
	// report that the input ended.
	print func(p *printer) error
	// pack adds the binary form of a JSON number, boolean or string's contents.
	pack func(b, text []byte) ([]byte, error)
	// asStruct replaces pack for a type whose JSON is an object.
	asStruct *node
}

var builtins = makeBuiltins()

func makeBuiltins() map[string]*node {
	all := map[string]*node{}
	add := func(name string, b builtin) {
		b.name = name
		all[name] = &node{kind: builtinKind, builtin: &b}
	}
	for _, bits := range []int{8, 16, 32, 64} {
		add(fmt.Sprint("int", bits), signed(bits))
		add(fmt.Sprint("uint", bits), unsigned(bits))
	}
	add("bool", builtin{print: unsigned(8).print, pack: packBool})
	add("int128", wide(true))
	add("uint128", wide(false))
	add("varint32", varint32)
	add("varuint32", varuint32)
	add("float32", float(32))
	add("float64", float(64))
	add("float128", hexadecimal(16, "0x"))
	add("checksum160", hexadecimal(20, ""))
	add("checksum256", hexadecimal(32, ""))
	add("checksum512", hexadecimal(64, ""))
	add("bytes", builtin{
		print: func(p *printer) error { return p.hex("", p.in.Bytes()) },
		pack:  parsed(antelope.Bytes.Append),
	})
	add("string", builtin{
		print: func(p *printer) error { p.out = appendString(p.out, p.in.Bytes()); return nil },
		pack:  func(b, text []byte) ([]byte, error) { return antelope.Bytes(text).Append(b), nil },
	})
	add("name", builtin{print: printName, pack: parsed(antelope.Name.Append)})
	add("asset", builtin{print: printAsset, pack: parsed(antelope.Asset.Append)})
	add("time_point", builtin{
		print: func(p *printer) error { return quote(p, antelope.TimePoint(p.in.Uint64())) },
		pack:  parsed(append64[antelope.TimePoint]),
	})
	add("time_point_sec", builtin{
		print: func(p *printer) error { return p.text(antelope.TimePointSec(p.in.Uint32()).String()) },
		pack:  parsed(append32[antelope.TimePointSec]),
	})
	add("block_timestamp_type", builtin{
		print: func(p *printer) error { return quote(p, antelope.BlockTimestamp(p.in.Uint32())) },
		pack:  parsed(append32[antelope.BlockTimestamp]),
	})
	add("public_key", builtin{
		print: func(p *printer) error { return p.text(p.dialect.FormatKey(p.in.PublicKey())) },
		pack:  parsed(antelope.PublicKey.Append),
	})
	add("signature", builtin{
		print: func(p *printer) error { return quote(p, p.in.Signature()) },
		pack:  parsed(antelope.Signature.Append),
	})
	add("symbol", builtin{
		print: func(p *printer) error {
			s := antelope.Symbol(p.in.Uint64())
			if err := checkSymbol(s); err != nil {
				return err
			}
			return p.text(s.String())
		},
		pack: orZero("0,", parsed(append64[antelope.Symbol])),
	})
	add("symbol_code", builtin{
		print: func(p *printer) error {
			// nodeos shifts the code into a symbol, which drops its eighth byte.
			s := antelope.Symbol(p.in.Uint64() << 8)
			if err := checkSymbol(s); err != nil {
				return err
			}
			return p.text(s.Code().String())
		},
		pack: orZero("", parsed(append64[antelope.SymbolCode])),
	})
	add("extended_asset", builtin{
		print: printExtendedAsset,
		asStruct: &node{kind: structKind, members: []member{
			{name: "quantity", typ: all["asset"]}, {name: "contract", typ: all["name"]},
		}},
	})
	return all
}

// parsed packs a value by way of its text form.
func parsed[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](appendTo func(T, []byte) []byte) func(b, text []byte) ([]byte, error) {
	return func(b, text []byte) ([]byte, error) {
		var v T
		if err := P(&v).UnmarshalText(text); err != nil {
			return nil, err
		}
		return appendTo(v, b), nil
	}
}

// orZero lets the text of an unset 64-bit value stand for it.
func orZero(zero string, pack func(b, text []byte) ([]byte, error)) func(b, text []byte) ([]byte, error) {
	return func(b, text []byte) ([]byte, error) {
		if string(text) == zero {
			return append64(uint64(0), b), nil
		}
		return pack(b, text)
	}
}

func append32[T ~uint32](v T, b []byte) []byte { return binary.LittleEndian.AppendUint32(b, uint32(v)) }

func append64[T ~int64 | ~uint64](v T, b []byte) []byte {
	return binary.LittleEndian.AppendUint64(b, uint64(v))
}

// quote prints a value whose text needs no escapes.
func quote[T encoding.TextAppender](p *printer, v T) error {
	out, err := v.AppendText(append(p.out, '"'))
	p.out = append(out, '"')
	return err
}

// text prints a string that needs no escapes.
func (p *printer) text(s string) error {
	p.out = append(append(append(p.out, '"'), s...), '"')
	return nil
}

func (p *printer) hex(prefix string, data []byte) error {
	p.out = append(hex.AppendEncode(append(append(p.out, '"'), prefix...), data), '"')
	return nil
}

func printName(p *printer) error {
	if p.onName != nil {
		p.onName(p.in.Len())
	}
	return quote(p, p.in.Name())
}

// checkSymbol lets through the empty ticker, which rows hold before they are set.
func checkSymbol(s antelope.Symbol) error {
	if s.Valid() || s.Code() == 0 && s.Precision() <= 18 {
		return nil
	}
	return fmt.Errorf("%#x is not a valid symbol", uint64(s))
}

func printAsset(p *printer) error {
	a := p.in.Asset()
	if err := checkSymbol(a.Symbol); err != nil {
		return err
	}
	if a.Amount <= -1<<62 || a.Amount >= 1<<62 {
		return fmt.Errorf("the amount %d is too large for an asset", a.Amount)
	}
	return quote(p, a)
}

func printExtendedAsset(p *printer) error {
	p.out = append(p.out, `{"quantity":`...)
	if err := printAsset(p); err != nil {
		return err
	}
	p.out = append(p.out, `,"contract":`...)
	err := printName(p)
	p.out = append(p.out, '}')
	return err
}

// hexadecimal is a type of size bytes. The prefix is printed, and optional in input.
func hexadecimal(size int, prefix string) builtin {
	return builtin{
		print: func(p *printer) error { return p.hex(prefix, p.in.Raw(size)) },
		pack: func(b, text []byte) ([]byte, error) {
			digits := strings.TrimPrefix(string(text), prefix)
			if len(digits) != 2*size {
				return nil, fmt.Errorf("expected %d hexadecimal digits, found %d", 2*size, len(digits))
			}
			var v antelope.Bytes
			err := v.UnmarshalText([]byte(digits))
			return append(b, v...), err
		},
	}
}

// appendString writes JSON as nodeos does: control characters are escaped and
// bytes that are not UTF-8 are dropped.
func appendString(b, s []byte) []byte {
	const digits = "0123456789abcdef"
	b = append(b, '"')
	for len(s) > 0 {
		plain := 0
		for plain < len(s) && s[plain] >= ' ' && s[plain] < 0x7f && s[plain] != '"' && s[plain] != '\\' {
			plain++
		}
		b, s = append(b, s[:plain]...), s[plain:]
		r, size := utf8.DecodeRune(s)
		switch short := strings.IndexRune("\t\n\r\"\\", r); {
		case r == utf8.RuneError && size <= 1:
		case short >= 0:
			b = append(b, '\\', `tnr"\`[short])
		case r < 0xa0:
			b = append(b, '\\', 'u', '0', '0', digits[r>>4], digits[r&15])
		default:
			b = append(b, s[:size]...)
		}
		s = s[size:]
	}
	return append(b, '"')
}
