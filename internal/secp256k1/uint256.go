package secp256k1

import (
	"encoding/binary"
	"math/bits"
)

// uint256 is an integer as four limbs, least significant first.
type uint256 [4]uint64

func fromBytes(b *[32]byte) uint256 {
	be := binary.BigEndian
	return uint256{be.Uint64(b[24:]), be.Uint64(b[16:]), be.Uint64(b[8:]), be.Uint64(b[:])}
}

func (x *uint256) putBytes(b []byte) {
	for i, limb := range x {
		binary.BigEndian.PutUint64(b[24-8*i:], limb)
	}
}

func (x *uint256) isZero() bool { return x[0]|x[1]|x[2]|x[3] == 0 }

func (x *uint256) less(y *uint256) bool {
	var difference uint256
	return difference.sub(x, y) != 0
}

// add sets z to x+y mod 2^256 and returns the carry.
func (z *uint256) add(x, y *uint256) uint64 {
	z0, c := bits.Add64(x[0], y[0], 0)
	z1, c := bits.Add64(x[1], y[1], c)
	z2, c := bits.Add64(x[2], y[2], c)
	z3, c := bits.Add64(x[3], y[3], c)
	z[0], z[1], z[2], z[3] = z0, z1, z2, z3
	return c
}

// sub sets z to x-y mod 2^256 and returns the borrow.
func (z *uint256) sub(x, y *uint256) uint64 {
	z0, b := bits.Sub64(x[0], y[0], 0)
	z1, b := bits.Sub64(x[1], y[1], b)
	z2, b := bits.Sub64(x[2], y[2], b)
	z3, b := bits.Sub64(x[3], y[3], b)
	z[0], z[1], z[2], z[3] = z0, z1, z2, z3
	return b
}

// window returns the width bits of x that start at bit at, which is below 192.
func (x *uint256) window(at, width uint) uint32 {
	limb, shift := at/64%4, at%64
	return uint32(x[limb]>>shift|x[(limb+1)%4]<<1<<(63-shift)) & (1<<(width%32) - 1)
}

// mulAdd returns the five limbs of t + x·y, where t has four. It is one row of
// every long multiplication here; limbs pass singly so that they stay in registers.
func mulAdd(t0, t1, t2, t3 uint64, x *uint256, y uint64) (z0, z1, z2, z3, z4 uint64) {
	h0, l0 := bits.Mul64(x[0], y)
	h1, l1 := bits.Mul64(x[1], y)
	h2, l2 := bits.Mul64(x[2], y)
	h3, l3 := bits.Mul64(x[3], y)
	l1, c := bits.Add64(l1, h0, 0)
	l2, c = bits.Add64(l2, h1, c)
	l3, c = bits.Add64(l3, h2, c)
	h3, _ = bits.Add64(h3, 0, c)
	z0, c = bits.Add64(t0, l0, 0)
	z1, c = bits.Add64(t1, l1, c)
	z2, c = bits.Add64(t2, l2, c)
	z3, c = bits.Add64(t3, l3, c)
	z4, _ = bits.Add64(h3, 0, c)
	return z0, z1, z2, z3, z4
}

// mulWide returns the eight limbs of x·y.
func mulWide(x, y *uint256) (t0, t1, t2, t3, t4, t5, t6, t7 uint64) {
	t0, t1, t2, t3, t4 = mulAdd(0, 0, 0, 0, x, y[0])
	t1, t2, t3, t4, t5 = mulAdd(t1, t2, t3, t4, x, y[1])
	t2, t3, t4, t5, t6 = mulAdd(t2, t3, t4, t5, x, y[2])
	t3, t4, t5, t6, t7 = mulAdd(t3, t4, t5, t6, x, y[3])
	return t0, t1, t2, t3, t4, t5, t6, t7
}
