//go:build !purego

package secp256k1

import (
	"math/rand/v2"
	"testing"
)

// tested is a kernel with the means to make and read its elements.
type tested[E any] struct {
	*kernel[E]
	edge func(*rand.Rand) E
	lane func(t *testing.T, x *E, lane int) element
}

func TestFewJobsStayOutOfTheLanes(t *testing.T) {
	if hasADX() {
		expectInLanes(t, plainKernel(), []int{0, 0, 2, 3, 4, 5, 6, 7, 8, 8, 10, 11})
	}
	if hasAVX2() {
		expectInLanes(t, &avx2, []int{0, 0, 0, 3, 4, 4, 4, 7, 8, 8, 8, 11})
	}
}

// expectInLanes takes, for each number of jobs, how many the kernel should recover.
func expectInLanes[E any](t *testing.T, k *kernel[E], want []int) {
	for n := range want {
		jobs := validJobs(n)
		if got := k.recoverMost(jobs); got != want[n] {
			t.Errorf("%d lanes take %d of %d jobs, want %d", k.width, got, n, want[n])
		}
		expectKeys(t, jobs, want[n], want[n])
	}
}

// TestKernels covers those that the processor can run; TestPaths names the others.
func TestKernels(t *testing.T) {
	if hasAVX2() {
		t.Run("avx2", tested[element4]{&avx2, edgeElement4, laneOf4}.run)
	}
	if hasIFMA() {
		t.Run("ifma", tested[element8]{&ifma, edgeElement8, laneOf8}.run)
	}
}

func (k tested[E]) run(t *testing.T) {
	t.Run("agrees with portable", k.agreesWithPortable)
	t.Run("gathers", k.gathers)
	t.Run("keeps ordinary jobs", k.keepsOrdinaryJobs)
}

func (k tested[E]) agreesWithPortable(t *testing.T) {
	rng := seeded()
	for range 3000 {
		ps := jacobians[E]{affines[E]{k.edge(rng), k.edge(rng)}, k.edge(rng)}
		qs := affines[E]{k.edge(rng), k.edge(rng)}
		negative := uint8(rng.Uint32())

		var products, square, hs E
		var nexts affines[E]
		var rows [lanes]affine
		twices, sums, moveds, scaleds := ps, ps, qs, qs
		k.mul(&products, &ps.x, &ps.y)
		k.square(&square, &ps.x, 1)
		k.double(&twices, 1)
		k.addDistinct(&sums, &qs, negative)
		k.addSameZ(&nexts, &ps.affines, &moveds, &hs)
		k.scale(&scaleds, &ps.affines)
		k.scatter(&rows, &qs)

		for lane := range k.width {
			expect := func(what string, got []*E, want ...element) {
				for i := range want {
					expectElement(t, what, k.lane(t, got[i], lane), toBig(want[i]))
				}
			}
			p := jacobian{affine{k.lane(t, &ps.x, lane), k.lane(t, &ps.y, lane)}, k.lane(t, &ps.z, lane)}
			q := affine{k.lane(t, &qs.x, lane), k.lane(t, &qs.y, lane)}
			var f arith
			var h element
			var next affine
			twice, sum, moved, scaled, addend := p, p, q, q, q

			xy, xx := fromBig(mulMod(toBig(p.x), toBig(p.y), bigP)), fromBig(mulMod(toBig(p.x), toBig(p.x), bigP))
			expect("products", []*E{&products, &square}, xy, xx)
			f.double(&twice)
			f.rescale(&twice.affine, &element{prime[0] - 2, prime[1], prime[2], prime[3]}) // the lanes' z is -2 times ours
			f.mul(&twice.z, &twice.z, &element{2})
			negate(&twice.z)
			expect("double", []*E{&twices.x, &twices.y, &twices.z}, twice.x, twice.y, twice.z)
			if negative>>lane&1 != 0 {
				negate(&addend.y)
			}
			f.addDistinct(&sum, &addend)
			expect("addDistinct", []*E{&sums.x, &sums.y, &sums.z}, sum.x, sum.y, sum.z)
			f.addSameZ(&next, &p.affine, &moved, &h)
			expect("addSameZ", []*E{&nexts.x, &nexts.y, &moveds.x, &moveds.y, &hs}, next.x, next.y, moved.x, moved.y, h)
			f.scale(&scaled, &p.affine)
			expect("scale", []*E{&scaleds.x, &scaleds.y}, scaled.x, scaled.y)
			expect("scatter", []*E{&qs.x, &qs.y}, rows[lane].x, rows[lane].y)
		}
	}
}

func (k tested[E]) gathers(t *testing.T) {
	values, rng := edgeValues(), seeded()
	table := make([]affine, len(values))
	for i := range table {
		table[i] = affine{values[i], values[len(values)-1-i]}
	}
	for range 200 {
		var index [lanes]uint32
		for lane := range index {
			index[lane] = rng.Uint32N(uint32(len(table)))
		}
		var p affines[E]
		k.gather(&p, &table[0], &index)
		for lane, i := range index[:k.width] {
			expectElement(t, "x", k.lane(t, &p.x, lane), toBig(table[i].x))
			expectElement(t, "y", k.lane(t, &p.y, lane), toBig(table[i].y))
		}
	}
}

// A lane that ends with z = 0 is done again alone, which would hide a fault in
// the lanes from every test of results. Only special cases may end so.
func (k tested[E]) keepsOrdinaryJobs(t *testing.T) {
	const special = 2
	jobs := validJobs(k.width)
	jobs[special] = lastAdditionDoubles()
	var batch [lanes]equation
	var owners []*Job
	for i := range jobs {
		owners = append(owners, &jobs[i])
		arith{}.parse(&batch[i], &jobs[i])
	}
	w := solver[E]{k.kernel, new(workspace[E])}
	w.solve(&batch, owners)
	for lane := range k.width {
		if z := k.lane(t, &w.sum.z, lane); z.isZero() != (lane == special) || !jobs[lane].OK {
			t.Errorf("lane %d: z = %x, OK = %t", lane, z, jobs[lane].OK)
		}
	}
}
