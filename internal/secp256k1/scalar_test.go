package secp256k1

import (
	"math/big"
	"testing"
)

// scalars returns edge values and many random ones, all below m.
func scalars(m *big.Int) []*big.Int {
	var all []*big.Int
	for _, x := range edgeValues() {
		all = append(all, toBig(x))
	}
	for bit := range uint(256) {
		all = append(all, power(bit), new(big.Int).Sub(m, power(bit)))
	}
	for rng := seeded(); len(all) < 5000; {
		all = append(all, randomInt(rng))
	}
	for _, x := range all {
		x.Mod(x, m)
	}
	return all
}

func TestDivide(t *testing.T) {
	for _, m := range []*big.Int{bigP, bigN} {
		all, modulus := scalars(m), fromBig(m)
		for i, b := range all {
			a, want := all[i*7%len(all)], new(big.Int)
			if b.Sign() != 0 {
				want = mulMod(a, want.ModInverse(b, m), m)
			}
			x, y := fromBig(a), fromBig(b)
			if got := divide(&x, &y, &modulus); got != fromBig(want) {
				t.Fatalf("%x / %x mod %x = %x, want %x", a, b, m, toBig(got), want)
			}
		}
	}
}

func TestMontgomery(t *testing.T) {
	unit := new(big.Int).ModInverse(power(256), bigN)
	for _, x := range scalars(bigN)[:200] {
		for _, y := range edgeValues() {
			if got, want := montgomery(fromBig(x), y), mulMod(mulMod(x, toBig(y), bigN), unit, bigN); got != fromBig(want) {
				t.Fatalf("montgomery(%x, %x) = %x, want %x", x, toBig(y), toBig(got), want)
			}
		}
	}
}

func toSignedBig(x uint256) *big.Int {
	z := toBig(x)
	if z.Bit(255) == 1 {
		z.Sub(z, power(256))
	}
	return z
}

func TestSplitAndDigits(t *testing.T) {
	for _, k := range append(scalars(bigN), bigN, bigLambda) {
		whole := fromBig(k)
		k1, k2 := split(&whole)
		miss := mulMod(toSignedBig(k2), bigLambda, bigN)
		if miss.Add(miss, toSignedBig(k1)).Sub(miss, k).Mod(miss, bigN).Sign() != 0 {
			t.Fatalf("split(%x) = %x, %x, which is another number", k, k1, k2)
		}
		for size, part := range map[uint]uint256{sparseBits: k1, generatorBits: k2} {
			want := toSignedBig(part)
			if want.Bit(0) == 0 || want.BitLen() > halfBits {
				t.Fatalf("split(%x) has the half %x, which is even or too long", k, want)
			}
			var digits [halfBits + 1][4]int16
			sparseDigits(&digits, 0, part, size)
			got := new(big.Int)
			for at := halfBits; at >= 0; at-- {
				got = plus(got.Lsh(got, 1), int64(digits[at][0]))
			}
			if got.Cmp(want) != 0 {
				t.Fatalf("the %d-bit digits of %x spell %x", size, want, got)
			}
		}
	}
}
