//go:build !purego

package secp256k1

import "encoding/binary"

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

// workspace is the memory for one batch. It is kept off the callers' stacks, and
// holds all that a kernel is given, since that would otherwise escape. It has no
// pointers and starts with whole vectors, so that the allocator aligns them.
type workspace[E any] struct {
	sum, twice jacobians[E]
	q, by      affines[E]
	z, beta    E
	toFrame    [2]affines[E] // take a multiple of G to that of G and λG in the table's frame
	powers     [len(rootChain) + 1]E
	multiples  [denseSize]affines[E]
	ratios     [denseSize]E
	table      [denseSize][lanes]affine
	rows       [lanes]affine
	index      [lanes]uint32
}

// solver is a kernel at work.
type solver[E any] struct {
	*kernel[E]
	*workspace[E]
}

var inOrder = [lanes]uint32{0, 1, 2, 3, 4, 5, 6, 7}

// recover recovers the jobs, a batch at a time.
func (k *kernel[E]) recover(jobs []Job) {
	memory, ok := k.workspaces.Get().(*workspace[E])
	if !ok {
		memory = new(workspace[E])
	}
	defer k.workspaces.Put(memory)
	w := solver[E]{k, memory}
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

// solve finishes the equations of the jobs, which share their two inversions.
func (w solver[E]) solve(batch *[lanes]equation, jobs []*Job) {
	f, n := arith{adx: true}, len(jobs)
	var inverses [lanes]uint256
	for i := range n {
		inverses[i] = batch[i].r
	}
	divideAll(&inverses, n, &orderWrap, &order, montgomery)
	for i := range n {
		batch[i].setHalves(jobs[i], &inverses[i])
	}

	var sums [lanes]jacobian
	var live [lanes]bool
	for from := 0; from < n; from += w.width {
		to := min(from+w.width, n)
		w.sumEach(batch[from:from+w.width], jobs[from:to], sums[from:], live[from:])
	}

	for i := range n {
		inverses[i] = canonical(&sums[i].z)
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
	for i := range n {
		if live[i] {
			f.finish(jobs[i], &sums[i].affine, &inverses[i])
		}
	}
}

// sumEach works out the sums of one vector of equations, and whether each R is on
// the curve. Lanes where it is not, or that have no job, compute values that
// nobody reads.
func (w solver[E]) sumEach(vector []equation, jobs []*Job, sums []jacobian, onCurve []bool) {
	for i := range jobs {
		w.rows[i].y = vector[i].ySquare
	}
	w.roots()
	for i, job := range jobs {
		onCurve[i] = arith{adx: true}.chooseY(&vector[i], job, &w.rows[i].y)
		w.rows[i] = vector[i].point
	}

	w.tabulate()
	w.addUp(vector)

	w.scatter(&w.rows, &w.sum.affines)
	for i := range jobs {
		sums[i].affine = w.rows[i]
	}
	w.mul(&w.q.x, &w.sum.z, &w.z)
	w.scatter(&w.rows, &w.q)
	for i := range jobs {
		sums[i].z = w.rows[i].x
	}
}

// roots replaces the y of each row by its square root, if it has one.
func (w solver[E]) roots() {
	w.gather(&w.q, &w.rows[0], &inOrder)
	w.powers[0] = w.q.y
	for i, step := range rootChain {
		w.square(&w.q.y, &w.powers[i], step.squarings)
		w.mul(&w.powers[i+1], &w.q.y, &w.powers[step.times])
	}
	w.square(&w.q.y, &w.powers[len(rootChain)], 2)
	w.scatter(&w.rows, &w.q)
}

func (w solver[E]) frame(by *affines[E], z *E) {
	w.square(&by.x, z, 1)
	w.mul(&by.y, &by.x, z)
}

// fill sets every lane of z to x, and overwrites by, index and the first row.
func (w solver[E]) fill(z *E, x *element) {
	w.rows[0].x, w.index = *x, [lanes]uint32{}
	w.gather(&w.by, &w.rows[0], &w.index)
	*z = w.by.x
}

// tabulate fills table with the odd multiples of the rows, as oddMultiples does,
// and sets z to their frame.
func (w solver[E]) tabulate() {
	w.gather(&w.multiples[0], &w.rows[0], &inOrder)
	w.twice.affines = w.multiples[0]
	w.fill(&w.twice.z, &one)
	w.double(&w.twice, 1)
	w.frame(&w.by, &w.twice.z)
	w.scale(&w.multiples[0], &w.by)
	for i := 1; i < denseSize; i++ {
		w.addSameZ(&w.multiples[i], &w.multiples[i-1], &w.twice.affines, &w.ratios[i])
	}

	// ratios[i] becomes the ratio of the last frame to that of multiples[i-1].
	w.ratios[0] = w.twice.z
	for i := denseSize - 1; i > 0; i-- {
		w.square(&w.by.x, &w.ratios[i], 1)
		w.mul(&w.ratios[i-1], &w.ratios[i-1], &w.ratios[i])
		w.mul(&w.by.y, &w.by.x, &w.ratios[i])
		w.scatter(&w.table[i], &w.multiples[i])
		w.scale(&w.multiples[i-1], &w.by)
	}
	w.scatter(&w.table[0], &w.multiples[0])
	w.z = w.ratios[0]

	w.fill(&w.beta, &beta)
	w.frame(&w.toFrame[0], &w.z)
	w.mul(&w.toFrame[1].x, &w.toFrame[0].x, &w.beta)
	w.toFrame[1].y = w.toFrame[0].y
}

// addUp sets sum to the four multiples of each equation, in the table's frame.
func (w solver[E]) addUp(vector []equation) {
	var terms [4]denseDigits
	for term := range terms {
		for lane := range vector {
			terms[term].set(lane, &vector[lane].halves[term])
		}
	}
	generators := generatorMultiples()

	const top = denseSpan - denseBits
	index := w.index[:w.width]
	doublings := 0
	for at := top; at >= 0; at, doublings = at-1, doublings+1 {
		takesR, takesG := at%denseBits == 0, at%generatorBits == 0
		if (takesR || takesG) && doublings > 0 {
			w.double(&w.sum, doublings)
			doublings = 0
		}
		for term := 0; takesR && term < 2; term++ {
			negative := terms[term].at(index, uint(at), denseBits)
			for lane := range index {
				index[lane] = index[lane]*lanes + uint32(lane)
			}
			w.gather(&w.q, &w.table[0][0], &w.index)
			if term == 1 {
				w.mul(&w.q.x, &w.q.x, &w.beta)
			}
			if term == 0 && at == top {
				w.start(negative)
			} else {
				w.addDistinct(&w.sum, &w.q, negative)
			}
		}
		for term := 2; takesG && term < 4; term++ {
			negative := terms[term].at(index, uint(at), generatorBits)
			w.gather(&w.q, &generators[0], &w.index)
			w.scale(&w.q, &w.toFrame[term-2])
			w.addDistinct(&w.sum, &w.q, negative)
		}
	}
}

// start sets sum to q, or to -q in the negative lanes: (x, y, -1) is (x, -y, 1).
func (w solver[E]) start(negative uint8) {
	w.rows[0].x, w.rows[1].x = one, one
	negate(&w.rows[1].x)
	for lane := range w.index {
		w.index[lane] = uint32(negative >> lane & 1)
	}
	w.gather(&w.by, &w.rows[0], &w.index)
	w.sum.affines, w.sum.z = w.q, w.by.x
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
func (d *denseDigits) at(index []uint32, at, size uint) (negative uint8) {
	from, shift, sign := (at+1)/8%16, (at+1)%8, uint32(1)<<(size-1)
	for lane := len(index) - 1; lane >= 0; lane-- {
		v := binary.LittleEndian.Uint32(d[lane][from:from+4]) >> shift
		flip := uint32(int32(v&sign-1) >> 31)
		index[lane] = (v ^ flip) & (sign - 1)
		negative = negative<<1 - uint8(flip)
	}
	return negative
}
