package wasm

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/chain/curves"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Operands of all zeros are valid for every function: infinity, or the number 0.
func TestCurveFunctionsCheckSizes(t *testing.T) {
	const output = 2000
	for name, f := range map[string]struct {
		operands []uint64
		counted  bool
		result   uint64
	}{
		"alt_bn128_add":       {[]uint64{64, 64}, false, 64},
		"alt_bn128_mul":       {[]uint64{64, 32}, false, 64},
		"bls_g1_add":          {[]uint64{96, 96}, false, 96},
		"bls_g2_add":          {[]uint64{192, 192}, false, 192},
		"bls_g1_weighted_sum": {[]uint64{2 * 96, 2 * 32}, true, 96},
		"bls_g2_weighted_sum": {[]uint64{2 * 192, 2 * 32}, true, 192},
		"bls_pairing":         {[]uint64{2 * 96, 2 * 192}, true, 576},
		"bls_g1_map":          {[]uint64{48}, false, 96},
		"bls_g2_map":          {[]uint64{96}, false, 192},
		"bls_fp_mod":          {[]uint64{64}, false, 48},
		"bls_fp_mul":          {[]uint64{48, 48}, false, 48},
		"bls_fp_exp":          {[]uint64{48, 64}, false, 48},
	} {
		var right []uint64
		var sizes []int // the places of the sizes and the count
		for _, size := range f.operands {
			right = append(right, 0, size)
			sizes = append(sizes, len(right)-1)
		}
		if f.counted {
			right = append(right, 2)
			sizes = append(sizes, len(right)-1)
		}
		right = append(right, output, f.result)
		last := len(right) - 1
		with := func(i int, value uint64) []uint64 {
			changed := slices.Clone(right)
			changed[i] = value
			return changed
		}
		withCaller(t, func(c *caller) {
			c.call.ContextFree = true
			c.put(output, bytes.Repeat([]byte{0xee}, int(f.result)+1))
			for _, i := range sizes {
				c.returns(-1, name, with(i, right[i]-1)...)
				c.returns(-1, name, with(i, right[i]+1)...)
			}
			c.returns(-1, name, with(last, f.result-1)...)
			c.returns(-1, name, make([]uint64, len(right))...)
			if name != "bls_fp_mod" {
				c.returns(-1, name, with(0, output)...) // far above the modulus
			}
			c.holds(output, strings.Repeat("ee", int(f.result)))
			c.fails(fault.WASMExecution, name, with(0, memorySize-1)...)
			c.fails(fault.WASMExecution, name, with(last-1, memorySize-1)...)

			if strings.HasPrefix(name, "bls_") {
				c.returns(-1, name, with(last, f.result+1)...)
			} else {
				c.returns(0, name, with(last, f.result+1)...)
			}
			c.returns(0, name, right...)
			c.holds(output+int(f.result), "ee")
			if c.memory[output+f.result-1] == 0xee {
				t.Errorf("%s wrote nothing", name)
			}
		})
	}
}

func TestCurveResultMayOverwriteAnOperand(t *testing.T) {
	withCaller(t, func(c *caller) {
		point := curves.BLSG1Map(make([]byte, curves.BLSFieldSize))
		c.returns(0, "bls_g1_map", 0, 48, 0, 96)
		c.returns(0, "bls_g1_add", 0, 96, 0, 96, 1, 96)
		c.holds(1, hex.EncodeToString(curves.BLSG1Add(point, point)))
	})
}

func TestAltBN128PairHasThreeAnswers(t *testing.T) {
	// The generators of EIP-197.
	generators, _ := hex.DecodeString(strings.Repeat("00", 31) + "01" + strings.Repeat("00", 31) + "02" +
		"198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c21800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed" +
		"090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa")
	withCaller(t, func(c *caller) {
		c.returns(0, "alt_bn128_pair", 0, 0)
		c.returns(0, "alt_bn128_pair", 0, 192)
		c.returns(1, "alt_bn128_pair", 0, c.put(0, generators))
		c.returns(-1, "alt_bn128_pair", 0, 191)
		c.returns(-1, "alt_bn128_pair", 1, 192)
	})
}

func TestCurveFunctionsPayFirst(t *testing.T) {
	const n, output = 100, 30_000
	withCaller(t, func(c *caller) {
		for name, arguments := range map[string][]uint64{
			"alt_bn128_pair":      {0, n * 192},
			"bls_g1_weighted_sum": {0, n * 96, 0, n * 32, n, output, 96},
			"bls_g2_weighted_sum": {0, n * 192, 0, n * 32, n, output, 192},
			"bls_pairing":         {0, n * 96, 0, n * 192, n, output, 576},
		} {
			c.newAction()
			_ = c.meter.Spend(limits.TransactionWork - 5e6)
			c.memory[output] = 0xee
			c.fails(fault.TxCPUUsageExceeded, name, arguments...)
			c.holds(output, "ee")

			c.newAction()
			c.returns(0, name, arguments...)
		}

		// In 32 bits, this many points and scalars take no bytes at all.
		c.newAction()
		c.returns(-1, "bls_g1_weighted_sum", 0, 0, 0, 0, 1<<27, output, 96)
	})
}
