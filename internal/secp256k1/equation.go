package secp256k1

// equation is a signature on its way to the key (s/r)·R - (digest/r)·G, where R
// is the point that r and the recovery id name. These are the steps that every
// path shares; the paths differ in how they take roots and sum multiples.
type equation struct {
	r       uint256
	point   affine  // R; until chooseY, only its x
	ySquare element // x³ + 7

	// The multiples of R, λR, G and λG: odd, signed and below 2^halfBits.
	halves [4]uint256
}

// parse clears the job's result and reports whether its numbers are in range.
func (f arith) parse(e *equation, job *Job) bool {
	job.Key, job.OK = [33]byte{}, false
	r, s := fromBytes(&job.R), fromBytes(&job.S)
	if job.ID > 3 || r.isZero() || s.isZero() || !r.less(&order) || !s.less(&order) {
		return false
	}
	x := r
	if job.ID&2 != 0 && (x.add(&r, &order) != 0 || !x.less(&prime)) {
		return false
	}
	e.r, e.point.x = r, x
	f.setYSquare(e)
	return true
}

func (f arith) setYSquare(e *equation) {
	f.mul(&e.ySquare, &e.point.x, &e.point.x)
	f.mul(&e.ySquare, &e.ySquare, &e.point.x)
	add(&e.ySquare, &e.ySquare, &element{7})
}

// chooseY completes R from a candidate root, and reports whether R is on the curve.
func (f arith) chooseY(e *equation, job *Job, root *element) bool {
	e.point.y = canonical(root)
	if byte(e.point.y[0]&1) != job.ID&1 {
		negate(&e.point.y)
	}
	var miss element
	f.mul(&miss, root, root)
	sub(&miss, &miss, &e.ySquare)
	return isZero(&miss)
}

// setHalves works out the multiples, given 2^256/r mod n.
func (e *equation) setHalves(job *Job, inverse *uint256) {
	k := montgomery(*inverse, fromBytes(&job.S))
	e.halves[0], e.halves[1] = split(&k)
	k = montgomery(*inverse, fromBytes(&job.Digest))
	k.sub(&order, &k)
	e.halves[2], e.halves[3] = split(&k)
}

// finish gives the job its key: the Jacobian point with p's x and y, given 1/z.
func (f arith) finish(job *Job, p *affine, inverse *element) {
	f.rescale(p, inverse)
	x, y := canonical(&p.x), canonical(&p.y)
	job.Key[0] = 2 | byte(y[0]&1)
	x.putBytes(job.Key[1:])
	job.OK = true
}
