package main

import . "github.com/mmcloughlin/avo/build"

// adxRoutines writes the twins of the portable routines in field.go and
// point.go, which give the formulas. Steps are ordered so that neighbouring
// products are independent and the processor overlaps them.
func adxRoutines() {
	adxRoutine("mulADX", "func(z, x, y *byte)", func(f *adx) {
		product := f.mul(wordsAt(pointer("x")), wordsAt(pointer("y")))
		product.copyTo(wordsAt(pointer("z")))
	})
	adxRoutine("squareADX", "func(z, x *byte, n int)", func(f *adx) {
		x := wordsAt(pointer("x")).load()
		z := x.copyTo(wordsAt(pointer("z")))
		repeat(func() { f.square(z).copyTo(z) })
	})
	adxRoutine("doubleADX", "func(p *byte)", adxDouble)
	adxRoutine("addDistinctADX", "func(p, q *byte)", adxAddDistinct)
}

func adxRoutine(name, signature string, body func(*adx)) {
	TEXT(name, NOSPLIT, signature)
	var f adx
	body(&f)
	f.ret()
}

func adxDouble(f *adx) {
	p := pointer("p")
	x, y, z := wordsAt(p), wordsAt(p.Offset(32)), wordsAt(p.Offset(64))

	square := f.square(x)
	xx := square.spill()
	l := f.add(f.half(square), xx).spill()
	s := f.square(y).spill()
	f.mul(y, z).copyTo(z)
	t := f.mul(s, x).spill()
	f.sub(f.sub(f.square(l), t), t).copyTo(x)
	u := f.sub(t.load(), x).spill()
	ss := f.square(s).spill()
	f.sub(f.mul(u, l), ss).copyTo(y)
}

func adxAddDistinct(f *adx) {
	p, q := pointer("p"), pointer("q")
	x, y, z := wordsAt(p), wordsAt(p.Offset(32)), wordsAt(p.Offset(64))

	zz := f.square(z).spill()
	yz := f.mul(z, wordsAt(q.Offset(32))).spill()
	h := f.sub(f.mul(zz, wordsAt(q)), x).spill()
	r := f.sub(f.mul(yz, zz), y).spill()
	hh := f.square(h).spill()
	f.mul(h, z).copyTo(z)
	hhh := f.mul(hh, h).spill()
	v := f.mul(hh, x).spill()
	f.sub(f.sub(f.sub(f.square(r), hhh), v), v).copyTo(x)
	u := f.sub(v.load(), x).spill()
	w := f.mul(hhh, y).spill()
	f.sub(f.mul(u, r), w).copyTo(y)
}
