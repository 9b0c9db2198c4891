package secp256k1

// sparseBits is the size of the largest multiple of R that one recovery tabulates.
const sparseBits = 4

// recoverEach recovers the jobs one after another.
func (f arith) recoverEach(jobs []Job) {
	for i := range jobs {
		f.recoverOne(&jobs[i])
	}
}

func (f arith) recoverOne(job *Job) {
	var e equation
	if !f.parse(&e, job) {
		return
	}
	var root element
	f.root(&root, &e.ySquare)
	if !f.chooseY(&e, job, &root) {
		return
	}
	inverse := divide(&orderWrap, &e.r, &order)
	e.setHalves(job, &inverse)
	f.solve(&e, job)
}

// solve finishes a prepared equation. A sum at infinity is no key.
func (f arith) solve(e *equation, job *Job) {
	sum := f.sum(e)
	if z := canonical(&sum.z); !z.isZero() {
		z = divide(&one, &z, &prime)
		f.finish(job, &sum.affine, &z)
	}
}

// sum adds up the four multiples along one chain of doublings (Straus), in the
// frame of R's table.
func (f arith) sum(e *equation) (sum jacobian) {
	var table [1 << (sparseBits - 1)]affine
	var ratios [len(table)]element
	z := f.oddMultiples(table[:], ratios[:], &e.point)
	toFrame := f.frame(&z)

	tables := [2][]affine{table[:], generatorMultiples()}
	var digits [halfBits + 1][4]int16
	for term, size := range [4]uint{sparseBits, sparseBits, generatorBits, generatorBits} {
		sparseDigits(&digits, term, e.halves[term], size)
	}
	for at := halfBits; at >= 0; at-- {
		if !sum.z.isZero() {
			f.double(&sum)
		}
		if digits[at] == [4]int16{} {
			continue
		}
		for term, digit := range &digits[at] {
			if digit == 0 {
				continue
			}
			q := tables[term/2][max(digit, -digit)/2]
			if digit < 0 {
				negate(&q.y)
			}
			if term%2 == 1 {
				f.mul(&q.x, &q.x, &beta)
			}
			if term >= 2 {
				f.scale(&q, &toFrame)
			}
			f.addPoint(&sum, &q)
		}
	}
	f.mul(&sum.z, &sum.z, &z)
	return sum
}

// sparseDigits writes the signed k as Σ digits[i][term]·2^i in non-adjacent form:
// a digit that is not 0 is odd, within ±2^size, and followed by size zeros.
func sparseDigits(digits *[halfBits + 1][4]int16, term int, k uint256, size uint) {
	// carry is 1 after a negative digit. Above halfBits the bits of k all equal
	// its sign, and so does the last carry.
	var carry uint32
	for at := uint(0); at <= halfBits; {
		window := k.window(at, size+1)
		if window&1 == carry {
			at++
			continue
		}
		window += carry
		carry = window >> size
		digits[at][term] = int16(window - carry<<(size+1))
		at += size + 1
	}
}
