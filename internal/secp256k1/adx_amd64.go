//go:build !purego

package secp256k1

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -set adx -out ../adx_amd64.s

const hasAssembly = true

func hasADX() bool { return cpu.X86.HasADX && cpu.X86.HasBMI2 }

// These are the twins of the methods of arith with the same names.

//go:noescape
func mulADX(z, x, y *element)

//go:noescape
func squareADX(z, x *element, n int)

//go:noescape
func doubleADX(p *jacobian)

//go:noescape
func addDistinctADX(p *jacobian, q *affine)
