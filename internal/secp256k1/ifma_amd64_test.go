//go:build !purego

package secp256k1

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

const topLimbBound = 1<<48 + 1<<11

func needIFMA(t *testing.T) {
	if !hasIFMA() {
		t.Skip("this processor has no AVX-512 IFMA")
	}
}

// edgeElement8 returns elements whose limbs are mostly at their bounds.
func edgeElement8(rng *rand.Rand) (x element8) {
	for i := range x {
		bound := uint64(1 << 52)
		if i == 4 {
			bound = topLimbBound
		}
		for lane := range lanes {
			choices := []uint64{0, 1, 1<<48 - 1, (1<<52 - wrap) % bound, bound - 1, bound - 1, rng.Uint64N(bound)}
			x[i][lane] = choices[rng.IntN(len(choices))]
		}
		x[i][0] = bound - 1
	}
	return x
}

// laneOf checks the bounds of one lane's limbs and returns its canonical value.
func laneOf(t *testing.T, x *element8, lane int) element {
	z := new(big.Int)
	for i := 4; i >= 0; i-- {
		if x[i][lane] >= 1<<52 || x[4][lane] >= topLimbBound {
			t.Fatalf("limb %d of lane %d is %x, past its bound", i, lane, x[i][lane])
		}
		z = plus(z.Lsh(z, 52), int64(x[i][lane]))
	}
	return fromBig(z.Mod(z, bigP))
}

func TestLanesAgreeWithPortable(t *testing.T) {
	needIFMA(t)
	rng := seeded()
	for range 1000 {
		p8 := jacobian8{affine8{edgeElement8(rng), edgeElement8(rng)}, edgeElement8(rng)}
		q8 := affine8{edgeElement8(rng), edgeElement8(rng)}
		negative := uint8(rng.Uint32())

		var product8, square, h8 element8
		var next8 affine8
		var rows [lanes]affine
		twice8, sum8, moved8, scaled8 := p8, p8, q8, q8
		mul8(&product8, &p8.x, &p8.y)
		square8(&square, &p8.x, 1)
		double8(&twice8, 1)
		addDistinct8(&sum8, &q8, negative)
		addSameZ8(&next8, &p8.affine8, &moved8, &h8)
		scale8(&scaled8, &p8.affine8)
		scatter8(&rows, &q8)

		for lane := range lanes {
			expect := func(what string, got []*element8, want ...element) {
				for i := range want {
					expectElement(t, what, laneOf(t, got[i], lane), toBig(want[i]))
				}
			}
			p := jacobian{affine{laneOf(t, &p8.x, lane), laneOf(t, &p8.y, lane)}, laneOf(t, &p8.z, lane)}
			q := affine{laneOf(t, &q8.x, lane), laneOf(t, &q8.y, lane)}
			var f arith
			var xy, xx, h element
			var next affine
			twice, sum, moved, scaled, addend := p, p, q, q, q

			f.mul(&xy, &p.x, &p.y)
			f.mul(&xx, &p.x, &p.x)
			expect("products", []*element8{&product8, &square}, xy, xx)
			f.double(&twice)
			f.rescale(&twice.affine, &element{prime[0] - 2, prime[1], prime[2], prime[3]}) // the lanes' z is -2 times ours
			f.mul(&twice.z, &twice.z, &element{2})
			negate(&twice.z)
			expect("double", []*element8{&twice8.x, &twice8.y, &twice8.z}, twice.x, twice.y, twice.z)
			if negative>>lane&1 != 0 {
				negate(&addend.y)
			}
			f.addDistinct(&sum, &addend)
			expect("addDistinct", []*element8{&sum8.x, &sum8.y, &sum8.z}, sum.x, sum.y, sum.z)
			f.addSameZ(&next, &p.affine, &moved, &h)
			expect("addSameZ", []*element8{&next8.x, &next8.y, &moved8.x, &moved8.y, &h8}, next.x, next.y, moved.x, moved.y, h)
			f.scale(&scaled, &p.affine)
			expect("scale", []*element8{&scaled8.x, &scaled8.y}, scaled.x, scaled.y)
			expect("scatter", []*element8{&q8.x, &q8.y}, rows[lane].x, rows[lane].y)
		}
	}
}

func TestGather(t *testing.T) {
	needIFMA(t)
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
		var p affine8
		gather8(&p, &table[0], &index)
		for lane, i := range index {
			expectElement(t, "x", laneOf(t, &p.x, lane), toBig(table[i].x))
			expectElement(t, "y", laneOf(t, &p.y, lane), toBig(table[i].y))
		}
	}
}

// A lane that ends with z = 0 is done again alone, which would hide a fault in
// the lanes from every test of results. Only special cases may end so.
func TestOnlySpecialCasesLeaveTheLanes(t *testing.T) {
	needIFMA(t)
	const special = 5
	jobs := validJobs(lanes)
	jobs[special] = lastAdditionDoubles()
	var batch [lanes]equation
	var owners []*Job
	for i := range batch {
		owners = append(owners, &jobs[i])
		arith{}.parse(&batch[i], &jobs[i])
	}
	w := new(workspace)
	w.solve(&batch, owners)
	for lane := range lanes {
		if z := laneOf(t, &w.sum.z, lane); z.isZero() != (lane == special) || !jobs[lane].OK {
			t.Errorf("lane %d: z = %x, OK = %t", lane, z, jobs[lane].OK)
		}
	}
}
