//go:build !purego

package secp256k1

import (
	"encoding/binary"
	"sync"
)

// All lanes must take the same steps, so each half scalar is written with a fixed
// number of digits, all odd and so never 0. The additions ignore their special
// cases: a lane that meets one ends with z = 0 and is done again on its own.
const (
	// denseSpan is the number of bits that the digits cover: more than halfBits,
	// and a multiple of both denseBits and generatorBits.
	denseSpan = 130

	// denseBits is the size of the largest multiple of R in a lane's table.
	denseBits = 5
	denseSize = 1 << (denseBits - 1)
)

// workspace is the vector memory for one batch. It is kept off the callers'
// stacks, and holds only whole vectors so that the allocator aligns them.
type workspace struct {
	sum, twice jacobian8
	q, by      affine8
	z, beta    element8
	toFrame    [2]affine8 // take a multiple of G to that of G and λG in the table's frame
	powers     [len(rootChain) + 1]element8
	multiples  [denseSize]affine8
	ratios     [denseSize]element8
	table      [denseSize][lanes]affine
	rows       [lanes]affine
}

var (
	workspaces = sync.Pool{New: func() any { return new(workspace) }}
	inOrder    = [lanes]uint32{0, 1, 2, 3, 4, 5, 6, 7}
)

// recoverLanes recovers the jobs eight at a time.
func recoverLanes(jobs []Job) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	var batch [lanes]equation
	var owners [lanes]*Job
	n := 0
	for i := range jobs {
		if (arith{adx: true}).parse(&batch[n], &jobs[i]) {
			owners[n] = &jobs[i]
			n++
		}
		if n == lanes || n > 0 && i == len(jobs)-1 {
			w.solve(&batch, owners[:n])
			n = 0
		}
	}
}

// solve finishes the equations of the jobs. The other lanes, and those whose R is
// not on the curve, compute values that nobody reads.
func (w *workspace) solve(batch *[lanes]equation, jobs []*Job) {
	f, n := arith{adx: true}, len(jobs)
	var inverses [lanes]uint256
	for i := range n {
		inverses[i] = batch[i].r
		w.rows[i].y = batch[i].ySquare
	}
	divideAll(&inverses, n, &orderWrap, &order, montgomery)
	w.roots()
	var live [lanes]bool
	for i := range n {
		batch[i].setHalves(jobs[i], &inverses[i])
		live[i] = f.chooseY(&batch[i], jobs[i], &w.rows[i].y)
		w.rows[i] = batch[i].point
	}

	w.tabulate()
	w.addUp(batch)

	mul8(&w.q.x, &w.sum.z, &w.z)
	scatter8(&w.rows, &w.q)
	for i := range n {
		inverses[i] = canonical(&w.rows[i].x)
		if inverses[i].isZero() {
			if live[i] {
				f.solve(&batch[i], jobs[i])
			}
			live[i], inverses[i] = false, one
		}
	}
	divideAll(&inverses, n, &one, &prime, func(x, y element) element {
		mulADX(&x, &x, &y)
		return canonical(&x)
	})
	scatter8(&w.rows, &w.sum.affine8)
	for i := range n {
		if live[i] {
			f.finish(jobs[i], &w.rows[i], &inverses[i])
		}
	}
}

// roots replaces the y of each row by its square root, if it has one.
func (w *workspace) roots() {
	gather8(&w.q, &w.rows[0], &inOrder)
	w.powers[0] = w.q.y
	for i, step := range rootChain {
		square8(&w.q.y, &w.powers[i], step.squarings)
		mul8(&w.powers[i+1], &w.q.y, &w.powers[step.times])
	}
	square8(&w.q.y, &w.powers[len(rootChain)], 2)
	scatter8(&w.rows, &w.q)
}

func frame8(by *affine8, z *element8) {
	square8(&by.x, z, 1)
	mul8(&by.y, &by.x, z)
}

// fill sets every lane of z to x, and overwrites w.by.
func (w *workspace) fill(z *element8, x *element) {
	gather8(&w.by, &affine{x: *x}, &[lanes]uint32{})
	*z = w.by.x
}

