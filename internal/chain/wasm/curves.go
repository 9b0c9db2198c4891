package wasm

import "github.com/topi-auth/topi/internal/chain/curves"

// curveFunctions each take their operands, then a buffer for the result, which
// may overlap them. They pay before they compute.
func curveFunctions() hostFunctions {
	return hostFunctions{
		"alt_bn128_add":  ofTwo(costPointAdd, curves.BNAdd, fillStart),
		"alt_bn128_mul":  ofTwo(costBNMul, curves.BNMul, fillStart),
		"alt_bn128_pair": {"ii:i", anyone, altBN128Pair},

		"bls_g1_add": ofTwo(costPointAdd, curves.BLSG1Add, fillWhole),
		"bls_g2_add": ofTwo(costPointAdd, curves.BLSG2Add, fillWhole),
		"bls_g1_map": ofOne(costG1Map, curves.BLSG1Map),
		"bls_g2_map": ofOne(costG2Map, curves.BLSG2Map),
		"bls_fp_mod": ofOne(costBigNumber, curves.BLSFieldMod),
		"bls_fp_mul": ofTwo(costBigNumber, curves.BLSFieldMul, fillWhole),
		"bls_fp_exp": ofTwo(costFieldExp, curves.BLSFieldExp, fillWhole),

		"bls_g1_weighted_sum": ofLists(costG1Sum, costPerG1Term, curves.BLSG1Size, curves.ScalarSize, curves.BLSG1WeightedSum),
		"bls_g2_weighted_sum": ofLists(costG2Sum, costPerG2Term, curves.BLSG2Size, curves.ScalarSize, curves.BLSG2WeightedSum),
		"bls_pairing":         ofLists(costBLSPairing, costPerBLSPair, curves.BLSG1Size, curves.BLSG2Size, curves.BLSPairing),
	}
}

func ofOne(cost int64, compute func([]byte) []byte) hostFunction {
	return hostFunction{"iiii:i", anyone, func(r *run, a args) uint64 {
		operand, buffer := r.buffer(a, 0), r.buffer(a, 2)
		r.spend(cost)
		return fillWhole(buffer, compute(operand))
	}}
}

func ofTwo(cost int64, compute func(a, b []byte) []byte, fill func(buffer, result []byte) uint64) hostFunction {
	return hostFunction{"iiiiii:i", anyone, func(r *run, a args) uint64 {
		first, second, buffer := r.buffer(a, 0), r.buffer(a, 2), r.buffer(a, 4)
		r.spend(cost)
		return fill(buffer, compute(first, second))
	}}
}

// ofLists takes two lists and then the number of items in each.
func ofLists(cost, costPerItem, firstSize, secondSize int64, compute func(a, b []byte) []byte) hostFunction {
	return hostFunction{"iiiiiii:i", anyone, func(r *run, a args) uint64 {
		first, second, n, buffer := r.buffer(a, 0), r.buffer(a, 2), int64(a.u32(4)), r.buffer(a, 5)
		if int64(len(first)) != n*firstSize || int64(len(second)) != n*secondSize {
			return failed
		}
		r.spend(cost + n*costPerItem)
		return fillWhole(buffer, compute(first, second))
	}}
}

// altBN128Pair returns 0 if the product of the pairings is one, and 1 if not.
func altBN128Pair(r *run, a args) uint64 {
	pairs := r.buffer(a, 0)
	if len(pairs)%curves.BNPairSize != 0 {
		return failed
	}
	r.spend(costBNPairing + int64(len(pairs)/curves.BNPairSize)*costPerBNPair)
	isOne, ok := curves.BNPairingIsOne(pairs)
	if !ok {
		return failed
	}
	return fromBool(!isOne)
}

// fillStart writes a result, if there is one, to a buffer that may be longer.
func fillStart(buffer, result []byte) uint64 {
	if result == nil || len(buffer) < len(result) {
		return failed
	}
	copy(buffer, result)
	return succeeded
}

// fillWhole is fillStart for a buffer that must have the result's size.
func fillWhole(buffer, result []byte) uint64 {
	if len(buffer) != len(result) {
		return failed
	}
	return fillStart(buffer, result)
}
