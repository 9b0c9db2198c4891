package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// ifmaRoutines writes the routines declared in ifma_amd64.go.
func ifmaRoutines() {
	bias := biasTable()
	vectorRoutines("8", func(spills int) vectorField[tight, loose, wide] { return newIFMA(bias, spills) })
	TEXT("gather8", 0, "func(p, table, index *byte)")
	ifmaGather(newIFMA(bias, 0))
	TEXT("scatter8", 0, "func(rows, p *byte)")
	ifmaScatter(newIFMA(bias, 0))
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
	x, y, _ := f.coordinates("p")
	f.unpack(columns[:4]).copyTo(x)
	f.unpack(columns[4:]).copyTo(y)
	f.finish()
}

func ifmaScatter(f *ifma) {
	x, y, _ := f.coordinates("p")
	rows := pointer("rows")
	for i, row := range transpose([8]Op(append(f.pack(x), f.pack(y)...))) {
		VMOVDQU64(row, rows.Offset(i*vectorSize))
	}
	f.finish()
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
