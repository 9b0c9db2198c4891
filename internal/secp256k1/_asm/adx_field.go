package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// words is a field element as four 64-bit limbs, in registers or in memory.
// Every operation takes and gives any value below 2^256.
type words [4]Op

func wordsAt(m Mem) words {
	return words{m, m.Offset(8), m.Offset(16), m.Offset(24)}
}

func (w words) copyTo(dst words) words {
	for i := range w {
		MOVQ(w[i], dst[i])
	}
	return dst
}

func (w words) load() words  { return w.copyTo(words{GP64(), GP64(), GP64(), GP64()}) }
func (w words) spill() words { return w.copyTo(wordsAt(AllocLocal(32))) }

func constant(v uint64) Register {
	r := GP64()
	MOVQ(U64(v), r)
	return r
}

// cleared returns a zero register, and clears both carry flags.
func cleared() Register {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

// adx emits the arithmetic of one routine.
type adx struct {
	cold []func() // rare paths, placed after the return
}

// onCarry runs fix, out of line, if the carry flag is set.
func (f *adx) onCarry(fix func(done LabelRef)) {
	rare, done := fmt.Sprint("rare", len(f.cold)), fmt.Sprint("done", len(f.cold))
	JCS(LabelRef(rare))
	Label(done)
	f.cold = append(f.cold, func() {
		Label(rare)
		fix(LabelRef(done))
		JMP(LabelRef(done))
	})
}

func (f *adx) ret() {
	RET()
	for _, emit := range f.cold {
		emit()
	}
}

// add sets the registers a to a+b.
func (f *adx) add(a, b words) words { return f.combine(a, b, ADDQ, ADCQ) }

// sub sets the registers a to a-b.
func (f *adx) sub(a, b words) words { return f.combine(a, b, SUBQ, SBBQ) }

// combine adds or subtracts. A carry out of the top is worth wrap, which goes
// into the low limb. That carries once in 2^31 times; if it runs out of the top
// again, the value is within wrap of the end and the low limb takes it alone.
func (f *adx) combine(a, b words, first, next func(src, dst Op)) words {
	fix := cleared()
	first(b[0], a[0])
	for i := 1; i < 4; i++ {
		next(b[i], a[i])
	}
	CMOVQCS(constant(wrap), fix)
	first(fix, a[0])
	f.onCarry(func(done LabelRef) {
		for i := 1; i < 4; i++ {
			next(Imm(0), a[i])
		}
		JCC(done)
		first(fix, a[0])
	})
	return a
}

// half sets the registers a to a/2: an odd a first gains p = 2^256 - wrap.
func (f *adx) half(a words) words {
	top, fix := GP64(), GP64()
	MOVQ(a[0], top)
	ANDQ(Imm(1), top)
	MOVQ(top, fix)
	CMOVQNE(constant(wrap), fix)
	SUBQ(fix, a[0])
	limbs := append(a[:], top)
	for _, limb := range limbs[1:] {
		SBBQ(Imm(0), limb)
	}
	for i := range a {
		SHRQ(Imm(1), limbs[i+1], limbs[i])
	}
	return a
}

// mul returns a·b in registers; a and b are in memory.
func (f *adx) mul(a, b words) words {
	var t [8]Op
	MOVQ(a[0], RDX)
	firstRow(t[:5], b[:])
	for i := 1; i < 4; i++ {
		MOVQ(a[i], RDX)
		addRow(t[i:i+5], b[:])
	}
	return f.reduce(t)
}

// square returns a² in registers; a is in memory.
func (f *adx) square(a words) words {
	// The six products of different limbs.
	var t [8]Op
	MOVQ(a[0], RDX)
	firstRow(t[1:5], a[1:])
	MOVQ(a[1], RDX)
	addRow(t[3:6], a[2:])
	MOVQ(a[2], RDX)
	addRow(t[5:7], a[3:])

	// One carry chain doubles them while the other adds the four squares.
	t[7] = cleared()
	for i := range a {
		lo, hi := GP64(), GP64()
		MOVQ(a[i], RDX)
		MULXQ(RDX, lo, hi)
		if i == 0 {
			t[0] = lo
		} else {
			ADCXQ(t[2*i], t[2*i])
			ADOXQ(lo, t[2*i])
		}
		ADCXQ(t[2*i+1], t[2*i+1])
		ADOXQ(hi, t[2*i+1])
	}
	return f.reduce(t)
}

// firstRow sets t, which is one limb longer than b, to RDX·b in new registers.
func firstRow(t, b []Op) {
	t[0], t[1] = GP64(), GP64()
	MULXQ(b[0], t[0], t[1])
	add := ADDQ
	for j := 1; j < len(b); j++ {
		lo := GP64()
		t[j+1] = GP64()
		MULXQ(b[j], lo, t[j+1])
		add(lo, t[j])
		add = ADCQ
	}
	ADCQ(Imm(0), t[len(b)])
}

// addRow adds RDX·b to t, whose top limb is new.
func addRow(t, b []Op) {
	zero := cleared()
	for j := range b {
		lo, hi := GP64(), GP64()
		MULXQ(b[j], lo, hi)
		ADCXQ(lo, t[j])
		if j < len(b)-1 {
			ADOXQ(hi, t[j+1])
			continue
		}
		ADOXQ(zero, hi)
		ADCXQ(zero, hi)
		t[j+1] = hi
	}
}

// reduce folds a 512-bit product to 256 bits. low + wrap·high leaves a fifth
// limb below 2^33; folding that adds less than 2^66, so after one more carry
// the value is below 2^66 and two limbs take the last wrap.
func (f *adx) reduce(t [8]Op) words {
	r := []Op{t[0], t[1], t[2], t[3], nil}
	MOVQ(U64(wrap), RDX)
	addRow(r, t[4:])
	lo, hi := GP64(), GP64()
	MULXQ(r[4], lo, hi)
	ADDQ(lo, r[0])
	ADCQ(hi, r[1])
	ADCQ(Imm(0), r[2])
	ADCQ(Imm(0), r[3])
	f.onCarry(func(LabelRef) {
		ADDQ(RDX, r[0])
		ADCQ(Imm(0), r[1])
	})
	return words(r[:4])
}
