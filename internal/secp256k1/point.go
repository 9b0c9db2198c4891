package secp256k1

import "sync"

// affine is a point (x, y) of y² = x³ + 7. The assembly relies on its layout.
//
// No formula here uses the 7. So Jacobian points that share one Z can be treated
// as affine points of the curve y² = x³ + 7·Z⁶, "the frame of Z". A result goes
// back to the real curve when its own z is multiplied by Z.
type affine struct{ x, y element }

// jacobian is the point (x/z², y/z³), or infinity if z is 0.
type jacobian struct {
	affine
	z element
}

// double sets p to 2p. With L = 3X²/2, S = Y² and T = XS,
//
//	X' = L² - 2T    Y' = L(T - X') - S²    Z' = YZ
func (f arith) double(p *jacobian) {
	if f.adx {
		doubleADX(p)
		return
	}
	var l, s, t element
	f.mul(&t, &p.x, &p.x)
	half(&l, &t)
	add(&l, &l, &t)
	f.mul(&s, &p.y, &p.y)
	f.mul(&p.z, &p.y, &p.z)
	f.mul(&t, &p.x, &s)
	f.mul(&p.x, &l, &l)
	sub(&p.x, &p.x, &t)
	sub(&p.x, &p.x, &t)
	sub(&t, &t, &p.x)
	f.mul(&s, &s, &s)
	f.mul(&p.y, &l, &t)
	sub(&p.y, &p.y, &s)
}

// addDistinct sets p to p+q. With H = xZ² - X, R = yZ³ - Y and V = XH²,
//
//	X' = R² - H³ - 2V    Y' = R(V - X') - YH³    Z' = ZH
//
// If p is ±q or infinity, Z' is 0.
func (f arith) addDistinct(p *jacobian, q *affine) {
	if f.adx {
		addDistinctADX(p, q)
		return
	}
	var h, r, v, t element
	f.mul(&t, &p.z, &p.z)
	f.mul(&r, &q.y, &p.z)
	f.mul(&h, &q.x, &t)
	f.mul(&r, &r, &t)
	sub(&h, &h, &p.x)
	sub(&r, &r, &p.y)
	f.mul(&t, &h, &h)
	f.mul(&p.z, &p.z, &h)
	f.mul(&v, &p.x, &t)
	f.mul(&t, &t, &h)
	f.mul(&p.x, &r, &r)
	sub(&p.x, &p.x, &t)
	sub(&p.x, &p.x, &v)
	sub(&p.x, &p.x, &v)
	sub(&v, &v, &p.x)
	f.mul(&t, &t, &p.y)
	f.mul(&p.y, &r, &v)
	sub(&p.y, &p.y, &t)
}

// addPoint sets p to p+q, for any p.
func (f arith) addPoint(p *jacobian, q *affine) {
	if isZero(&p.z) {
		*p = jacobian{*q, one}
		return
	}
	f.addDistinct(p, q)
	// When H is 0, X' is R², which is 0 for equal points but not for opposite ones.
	if isZero(&p.z) && isZero(&p.x) {
		*p = jacobian{*q, one}
		f.double(p)
	}
}

// addSameZ sets sum to p+d, for distinct points in one frame (Meloni). The sum
// is in the frame h times theirs, and d moves there too. With h = px - dx,
// R = py - dy, B = dx·h², C = px·h² and E = dy(C - B),
//
//	sum = (R² - B - C, R(B - sum.x) - E)    d = (B, E)
func (f arith) addSameZ(sum, p, d *affine, h *element) {
	var r, c element
	sub(h, &p.x, &d.x)
	sub(&r, &p.y, &d.y)
	f.mul(&c, h, h)
	f.mul(&sum.x, &r, &r)
	f.mul(&d.x, &d.x, &c)
	f.mul(&c, &p.x, &c)
	sub(&sum.x, &sum.x, &d.x)
	sub(&sum.x, &sum.x, &c)
	sub(&c, &c, &d.x)
	f.mul(&d.y, &d.y, &c)
	sub(&c, &d.x, &sum.x)
	f.mul(&sum.y, &r, &c)
	sub(&sum.y, &sum.y, &d.y)
}

// frame returns (z², z³), the factors that move a point to a frame z times its own.
func (f arith) frame(z *element) (by affine) {
	f.mul(&by.x, z, z)
	f.mul(&by.y, &by.x, z)
	return by
}

func (f arith) scale(p, by *affine) {
	f.mul(&p.x, &p.x, &by.x)
	f.mul(&p.y, &p.y, &by.y)
}

// rescale moves p to a frame z times its own.
func (f arith) rescale(p *affine, z *element) {
	by := f.frame(z)
	f.scale(p, &by)
}

// oddMultiples fills table with p, 3p, 5p… in one frame, and returns its Z.
// ratios is scratch space of the same length.
func (f arith) oddMultiples(table []affine, ratios []element, p *affine) element {
	twice := jacobian{*p, one}
	f.double(&twice)
	table[0] = *p
	f.rescale(&table[0], &twice.z)
	for i := 1; i < len(table); i++ {
		f.addSameZ(&table[i], &table[i-1], &twice.affine, &ratios[i])
	}
	z := one
	for i := len(table) - 1; i > 0; i-- {
		f.mul(&z, &z, &ratios[i])
		f.rescale(&table[i-1], &z)
	}
	f.mul(&z, &z, &twice.z)
	return z
}

// generatorBits is the size of the largest multiple in the generator's table.
// Ten such digits cover a half scalar, and the table takes 256 KiB.
const generatorBits = 13

var generator = affine{
	element{0x59f2815b16f81798, 0x029bfcdb2dce28d9, 0x55a06295ce870b07, 0x79be667ef9dcbbac},
	element{0x9c47d08ffb10d4b8, 0xfd17b448a6855419, 0x5da4fbfc0e1108a8, 0x483ada7726a3c465},
}

// generatorMultiples returns G, 3G, 5G… on the real curve, built on first use.
var generatorMultiples = sync.OnceValue(func() []affine {
	f, table := arith{adx: hasADX()}, make([]affine, 1<<(generatorBits-1))
	z := f.oddMultiples(table, make([]element, len(table)), &generator)
	z = canonical(&z)
	z = divide(&one, &z, &prime)
	by := f.frame(&z)
	for i := range table {
		f.scale(&table[i], &by)
	}
	return table
})
