package main

import (
	"log"
	"math"
	"math/big"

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

// columns lists the pairs of limbs whose products are to be added up. Column k
// has those that are multiples of 2^(43k).
type columns struct {
	f     *avx2
	pairs [2*limbs - 1][][2]exact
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

func (a floats) shifted(n uint64) floats { return a.times(a.f.constant(math.Ldexp(1, int(n)))) }
func (f *avx2) negated(a floats) floats  { return a.times(f.constant(-1)) }

func (f *avx2) negatedIn(mask Op, a floats) floats {
	return a.times(exact{&value{home: mask}, 0, rational(1)})
}

func (f *avx2) carry(a floats) floats      { return f.carryPast(storedBound, a) }
func (f *avx2) keep(a floats) floats       { return f.carryPast(keptBound, a) }
func (f *avx2) spillLoose(a floats) floats { return a }

// wrapping returns the factor that takes a multiple of 2^258 down six limbs, modulo p.
func (f *avx2) wrapping(sign float64) exact { return f.constant(math.Ldexp(sign*wrap, -256)) }

// carryPast brings every limb to about half a unit, if one may pass so many.
func (f *avx2) carryPast(units float64, a floats) floats {
	if a.within(units) {
		return a
	}
	var minusCarry [limbs]exact
	for i, limb := range a.limbs {
		a.limbs[i], minusCarry[i] = f.split(limb, limbBits*(i+1))
	}
	return f.each(func(i int) exact {
		if i == 0 {
			return f.mulAdd(minusCarry[limbs-1], f.wrapping(-1), a.limbs[0])
		}
		return f.sub(a.limbs[i], minusCarry[i-1])
	})
}

func (f *avx2) addProduct(w columns, a, b floats) columns {
	w.f = f
	for i, x := range a.limbs {
		for j, y := range b.limbs {
			w.pairs[i+j] = append(w.pairs[i+j], [2]exact{x, y})
		}
	}
	return w
}

func (f *avx2) wideSquare(a floats) columns {
	w := columns{f: f}
	for i, x := range a.limbs {
		w.pairs[2*i] = append(w.pairs[2*i], [2]exact{x, x})
		if i == limbs-1 {
			break
		}
		twice := f.mul(x, f.constant(2))
		for j := i + 1; j < limbs; j++ {
			w.pairs[i+j] = append(w.pairs[i+j], [2]exact{twice, a.limbs[j]})
		}
	}
	return w
}

func (w columns) shifted(n uint64) columns {
	scaled := map[*value]exact{}
	for _, column := range w.pairs {
		for i, pair := range column {
			if scaled[pair[0].value].value == nil {
				scaled[pair[0].value] = w.f.mul(pair[0], w.f.constant(math.Ldexp(1, int(n))))
			}
			column[i][0] = scaled[pair[0].value]
		}
	}
	return w
}

// addUp returns the twelve limbs of w: each has the low parts of its own column,
// and the high parts of the column before.
func (f *avx2) addUp(w columns) (t [2 * limbs]exact) {
	accumulate := func(k int, x exact) {
		if t[k].value != nil {
			x = f.add(t[k], x)
		}
		t[k] = x
	}
	for k := len(w.pairs) - 1; k >= 0; k-- {
		high := f.rounder(limbBits * (k + 1))
		for _, pair := range w.pairs[k] {
			var low exact
			high, low = f.splitProduct(high, pair[0], pair[1])
			accumulate(k, low)
		}
		accumulate(k+1, f.total(high))
	}
	return t
}

// reduce folds limbs 6 to 11 into 0 to 5, and carries in the same step. The top
// goes first, since its carry is folded with limb 6.
func (f *avx2) reduce(w columns) floats {
	t := f.addUp(w)
	fold := func(i int) (low, minusCarry exact) {
		return f.splitSum(t[limbs+i], f.wrapping(1), t[i], limbBits*(i+1))
	}
	top, minusCarry := fold(limbs - 1)
	t[limbs] = f.sub(t[limbs], minusCarry)
	return f.each(func(i int) exact {
		if i == limbs-1 {
			return f.sub(top, minusCarry)
		}
		low, next := fold(i)
		if i > 0 {
			low = f.sub(low, minusCarry)
		}
		minusCarry = next
		return low
	})
}
