//go:build !purego

package secp256k1

import "unsafe"

// plainKernel does in Go what the assembly does, so that any processor can run
// the driver at the width of the IFMA path.
func plainKernel() *kernel[[lanes]element] {
	type vector = [lanes]element
	f := arith{adx: true}
	get := func(p *affines[vector], i int) affine { return affine{p.x[i], p.y[i]} }
	set := func(p *affines[vector], i int, q affine) { p.x[i], p.y[i] = q.x, q.y }
	each := func(step func(i int)) {
		for i := range lanes {
			step(i)
		}
	}
	update := func(p *jacobians[vector], step func(i int, q *jacobian)) {
		each(func(i int) {
			q := jacobian{get(&p.affines, i), p.z[i]}
			step(i, &q)
			p.x[i], p.y[i], p.z[i] = q.x, q.y, q.z
		})
	}
	return &kernel[vector]{
		width: ifma.width, fewest: ifma.fewest,
		mul:    func(z, x, y *vector) { each(func(i int) { f.mul(&z[i], &x[i], &y[i]) }) },
		square: func(z, x *vector, n int) { each(func(i int) { f.square(&z[i], &x[i], n) }) },
		scale: func(p, by *affines[vector]) {
			each(func(i int) {
				q := get(p, i)
				f.scale(&q, new(get(by, i)))
				set(p, i, q)
			})
		},
		double: func(p *jacobians[vector], n int) {
			for range n {
				update(p, func(_ int, q *jacobian) { f.double(q) })
			}
		},
		addDistinct: func(p *jacobians[vector], q *affines[vector], negative uint8) {
			update(p, func(i int, sum *jacobian) {
				addend := get(q, i)
				if negative>>i&1 != 0 {
					negate(&addend.y)
				}
				f.addDistinct(sum, &addend)
			})
		},
		addSameZ: func(sum, p, d *affines[vector], h *vector) {
			each(func(i int) {
				next, moved := affine{}, get(d, i)
				f.addSameZ(&next, new(get(p, i)), &moved, &h[i])
				set(sum, i, next)
				set(d, i, moved)
			})
		},
		gather: func(p *affines[vector], table *affine, index *[lanes]uint32) {
			each(func(i int) { set(p, i, unsafe.Slice(table, index[i]+1)[index[i]]) })
		},
		scatter: func(rows *[lanes]affine, p *affines[vector]) { each(func(i int) { rows[i] = get(p, i) }) },
	}
}

func init() {
	if hasADX() {
		standIns = append(standIns, Path{"eight plain lanes", plainKernel().recover})
	}
}
