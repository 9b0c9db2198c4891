//go:build !purego

package secp256k1

import "sync"

// affines and jacobians hold one point in each lane of E, a vector of field elements.
type (
	affines[E any] struct{ x, y E }

	jacobians[E any] struct {
		affines[E]
		z E
	}
)

// kernel is the assembly of a vector path.
type kernel[E any] struct {
	width int // the number of lanes in E, which divides a batch

	// A vector costs the same however full it is. It takes this many jobs to be
	// quicker than recovering each alone.
	fewest int

	// Each of these does, in every lane, what the method of arith with its name does.
	mul         func(z, x, y *E)
	square      func(z, x *E, n int)
	scale       func(p, by *affines[E])
	double      func(p *jacobians[E], n int)                       // n times, for n of at least 1
	addDistinct func(p *jacobians[E], q *affines[E], negate uint8) // subtracts in the lanes whose bit is set
	addSameZ    func(sum, p, d *affines[E], h *E)

	// gather sets lane i of p to the point index[i] places after table.
	gather func(p *affines[E], table *affine, index *[lanes]uint32)
	// scatter sets rows[i] to lane i of p.
	scatter func(rows *[lanes]affine, p *affines[E])

	workspaces sync.Pool
}

func vectorPaths() (paths []Path) {
	if hasAVX2() {
		paths = append(paths, Path{"avx2", avx2.recover})
	}
	if hasIFMA() {
		paths = append(paths, Path{"ifma", ifma.recover})
	}
	return paths
}

// inLanes recovers as many of the first jobs as are quicker on the best vector
// path than alone, and returns their number.
func inLanes(jobs []Job) int {
	switch {
	case hasIFMA():
		return ifma.recoverMost(jobs)
	case hasAVX2():
		return avx2.recoverMost(jobs)
	}
	return 0
}

// recoverMost leaves out the last jobs if they are too few for a vector.
func (k *kernel[E]) recoverMost(jobs []Job) int {
	n := len(jobs)
	if left := n % k.width; left < k.fewest {
		n -= left
	}
	if n > 0 {
		k.recover(jobs[:n])
	}
	return n
}
