//go:build !purego

package secp256k1

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// limbBound is the largest limb of an element4, in that limb's lowest bit.
const limbBound = 21 << 41

// edgeElement4 returns elements whose limbs are mostly at their bounds, or where
// rounding ties. In lane 0 all have one sign, which gives the largest columns.
func edgeElement4(rng *rand.Rand) (x element4) {
	sign := func() int64 { return rng.Int64N(2)*2 - 1 }
	common := sign()
	for i := range x {
		for lane := range x[i] {
			choices := []int64{0, 1, 1 << 21, 1 << 41, 1 << 42, 1<<43 - 1, limbBound - 1, limbBound, rng.Int64N(limbBound)}
			limb := sign() * choices[rng.IntN(len(choices))]
			if lane == 0 {
				limb = common * (limbBound - rng.Int64N(1<<rng.IntN(30)))
			}
			x[i][lane] = math.Ldexp(float64(limb), 43*i)
		}
	}
	return x
}

// laneOf4 checks the bounds of one lane's limbs and returns its canonical value.
func laneOf4(t *testing.T, x *element4, lane int) element {
	z := new(big.Int)
	for i := len(x) - 1; i >= 0; i-- {
		limb := math.Ldexp(x[i][lane], -43*i)
		if limb != math.Trunc(limb) || math.Abs(limb) > limbBound {
			t.Fatalf("limb %d of lane %d is %x, a fraction or past its bound", i, lane, limb)
		}
		z = plus(z.Lsh(z, 43), int64(limb))
	}
	return fromBig(z.Mod(z, bigP))
}
