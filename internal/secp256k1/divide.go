package secp256k1

import "math/bits"

// Modular division by the division steps of Bernstein and Yang, "Fast
// constant-time gcd computation and modular inversion", here in variable time.

const low62 = 1<<62 - 1

// signed is an integer in radix 2^62. Limbs 0 to 3 are in [0, 2^62); limb 4 has the sign.
type signed [5]int64

func toSigned(x *uint256) signed {
	return signed{
		int64(x[0] & low62),
		int64((x[0]>>62 | x[1]<<2) & low62),
		int64((x[1]>>60 | x[2]<<4) & low62),
		int64((x[2]>>58 | x[3]<<6) & low62),
		int64(x[3] >> 56),
	}
}

// residue returns sign·x mod m, for a sign of ±1 and x within a few multiples of m.
func (x *signed) residue(sign int64, m *uint256) uint256 {
	z := uint256{
		uint64(x[0]) | uint64(x[1])<<62,
		uint64(x[1])>>2 | uint64(x[2])<<60,
		uint64(x[2])>>4 | uint64(x[3])<<58,
		uint64(x[3])>>6 | uint64(x[4])<<56,
	}
	top := x[4] >> 8
	if sign < 0 {
		top = -top - int64(z.sub(&uint256{}, &z))
	}
	for top < 0 {
		top += int64(z.add(&z, m))
	}
	for top > 0 || !z.less(m) {
		top -= int64(z.sub(&z, m))
	}
	return z
}

// int128 is a two's complement accumulator.
type int128 struct{ hi, lo uint64 }

// plus returns a + x·y, for y ≥ 0.
func (a int128) plus(x, y int64) int128 {
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	lo, c := bits.Add64(a.lo, lo, 0)
	hi, _ = bits.Add64(a.hi, hi-uint64(x>>63&y), c)
	return int128{hi, lo}
}

// combine sets z to (u·x + v·y + w·m) / 2^62, which must be whole.
func (z *signed) combine(u int64, x *signed, v int64, y *signed, w int64, m *signed) {
	var a int128
	for i := range 4 {
		a = a.plus(u, x[i]).plus(v, y[i])
		if w != 0 {
			a = a.plus(w, m[i])
		}
		if i > 0 {
			z[i-1] = int64(a.lo & low62)
		}
		a = int128{uint64(int64(a.hi) >> 62), a.lo>>62 | a.hi<<2}
	}
	a = a.plus(u, x[4]).plus(v, y[4]).plus(w, m[4])
	a.hi -= uint64(x[4]>>63&u + y[4]>>63&v) // these two limbs may be negative
	z[3], z[4] = int64(a.lo&low62), int64(a.lo>>62|a.hi<<2)
}

// divisionSteps does 62 steps on the low bits of f, which is odd, and g. Their
// effect on the whole numbers is f, g = (u·f + v·g)/2^62, (q·f + r·g)/2^62, with
// |u|+|v| and |q|+|r| at most 2^62. eta is minus the paper's δ.
func divisionSteps(eta int, f, g int64) (newEta int, u, v, q, r int64) {
	u, r = 1, 1
	for left := 62; ; {
		zeros := bits.TrailingZeros64(uint64(g)|1<<(left&63)) & 63
		g, u, v = g>>zeros, u<<zeros, v<<zeros
		eta -= zeros
		left -= zeros
		if left == 0 {
			return eta, u, v, q, r
		}
		if eta < 0 {
			eta, f, g, u, v, q, r = -eta, g, -f, q, r, -u, -v
		}
		// No swap comes for eta+1 steps, so one multiple of f clears that many
		// bits of g, up to six: f·(f²-2) is -1/f modulo 64.
		w := g * f * (f*f - 2) & (1<<(min(eta+1, left, 6)&63) - 1)
		g, q, r = g+w*f, q+w*u, r+w*v
	}
}

// divide returns a/b modulo the odd prime m, or 0 if b is 0. a and b are below m.
//
// It keeps a·f ≡ b·d and a·g ≡ b·e while f and g go from m and b to ±1 and 0.
// Each of at most 12 rounds lets d and e grow by m/2.
func divide(a, b, m *uint256) uint256 {
	inverse := int64(m[0]) // 1/m mod 2^3; each Newton step doubles the bits
	for range 5 {
		inverse *= 2 - int64(m[0])*inverse
	}
	modulus := toSigned(m)
	f, g, d, e := modulus, toSigned(b), signed{}, toSigned(a)
	for eta := -1; g[0]|g[1]|g[2]|g[3]|g[4] != 0; {
		var u, v, q, r int64
		eta, u, v, q, r = divisionSteps(eta, f[0], g[0])
		oldF, oldD := f, d
		f.combine(u, &f, v, &g, 0, &modulus)
		g.combine(q, &oldF, r, &g, 0, &modulus)
		// Add the multiple of m, within ±2^61, that clears the low 62 bits.
		d.combine(u, &d, v, &e, -inverse*(u*d[0]+v*e[0])<<2>>2, &modulus)
		e.combine(q, &oldD, r, &e, -inverse*(q*oldD[0]+r*e[0])<<2>>2, &modulus)
	}
	return d.residue(f[4]|1, m)
}

// divideAll replaces each of up to lanes values, none of them 0, by a/value with
// a single division: it divides by their product and peels the factors off.
// A constant factor in mul, as in Montgomery's product, cancels.
func divideAll(values *[lanes]uint256, n int, a, m *uint256, mul func(x, y uint256) uint256) {
	products := [lanes]uint256{values[0]}
	for i := 1; i < n; i++ {
		products[i] = mul(products[i-1], values[i])
	}
	quotient := divide(a, &products[n-1], m)
	for i := n - 1; i > 0; i-- {
		values[i], quotient = mul(quotient, products[i-1]), mul(quotient, values[i])
	}
	values[0] = quotient
}
