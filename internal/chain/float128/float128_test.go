package float128

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

var (
	one, two, three = FromInt64(1), FromInt64(2), FromUint64(3)

	infinity = Float{Hi: exponentMask}
	largest  = Float{math.MaxUint64, exponentMask - 1}
	tiny     = func(n uint64) Float { return Float{Lo: n} }
)

func TestEdges(t *testing.T) {
	signalling := Float{Lo: 5, Hi: exponentMask}
	for name, test := range map[string]struct{ got, want Float }{
		"a third":              {one.Div(three), Float{0x5555555555555555, 0x3ffd555555555555}},
		"tie down to even":     {one.Add(FromFloat64(0x1p-113)), one},
		"tie up to even":       {Float{1, one.Hi}.Add(FromFloat64(0x1p-113)), Float{2, one.Hi}},
		"just over a tie":      {one.Add(Float{1, FromFloat64(0x1p-113).Hi}), Float{1, one.Hi}},
		"subnormal tie down":   {tiny(5).Div(two), tiny(2)},
		"subnormal tie up":     {tiny(3).Div(two), tiny(2)},
		"underflow keeps sign": {tiny(1).Neg().Div(two), Float{Hi: signBit}},
		"subnormal to normal":  {Float{math.MaxUint64, fractionMask}.Add(tiny(1)), Float{Hi: 1 << 48}},
		"overflow":             {largest.Mul(two), infinity},
		"overflow by rounding": {largest.Add(Float{Hi: (0x7ffe - 113) << 48}), infinity},
		"x - x":                {three.Sub(three), Float{}},
		"-0 + -0":              {Float{}.Neg().Add(Float{}.Neg()), Float{}.Neg()},
		"1 / -0":               {one.Div(Float{}.Neg()), infinity.Neg()},
		"0 / 0":                {Float{}.Div(Float{}), invalid},
		"inf - inf":            {infinity.Sub(infinity), invalid},
		"inf + -inf":           {infinity.Add(infinity.Neg()), invalid},
		"0 * inf":              {Float{}.Mul(infinity), invalid},
		"NaN is made quiet":    {one.Sub(signalling), Float{5, exponentMask | quietBit}},
	} {
		if test.got != test.want {
			t.Errorf("%s: got %x, want %x", name, test.got, test.want)
		}
	}
}

// Away from the ends of the range, big.Float at 113 bits rounds as IEEE 754 does.
func TestAgreesWithBigFloat(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() Float {
		return Float{random.Uint64() << random.IntN(65), random.Uint64()&^exponentMask | uint64(bias-70+random.IntN(140))<<48}
	}
	for range 2000 {
		f, g := pick(), pick()
		z := func() *big.Float { return new(big.Float).SetPrec(fractionBits + 1) }
		for got, want := range map[Float]*big.Float{
			f.Add(g): z().Add(f.Big(), g.Big()), f.Sub(g): z().Sub(f.Big(), g.Big()),
			f.Mul(g): z().Mul(f.Big(), g.Big()), f.Div(g): z().Quo(f.Big(), g.Big()),
		} {
			if got.Big().Cmp(want) != 0 {
				t.Fatalf("%x and %x: got %v, want %v", f, g, got.Big(), want)
			}
		}
	}
}

func TestDoublesRoundTrip(t *testing.T) {
	for _, x := range []float64{0, math.Copysign(0, -1), 0.1, -math.MaxFloat64, math.SmallestNonzeroFloat64, math.Inf(-1), math.NaN()} {
		if got := FromBytes(FromFloat64(x).Append(nil)).Float64(); math.Float64bits(got) != math.Float64bits(x) {
			t.Errorf("%v came back as %v", x, got)
		}
	}
}
