//go:build !purego

package secp256k1

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

const topLimbBound = 1<<48 + 1<<11

// edgeElement8 returns elements whose limbs are mostly at their bounds.
func edgeElement8(rng *rand.Rand) (x element8) {
	for i := range x {
		bound := uint64(1 << 52)
		if i == 4 {
			bound = topLimbBound
		}
		for lane := range lanes {
			choices := []uint64{0, 1, 1<<48 - 1, (1<<52 - wrap) % bound, bound - 1, bound - 1, rng.Uint64N(bound)}
			x[i][lane] = choices[rng.IntN(len(choices))]
		}
		x[i][0] = bound - 1
	}
	return x
}

// laneOf8 checks the bounds of one lane's limbs and returns its canonical value.
func laneOf8(t *testing.T, x *element8, lane int) element {
	z := new(big.Int)
	for i := 4; i >= 0; i-- {
		if x[i][lane] >= 1<<52 || x[4][lane] >= topLimbBound {
			t.Fatalf("limb %d of lane %d is %x, past its bound", i, lane, x[i][lane])
		}
		z = plus(z.Lsh(z, 52), int64(x[i][lane]))
	}
	return fromBig(z.Mod(z, bigP))
}
