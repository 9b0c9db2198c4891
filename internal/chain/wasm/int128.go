package wasm

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"

	"github.com/topi-auth/topi/internal/fault"
)

// A 128-bit argument comes as its low half, then its high half. A 128-bit
// result goes where the first argument points.

func int128Functions() hostFunctions {
	return hostFunctions{
		"__ashlti3": {"iIIi", anyone, void(shiftLeft)},
		"__lshlti3": {"iIIi", anyone, void(shiftLeft)},
		"__lshrti3": {"iIIi", anyone, void(func(r *run, a args) { shiftRight(r, a, 0) })},
		"__ashrti3": {"iIIi", anyone, void(func(r *run, a args) { shiftRight(r, a, uint64(int64(a[2])>>63)) })},
		"__multi3": {"iIIII", anyone, void(func(r *run, a args) {
			hi, lo := bits.Mul64(a[1], a[3])
			r.put128(a.u32(0), lo, hi+a[1]*a[4]+a[2]*a[3])
		})},
		"__divti3":  {"iIIII", anyone, divide(signed128, (*big.Int).Quo)},
		"__udivti3": {"iIIII", anyone, divide(unsigned128, (*big.Int).Quo)},
		"__modti3":  {"iIIII", anyone, divide(signed128, (*big.Int).Rem)},
		"__umodti3": {"iIIII", anyone, divide(unsigned128, (*big.Int).Rem)},

		"__floattidf":   {"II:F", anyone, toDouble(signed128)},
		"__floatuntidf": {"II:F", anyone, toDouble(unsigned128)},
	}
}

func (r *run) put128(pointer uint32, lo, hi uint64) {
	b := r.bytes(pointer, 16)
	binary.LittleEndian.PutUint64(b, lo)
	binary.LittleEndian.PutUint64(b[8:], hi)
}

var modulus128 = new(big.Int).Lsh(big.NewInt(1), 128)

// putBig stores the low 128 bits of n in two's complement.
func (r *run) putBig(pointer uint32, n *big.Int) {
	var digits [16]byte
	new(big.Int).Mod(n, modulus128).FillBytes(digits[:])
	r.put128(pointer, binary.BigEndian.Uint64(digits[8:]), binary.BigEndian.Uint64(digits[:]))
}

func unsigned128(lo, hi uint64) *big.Int { return withLowHalf(new(big.Int).SetUint64(hi), lo) }
func signed128(lo, hi uint64) *big.Int   { return withLowHalf(big.NewInt(int64(hi)), lo) }

func withLowHalf(n *big.Int, lo uint64) *big.Int {
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(lo))
}

func shiftLeft(r *run, a args) {
	lo, hi, n := a[1], a[2], a.u32(3)
	if n >= 64 {
		r.put128(a.u32(0), 0, lo<<(n-64))
		return
	}
	r.put128(a.u32(0), lo<<n, hi<<n|lo>>(64-n))
}

// shiftRight shifts in the bits of fill, which are all alike.
func shiftRight(r *run, a args, fill uint64) {
	lo, hi, n := a[1]^fill, a[2]^fill, a.u32(3)
	if n >= 64 {
		r.put128(a.u32(0), hi>>(n-64)^fill, fill)
		return
	}
	r.put128(a.u32(0), (lo>>n|hi<<(64-n))^fill, hi>>n^fill)
}

func divide(read func(lo, hi uint64) *big.Int, op func(z, x, y *big.Int) *big.Int) func(*run, args) uint64 {
	return void(func(r *run, a args) {
		if a[3]|a[4] == 0 {
			r.failf(fault.Arithmetic, "divide by zero")
		}
		r.spend(costBigNumber / 2)
		r.putBig(a.u32(0), op(new(big.Int), read(a[1], a[2]), read(a[3], a[4])))
	})
}

func toDouble(read func(lo, hi uint64) *big.Int) func(*run, args) uint64 {
	return func(r *run, a args) uint64 {
		r.spend(costBigNumber / 2)
		x, _ := read(a[0], a[1]).Float64()
		return math.Float64bits(x)
	}
}
