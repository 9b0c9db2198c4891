package wasm

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
)

const (
	scope, table = 5, 16
	end, none    = ones - 1, ones
)

func TestRowIterators(t *testing.T) {
	self, payer := uint64(app), uint64(alice)
	withCaller(t, func(c *caller) {
		c.returns(-1, "db_find_i64", self, scope, table, 1)
		c.returns(-1, "db_end_i64", self, scope, table)
		c.fails(fault.InvalidTablePayer, "db_store_i64", scope, table, 0, 1, 0, 0)
		for i, primary := range []uint64{20, 10, math.MaxUint64} {
			c.returns(int32(i), "db_store_i64", scope, table, payer, primary, 0, c.put(0, []byte{byte(primary), 1}))
		}
		c.fails(fault.TableOperationNotPermitted, "db_store_i64", scope, table, payer, 10, 0, 0)
		c.returns(1, "db_find_i64", self, scope, table, 10)
		c.returns(-2, "db_find_i64", self, scope, table, 11)
		c.returns(0, "db_lowerbound_i64", self, scope, table, 20)
		c.returns(2, "db_upperbound_i64", self, scope, table, 20)
		c.returns(-2, "db_upperbound_i64", self, scope, table, math.MaxUint64)
		c.returns(0, "db_next_i64", 1, 100)
		c.holds(100, "1400000000000000")
		c.returns(-2, "db_next_i64", 2, 100)
		c.returns(-1, "db_next_i64", end, 100)
		c.returns(2, "db_previous_i64", end, 100)
		c.returns(-1, "db_previous_i64", 1, 100)
		c.fails(fault.InvalidTableIterator, "db_previous_i64", end-1, 100)
		c.fails(fault.InvalidTableIterator, "db_next_i64", none, 100)
		c.fails(fault.InvalidTableIterator, "db_get_i64", 3, 0, 0)
		c.fails(fault.TableOperationNotPermitted, "db_get_i64", end, 0, 0)

		c.returns(2, "db_get_i64", 1, 200, 0)
		c.returns(2, "db_get_i64", 1, 200, 9)
		c.holds(200, "0a0100")
		c.do("db_update_i64", 1, self, 0, c.put(0, []byte{7, 8, 9}))
		c.put(0, []byte{0, 0, 0})
		c.returns(3, "db_get_i64", 1, 200, 9)
		c.holds(200, "070809")
		c.do("db_remove_i64", 0)
		c.fails(fault.TableOperationNotPermitted, "db_get_i64", 0, 0, 0)
		c.returns(2, "db_next_i64", 1, 100)
		if c.ram[alice] != 112+114 || c.ram[app] != 115 {
			t.Errorf("RAM is %v", c.ram)
		}

		c.newAction()
		c.call.Receiver = alice
		c.returns(0, "db_find_i64", self, scope, table, 10)
		c.fails(fault.TableAccessViolation, "db_update_i64", 0, 0, 0, 0)
		c.fails(fault.TableAccessViolation, "db_remove_i64", 0)
	})
}

func TestSecondaryIndexes(t *testing.T) {
	// Each gives keys that ascend with n, though their bytes do not.
	word := func(n uint64) []byte { return binary.LittleEndian.AppendUint64(nil, n) }
	for prefix, key := range map[string]func(n uint64) []byte{
		"db_idx64_":           func(n uint64) []byte { return word(n<<60 - n) },
		"db_idx128_":          func(n uint64) []byte { return append(word(-n), word(n)...) },
		"db_idx256_":          func(n uint64) []byte { return append(append(word(-n), word(n)...), append(word(0), word(-n)...)...) },
		"db_idx_double_":      func(n uint64) []byte { return word(math.Float64bits(float64(n) - 4.5)) },
		"db_idx_long_double_": func(n uint64) []byte { return float128.FromFloat64(float64(n) - 4.5).Append(nil) },
	} {
		t.Run(prefix, func(t *testing.T) {
			withCaller(t, func(c *caller) { testIndex(c, prefix, key) })
		})
	}
}

func testIndex(c *caller, prefix string, key func(uint64) []byte) {
	const primaryAt = 100
	self := uint64(app)
	with := func(before []uint64, n uint64, after ...uint64) []uint64 {
		before = append(before, 0)
		if c.put(0, key(n)) == 32 {
			before = append(before, 2)
		}
		return append(before, after...)
	}
	index := func() []uint64 { return []uint64{self, scope, table} }
	found := func(primary, n uint64) {
		c.t.Helper()
		if got := binary.LittleEndian.Uint64(c.memory[primaryAt:]); got != primary || string(c.memory[:len(key(n))]) != string(key(n)) {
			c.t.Errorf("found primary key %d and key %x, want %d and %x", got, c.memory[:len(key(n))], primary, key(n))
		}
	}
	for i, n := range []uint64{6, 2, 6, 4} {
		c.returns(int32(i), prefix+"store", with([]uint64{scope, table, self, uint64(10 + i)}, n)...)
	}
	c.returns(0, prefix+"find_secondary", with(index(), 6, primaryAt)...)
	found(10, 6)
	c.returns(-2, prefix+"find_secondary", with(index(), 5, primaryAt)...)
	c.returns(3, prefix+"lowerbound", with(index(), 3, primaryAt)...)
	found(13, 4)
	c.returns(0, prefix+"upperbound", with(index(), 4, primaryAt)...)
	found(10, 6)
	c.do(prefix+"lowerbound", with(index(), 6, 0)...)
	found(10, 6) // the key was written over the primary key
	c.returns(-2, prefix+"upperbound", with(index(), 6, primaryAt)...)
	c.returns(1, prefix+"find_primary", with(index(), 9, 11)...)
	found(10, 2)
	c.returns(-2, prefix+"end", index()...)
	c.returns(2, prefix+"next", 0, primaryAt)
	c.returns(2, prefix+"previous", end, primaryAt)

	c.do(prefix+"update", with([]uint64{1, 0}, 7)...)
	c.returns(1, prefix+"next", 2, primaryAt)
	c.returns(-1, prefix+"previous", 3, primaryAt)
	if ram, err := tables.Verify(c.state); err != nil || ram[app] != c.ram[app] {
		c.t.Errorf("charged %v, but the tables hold %v: %v", c.ram, ram, err)
	}
	for i := range uint64(4) {
		c.do(prefix+"remove", i)
	}
	c.returns(-1, prefix+"end", index()...)
	if c.ram[app] != 0 {
		c.t.Errorf("%d bytes are left", c.ram[app])
	}
}

func TestSecondaryKeysAreChecked(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.put(0, float128.FromFloat64(math.NaN()).Append(nil))
		c.fails(fault.Transaction, "db_idx_double_store", scope, table, 1, 1, 8)
		c.fails(fault.Transaction, "db_idx_long_double_lowerbound", 1, scope, table, 0, 100)
		c.fails(fault.DBAPI, "db_idx256_store", scope, table, 1, 1, 0, 1)
	})
}
