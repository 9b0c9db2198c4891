package secp256k1

import "math/bits"

// element is a number modulo the prime p = 2^256 - wrap. Every operation takes
// and gives any value below 2^256, so numbers below wrap have two forms until
// canonical picks one. Results may alias operands.
type element = uint256

const wrap = 1<<32 + 977

var (
	prime = uint256{1<<64 - wrap, 1<<64 - 1, 1<<64 - 1, 1<<64 - 1}
	one   = element{1}

	// beta is the cube root of 1 for which λ·(x, y) = (β·x, y); see split for λ.
	beta = element{0xc1396c28719501ee, 0x9cf0497512f58995, 0x6e64479eac3434e9, 0x7ae96a2b657c0710}
)

// arith does field and curve arithmetic on one value at a time.
type arith struct {
	adx bool // use the MULX/ADX assembly, not portable Go
}

func canonical(x *element) element {
	var z element
	if z.sub(x, &prime) != 0 {
		return *x
	}
	return z
}

func isZero(x *element) bool { return x.isZero() || x[0] == prime[0] && *x == prime }

// add sets z to x+y. A carry is worth wrap; adding that can carry once more.
func add(z, x, y *element) {
	carry := z.add(x, y)
	z[0], carry = bits.Add64(z[0], -carry&wrap, 0)
	if carry != 0 && z.add(z, &uint256{0, 1}) != 0 {
		z[0] += wrap
	}
}

// sub sets z to x-y, as the mirror image of add.
func sub(z, x, y *element) {
	borrow := z.sub(x, y)
	z[0], borrow = bits.Sub64(z[0], -borrow&wrap, 0)
	if borrow != 0 && z.sub(z, &uint256{0, 1}) != 0 {
		z[0] -= wrap
	}
}

func negate(z *element) { sub(z, &prime, z) }

// half sets z to x/2: an odd x first gains p.
func half(z, x *element) {
	odd := -(x[0] & 1)
	top := z.add(x, &uint256{prime[0] & odd, odd, odd, odd})
	z[0], z[1], z[2], z[3] = z[0]>>1|z[1]<<63, z[1]>>1|z[2]<<63, z[2]>>1|z[3]<<63, z[3]>>1|top<<63
}

// mul sets z to x·y. In the product, low + wrap·high leaves a fifth limb below
// 2^33; folding that adds less than 2^66, so a last wrap cannot carry out.
func (f arith) mul(z, x, y *element) {
	if f.adx {
		mulADX(z, x, y)
		return
	}
	t0, t1, t2, t3, t4, t5, t6, t7 := mulWide(x, y)
	t0, t1, t2, t3, t4 = mulAdd(t0, t1, t2, t3, &uint256{t4, t5, t6, t7}, wrap)
	hi, lo := bits.Mul64(t4, wrap)
	t0, c := bits.Add64(t0, lo, 0)
	t1, c = bits.Add64(t1, hi, c)
	t2, c = bits.Add64(t2, 0, c)
	t3, c = bits.Add64(t3, 0, c)
	z[0], z[1], z[2], z[3] = t0, t1, t2, t3
	if c != 0 {
		z.add(z, &uint256{wrap})
	}
}

// square sets z to x squared n times, for n of at least 1.
func (f arith) square(z, x *element, n int) {
	if f.adx {
		squareADX(z, x, n)
		return
	}
	for range n {
		f.mul(z, x, x)
		x = z
	}
}

// rootChain leads to the power (p+1)/4, a square root if there is one. In binary
// that is 223 ones, a zero, 22 ones and 00001100. Power 0 is x; step i makes
// power i+1 by squaring power i and multiplying by an earlier one. Two more
// squarings finish. The comments count the ones in each exponent.
var rootChain = [...]struct{ squarings, times int }{
	{1, 0},  // 2
	{1, 0},  // 3
	{3, 2},  // 6
	{3, 2},  // 9
	{2, 1},  // 11
	{11, 5}, // 22
	{22, 6}, // 44
	{44, 7}, // 88
	{88, 8}, // 176
	{44, 7}, // 220
	{3, 2},  // 223
	{23, 6}, // 223, 22
	{6, 1},  // 223, 22, 2
}

// root sets z to a square root of x if x has one.
func (f arith) root(z, x *element) {
	powers := [len(rootChain) + 1]element{*x}
	for i, step := range rootChain {
		f.square(z, &powers[i], step.squarings)
		f.mul(&powers[i+1], z, &powers[step.times])
	}
	f.square(z, &powers[len(rootChain)], 2)
}
