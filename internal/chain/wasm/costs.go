package wasm

import "github.com/topi-auth/topi/internal/chain/wasm/prepare"

// What host functions cost, in units of one WASM instruction. Each is near its
// time in nanoseconds on a present-day core, except that what stays in memory
// or on disk after the action is dearer.
const (
	// Compiling is billed far below its time, so that the hardest module still
	// fits in a transaction, but not many of them.
	costPerSetCode = 200_000
	costPerEffort  = 25
	// costInterpreted is for an instruction of a module too hard to compile.
	costInterpreted = 16

	costPerRun  = 2000
	costPerPage = 4000
	costPerCall = 50

	// A memory that has grown has been copied, and the next action needs a new instance.
	costPerGrownPage = 100_000
	costPerMovedPage = 24_000
	costPerInstance  = 40_000
	costPerPart      = 100

	// copiedBytesPerUnit applies to every range of memory that a host function
	// is given.
	copiedBytesPerUnit = 8
	costPerHashedByte  = 4
	costPerKeptByte    = 16
	costPerDecodedByte = 4

	costLookup   = 1000
	costSeek     = 2000
	costWrite    = 3000
	costSchedule = 5000

	costBigNumber = 1000
	costPrint     = 500
	costRecovery  = 100_000

	costPointAdd = 5000
	costFieldExp = 25_000
	costBNMul    = 80_000
	costG1Map    = 100_000
	costG2Map    = 400_000

	// A weighted sum doubles once for all its terms, and a product of pairings
	// has one final exponentiation.
	costG1Sum      = 100_000
	costPerG1Term  = 60_000
	costG2Sum      = 250_000
	costPerG2Term  = 160_000
	costBNPairing  = 400_000
	costPerBNPair  = 300_000
	costBLSPairing = 600_000
	costPerBLSPair = 300_000
)

// loadCost is added for each load, and each call of the host. The larger the memory, the slower
// the cache that holds it, until a read at random waits for the main memory.
func loadCost(pages int) int64 { return int64(min(pages*3/2, 128)) }

// runCost is for giving an action a fresh instance, whose memory came to have so many pages.
func runCost(m *prepare.Module, pages int) int64 {
	cost := costPerRun + m.Pages*costPerPage
	if pages > m.Pages {
		cost += (pages-m.Pages)*costPerGrownPage + m.Pages*costPerMovedPage + costPerInstance + m.Parts*costPerPart
	}
	return int64(cost)
}
