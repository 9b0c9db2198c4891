package main

import (
	"log"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// avx2Routines writes the routines declared in avx2_amd64.go.
func avx2Routines() {
	table := &constants{values: map[[4]uint64]*value{}}
	begin := func() *avx2 { return &avx2{doubles{constants: table}} }
	vectorRoutines("4", func(int) vectorField[floats, floats, terms] { return begin() })
	TEXT("gather4", 0, "func(p, table, index *byte)")
	avx2Gather(begin())
	TEXT("scatter4", 0, "func(rows, p *byte)")
	avx2Scatter(begin())
	table.emit()
}

// constants is a table of vectors.
type constants struct {
	values map[[4]uint64]*value
	words  []uint64
}

func (c *constants) vector(words [4]uint64) *value {
	if c.values[words] == nil {
		c.values[words] = &value{home: NewDataAddr(NewStaticSymbol("constants"), 8*len(c.words))}
		c.words = append(c.words, words[:]...)
	}
	return c.values[words]
}

func (c *constants) all(word uint64) *value { return c.vector([4]uint64{word, word, word, word}) }

func (c *constants) emit() {
	GLOBL("constants", RODATA|NOPTR)
	for i, word := range c.words {
		DATA(8*i, U64(word))
	}
}

// applyYMM emits an instruction whose result goes to a new register.
func applyYMM(instruction func(a, b, result Op), a, b Op) Op {
	r := YMM()
	instruction(a, b, r)
	return r
}

// variadic adapts an instruction that also has forms for AVX-512.
func variadic(instruction func(...Op)) func(a, b, result Op) {
	return func(a, b, result Op) { instruction(a, b, result) }
}

func shiftedLeft(v Op, n int) Op  { return applyYMM(variadic(VPSLLQ), Imm(uint64(n)), v) }
func shiftedRight(v Op, n int) Op { return applyYMM(variadic(VPSRLQ), Imm(uint64(n)), v) }
func joined(a, b Op) Op           { return applyYMM(VPOR, a, b) }
func added(a, b Op) Op            { return applyYMM(variadic(VPADDQ), a, b) }

func (f *avx2) lowBits(v Op, n int) Op { return applyYMM(VPAND, f.constants.all(1<<n-1).home, v) }

// integerBase is the double whose low 52 bits count in the unit of limb i.
func integerBase(i int) float64 { return math.Ldexp(1, 52+limbBits*i) }

// avx2Gather loads four affine points. Their limbs are from 0 to 1 unit.
func avx2Gather(f *avx2) {
	p, table, index := pointer("p"), pointer("table"), pointer("index")
	var rows [4]Mem
	for i := range rows {
		offset := GP64()
		MOVL(index.Offset(4*i), offset.As32())
		SHLQ(Imm(6), offset)
		rows[i] = table.Idx(offset, 1)
	}
	for coordinate := range 2 {
		var words [4]Op
		for i, row := range rows {
			words[i] = YMM()
			VMOVDQU(row.Offset(coordinate*ymmSize), words[i])
		}
		words = transpose4(words)
		for i := range limbs {
			word, shift := limbBits*i/64, limbBits*i%64
			limb := shiftedRight(words[word], shift)
			if shift+limbBits > 64 && word < 3 {
				limb = joined(limb, shiftedLeft(words[word+1], 64-shift))
			}
			base := f.constant(integerBase(i)).home
			limb = joined(base, f.lowBits(limb, limbBits))
			VSUBPD(base, limb, limb)
			VMOVUPD(limb, p.Offset((coordinate*limbs+i)*ymmSize))
		}
	}
	f.finish()
}

func avx2Scatter(f *avx2) {
	p, rows := pointer("p"), pointer("rows")
	for coordinate := range 2 {
		for i, row := range transpose4(f.pack(p.Offset(coordinate * limbs * ymmSize))) {
			VMOVDQU(row, rows.Offset((2*i+coordinate)*ymmSize))
		}
	}
	f.finish()
}

// pack turns a stored element into four 64-bit words.
//
// With the bias, limbs are integers from 0 to 2^47. One pass of carries leaves a
// value below 2^256 + 2^220, and a second a value below 2^256.
func (f *avx2) pack(element Mem) (words [4]Op) {
	const biasUnits, topBits = 8, 256 - limbBits*(limbs-1)
	if storedBound > biasUnits-1 {
		log.Panic("the bias does not make every limb positive")
	}
	var t [limbs]Op
	for i, bias := range biasLimbs(limbs, limbBits, biasUnits) {
		limb := YMM()
		VMOVUPD(element.Offset(i*ymmSize), limb)
		VADDPD(f.constant(integerBase(i)+math.Ldexp(float64(bias), limbBits*i)).home, limb, limb)
		t[i] = f.lowBits(limb, 52)
	}
	for range 2 {
		excess := shiftedRight(t[limbs-1], topBits)
		t[limbs-1] = f.lowBits(t[limbs-1], topBits)
		t[0] = added(t[0], shiftedLeft(excess, 32))
		t[0] = added(t[0], applyYMM(variadic(VPMULUDQ), f.constants.all(wrap-1<<32).home, excess))
		for i := range limbs - 1 {
			t[i+1] = added(t[i+1], shiftedRight(t[i], limbBits))
			t[i] = f.lowBits(t[i], limbBits)
		}
	}
	for word := range words {
		i := 64 * word / limbBits
		words[word] = shiftedRight(t[i], 64*word-limbBits*i)
		for i++; i < limbs && limbBits*i < 64*(word+1); i++ {
			words[word] = joined(words[word], shiftedLeft(t[i], limbBits*i-64*word))
		}
	}
	return words
}

// transpose4 transposes a 4×4 matrix of words.
func transpose4(m [4]Op) (t [4]Op) {
	for i, interleave := range []func(...Op){VPUNPCKLQDQ, VPUNPCKHQDQ} {
		upper, lower := applyYMM(variadic(interleave), m[1], m[0]), applyYMM(variadic(interleave), m[3], m[2])
		t[i], t[i+2] = YMM(), YMM()
		VPERM2I128(Imm(0x20), lower, upper, t[i])
		VPERM2I128(Imm(0x31), lower, upper, t[i+2])
	}
	return t
}
