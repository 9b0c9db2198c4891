package abi

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/internal/nodejson"
)

// whole returns the digits of an integer that may be written as a boolean, or
// with a fraction of zeros.
func whole(text []byte) string {
	switch s := string(text); s {
	case "true":
		return "1"
	case "false":
		return "0"
	default:
		if digits, fraction, ok := strings.Cut(s, "."); ok && strings.Trim(fraction, "0") == "" {
			return digits
		}
		return s
	}
}

func parseUint(text []byte, bits int) (uint64, error) {
	v, err := strconv.ParseUint(whole(text), 10, bits)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a whole number from 0 to %d", text, uint64(math.MaxUint64)>>(64-bits))
	}
	return v, nil
}

func parseInt(text []byte, bits int) (int64, error) {
	v, err := strconv.ParseInt(whole(text), 10, bits)
	if err != nil {
		most := int64(math.MaxInt64) >> (64 - bits)
		return 0, fmt.Errorf("%.40q is not a whole number from %d to %d", text, -most-1, most)
	}
	return v, nil
}

func (p *printer) bits(bits int) uint64 {
	var word [8]byte
	copy(word[:], p.in.Raw(bits/8))
	return binary.LittleEndian.Uint64(word[:])
}

func appendBits(b []byte, v uint64, bits int) []byte {
	var word [8]byte
	binary.LittleEndian.PutUint64(word[:], v)
	return append(b, word[:bits/8]...)
}

func unsigned(bits int) builtin {
	return builtin{
		print: func(p *printer) error { p.out = nodejson.AppendUint(p.out, p.bits(bits)); return nil },
		pack: func(b, text []byte) ([]byte, error) {
			v, err := parseUint(text, bits)
			return appendBits(b, v, bits), err
		},
	}
}

func signed(bits int) builtin {
	return builtin{
		print: func(p *printer) error {
			p.out = nodejson.AppendInt(p.out, int64(p.bits(bits))<<(64-bits)>>(64-bits))
			return nil
		},
		pack: func(b, text []byte) ([]byte, error) {
			v, err := parseInt(text, bits)
			return appendBits(b, uint64(v), bits), err
		},
	}
}

// packBool takes any byte, since that is what a bool is to nodeos.
func packBool(b, text []byte) ([]byte, error) {
	v, err := parseUint(text, 8)
	if err != nil {
		return nil, fmt.Errorf("%.40q is not true, false, 1 or 0", text)
	}
	return append(b, byte(v)), nil
}

var varuint32 = builtin{
	print: func(p *printer) error { p.out = nodejson.AppendUint(p.out, uint64(p.in.VarUint32())); return nil },
	pack: func(b, text []byte) ([]byte, error) {
		v, err := parseUint(text, 32)
		return binary.AppendUvarint(b, v), err
	},
}

// A varint32 is zig-zag encoded: 0, -1, 1, -2 and so on.
var varint32 = builtin{
	print: func(p *printer) error {
		v := p.in.VarUint32()
		p.out = nodejson.AppendInt(p.out, int64(int32(v>>1)^-int32(v&1)))
		return nil
	},
	pack: func(b, text []byte) ([]byte, error) {
		v, err := parseInt(text, 32)
		return binary.AppendVarint(b, v), err
	},
}

// wide is a 128-bit integer.
func wide(signed bool) builtin {
	modulus := new(big.Int).Lsh(big.NewInt(1), 128)
	least, limit := new(big.Int), modulus
	if signed {
		limit = new(big.Int).Rsh(modulus, 1)
		least.Neg(limit)
	}
	return builtin{
		print: func(p *printer) error {
			word := slices.Clone(p.in.Raw(16))
			slices.Reverse(word)
			v := new(big.Int).SetBytes(word)
			if v.Cmp(limit) >= 0 {
				v.Sub(v, modulus)
			}
			return quote(p, v)
		},
		pack: func(b, text []byte) ([]byte, error) {
			digits, base := whole(text), 10
			if rest, ok := strings.CutPrefix(digits, "0x"); ok {
				digits, base = rest, 16
			}
			// Parsing takes quadratic time, so the length is checked first.
			v, ok := new(big.Int), len(digits) <= 64
			if ok {
				_, ok = v.SetString(digits, base)
			}
			if !ok || v.Cmp(least) < 0 || v.Cmp(limit) >= 0 {
				return nil, fmt.Errorf("%.48q is not a whole number that fits this 128-bit type", text)
			}
			word := v.Mod(v, modulus).FillBytes(make([]byte, 16))
			slices.Reverse(word)
			return append(b, word...), nil
		},
	}
}

func float(bits int) builtin {
	return builtin{
		print: func(p *printer) error {
			word := p.bits(bits)
			v := math.Float64frombits(word)
			if bits == 32 {
				v = float64(math.Float32frombits(uint32(word)))
			}
			sign := [2]string{"", "-"}[word>>(bits-1)]
			switch {
			case math.IsNaN(v):
				return p.text(sign + "nan")
			case math.IsInf(v, 0):
				return p.text(sign + "inf")
			}
			p.out = append(strconv.AppendFloat(append(p.out, '"'), v, 'f', 17, 64), '"')
			return nil
		},
		pack: func(b, text []byte) ([]byte, error) {
			v, err := strconv.ParseFloat(string(text), 64)
			if string(text) == "-nan" {
				v, err = math.Copysign(math.NaN(), -1), nil
			}
			// A float32 is rounded twice, as nodeos rounds it.
			if err != nil || bits == 32 && math.IsInf(float64(float32(v)), 0) && !math.IsInf(v, 0) {
				return nil, fmt.Errorf("%.40q is not a number that fits a float%d", text, bits)
			}
			if bits == 32 {
				return appendBits(b, uint64(math.Float32bits(float32(v))), bits), nil
			}
			return appendBits(b, math.Float64bits(v), bits), nil
		},
	}
}
