package main

import (
	"log"
	"math"
	"math/big"
)

// This file is the proof that the AVX2 path loses no bit. Every floating-point
// step comes from one of its functions, which work out in rational numbers what
// the step can give, and stop the generator unless a double holds all of that.

// exact is a vector of doubles, each a multiple of 2^unit and within ±bound.
type exact struct {
	*value
	unit  int
	bound *big.Rat
}

func rational(x float64) *big.Rat         { return new(big.Rat).SetFloat64(x) }
func twoTo(n int) *big.Rat                { return rational(math.Ldexp(1, n)) }
func boundSum(x, y *big.Rat) *big.Rat     { return new(big.Rat).Add(x, y) }
func boundProduct(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }

// require stops the generator unless bound is at most 2^n.
func require(what string, bound *big.Rat, n int) {
	if bound.Cmp(twoTo(n)) > 0 {
		x, _ := bound.Float64()
		log.Panicf("%s may reach 2^%.2f, which is past 2^%d", what, math.Log2(x), n)
	}
}

// proved returns the result of a step, which 53 bits must hold without rounding.
func proved(v *value, unit int, bound *big.Rat) exact {
	require("a result", bound, unit+53)
	return exact{v, unit, bound}
}

// doubles lists floating-point steps.
type doubles struct {
	program
	constants *constants
}

// constant returns x, which is not 0, in every lane.
func (d *doubles) constant(x float64) exact {
	bound := rational(math.Abs(x))
	unit := int(bound.Num().TrailingZeroBits()) - int(bound.Denom().TrailingZeroBits())
	return exact{d.constants.all(math.Float64bits(x)), unit, bound}
}

func (d *doubles) powerOfTwo(n uint64) exact { return d.constant(math.Ldexp(1, int(n))) }

func (d *doubles) add(a, b exact) exact {
	return proved(d.do(opAdd, a.value, b.value), min(a.unit, b.unit), boundSum(a.bound, b.bound))
}

func (d *doubles) sub(a, b exact) exact {
	return proved(d.do(opSub, a.value, b.value), min(a.unit, b.unit), boundSum(a.bound, b.bound))
}

func (d *doubles) mul(a, b exact) exact {
	return proved(d.do(opMul, a.value, b.value), a.unit+b.unit, boundProduct(a.bound, b.bound))
}

// mulAdd returns a·b + c.
func (d *doubles) mulAdd(a, b, c exact) exact {
	bound := boundSum(boundProduct(a.bound, b.bound), c.bound)
	return proved(d.do(opFused, a.value, b.value, c.value), min(a.unit+b.unit, c.unit), bound)
}

// rounder holds 3·2^(unit+51) plus a total within ±bound. While that is at most
// 2^(unit+51), the doubles near it are the multiples of 2^unit, so the processor
// rounds whatever is added to the nearest of those.
type rounder exact

func (d *doubles) rounder(unit int) rounder {
	return rounder{d.constant(math.Ldexp(3, unit+51)).value, unit, new(big.Rat)}
}

// after returns r once the step v has added to it something within ±bound, and
// the multiple of 2^unit that the step took that for.
func (d *doubles) after(r rounder, v *value, bound *big.Rat) (rounder, exact) {
	rounded := boundSum(bound, twoTo(r.unit-1))
	next := rounder{v, r.unit, boundSum(r.bound, rounded)}
	require("a rounded total", next.bound, r.unit+51)
	return next, proved(d.do(opSub, v, r.value), r.unit, rounded)
}

// total returns all that was added to r.
func (d *doubles) total(r rounder) exact {
	return proved(d.do(opSub, r.value, d.rounder(r.unit).value), r.unit, r.bound)
}

// splitProduct adds the high part of a·b to r, and returns the low part.
func (d *doubles) splitProduct(r rounder, a, b exact) (next rounder, low exact) {
	next, high := d.after(r, d.do(opFused, a.value, b.value, r.value), boundProduct(a.bound, b.bound))
	return next, proved(d.do(opFusedSub, a.value, b.value, high.value), min(a.unit+b.unit, r.unit), twoTo(r.unit-1))
}

// split returns the parts of c = low + high, the latter a multiple of 2^unit.
func (d *doubles) split(c exact, unit int) (low, high exact) {
	r := d.rounder(unit)
	_, high = d.after(r, d.do(opAdd, r.value, c.value), c.bound)
	return proved(d.do(opSub, c.value, high.value), min(c.unit, unit), twoTo(unit-1)), high
}

// splitSum is split for a·b + c. The high part comes from an estimate that is
// off by at most one part in 2^53, and the low part makes up for that.
func (d *doubles) splitSum(a, b, c exact, unit int) (low, high exact) {
	r := d.rounder(unit)
	whole := boundSum(boundProduct(a.bound, b.bound), c.bound)
	miss := boundProduct(whole, twoTo(-53))
	estimate := d.do(opFused, a.value, b.value, c.value)
	_, high = d.after(r, d.do(opAdd, r.value, estimate), boundSum(whole, miss))

	rest := boundSum(twoTo(unit-1), miss)
	lowLessC := proved(d.do(opFusedSub, a.value, b.value, high.value), min(a.unit+b.unit, unit), boundSum(rest, c.bound))
	return proved(d.do(opAdd, lowLessC.value, c.value), min(lowLessC.unit, c.unit), rest), high
}
