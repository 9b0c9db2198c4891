package main

import (
	"log"
	"math"
	"math/big"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A vector holds one limb of four field elements, as doubles. An element is the
// plain sum of six limbs, of either sign, and limb i is a multiple of 2^(43i).
// Bounds on limb i are in units of 2^(43(i+1)).
const (
	limbs    = 6
	limbBits = 43

	// storedBound holds for every element that a routine takes or gives.
	storedBound = 5.25

	// keptBound is the most that a sum may reach and be multiplied uncarried.
	keptBound = 8
)

// floats is a field element, which is both a factor and a sum.
type floats struct {
	f     *avx2
	limbs [limbs]exact
}

// terms is a sum of products of limbs, in the order in which to work them out.
type terms []term

// term is a·b·2^shift. In column k, that is a multiple of 2^(43k).
type term struct {
	a, b   exact
	shift  uint64
	column int
}

// avx2 emits the arithmetic of one routine.
type avx2 struct{ doubles }

func limbBound(i int, units float64) *big.Rat {
	return rational(math.Ldexp(units, limbBits*(i+1)))
}

func (f *avx2) each(limb func(i int) exact) floats {
	a := floats{f: f}
	for i := range a.limbs {
		a.limbs[i] = limb(i)
	}
	return a
}

func (f *avx2) at(m Mem) floats {
	return f.each(func(i int) exact {
		return exact{&value{home: m.Offset(i * ymmSize)}, limbBits * i, limbBound(i, storedBound)}
	})
}

func (f *avx2) coordinates(name string) (x, y, z floats) {
	p := pointer(name)
	return f.at(p), f.at(p.Offset(limbs * ymmSize)), f.at(p.Offset(2 * limbs * ymmSize))
}

// laneMask returns memory that holds -1 for those lanes, and 1 for the others.
func (f *avx2) laneMask(name string) Op {
	bits, signs := XMM(), YMM()
	VMOVD(Load(Param(name), GP32()), bits)
	VPBROADCASTQ(bits, signs)
	VPSLLVQ(f.constants.vector([4]uint64{63, 62, 61, 60}).home, signs, signs)
	VPAND(f.constants.all(1<<63).home, signs, signs)
	VPOR(f.constant(1).home, signs, signs)
	mask := alignedLocal(ymmSize, ymmSize)
	VMOVUPD(signs, mask)
	return mask
}

func (f *avx2) repeat(body func()) {
	f.flush()
	repeat(func() {
		body()
		f.flush()
	})
}

func (f *avx2) finish() {
	f.flush()
	VZEROUPPER()
	RET()
}

func (a floats) within(units float64) bool {
	for i, limb := range a.limbs {
		if limb.unit < limbBits*i || limb.bound.Cmp(limbBound(i, units)) > 0 {
			return false
		}
	}
	return true
}

func (a floats) copyTo(dst floats) floats {
	if !a.within(storedBound) {
		log.Panic("a result may pass the bound of stored elements")
	}
	for i, limb := range a.limbs {
		a.f.store(limb.value, dst.limbs[i].home)
	}
	return a
}

// load returns a copy of a that the routine may overwrite.
func (a floats) load() floats {
	local := a.f.at(alignedLocal(limbs*ymmSize, ymmSize))
	a.copyTo(local)
	return local
}

func (a floats) loose() floats { return a }

func (a floats) plus(b floats) floats {
	return a.f.each(func(i int) exact { return a.f.add(a.limbs[i], b.limbs[i]) })
}

func (a floats) minus(b floats) floats {
	return a.f.each(func(i int) exact { return a.f.sub(a.limbs[i], b.limbs[i]) })
}

func (a floats) times(k exact) floats {
	return a.f.each(func(i int) exact { return a.f.mul(a.limbs[i], k) })
}

func (a floats) shifted(n uint64) floats { return a.times(a.f.powerOfTwo(n)) }
func (f *avx2) negated(a floats) floats  { return a.times(f.constant(-1)) }

func (f *avx2) negatedIn(mask Op, a floats) floats {
	return a.times(exact{&value{home: mask}, 0, rational(1)})
}

func (f *avx2) carry(a floats) floats      { return f.carryPast(storedBound, a) }
func (f *avx2) keep(a floats) floats       { return f.carryPast(keptBound, a) }
func (f *avx2) spillLoose(a floats) floats { return a }

// wrapping returns the factor that takes a multiple of 2^258 down six limbs, modulo p.
func (f *avx2) wrapping() exact { return f.constant(math.Ldexp(wrap, -256)) }

// carryPast brings every limb to about half a unit, if one may pass so many.
func (f *avx2) carryPast(units float64, a floats) floats {
	if a.within(units) {
		return a
	}
	var carries [limbs]exact
	for i, limb := range a.limbs {
		a.limbs[i], carries[i] = f.split(limb, limbBits*(i+1))
	}
	return f.each(func(i int) exact {
		if i == 0 {
			return f.mulAdd(carries[limbs-1], f.wrapping(), a.limbs[0])
		}
		return f.add(a.limbs[i], carries[i-1])
	})
}

// eachPair visits the pairs of limbs in the order that measures best. Three limbs
// of one factor stay in registers while those of the other go by, so that loads
// are few and three columns are under way at once.
func eachPair(visit func(i, j int)) {
	const block = 3
	for from := 0; from < limbs; from += block {
		for j := range limbs {
			for i := from; i < from+block; i++ {
				visit(i, j)
			}
		}
	}
}

func (f *avx2) addProduct(w terms, a, b floats) terms {
	w = slices.Clone(w)
	eachPair(func(i, j int) { w = append(w, term{a.limbs[i], b.limbs[j], 0, i + j}) })
	return w
}

func (f *avx2) wideSquare(a floats) (w terms) {
	eachPair(func(i, j int) {
		if i == j {
			w = append(w, term{a.limbs[i], a.limbs[j], 0, i + j})
		} else if i < j {
			w = append(w, term{a.limbs[i], a.limbs[j], 1, i + j})
		}
	})
	return w
}

func (w terms) shifted(n uint64) terms {
	w = slices.Clone(w)
	for i := range w {
		w[i].shift += n
	}
	return w
}

// addUp returns the twelve limbs of w: each has the low parts of its own column,
// and the high parts of the column before.
func (f *avx2) addUp(w terms) (t [2 * limbs]exact) {
	accumulate := func(k int, x exact) {
		if t[k].value != nil {
			x = f.add(t[k], x)
		}
		t[k] = x
	}
	var highs [len(t) - 1]rounder
	for k := range highs {
		highs[k] = f.rounder(limbBits * (k + 1))
	}
	for i, next := range w {
		a, k := next.a, next.column
		if next.shift > 0 {
			a = f.mul(a, f.powerOfTwo(next.shift))
		}
		var low exact
		highs[k], low = f.splitProduct(highs[k], a, next.b)
		accumulate(k, low)
		if !slices.ContainsFunc(w[i+1:], func(later term) bool { return later.column == k }) {
			accumulate(k+1, f.total(highs[k]))
		}
	}
	return t
}

// reduce folds limbs 6 to 11 into 0 to 5, and carries in the same step. The top
// goes first, since its carry is folded with limb 6.
func (f *avx2) reduce(w terms) floats {
	t := f.addUp(w)
	fold := func(i int) (low, carry exact) {
		return f.splitSum(t[limbs+i], f.wrapping(), t[i], limbBits*(i+1))
	}
	top, carry := fold(limbs - 1)
	t[limbs] = f.add(t[limbs], carry)
	return f.each(func(i int) exact {
		if i == limbs-1 {
			return f.add(top, carry)
		}
		low, next := fold(i)
		if i > 0 {
			low = f.add(low, carry)
		}
		carry = next
		return low
	})
}
