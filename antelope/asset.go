package antelope

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

const (
	maxPrecision = 18
	maxAmount    = 1<<62 - 1
)

// A SymbolCode is a token's ticker: one to seven capital letters.
type SymbolCode uint64

// ParseSymbolCode reads a ticker such as "EOS".
func ParseSymbolCode(s string) (SymbolCode, error) {
	var c SymbolCode
	for i := range min(len(s), 8) {
		c |= SymbolCode(s[i]) << (8 * i)
	}
	if !c.Valid() || c.String() != s {
		return 0, fmt.Errorf("%s is not a token symbol: it takes 1 to 7 capital letters", quote(s))
	}
	return c, nil
}

// Valid reports whether c holds one to seven capital letters.
func (c SymbolCode) Valid() bool {
	if c == 0 || c>>56 != 0 {
		return false
	}
	for ; c != 0; c >>= 8 {
		if letter := byte(c); letter < 'A' || letter > 'Z' {
			return false
		}
	}
	return true
}

func (c SymbolCode) appendText(b []byte) []byte {
	for ; c != 0; c >>= 8 {
		b = append(b, byte(c))
	}
	return b
}

// String returns the ticker.
func (c SymbolCode) String() string { return string(c.appendText(nil)) }

// MarshalText implements [encoding.TextMarshaler].
func (c SymbolCode) MarshalText() ([]byte, error) { return c.appendText(nil), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *SymbolCode) UnmarshalText(text []byte) error { return parseInto(c, text, ParseSymbolCode) }

// A Symbol is a ticker and a number of decimal places, written "4,EOS".
type Symbol uint64

// NewSymbol joins a precision and a ticker.
func NewSymbol(precision uint8, code SymbolCode) Symbol { return Symbol(code)<<8 | Symbol(precision) }

// ParseSymbol reads a symbol such as "4,EOS".
func ParseSymbol(s string) (Symbol, error) {
	places, ticker, found := strings.Cut(strings.TrimSpace(s), ",")
	precision, err := strconv.ParseUint(places, 10, 8)
	if !found || err != nil || precision > maxPrecision {
		return 0, fmt.Errorf("%s is not a symbol: write 0 to 18 decimal places and a ticker, such as 4,EOS", quote(s))
	}
	code, err := ParseSymbolCode(ticker)
	if err != nil {
		return 0, err
	}
	return NewSymbol(uint8(precision), code), nil
}

// Precision returns the number of decimal places.
func (s Symbol) Precision() uint8 { return uint8(s) }

// Code returns the ticker.
func (s Symbol) Code() SymbolCode { return SymbolCode(s >> 8) }

// Valid reports whether the ticker is valid and the precision at most 18.
func (s Symbol) Valid() bool { return s.Precision() <= maxPrecision && s.Code().Valid() }

// String returns the symbol's text.
func (s Symbol) String() string { return strconv.Itoa(int(s.Precision())) + "," + s.Code().String() }

// MarshalText implements [encoding.TextMarshaler].
func (s Symbol) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Symbol) UnmarshalText(text []byte) error { return parseInto(s, text, ParseSymbol) }

// An Asset is an amount of a token, written "1.2345 EOS".
type Asset struct {
	Amount int64 // in units of the last decimal place
	Symbol Symbol
}

// ParseAsset reads an asset. The digits after the point set the precision.
func ParseAsset(s string) (Asset, error) {
	bad := func(why string) (Asset, error) {
		return Asset{}, fmt.Errorf("%s is not an amount of tokens: %s", quote(s), why)
	}
	amount, ticker, found := strings.Cut(strings.TrimSpace(s), " ")
	if !found {
		return bad("write a number, a space and a ticker, such as 1.0000 EOS")
	}
	code, err := ParseSymbolCode(strings.TrimSpace(ticker))
	if err != nil {
		return bad("the ticker takes 1 to 7 capital letters")
	}
	amount, negative := strings.CutPrefix(amount, "-")
	whole, fraction, point := strings.Cut(amount, ".")
	if whole == "" || point && fraction == "" || strings.Trim(whole+fraction, "0123456789") != "" {
		return bad("the number takes digits and at most one point, with digits on both sides")
	}
	if len(fraction) > maxPrecision {
		return bad("it has more than 18 decimal places")
	}
	units, err := strconv.ParseInt(whole+fraction, 10, 64)
	if err != nil || units > maxAmount {
		return bad("it exceeds 2^62 - 1 units")
	}
	if negative {
		units = -units
	}
	return Asset{units, NewSymbol(uint8(len(fraction)), code)}, nil
}

// Valid reports whether the symbol is valid and the amount under 2^62 in size.
func (a Asset) Valid() bool {
	return -maxAmount <= a.Amount && a.Amount <= maxAmount && a.Symbol.Valid()
}

// AppendText implements [encoding.TextAppender]. It never fails.
func (a Asset) AppendText(b []byte) ([]byte, error) {
	units := uint64(a.Amount)
	if a.Amount < 0 {
		b, units = append(b, '-'), -units
	}
	var buf [20]byte
	digits := strconv.AppendUint(buf[:0], units, 10)
	places := int(a.Symbol.Precision())
	whole := max(len(digits)-places, 0)
	b = append(b, digits[:whole]...)
	if whole == 0 {
		b = append(b, '0')
	}
	if places > 0 {
		b = append(b, '.')
		for range places - len(digits) {
			b = append(b, '0')
		}
		b = append(b, digits[whole:]...)
	}
	return a.Symbol.Code().appendText(append(b, ' ')), nil
}

// String returns the asset's text.
func (a Asset) String() string {
	text, _ := a.AppendText(nil)
	return string(text)
}

// MarshalText implements [encoding.TextMarshaler].
func (a Asset) MarshalText() ([]byte, error) { return a.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Asset) UnmarshalText(text []byte) error { return parseInto(a, text, ParseAsset) }

// Append adds the binary form to b.
func (a Asset) Append(b []byte) []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b, uint64(a.Amount)), uint64(a.Symbol))
}

// Asset reads an asset, valid or not.
func (d *Decoder) Asset() Asset { return Asset{int64(d.Uint64()), Symbol(d.Uint64())} }
