// Package float128 is IEEE 754 quadruple precision, a contract's long double.
// Results are rounded to nearest, ties to even. NaNs follow x86 SSE, as in the
// SoftFloat library that nodeos uses.
package float128

import (
	"encoding/binary"
	"math"
	"math/big"
)

// Float is the two halves of a value's bits. The zero value is +0.
type Float struct {
	Lo, Hi uint64
}

const (
	fractionBits = 112
	bias         = 16383
	signBit      = 1 << 63
	exponentMask = 0x7fff << 48
	fractionMask = 1<<48 - 1
	quietBit     = 1 << 47

	// workingBits leaves guard bits below the 113 that are kept.
	workingBits = 128
)

// invalid is the result of 0/0, ∞-∞ and the like.
var invalid = Float{Hi: signBit | exponentMask | quietBit}

// FromBytes reads 16 little-endian bytes.
func FromBytes(b []byte) Float {
	return Float{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
}

// Append adds f as 16 little-endian bytes.
func (f Float) Append(b []byte) []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b, f.Lo), f.Hi)
}

// IsNaN reports whether f is not a number.
func (f Float) IsNaN() bool {
	return f.Hi&exponentMask == exponentMask && f.Hi&fractionMask|f.Lo != 0
}

// IsInf reports whether f is an infinity of either sign.
func (f Float) IsInf() bool { return f.Hi&^signBit == exponentMask && f.Lo == 0 }

// Signbit reports whether f is negative, or negative zero.
func (f Float) Signbit() bool { return f.Hi&signBit != 0 }

func (f Float) isZero() bool { return f.Hi&^signBit|f.Lo == 0 }

// Neg flips the sign.
func (f Float) Neg() Float { return Float{f.Lo, f.Hi ^ signBit} }

// Add returns f + g.
func (f Float) Add(g Float) Float {
	return f.apply(g, (*big.Float).Add, f.IsInf() && g == f.Neg())
}

// Sub returns f - g.
func (f Float) Sub(g Float) Float {
	return f.apply(g, (*big.Float).Sub, f.IsInf() && g == f)
}

// Mul returns f × g.
func (f Float) Mul(g Float) Float {
	return f.apply(g, (*big.Float).Mul, f.IsInf() && g.isZero() || f.isZero() && g.IsInf())
}

// Div returns f ÷ g.
func (f Float) Div(g Float) Float {
	return f.apply(g, (*big.Float).Quo, f.IsInf() && g.IsInf() || f.isZero() && g.isZero())
}

func (f Float) apply(g Float, op func(z, x, y *big.Float) *big.Float, undefined bool) Float {
	switch {
	case f.IsNaN():
		return Float{f.Lo, f.Hi | quietBit}
	case g.IsNaN():
		return Float{g.Lo, g.Hi | quietBit}
	case undefined:
		return invalid
	}
	z := op(new(big.Float).SetPrec(workingBits).SetMode(big.ToZero), f.Big(), g.Big())
	return round(z, z.Acc() != big.Exact)
}

// Compare returns -1, 0 or 1. Neither value may be NaN.
func (f Float) Compare(g Float) int { return f.Big().Cmp(g.Big()) }

// Big is f's exact value. f must not be NaN.
func (f Float) Big() *big.Float {
	z := new(big.Float)
	if f.IsInf() {
		return z.SetInf(f.Signbit())
	}
	hi, exponent := f.Hi&fractionMask, int(f.Hi&exponentMask>>48)
	if exponent == 0 {
		exponent = 1
	} else {
		hi |= 1 << 48
	}
	var digits [16]byte
	binary.BigEndian.PutUint64(digits[:], hi)
	binary.BigEndian.PutUint64(digits[8:], f.Lo)
	z.SetMantExp(z.SetInt(new(big.Int).SetBytes(digits[:])), exponent-bias-fractionBits)
	if f.Signbit() {
		z.Neg(z)
	}
	return z
}

// round encodes x, which is a little nearer to zero than the true value if
// truncated is set. It rounds once, so that subnormal results are right too.
func round(x *big.Float, truncated bool) Float {
	var sign uint64
	if x.Signbit() {
		sign = signBit
	}
	if x.Sign() == 0 {
		return Float{Hi: sign}
	}
	exponent := max(x.MantExp(nil)-1, 1-bias)
	if x.IsInf() || exponent > bias {
		return Float{Hi: sign | exponentMask}
	}
	scaled := new(big.Float).SetMantExp(x, fractionBits-exponent+1)
	n, _ := scaled.Abs(scaled).Int(nil)
	half, rest := n.Bit(0) == 1, truncated || !scaled.IsInt()
	n.Rsh(n, 1)
	if half && (rest || n.Bit(0) == 1) {
		n.Add(n, big.NewInt(1))
	}
	var digits [16]byte
	n.FillBytes(digits[:])
	// The leading one, and any carry out of rounding, add to the exponent.
	hi := binary.BigEndian.Uint64(digits[:]) + uint64(exponent+bias-1)<<48
	return Float{binary.BigEndian.Uint64(digits[8:]), sign | hi}
}

// FromInt64 converts exactly.
func FromInt64(n int64) Float { return round(new(big.Float).SetInt64(n), false) }

// FromUint64 converts exactly.
func FromUint64(n uint64) Float { return round(new(big.Float).SetUint64(n), false) }

// FromFloat64 converts exactly.
func FromFloat64(x float64) Float {
	if math.IsNaN(x) {
		b := math.Float64bits(x)
		return Float{b << 60, b&signBit | exponentMask | quietBit | b>>4&fractionMask}
	}
	return round(big.NewFloat(x), false)
}

// Float64 is the nearest double.
func (f Float) Float64() float64 {
	if f.IsNaN() {
		return math.Float64frombits(f.Hi&signBit | 0xfff<<51 | f.Hi&fractionMask<<4 | f.Lo>>60)
	}
	x, _ := f.Big().Float64()
	return x
}

// Float32 is the nearest float.
func (f Float) Float32() float32 {
	if f.IsNaN() {
		return float32(f.Float64())
	}
	x, _ := f.Big().Float32()
	return x
}
