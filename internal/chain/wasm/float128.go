package wasm

import (
	"math"
	"math/big"

	"github.com/topi-auth/topi/internal/chain/float128"
)

func float128Functions() hostFunctions {
	functions := hostFunctions{
		"__addtf3": {"iIIII", anyone, toQuad(func(a args) float128.Float { return a.quad(1).Add(a.quad(3)) })},
		"__subtf3": {"iIIII", anyone, toQuad(func(a args) float128.Float { return a.quad(1).Sub(a.quad(3)) })},
		"__multf3": {"iIIII", anyone, toQuad(func(a args) float128.Float { return a.quad(1).Mul(a.quad(3)) })},
		"__divtf3": {"iIIII", anyone, toQuad(func(a args) float128.Float { return a.quad(1).Div(a.quad(3)) })},
		"__negtf2": {"iII", anyone, toQuad(func(a args) float128.Float { return a.quad(1).Neg() })},

		"__extendsftf2": {"if", anyone, toQuad(func(a args) float128.Float { return a.float(1) })},
		"__extenddftf2": {"iF", anyone, toQuad(func(a args) float128.Float { return a.double(1) })},
		"__floatsitf":   {"ii", anyone, toQuad(func(a args) float128.Float { return float128.FromInt64(int64(a.i32(1))) })},
		"__floatditf":   {"iI", anyone, toQuad(func(a args) float128.Float { return float128.FromInt64(int64(a[1])) })},
		"__floatunsitf": {"ii", anyone, toQuad(func(a args) float128.Float { return float128.FromUint64(uint64(a.u32(1))) })},
		"__floatunditf": {"iI", anyone, toQuad(func(a args) float128.Float { return float128.FromUint64(a[1]) })},

		"__floatsidf":  {"i:F", anyone, func(_ *run, a args) uint64 { return math.Float64bits(float64(a.i32(0))) }},
		"__trunctfdf2": {"II:F", anyone, func(_ *run, a args) uint64 { return math.Float64bits(a.quad(0).Float64()) }},
		"__trunctfsf2": {"II:f", anyone, func(_ *run, a args) uint64 { return uint64(math.Float32bits(a.quad(0).Float32())) }},

		"__fixtfsi":    {"II:i", anyone, nearest(signedRange(32), 1<<31)},
		"__fixtfdi":    {"II:I", anyone, nearest(signedRange(64), 1<<63)},
		"__fixunstfsi": {"II:i", anyone, nearest(unsignedRange(32), math.MaxUint32)},
		"__fixunstfdi": {"II:I", anyone, nearest(unsignedRange(64), math.MaxUint64)},
		"__fixtfti":    {"iII", anyone, truncate(args.quad, signedRange(128))},
		"__fixsfti":    {"if", anyone, truncate(args.float, signedRange(128))},
		"__fixdfti":    {"iF", anyone, truncate(args.double, signedRange(128))},
		"__fixunstfti": {"iII", anyone, truncate(args.quad, unsignedRange(128))},
		"__fixunssfti": {"if", anyone, truncate(args.float, unsignedRange(128))},
		"__fixunsdfti": {"iF", anyone, truncate(args.double, unsignedRange(128))},

		"__eqtf2":    {"IIII:i", anyone, compare(1)},
		"__netf2":    {"IIII:i", anyone, compare(1)},
		"__letf2":    {"IIII:i", anyone, compare(1)},
		"__cmptf2":   {"IIII:i", anyone, compare(1)},
		"__getf2":    {"IIII:i", anyone, compare(-1)},
		"__gttf2":    {"IIII:i", anyone, compare(0)},
		"__lttf2":    {"IIII:i", anyone, compare(0)},
		"__unordtf2": {"IIII:i", anyone, func(_ *run, a args) uint64 { return fromBool(a.unordered()) }},
	}
	for name, f := range functions {
		functions[name] = hostFunction{f.signature, f.needs, func(r *run, a args) uint64 {
			r.spend(costBigNumber)
			return f.call(r, a)
		}}
	}
	return functions
}

func (a args) quad(i int) float128.Float { return float128.Float{Lo: a[i], Hi: a[i+1]} }

func (a args) double(i int) float128.Float { return float128.FromFloat64(math.Float64frombits(a[i])) }

func (a args) float(i int) float128.Float {
	return float128.FromFloat64(float64(math.Float32frombits(a.u32(i))))
}

func (a args) unordered() bool { return a.quad(0).IsNaN() || a.quad(2).IsNaN() }

func toQuad(compute func(args) float128.Float) func(*run, args) uint64 {
	return void(func(r *run, a args) {
		f := compute(a)
		r.put128(a.u32(0), f.Lo, f.Hi)
	})
}

func compare(ifUnordered int) func(*run, args) uint64 {
	return func(_ *run, a args) uint64 {
		if a.unordered() {
			return fromInt(ifUnordered)
		}
		return fromInt(a.quad(0).Compare(a.quad(2)))
	}
}

// integers is the range of an integer type.
type integers struct {
	lowest, highest *big.Int
}

func unsignedRange(bits uint) integers {
	one := big.NewInt(1)
	return integers{new(big.Int), new(big.Int).Sub(new(big.Int).Lsh(one, bits), one)}
}

func signedRange(bits uint) integers {
	highest := unsignedRange(bits - 1).highest
	return integers{new(big.Int).Not(highest), highest}
}

// clamp returns the integer in range that is nearest to n, which is nil for a
// value too large for any range.
func (in integers) clamp(n *big.Int, negative bool) (_ *big.Int, fits bool) {
	switch {
	case n != nil && n.Cmp(in.lowest) >= 0 && n.Cmp(in.highest) <= 0:
		return n, true
	case negative:
		return in.lowest, false
	}
	return in.highest, false
}

// integerPart returns nil for NaN, and for values that no range holds.
func integerPart(f float128.Float) *big.Int {
	if f.IsNaN() || f.IsInf() || f.Big().MantExp(nil) > 129 {
		return nil
	}
	n, _ := f.Big().Int(nil)
	return n
}

func truncate(read func(args, int) float128.Float, to integers) func(*run, args) uint64 {
	return void(func(r *run, a args) {
		f := read(a, 1)
		n, _ := to.clamp(integerPart(f), f.Signbit())
		r.putBig(a.u32(0), n)
	})
}

// nearest converts a long double to an integer of 32 or 64 bits. C truncates,
// but nodeos rounds to nearest even here, and contracts depend on nodeos.
func nearest(to integers, outOfRange uint64) func(*run, args) uint64 {
	// Next to 2^112 a long double has no fraction bits left.
	shift := float128.FromFloat64(0x1p112)
	return func(_ *run, a args) uint64 {
		f := a.quad(0)
		if f.Signbit() {
			f = f.Sub(shift).Add(shift)
		} else {
			f = f.Add(shift).Sub(shift)
		}
		n, fits := to.clamp(integerPart(f), false)
		switch {
		case !fits:
			return outOfRange
		case n.Sign() < 0:
			return uint64(n.Int64())
		}
		return n.Uint64()
	}
}
