//go:build !purego

package secp256k1

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -set ifma -out ../ifma_amd64.s

func hasIFMA() bool { return hasADX() && cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA }

// element8 is eight field elements, limb by limb in radix 2^52. Limbs 0 to 3 are
// below 2^52 and limb 4 is below 2^48 + 2^11, in operands and in results.
type element8 [5][lanes]uint64

type affine8 struct{ x, y element8 }

type jacobian8 struct {
	affine8
	z element8
}

// Each of these does, in every lane, what the method of arith with its name does.

//go:noescape
func mul8(z, x, y *element8)

//go:noescape
func square8(z, x *element8, n int)

//go:noescape
func scale8(p, by *affine8)

// double8 doubles n times, for n of at least 1.
//
//go:noescape
func double8(p *jacobian8, n int)

// addDistinct8 subtracts instead in the lanes whose bit is set in negate.
//
//go:noescape
func addDistinct8(p *jacobian8, q *affine8, negate uint8)

//go:noescape
func addSameZ8(sum, p, d *affine8, h *element8)

// gather8 sets lane i of p to the point index[i] places after table.
//
//go:noescape
func gather8(p *affine8, table *affine, index *[lanes]uint32)

// scatter8 sets rows[i] to lane i of p.
//
//go:noescape
func scatter8(rows *[lanes]affine, p *affine8)
