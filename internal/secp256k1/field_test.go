package secp256k1

import (
	"math/big"
	"testing"
)

// edgeValues returns numbers below 2^256 whose limbs sit where carries start
// and stop, and then some random ones.
func edgeValues() []uint256 {
	const ones = 1<<64 - 1
	var values []uint256
	for _, low := range []uint64{0, 1, wrap - 1, wrap, 1 << 63, prime[0] - 1, prime[0], prime[0] + 1, ones} {
		for upper := range uint64(8) {
			values = append(values, uint256{low, upper & 1 * ones, upper >> 1 & 1 * ones, upper >> 2 * ones})
		}
	}
	for _, bit := range []uint{52, 62, 64, 104, 124, 128, 156, 208, 248, 255} {
		values = append(values, fromBig(power(bit)), fromBig(plus(power(bit), -1)))
	}
	rng := seeded()
	for range 30 {
		values = append(values, fromBig(randomInt(rng)))
	}
	return append(values, order, fromBig(plus(bigN, -1)))
}

func ariths() []arith {
	if hasADX() {
		return []arith{{}, {adx: true}}
	}
	return []arith{{}}
}

func expectElement(t *testing.T, what string, got element, want *big.Int, operands ...uint256) {
	t.Helper()
	if want := fromBig(new(big.Int).Mod(want, bigP)); canonical(&got) != want {
		t.Fatalf("%s of %x = %x, want %x", what, operands, got, want)
	}
}

func TestFieldAgainstBigInt(t *testing.T) {
	values := edgeValues()
	for _, x := range values {
		bx := toBig(x)
		var z element
		half(&z, &x)
		expectElement(t, "half", z, mulMod(bx, new(big.Int).Rsh(plus(bigP, 1), 1), bigP), x)
		if want := new(big.Int).Mod(bx, bigP).Sign() == 0; isZero(&x) != want {
			t.Fatalf("isZero(%x) = %t", x, !want)
		}
		for _, f := range ariths() {
			f.square(&z, &x, 1)
			expectElement(t, "square", z, mulMod(bx, bx, bigP), x)
			f.root(&z, &x)
			expectElement(t, "root", z, new(big.Int).Exp(bx, new(big.Int).Rsh(plus(bigP, 1), 2), bigP), x)
		}
		for _, y := range values {
			by := toBig(y)
			add(&z, &x, &y)
			expectElement(t, "sum", z, new(big.Int).Add(bx, by), x, y)
			sub(&z, &x, &y)
			expectElement(t, "difference", z, new(big.Int).Sub(bx, by), x, y)
			for _, f := range ariths() {
				z = x
				f.mul(&z, &z, &y)
				expectElement(t, "product", z, mulMod(bx, by, bigP), x, y)
			}
		}
	}
}

// edgePoints calls visit with coordinates from edgeValues. They are not on the
// curve, which the formulas do not mind.
func edgePoints(visit func(p jacobian, q affine)) {
	values, rng := edgeValues(), seeded()
	pick := func() element { return values[rng.IntN(len(values))] }
	for range 50_000 {
		visit(jacobian{affine{pick(), pick()}, pick()}, affine{pick(), pick()})
	}
}

func canonicalPoint(p jacobian) jacobian {
	return jacobian{affine{canonical(&p.x), canonical(&p.y)}, canonical(&p.z)}
}

func TestPointFormulasAgree(t *testing.T) {
	edgePoints(func(p jacobian, q affine) {
		var want [2]jacobian
		for i, f := range ariths() {
			twice, sum := p, p
			f.double(&twice)
			f.addDistinct(&sum, &q)
			got := [2]jacobian{canonicalPoint(twice), canonicalPoint(sum)}
			if i == 0 {
				want = got
			} else if got != want {
				t.Fatalf("2p and p+q for p = %x, q = %x:\n got %x\nwant %x", p, q, got, want)
			}
		}
	})
}
