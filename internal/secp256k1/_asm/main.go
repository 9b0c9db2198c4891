// This program writes the amd64 assembly of package secp256k1. Run it with
// `go generate` in that package.
package main

import (
	"flag"
	"log"
	"math/big"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// wrap is 2^256 mod p.
const wrap = 1<<32 + 977

func main() {
	set := flag.String("set", "", "which routines to write: adx, avx2 or ifma")
	flag.Parse()
	ConstraintExpr("!purego")
	switch *set {
	case "adx":
		adxRoutines()
	case "avx2":
		avx2Routines()
	case "ifma":
		ifmaRoutines()
	default:
		log.Fatalf("-set is %q, want adx, avx2 or ifma", *set)
	}
	Generate()
}

// pointer loads the named argument and returns the memory it points to. The
// signatures here say *byte; the package declares the real types.
func pointer(name string) Mem {
	return Mem{Base: Load(Param(name), GP64())}
}

// repeat emits a loop that runs body as often as the argument n says, at least once.
func repeat(body func()) {
	n := AllocLocal(8)
	MOVQ(Load(Param("n"), GP64()), n)
	Label("loop")
	body()
	DECQ(n)
	JNZ(LabelRef("loop"))
}

// alignedLocal returns size bytes of the stack, at a multiple of alignment.
func alignedLocal(size, alignment int) Mem {
	base := GP64()
	LEAQ(AllocLocal(size+alignment).Offset(alignment-1), base)
	ANDQ(I8(-alignment), base)
	return Mem{Base: base}
}

// biasLimbs returns a multiple of p as count limbs in radix 2^bits, each within
// 2^bits below units·2^bits.
func biasLimbs(count int, bits uint, units int64) []uint64 {
	p := new(big.Int).Lsh(big.NewInt(1), 256)
	p.Sub(p, big.NewInt(wrap))
	excess := new(big.Int)
	for range count {
		excess.Lsh(excess, bits).Add(excess, big.NewInt(units<<bits))
	}
	excess.Mod(excess, p)
	bias := make([]uint64, count)
	for i := range bias {
		limb := new(big.Int).And(excess, big.NewInt(1<<bits-1))
		bias[i] = uint64(units<<bits) - limb.Uint64()
		excess.Rsh(excess, bits)
	}
	return bias
}
