package main

import (
	"log"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A vector holds one limb of eight field elements; five limbs in radix 2^52
// make the elements. IFMA reads only the low 52 bits of a factor, so sums must
// be carried before they are multiplied. Three types keep the states apart, and
// carry their bounds so that generation fails if a limb could overflow.
const (
	vectorSize  = 64
	elementSize = 5 * vectorSize

	// headroom is the size of a bias limb, in units of 2^52.
	headroom = 1 << 9
)

// tight can be multiplied: limbs 0 to 3 are below 2^52, limb 4 below 2^48 + 2^11.
type tight [5]Op

// loose is a sum not yet carried: each limb lies in [-under, over]·2^52.
type loose struct {
	limbs       [5]Op
	under, over int
}

// wide is a sum of products not yet reduced: ten columns in registers, each
// below 9·products·2^52, and the last below products·2^45.
type wide struct {
	columns  [10]Op
	products int
}

func tightAt(m Mem) (t tight) {
	for i := range t {
		t[i] = m.Offset(i * vectorSize)
	}
	return t
}

func (t tight) loose() loose { return loose{limbs: t, over: 1} }

func (t tight) copyTo(dst tight) tight {
	for i := range t {
		VMOVDQU64(t[i], dst[i])
	}
	return dst
}

func inRegister(v Op) Op {
	if IsRegister(v) {
		return v
	}
	r := ZMM()
	VMOVDQU64(v, r)
	return r
}

func (t tight) load() tight {
	for i := range t {
		t[i] = inRegister(t[i])
	}
	return t
}

// apply emits an instruction whose result goes to a new register.
func apply(instruction func(...Op), operands ...Op) Op {
	r := ZMM()
	instruction(append(operands, r)...)
	return r
}

func broadcast(v uint64) Op { return apply(VPBROADCASTQ, constant(v)) }

// biasTable emits the bias, which makes every limb of a loose value positive.
func biasTable() Mem {
	table := GLOBL("bias", RODATA|NOPTR)
	for i, limb := range biasLimbs(5, 52, headroom) {
		DATA(8*i, U64(limb))
	}
	return table
}

// ifma emits the arithmetic of one routine.
type ifma struct {
	bias                                 Mem
	zero, low48, low52, wrap256, wrap260 Op

	scratch Mem // aligned stack space
	free    int // elements left in scratch
}

func newIFMA(bias Mem, spills int) *ifma {
	f := &ifma{
		bias: bias, free: spills,
		zero: broadcast(0), low48: broadcast(1<<48 - 1), low52: broadcast(1<<52 - 1),
		wrap256: broadcast(wrap), wrap260: broadcast(wrap << 4),
	}
	if spills > 0 {
		f.scratch = alignedLocal(spills*elementSize, vectorSize)
	}
	return f
}

func (f *ifma) coordinates(name string) (x, y, z tight) {
	p := pointer(name)
	return tightAt(p), tightAt(p.Offset(elementSize)), tightAt(p.Offset(2 * elementSize))
}

func (f *ifma) laneMask(name string) Op {
	mask, bits := K(), GP32()
	Load(Param(name), bits)
	KMOVW(bits, mask)
	return mask
}

func (f *ifma) repeat(body func()) { repeat(body) }

func (f *ifma) finish() {
	VZEROUPPER()
	RET()
}

// spill moves t from registers to the stack.
func (f *ifma) spill(t tight) tight {
	f.free--
	if f.free < 0 {
		log.Panic("the routine spills more elements than it reserved")
	}
	return t.copyTo(tightAt(f.scratch.Offset(f.free * elementSize)))
}

func (f *ifma) spillLoose(a loose) loose {
	a.limbs = f.spill(a.limbs)
	return a
}

// keep carries a and moves it to the stack.
func (f *ifma) keep(a loose) tight { return f.spill(f.carry(a)) }

func (a loose) plus(b loose) loose {
	for i := range a.limbs {
		a.limbs[i] = apply(VPADDQ, b.limbs[i], inRegister(a.limbs[i]))
	}
	return loose{a.limbs, a.under + b.under, a.over + b.over}
}

func (a loose) minus(b loose) loose {
	for i := range a.limbs {
		a.limbs[i] = apply(VPSUBQ, b.limbs[i], inRegister(a.limbs[i]))
	}
	return loose{a.limbs, a.under + b.over, a.over + b.under}
}

// shifted returns a·2^n.
func (a loose) shifted(n uint64) loose {
	for i := range a.limbs {
		a.limbs[i] = apply(VPSLLQ, Imm(n), a.limbs[i])
	}
	return loose{a.limbs, a.under << n, a.over << n}
}

func (f *ifma) negated(a loose) loose {
	return loose{limbs: [5]Op{f.zero, f.zero, f.zero, f.zero, f.zero}}.minus(a)
}

// negatedIn negates the registers of a in the lanes that mask selects.
func (f *ifma) negatedIn(mask Op, a loose) loose {
	for _, limb := range a.limbs {
		VPSUBQ(limb, f.zero, mask, limb)
	}
	bound := max(a.under, a.over)
	return loose{a.limbs, bound, bound}
}

// carry makes a tight, and uses up its registers. With the bias, limbs are below
// 2^62: so the part above 2^256 is below 2^14, its product with wrap fits 52
// bits, and the carry into limb 4 is below 2^11.
func (f *ifma) carry(a loose) tight {
	if a.under >= headroom || a.over >= headroom {
		log.Panicf("limbs in [-%d, %d]·2^52 may overflow", a.under, a.over)
	}
	t := tight(a.limbs).load()
	if a.under > 0 {
		for i := range t {
			t[i] = apply(VPADDQ_BCST, f.bias.Offset(8*i), t[i])
		}
	}
	VPMADD52LUQ(f.wrap256, apply(VPSRLQ, Imm(48), t[4]), t[0])
	VPANDQ(f.low48, t[4], t[4])
	for i := range 4 {
		VPADDQ(apply(VPSRLQ, Imm(52), t[i]), t[i+1], t[i+1])
		VPANDQ(f.low52, t[i], t[i])
	}
	return t
}

// accumulate adds the 104-bit product a·b to columns k and k+1.
func (f *ifma) accumulate(w *wide, k int, a, b Op) {
	for _, i := range []int{k, k + 1} {
		if w.columns[i] == nil {
			w.columns[i] = apply(VMOVDQA64, f.zero)
		}
	}
	VPMADD52LUQ(a, b, w.columns[k])
	VPMADD52HUQ(a, b, w.columns[k+1])
}

// addProduct returns w + a·b. High columns come first, as reduce needs them first.
func (f *ifma) addProduct(w wide, a, b tight) wide {
	a = a.load()
	for j := 4; j >= 0; j-- {
		limb := inRegister(b[j])
		for i := range a {
			f.accumulate(&w, i+j, a[i], limb)
		}
	}
	w.products++
	return w
}

// wideSquare returns a²: the products of different limbs, doubled, then the squares.
func (f *ifma) wideSquare(a tight) wide {
	w := wide{products: 1}
	a = a.load()
	for j := 4; j > 0; j-- {
		for i := range j {
			f.accumulate(&w, i+j, a[i], a[j])
		}
	}
	for k := 8; k > 0; k-- {
		VPADDQ(w.columns[k], w.columns[k], w.columns[k])
	}
	for i := 4; i >= 0; i-- {
		f.accumulate(&w, 2*i, a[i], a[i])
	}
	return w
}

// shifted returns w·2^n.
func (w wide) shifted(n uint64) wide {
	for _, column := range w.columns {
		VPSLLQ(Imm(n), column, column)
	}
	w.products <<= n
	return w
}

// reduce folds columns 5 to 9 into 0 to 4, by 2^260 ≡ 16·wrap. Column 9 fits 52
// bits as it is. Columns 5 to 8 pass their excess upwards, and need no mask as
// IFMA ignores it; the excess of column 8 is small enough for a single product.
func (f *ifma) reduce(w wide) loose {
	if w.products >= 1<<7 {
		log.Panicf("a sum of %d products may overflow", w.products)
	}
	c := w.columns
	f.accumulate(&w, 4, f.wrap260, c[9])
	for k := 5; k < 9; k++ {
		excess := apply(VPSRLQ, Imm(52), c[k])
		if k < 8 {
			VPADDQ(excess, c[k+1], c[k+1])
		} else {
			VPMADD52LUQ(f.wrap260, excess, c[4])
		}
		f.accumulate(&w, k-5, f.wrap260, c[k])
	}
	return loose{limbs: [5]Op(c[:5]), over: 9*w.products + 3}
}
