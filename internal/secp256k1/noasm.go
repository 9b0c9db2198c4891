//go:build !amd64 || purego

package secp256k1

const hasAssembly = false

func hasADX() bool        { return false }
func vectorPaths() []Path { return nil }
func inLanes([]Job) int   { return 0 }

const noAssembly = "secp256k1: this build has no assembly"

func mulADX(_, _, _ *element)           { panic(noAssembly) }
func squareADX(_, _ *element, _ int)    { panic(noAssembly) }
func doubleADX(*jacobian)               { panic(noAssembly) }
func addDistinctADX(*jacobian, *affine) { panic(noAssembly) }
