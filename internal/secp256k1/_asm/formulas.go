package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A vector path holds field elements in three states, and tracks their bounds so
// that generation fails if a formula could pass one.
type (
	// factor can be multiplied, and stored in an argument.
	factor[F, S any] interface {
		load() F
		copyTo(F) F
		loose() S
	}

	// sum has not been carried.
	sum[S any] interface {
		plus(S) S
		minus(S) S
		shifted(n uint64) S
	}

	// products have not been reduced. The zero value is a sum of none.
	products[P any] interface {
		shifted(n uint64) P
	}
)

// vectorField emits the arithmetic of one routine, on all lanes at once.
type vectorField[F, S, P any] interface {
	// coordinates returns the elements of the point that the named argument points to.
	coordinates(name string) (x, y, z F)
	// laneMask returns the lanes whose bit is set in the named argument.
	laneMask(name string) Op
	repeat(body func())
	finish()

	carry(S) F      // gives a result
	keep(S) F       // gives a factor for later steps
	spillLoose(S) S // sets a sum aside
	negated(S) S
	negatedIn(mask Op, a S) S
	wideSquare(F) P
	addProduct(w P, a, b F) P
	reduce(P) S
}

// formulas are the routines that every vector path has. Steps are ordered so
// that neighbouring products are independent and the processor overlaps them.
type formulas[F factor[F, S], S sum[S], P products[P]] struct {
	vectorField[F, S, P]
}

// vectorRoutines writes the formulas under names that end in the number of
// lanes. begin starts a routine that sets so many elements aside.
func vectorRoutines[F factor[F, S], S sum[S], P products[P]](lanes string, begin func(spills int) vectorField[F, S, P]) {
	routine := func(name, signature string, spills int, body func(formulas[F, S, P])) {
		TEXT(name+lanes, 0, signature)
		f := formulas[F, S, P]{begin(spills)}
		body(f)
		f.finish()
	}
	routine("mul", "func(z, x, y *byte)", 0, func(f formulas[F, S, P]) {
		f.carry(f.mul(f.element("x"), f.element("y"))).copyTo(f.element("z"))
	})
	routine("square", "func(z, x *byte, n int)", 0, func(f formulas[F, S, P]) {
		x := f.element("x").load()
		f.repeat(func() { f.carry(f.square(x)).copyTo(x) })
		x.copyTo(f.element("z"))
	})
	routine("scale", "func(p, by *byte)", 0, formulas[F, S, P].scale)
	routine("double", "func(p *byte, n int)", 5, formulas[F, S, P].double)
	routine("addDistinct", "func(p, q *byte, negate uint8)", 10, formulas[F, S, P].addDistinct)
	routine("addSameZ", "func(sum, p, d, h *byte)", 6, formulas[F, S, P].addSameZ)
}

// element returns the element that the named argument points to.
func (f formulas[F, S, P]) element(name string) F {
	x, _, _ := f.coordinates(name)
	return x
}

func (f formulas[F, S, P]) product(a, b F) P {
	var none P
	return f.addProduct(none, a, b)
}

func (f formulas[F, S, P]) mul(a, b F) S { return f.reduce(f.product(a, b)) }
func (f formulas[F, S, P]) square(a F) S { return f.reduce(f.wideSquare(a)) }

func (f formulas[F, S, P]) scale() {
	x, y, _ := f.coordinates("p")
	byX, byY, _ := f.coordinates("by")
	f.carry(f.mul(x, byX)).copyTo(x)
	f.carry(f.mul(y, byY)).copyTo(y)
}

// double uses, with M = 3X², B = Y² and S = 4XB,
//
//	X' = M² - 2S    Y' = M(X' - S) + 8B²    Z' = -2YZ
//
// Y' and Z' both have the opposite of their usual sign, which names the same
// point and lets the two products in Y' share one reduction.
func (f formulas[F, S, P]) double() {
	x, y, z := f.coordinates("p")
	f.repeat(func() {
		xx := f.square(x)
		m := f.keep(xx.plus(xx).plus(xx))
		b := f.keep(f.square(y))
		mm := f.spillLoose(f.square(m))
		s := f.mul(x, b).shifted(2)
		x3 := mm.minus(s).minus(s)
		t := f.keep(x3.minus(s))
		f.carry(x3).copyTo(x)
		yz := f.mul(y, z)
		f.carry(f.negated(yz).minus(yz)).copyTo(z)
		f.carry(f.reduce(f.addProduct(f.wideSquare(b).shifted(3), m, t))).copyTo(y)
	})
}

// addDistinct uses the formulas of addDistinct in point.go. Negating Y first
// lets the two products in Y' share one reduction.
func (f formulas[F, S, P]) addDistinct() {
	x, y, z := f.coordinates("p")
	qx, qy, _ := f.coordinates("q")
	negate := f.laneMask("negate")

	zz := f.keep(f.square(z))
	yz := f.keep(f.mul(qy, z))
	h := f.keep(f.mul(qx, zz).minus(x.loose()))
	r := f.keep(f.negatedIn(negate, f.mul(yz, zz)).minus(y.loose()))
	hh := f.keep(f.square(h))
	rr := f.spillLoose(f.square(r))
	minusY := f.keep(f.negated(y.loose()))
	hhh := f.keep(f.mul(h, hh))
	v := f.mul(x, hh)
	x3 := rr.minus(hhh.loose()).minus(v).minus(v)
	u := f.keep(v.minus(x3))
	f.carry(x3).copyTo(x)
	f.carry(f.mul(z, h)).copyTo(z)
	f.carry(f.reduce(f.addProduct(f.product(minusY, hhh), r, u))).copyTo(y)
}

// addSameZ uses the formulas of addSameZ in point.go.
func (f formulas[F, S, P]) addSameZ() {
	sumX, sumY, _ := f.coordinates("sum")
	px, py, _ := f.coordinates("p")
	dx, dy, _ := f.coordinates("d")

	h := f.carry(px.loose().minus(dx.loose())).copyTo(f.element("h"))
	r := f.keep(py.loose().minus(dy.loose()))
	hh := f.keep(f.square(h))
	rr := f.spillLoose(f.square(r))
	b := f.carry(f.mul(dx, hh)).copyTo(dx).loose()
	c := f.mul(px, hh)
	hhh := f.keep(c.minus(b))
	x3 := rr.minus(b).minus(c)
	u := f.keep(b.minus(x3))
	f.carry(x3).copyTo(sumX)
	e := f.carry(f.mul(dy, hhh)).copyTo(dy).loose()
	f.carry(f.mul(r, u).minus(e)).copyTo(sumY)
}
