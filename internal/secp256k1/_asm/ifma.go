package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// ifmaRoutines writes the routines declared in ifma_amd64.go. Steps are ordered
// so that neighbouring products are independent and the processor overlaps them.
func ifmaRoutines() {
	bias := biasTable()
	routine := func(name, signature string, spills int, body func(*ifma)) {
		TEXT(name, 0, signature)
		body(newIFMA(bias, spills))
		VZEROUPPER()
		RET()
	}
	routine("mul8", "func(z, x, y *byte)", 0, func(f *ifma) {
		f.carry(f.mul(tightAt(pointer("x")), tightAt(pointer("y")))).copyTo(tightAt(pointer("z")))
	})
	routine("square8", "func(z, x *byte, n int)", 0, func(f *ifma) {
		x := tightAt(pointer("x")).load()
		repeat(func() { f.carry(f.square(x)).copyTo(x) })
		x.copyTo(tightAt(pointer("z")))
	})
	routine("scale8", "func(p, by *byte)", 0, ifmaScale)
	routine("double8", "func(p *byte, n int)", 5, ifmaDouble)
	routine("addDistinct8", "func(p, q *byte, negate uint8)", 10, ifmaAddDistinct)
	routine("addSameZ8", "func(sum, p, d, h *byte)", 6, ifmaAddSameZ)
	routine("gather8", "func(p, table, index *byte)", 0, ifmaGather)
	routine("scatter8", "func(rows, p *byte)", 0, ifmaScatter)
}

// coordinates returns the elements of the point that the named argument points to.
func coordinates(name string) (x, y, z tight) {
	p := pointer(name)
	return tightAt(p), tightAt(p.Offset(elementSize)), tightAt(p.Offset(2 * elementSize))
}

func ifmaScale(f *ifma) {
	x, y, _ := coordinates("p")
	byX, byY, _ := coordinates("by")
	f.carry(f.mul(x, byX)).copyTo(x)
	f.carry(f.mul(y, byY)).copyTo(y)
}

// ifmaDouble uses, with M = 3X², B = Y² and S = 4XB,
//
//	X' = M² - 2S    Y' = M(X' - S) + 8B²    Z' = -2YZ
//
// Y' and Z' both have the opposite of their usual sign, which names the same
// point and lets the two products in Y' share one reduction.
func ifmaDouble(f *ifma) {
	x, y, z := coordinates("p")
	repeat(func() {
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

// ifmaAddDistinct uses the formulas of addDistinct in point.go. Negating Y first
// lets the two products in Y' share one reduction.
func ifmaAddDistinct(f *ifma) {
	x, y, z := coordinates("p")
	qx, qy, _ := coordinates("q")
	negate, bits := K(), GP32()
	Load(Param("negate"), bits)
	KMOVW(bits, negate)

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
	f.carry(f.reduce(f.addProduct(f.addProduct(wide{}, minusY, hhh), r, u))).copyTo(y)
}

// ifmaAddSameZ uses the formulas of addSameZ in point.go.
func ifmaAddSameZ(f *ifma) {
	sumX, sumY, _ := coordinates("sum")
	px, py, _ := coordinates("p")
	dx, dy, _ := coordinates("d")

	h := f.carry(px.loose().minus(dx.loose())).copyTo(tightAt(pointer("h")))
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

// ifmaGather loads eight affine points, each of which fills one vector.
func ifmaGather(f *ifma) {
	table, index := pointer("table"), pointer("index")
	var rows [8]Op
	for i := range rows {
		offset := GP64()
		MOVL(index.Offset(4*i), offset.As32())
		SHLQ(Imm(6), offset)
		rows[i] = inRegister(table.Idx(offset, 1))
	}
	columns := transpose(rows)
	x, y, _ := coordinates("p")
	f.unpack(columns[:4]).copyTo(x)
	f.unpack(columns[4:]).copyTo(y)
}

func ifmaScatter(f *ifma) {
	x, y, _ := coordinates("p")
	rows := pointer("rows")
	for i, row := range transpose([8]Op(append(f.pack(x), f.pack(y)...))) {
		VMOVDQU64(row, rows.Offset(i*vectorSize))
	}
}

// unpack turns four 64-bit limbs into five of 52 bits.
func (f *ifma) unpack(w []Op) (t tight) {
	t[0] = apply(VPANDQ, f.low52, w[0])
	for i := uint64(1); i < 4; i++ {
		joined := apply(VPORQ, apply(VPSRLQ, Imm(64-12*i), w[i-1]), apply(VPSLLQ, Imm(12*i), w[i]))
		t[i] = apply(VPANDQ, f.low52, joined)
	}
	t[4] = apply(VPSRLQ, Imm(16), w[3])
	return t
}

// pack turns five 52-bit limbs into four of 64 bits. A tight value can pass
// 2^256, but so narrowly that one more carry brings it below.
func (f *ifma) pack(t tight) (w []Op) {
	t = f.carry(t.loose())
	for i := range uint64(4) {
		w = append(w, apply(VPORQ, apply(VPSRLQ, Imm(12*i), t[i]), apply(VPSLLQ, Imm(52-12*i), t[i+1])))
	}
	return w
}

// transpose transposes an 8×8 matrix of words: it interleaves the words of
// neighbouring rows, then twice deals out even and odd 128-bit blocks.
func transpose(m [8]Op) [8]Op {
	for step := 1; step < 8; step *= 2 {
		for i := range m {
			if i&step != 0 {
				continue
			}
			a, b := m[i], m[i+step]
			if step == 1 {
				m[i], m[i+step] = apply(VPUNPCKLQDQ, b, a), apply(VPUNPCKHQDQ, b, a)
			} else {
				m[i], m[i+step] = apply(VSHUFI64X2, Imm(0x88), b, a), apply(VSHUFI64X2, Imm(0xdd), b, a)
			}
		}
	}
	return m
}
