// This program writes the amd64 assembly of package secp256k1. Run it with
// `go generate` in that package.
package main

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// wrap is 2^256 mod p.
const wrap = 1<<32 + 977

func main() {
	set := flag.String("set", "", "which routines to write: adx or ifma")
	flag.Parse()
	ConstraintExpr("!purego")
	switch *set {
	case "adx":
		adxRoutines()
	case "ifma":
		ifmaRoutines()
	default:
		log.Fatalf("-set is %q, want adx or ifma", *set)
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
