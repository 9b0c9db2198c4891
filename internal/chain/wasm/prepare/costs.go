package prepare

// An instruction counts one unit of work, for a nanosecond. These are the units
// added for those that can take over three. BenchmarkWorstCase, in package
// wasm, has the code that makes each of them slowest.
const (
	// growCost is for memory.grow, which leaves the compiled code.
	growCost = 100
	// callCost is for opening a frame.
	callCost = 4
	// The processor cannot foresee where call_indirect or br_table leads.
	indirectCost = 16
	tableCost    = 8
	// Integers are divided a few bits at a time.
	divisionCost = 6
	// Products, quotients and roots of denormal numbers leave the fast path on many processors.
	productCost = 15
	floatCost   = 2
)

// mergeCost is for a place where branches meet, at which each variable that has no register may be moved.
func mergeCost(variables int) int {
	const registers, movesPerUnit = 12, 4
	return max(variables-registers, 0) / movesPerUnit
}

// distanceCost is for a place that a branch or call leads to, in so many bytes of
// code. The more there is, the slower the cache that holds it.
func distanceCost(codeBytes int) int { return min(codeBytes/(96<<10), 16) }

var surcharge = func() (units [256]uint8) {
	add := func(cost uint8, first, last int) {
		for op := first; op <= last; op++ {
			units[op] = cost
		}
	}
	units[opMemoryGrow], units[opCallIndirect], units[opBrTable] = growCost, indirectCost, tableCost
	add(divisionCost, 0x6d, 0x70) // i32.div_s to i32.rem_u
	add(divisionCost, 0x7f, 0x82) // the same of i64
	add(floatCost, 0x8b, 0xa6)    // f32.abs to f64.copysign
	add(floatCost, 0xa8, 0xab)    // i32.trunc_f32_s to i32.trunc_f64_u
	add(floatCost, 0xae, 0xbb)    // i64.trunc_f32_s to f64.promote_f32
	for _, op := range []int{0x91, 0x94, 0x95, 0x9f, 0xa2, 0xa3} {
		units[op] = productCost // sqrt, mul and div, of f32 and of f64
	}
	return units
}()

// What a load or store costs depends on the size of memory at the time, so they
// are counted apart, in the low bits of the same global as the fuel. One
// subtraction then keeps both counts. The largest module has too few of them to
// overflow those bits between two checkpoints.
const accessBits = 25

// storesPerLoad says how much cheaper a store is, as nothing waits for it.
const storesPerLoad = 4

func accessWeight(op byte) int {
	if op < opFirstStore {
		return storesPerLoad
	}
	return 1
}

// Fill returns the value of [Fuel] that allows so many units.
func Fill(units int64) uint64 { return uint64(units << accessBits) }

// Gauge reads a value of [Fuel]: the units left, which may be fewer than none,
// and the loads since it was filled, among which a few stores count as one.
func Gauge(fuel uint64) (left, loads int64) {
	return int64(fuel) >> accessBits, int64(fuel&(1<<accessBits-1)) / storesPerLoad
}
