//go:build !purego

package secp256k1

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -set ifma -out ../ifma_amd64.s

func hasIFMA() bool { return hasADX() && cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA }

// element8 is eight field elements, limb by limb in radix 2^52. Limbs 0 to 3 are
// below 2^52 and limb 4 is below 2^48 + 2^11, in operands and in results.
type element8 [5][lanes]uint64

type (
	affine8   = affines[element8]
	jacobian8 = jacobians[element8]
)

var ifma = kernel[element8]{
	width: 8, fewest: 2,
	mul: mul8, square: square8, scale: scale8,
	double: double8, addDistinct: addDistinct8, addSameZ: addSameZ8,
	gather: gather8, scatter: scatter8,
}

//go:noescape
func mul8(z, x, y *element8)

//go:noescape
func square8(z, x *element8, n int)

//go:noescape
func scale8(p, by *affine8)

//go:noescape
func double8(p *jacobian8, n int)

//go:noescape
func addDistinct8(p *jacobian8, q *affine8, negate uint8)

//go:noescape
func addSameZ8(sum, p, d *affine8, h *element8)

//go:noescape
func gather8(p *affine8, table *affine, index *[lanes]uint32)

//go:noescape
func scatter8(rows *[lanes]affine, p *affine8)
