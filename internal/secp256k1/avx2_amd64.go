//go:build !purego

package secp256k1

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -set avx2 -out ../avx2_amd64.s

func hasAVX2() bool { return hasADX() && cpu.X86.HasAVX2 && cpu.X86.HasFMA }

// element4 is four field elements, limb by limb. Each is the sum of its limbs.
// Limb i is a multiple of 2^(43i) within ±5.25·2^(43(i+1)), in operands and in results.
type element4 [6][4]float64

type (
	affine4   = affines[element4]
	jacobian4 = jacobians[element4]
)

var avx2 = kernel[element4]{
	width: 4, fewest: 3, // two are a tie
	mul: mul4, square: square4, scale: scale4,
	double: double4, addDistinct: addDistinct4, addSameZ: addSameZ4,
	gather: gather4, scatter: scatter4,
}

//go:noescape
func mul4(z, x, y *element4)

//go:noescape
func square4(z, x *element4, n int)

//go:noescape
func scale4(p, by *affine4)

//go:noescape
func double4(p *jacobian4, n int)

//go:noescape
func addDistinct4(p *jacobian4, q *affine4, negate uint8)

//go:noescape
func addSameZ4(sum, p, d *affine4, h *element4)

//go:noescape
func gather4(p *affine4, table *affine, index *[lanes]uint32)

//go:noescape
func scatter4(rows *[lanes]affine, p *affine4)
