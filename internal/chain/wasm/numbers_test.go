package wasm

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/fault"
)

func (c *caller) result128() (lo, hi uint64) {
	return binary.LittleEndian.Uint64(c.memory), binary.LittleEndian.Uint64(c.memory[8:])
}

func (c *caller) stores(lo, hi uint64, name string, arguments ...uint64) {
	c.t.Helper()
	c.do(name, append([]uint64{0}, arguments...)...)
	if gotLo, gotHi := c.result128(); gotLo != lo || gotHi != hi {
		c.t.Errorf("%s%x = %x:%016x, want %x:%016x", name, arguments, gotHi, gotLo, hi, lo)
	}
}

const ones = math.MaxUint64

func TestShiftsAndProductsAgreeWithBigInt(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	withCaller(t, func(c *caller) {
		check := func(want *big.Int, name string, arguments ...uint64) {
			want.Mod(want, modulus128)
			c.stores(new(big.Int).And(want, new(big.Int).SetUint64(ones)).Uint64(), want.Rsh(want, 64).Uint64(), name, arguments...)
		}
		for n := range uint64(140) {
			lo, hi, lo2, hi2 := random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64()
			check(new(big.Int).Lsh(unsigned128(lo, hi), uint(n)), "__ashlti3", lo, hi, n)
			check(new(big.Int).Rsh(unsigned128(lo, hi), uint(n)), "__lshrti3", lo, hi, n)
			check(new(big.Int).Rsh(signed128(lo, hi), uint(n)), "__ashrti3", lo, hi, n)
			check(new(big.Int).Mul(signed128(lo, hi), signed128(lo2, hi2)), "__multi3", lo, hi, lo2, hi2)
		}
	})
}

func TestDivision(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.stores(ones-2, ones, "__divti3", ones-6, ones, 2, 0) // -7 / 2 = -3
		c.stores(ones, ones, "__modti3", ones-6, ones, 2, 0)
		c.stores(ones-3, ones>>1, "__udivti3", ones-6, ones, 2, 0)
		c.stores(5, 0, "__umodti3", 5, 3, 0, 1)
		c.stores(0, 1<<63, "__divti3", 0, 1<<63, ones, ones)
		c.fails(fault.Arithmetic, "__udivti3", 0, 1, 0, 0, 0)
	})
}

func TestConversions(t *testing.T) {
	withCaller(t, func(c *caller) {
		for _, test := range []struct {
			name string
			x    float64
			want uint64
		}{
			{"__fixtfdi", 2.5, 2}, {"__fixtfdi", 3.5, 4}, {"__fixtfdi", -2.75, ones - 2},
			{"__fixtfdi", 0x1p63, 1 << 63}, {"__fixtfsi", 0x1p31, 1 << 31}, {"__fixtfsi", math.NaN(), 1 << 31},
			{"__fixunstfdi", 0x1p63, 1 << 63}, {"__fixunstfdi", -0.25, 0}, {"__fixunstfsi", -1, math.MaxUint32},
			{"__trunctfdf2", 0.1, math.Float64bits(0.1)}, {"__trunctfsf2", 0.1, uint64(math.Float32bits(0.1))},
		} {
			f := float128.FromFloat64(test.x)
			if got := c.do(test.name, f.Lo, f.Hi); got != test.want {
				t.Errorf("%s(%v) = %#x, want %#x", test.name, test.x, got, test.want)
			}
		}
		c.stores(ones-1, ones, "__fixdfti", math.Float64bits(-2.75))
		c.stores(ones, ones>>1, "__fixdfti", math.Float64bits(1e300))
		c.stores(0, 0, "__fixunsdfti", math.Float64bits(-5))
		c.stores(0, 1<<36, "__fixunssfti", uint64(math.Float32bits(0x1p100)))
		c.stores(0, 0xbfff<<48, "__floatsitf", math.MaxUint32)
		if got := math.Float64frombits(c.do("__floattidf", 0, ones)); got != -0x1p64 {
			t.Errorf("__floattidf = %v", got)
		}
		const one, two, nan = 0x3fff << 48, 0x4000 << 48, 0x7fff8 << 44
		c.stores(0, two, "__addtf3", 0, one, 0, one)
		c.stores(0, one, "__subtf3", 0, two, 0, one)
		c.returns(-1, "__lttf2", 0, one, 0, two)
		c.returns(0, "__eqtf2", 0, 0, 0, 1<<63)
		c.returns(-1, "__getf2", 0, nan, 0, one)
		c.returns(1, "__letf2", 0, one, 0, nan)
	})
}
