package secp256k1

import "math/bits"

var (
	// order is n, the number of points on the curve.
	order = uint256{0xbfd25e8cd0364141, 0xbaaedce6af48a03b, 0xfffffffffffffffe, 0xffffffffffffffff}

	// orderWrap is 2^256 mod n.
	orderWrap = uint256{0x402da1732fc9bebf, 0x4551231950b75fc4, 1}
)

// orderInverse is -1/n mod 2^64.
const orderInverse = 0x4b0dff665588b13f

// montgomery returns x·y/2^256 mod n, below n. x is below n; y is any value.
func montgomery(x, y uint256) uint256 {
	var t0, t1, t2, t3, top uint64 // stays below 2n
	for i := range y {
		s0, s1, s2, s3, s4 := mulAdd(t0, t1, t2, t3, &x, y[i])
		_, t0, t1, t2, t3 = mulAdd(s0, s1, s2, s3, &order, s0*orderInverse)
		t3, top = bits.Add64(t3, s4, top)
	}
	z := uint256{t0, t1, t2, t3}
	if top != 0 || !z.less(&order) {
		z.sub(&z, &order)
	}
	return z
}

// The curve has a cheap multiplication by
//
//	λ = 0x5363ad4cc05c30e0a5261c028812645a122e22ea20816678df02967c1b23bd72,
//
// a cube root of 1 mod n (Gallant, Lambert and Vanstone). The short vectors
// (a, -b) and (a+b, a) span the pairs (x, y) with x + y·λ ≡ 0.
var (
	basisA  = uint256{0xe86c90e49284eb15, 0x3086d221a7d46bcd}
	basisB  = uint256{0x6f547fa90abfe4c3, 0xe4437ed6010e8828}
	basisAB = uint256{0x57c1108d9d44cfd8, 0x14ca50f7a8e2f3f6, 1}

	// a·2^384/n and b·2^384/n, rounded.
	ratioA = uint256{0xe893209a45dbb031, 0x3daa8a1471e8ca7f, 0xe86c90e49284eb15, 0x3086d221a7d46bcd}
	ratioB = uint256{0x1571b4ae8ac47f71, 0x221208ac9df506c6, 0x6f547fa90abfe4c4, 0xe4437ed6010e8828}
)

// halfBits bounds the halves that split gives: |k1| and |k2| are below 2^halfBits.
const halfBits = 129

// split returns odd k1 and k2, in two's complement, with k ≡ k1 + k2·λ mod n.
//
// It takes c1·(a, -b) + c2·(a+b, a) from (k, 0), where c1 and c2 are within 1 of
// k·a/n and k·b/n; so neither half passes 2a+b, about 1.3·2^128. As a and b are
// odd, rounding each up or down chooses the parity of both halves.
func split(k *uint256) (k1, k2 uint256) {
	c1 := roundTo(k, &ratioA, ^k[0])
	c2 := roundTo(k, &ratioB, k[0])
	c1a, c1b := mulShort(&basisA, &c1), mulShort(&basisB, &c1)
	c2ab, c2a := mulShort(&basisAB, &c2), mulShort(&basisA, &c2)
	k1.sub(k, &c1a)
	k1.sub(&k1, &c2ab)
	k2.sub(&c1b, &c2a)
	return k1, k2
}

// roundTo returns k·ratio/2^384, rounded to the neighbour as odd or even as parity.
func roundTo(k, ratio *uint256, parity uint64) [2]uint64 {
	_, _, _, _, _, _, lo, hi := mulWide(k, ratio)
	lo, carry := bits.Add64(lo, (lo^parity)&1, 0)
	return [2]uint64{lo, hi + carry}
}

// mulShort returns x·y mod 2^256.
func mulShort(x *uint256, y *[2]uint64) uint256 {
	t0, t1, t2, t3, _ := mulAdd(0, 0, 0, 0, x, y[0])
	t1, t2, t3, _, _ = mulAdd(t1, t2, t3, 0, x, y[1])
	return uint256{t0, t1, t2, t3}
}