// tabulate fills table with the odd multiples of the rows, as oddMultiples does,
// and sets z to their frame.
func (w *workspace) tabulate() {
	gather8(&w.multiples[0], &w.rows[0], &inOrder)
	w.twice.affine8 = w.multiples[0]
	w.fill(&w.twice.z, &one)
	double8(&w.twice, 1)
	frame8(&w.by, &w.twice.z)
	scale8(&w.multiples[0], &w.by)
	for i := 1; i < denseSize; i++ {
		addSameZ8(&w.multiples[i], &w.multiples[i-1], &w.twice.affine8, &w.ratios[i])
	}

	// ratios[i] becomes the ratio of the last frame to that of multiples[i-1].
	w.ratios[0] = w.twice.z
	for i := denseSize - 1; i > 0; i-- {
		square8(&w.by.x, &w.ratios[i], 1)
		mul8(&w.ratios[i-1], &w.ratios[i-1], &w.ratios[i])
		mul8(&w.by.y, &w.by.x, &w.ratios[i])
		scatter8(&w.table[i], &w.multiples[i])
		scale8(&w.multiples[i-1], &w.by)
	}
	scatter8(&w.table[0], &w.multiples[0])
	w.z = w.ratios[0]

	w.fill(&w.beta, &beta)
	frame8(&w.toFrame[0], &w.z)
	mul8(&w.toFrame[1].x, &w.toFrame[0].x, &w.beta)
	w.toFrame[1].y = w.toFrame[0].y
}

// addUp sets sum to the four multiples of each equation, in the table's frame.
func (w *workspace) addUp(batch *[lanes]equation) {
	var terms [4]denseDigits
	for term := range terms {
		for lane := range batch {
			terms[term].set(lane, &batch[lane].halves[term])
		}
	}
	generators := generatorMultiples()

	const top = denseSpan - denseBits
	var index [lanes]uint32
	doublings := 0
	for at := top; at >= 0; at, doublings = at-1, doublings+1 {
		takesR, takesG := at%denseBits == 0, at%generatorBits == 0
		if (takesR || takesG) && doublings > 0 {
			double8(&w.sum, doublings)
			doublings = 0
		}
		for term := 0; takesR && term < 2; term++ {
			negative := terms[term].at(&index, uint(at), denseBits)
			for lane := range index {
				index[lane] = index[lane]*lanes + uint32(lane)
			}
			gather8(&w.q, &w.table[0][0], &index)
			if term == 1 {
				mul8(&w.q.x, &w.q.x, &w.beta)
			}
			if term == 0 && at == top {
				w.start(negative)
			} else {
				addDistinct8(&w.sum, &w.q, negative)
			}
		}
		for term := 2; takesG && term < 4; term++ {
			negative := terms[term].at(&index, uint(at), generatorBits)
			gather8(&w.q, &generators[0], &index)
			scale8(&w.q, &w.toFrame[term-2])
			addDistinct8(&w.sum, &w.q, negative)
		}
	}
}

// start sets sum to q, or to -q in the negative lanes: (x, y, -1) is (x, -y, 1).
func (w *workspace) start(negative uint8) {
	signs := [2]affine{{x: one}, {x: one}}
	negate(&signs[1].x)
	var index [lanes]uint32
	for lane := range index {
		index[lane] = uint32(negative >> lane & 1)
	}
	gather8(&w.by, &signs[0], &index)
	w.sum.affine8, w.sum.z = w.q, w.by.x
}

// denseDigits holds k + 2^denseSpan, little-endian, for the odd k of each lane.
// Its bits from bit 1 up, read as +1 for a one and -1 for a zero, spell k. So a
// window v of size such bits is the odd digit 2v + 1 - 2^size.
type denseDigits [lanes][24]byte

func (d *denseDigits) set(lane int, k *uint256) {
	binary.LittleEndian.PutUint64(d[lane][:], k[0])
	binary.LittleEndian.PutUint64(d[lane][8:], k[1])
	binary.LittleEndian.PutUint64(d[lane][16:], k[2]+1<<(denseSpan-128))
}

// at sets index to each digit's place in a table of odd multiples, and returns
// the lanes whose digit is negative.
func (d *denseDigits) at(index *[lanes]uint32, at, size uint) (negative uint8) {
	from, shift, sign := (at+1)/8%16, (at+1)%8, uint32(1)<<(size-1)
	for lane := lanes - 1; lane >= 0; lane-- {
		v := binary.LittleEndian.Uint32(d[lane][from:from+4]) >> shift
		flip := uint32(int32(v&sign-1) >> 31)
		index[lane] = (v ^ flip) & (sign - 1)
		negative = negative<<1 - uint8(flip)
	}
	return negative
}
