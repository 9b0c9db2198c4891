package wasm

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/crypto/blake2b"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

func (c *caller) holds(address int, wantHex string) {
	c.t.Helper()
	if got := hex.EncodeToString(c.memory[address : address+len(wantHex)/2]); got != wantHex {
		c.t.Errorf("memory at %d is %s, want %s", address, got, wantHex)
	}
}

func (c *caller) put(address int, data []byte) uint64 { return uint64(copy(c.memory[address:], data)) }

func TestMemoryFunctions(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.put(0, []byte{1, 2, 3, 4})
		c.returns(4, "memcpy", 4, 0, 4)
		c.returns(1, "memmove", 1, 0, 3)
		c.returns(7, "memset", 7, 0x1ab, 5)
		c.holds(0, "01010203010203ababababab00")
		c.returns(-1, "memcmp", 0, 4, 4)
		c.returns(1, "memcmp", 7, 0, 1)
		c.returns(0, "memcmp", 1, 4, 3)
		c.fails(fault.OverlappingMemory, "memcpy", 3, 0, 4)
		c.do("memset", memorySize-1, 1, 1)
		c.fails(fault.WASMExecution, "memset", memorySize-1, 1, 2)
		c.fails(fault.WASMExecution, "memcpy", 0, math.MaxUint32, 2)
		c.fails(fault.WASMExecution, "prints", memorySize-1)
	})
}

// Functions that only need the fake host get arguments at the edges. Any may
// refuse; a Go panic fails the test.
func TestHostFunctionsSurviveBadArguments(t *testing.T) {
	edges := []uint64{0, 0, 1, 2, 2, 16, 33, 100, memorySize - 8, memorySize - 1, memorySize, 1 << 31, 1<<32 - 1, 1<<32 - 2, 1<<64 - 1, 0x7fff << 48}
	random := rand.New(rand.NewPCG(1, 2))
	withCaller(t, func(c *caller) {
		c.call.Privileged = true
		for _, group := range []hostFunctions{
			memoryFunctions(), tableFunctions(), consoleFunctions(), cryptoFunctions(), transactionFunctions(),
			parameterFunctions(), int128Functions(), float128Functions(),
		} {
			for name, f := range group {
				for range 100 {
					c.newAction()
					_ = c.meter.Spend(limits.TransactionWork - 1e6)
					arguments := make([]uint64, len(f.types().Params))
					for i := range arguments {
						arguments[i] = edges[random.IntN(len(edges))]
					}
					if _, err := c.try(name, arguments...); err != nil {
						if _, known := fault.KindOf(err); !known {
							t.Fatalf("%s%v: %v has no kind", name, arguments, err)
						}
					}
				}
			}
		}
	})
}

func TestWhoMayCall(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.fails(fault.UnaccessibleAPI, "set_privileged", 1, 1)
		c.fails(fault.UnaccessibleAPI, "get_context_free_data", 0, 0, 0)
		c.call.Privileged, c.call.ReadOnly = true, true
		c.fails(fault.WASMExecution, "set_resource_limits", 1, 0, 0, 0)
		c.fails(fault.TableOperationNotPermitted, "db_store_i64", 1, 1, 1, 1, 0, 0)
		c.fails(fault.TableOperationNotPermitted, "db_idx64_store", 1, 1, 1, 1, 0)
		c.returns(-1, "db_find_i64", 1, 1, 1, 1)
		c.call.ContextFree = true
		c.fails(fault.UnaccessibleAPI, "db_find_i64", 1, 1, 1, 1)
		c.fails(fault.UnaccessibleAPI, "current_time")
	})
}

func TestActionFunctions(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.call.Action.Data = []byte{1, 2, 3}
		c.returns(3, "read_action_data", 0, 0)
		c.returns(2, "read_action_data", 0, 2)
		c.holds(0, "010200")
		c.do("set_action_return_value", 0, limits.ReturnValueBytes)
		c.put(0, []byte("no\xff\x00"))
		if len(c.result) != limits.ReturnValueBytes || c.result[1] != 2 {
			t.Errorf("the result is %x", c.result)
		}
		c.fails(fault.ActionReturnValue, "set_action_return_value", 0, limits.ReturnValueBytes+1)

		c.do("eosio_assert", 1, 0)
		_, err := c.try("sysio_assert", 1<<32, 0)
		wantError(t, err, fault.AssertMessage, "assertion failure with message: no\uFFFD")
		if _, err := c.try("eosio_assert_message", 0, 8, 5000); len(err.Error()) != len("assertion failure with message: ")+limits.AssertMessageBytes {
			t.Errorf("the message has %d bytes", len(err.Error()))
		}
		c.fails(fault.AssertCode, "eosio_assert_code", 0, uint64(contracts.GenericCode)-1)
		c.fails(fault.RestrictedErrorCode, "eosio_assert_code", 0, uint64(contracts.GenericCode))
		c.fails(fault.AbortCalled, "abort")
		c.do("send_deferred", 0, 0, 0, 10, 0)
		c.returns(0, "cancel_deferred", 16)
	})
}

func TestTransactionFunctions(t *testing.T) {
	withCaller(t, func(c *caller) {
		action := antelope.Action{Account: app, Data: []byte{7}}
		c.call.Transaction = &antelope.Transaction{Expiration: 5, RefBlockNum: 6, RefBlockPrefix: 7, Actions: []antelope.Action{action}}
		c.call.ContextFree, c.call.ContextFreeData = true, []antelope.Bytes{{8, 9}}
		c.returns(5, "expiration")
		c.returns(6, "tapos_block_num")
		c.returns(7, "tapos_block_prefix")
		c.returns(19, "get_action", 1, 0, 0, 18)
		c.holds(0, "0000000000000000")
		c.returns(19, "get_action", 1, 0, 0, 19)
		c.holds(0, hex.EncodeToString(action.Append(nil)))
		c.returns(-1, "get_action", 0, 0, 0, 0)
		c.fails(fault.ActionNotFound, "get_action", 2, 0, 0, 0)
		c.returns(35, "transaction_size")
		c.returns(35, "read_transaction", 0, 100)
		c.holds(0, hex.EncodeToString(c.call.Transaction.Append(nil)))
		c.returns(2, "get_context_free_data", 0, 0, 100)
		c.holds(0, "0809")
		c.returns(-1, "get_context_free_data", 1, 0, 100)
	})
}

func TestConsole(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.put(0, bytes.Repeat([]byte{0xff}, 16))
		c.put(16, float128.FromInt64(-2).Div(float128.FromInt64(3)).Append(nil))
		c.do("printi128", 0)
		c.do("printui128", 0)
		c.do("printhex", 0, 2)
		c.do("printn", uint64(alice))
		c.do("printsf", uint64(math.Float32bits(0.5)))
		c.do("printdf", math.Float64bits(5e-100))
		c.do("printdf", math.Float64bits(math.Inf(1)))
		c.do("printqf", 16)
		const want = "-1 340282366920938463463374607431768211455 ffff alice 5.000000e-01 5.000000000000000e-100 inf -6.666666666666666667e-01 "
		if got := c.console.String(); got != want {
			t.Errorf("printed %q", got)
		}
		for range 3 {
			c.do("prints_l", 0, memorySize)
		}
		if got := c.console.String(); len(got) > limits.ConsoleBytes+100 || !strings.HasSuffix(got, "is cut] ") {
			t.Errorf("printed %d bytes", len(got))
		}
	})
}

func TestHashes(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.put(0, []byte("abc"))
		for name, start := range map[string]string{"sha1": "a9993e36", "sha256": "ba7816bf", "sha512": "ddaf35a1", "ripemd160": "8eb208f7"} {
			c.do(name, 0, 3, 100)
			c.holds(100, start)
			c.do("assert_"+name, 0, 3, 100)
			c.fails(fault.CryptoAPI, "assert_"+name, 0, 2, 100)
		}
		c.do("sha3", 0, 3, 100, 32, 0)
		c.holds(100, "3a985da7")
		c.do("sha3", 0, 3, 100, 32, 1)
		c.holds(100, "4e03657a")

		c.put(0, []byte{4, 13, 1, 0xf1}) // 4^13 mod 497 = 445
		c.returns(0, "mod_exp", 0, 1, 1, 1, 2, 2, 100, 2)
		c.holds(100, "01bd")
		c.returns(-1, "mod_exp", 0, 1, 1, 1, 2, 2, 100, 1)
		c.fails(fault.TxCPUUsageExceeded, "mod_exp", 0, memorySize, 0, memorySize, 0, memorySize, 0, memorySize)
	})
}

func TestBlake2FinishesAHash(t *testing.T) {
	withCaller(t, func(c *caller) {
		message := bytes.Repeat([]byte("0123456789"), 13)[:128]
		for i, word := range blake2Start {
			binary.LittleEndian.PutUint64(c.memory[8*i:], word)
		}
		subtle.XORBytes(c.memory, c.memory, []byte{64, 0, 1, 1}) // an unkeyed hash of 64 bytes
		c.put(100, message)
		c.put(300, []byte{128})
		c.returns(0, "blake2_f", 12, 0, 64, 100, 128, 300, 8, 308, 8, 1, 0, 64)
		want := blake2b.Sum512(message)
		c.holds(0, hex.EncodeToString(want[:]))
		c.returns(-1, "blake2_f", 12, 0, 64, 100, 127, 300, 8, 308, 8, 1, 0, 64)
		c.fails(fault.TxCPUUsageExceeded, "blake2_f", math.MaxUint32, 0, 64, 100, 128, 300, 8, 308, 8, 1, 0, 64)
	})
}

func TestKeyRecovery(t *testing.T) {
	withCaller(t, func(c *caller) {
		for _, keyType := range []antelope.KeyType{antelope.R1, antelope.K1} {
			digest := sha256.Sum256([]byte("message"))
			key, _ := antelope.NewPrivateKey(keyType, digest)
			signature, err := key.Sign(digest)
			if err != nil {
				t.Fatal(err)
			}
			c.put(0, digest[:])
			size := c.put(100, signature.Append(nil))
			c.returns(34, "recover_key", 0, 100, size, 200, 40)
			c.holds(200, hex.EncodeToString(key.Public().Append(nil)))
			c.do("assert_recover_key", 0, 100, size, 200, 34)
			c.fails(fault.CryptoAPI, "assert_recover_key", 1, 100, size, 200, 34)
			c.fails(fault.OutOfRange, "recover_key", 0, 100, size, 200, 33)
			c.fails(fault.OutOfRange, "recover_key", 0, 100, size-1, 200, 34)
		}
		c.returns(0, "k1_recover", 101, 65, 0, 32, 300, 65)
		c.holds(300, "04"+hex.EncodeToString(c.memory[202:234]))
		c.returns(-1, "k1_recover", 101, 64, 0, 32, 300, 65)
	})
}

func TestParametersReadBack(t *testing.T) {
	withCaller(t, func(c *caller) {
		c.call.Privileged = true
		c.returns(68, "get_blockchain_parameters_packed", 0, 0)
		c.returns(0, "get_blockchain_parameters_packed", 0, 67)
		c.returns(68, "get_blockchain_parameters_packed", 0, 100)
		c.holds(64, "04000600")
		c.memory[64] = 10
		c.do("set_blockchain_parameters_packed", 0, 68)
		c.do("set_parameters_packed", 0, c.put(0, []byte{1, 16, 9, 0}))
		c.returns(12, "get_parameters_packed", 0, c.put(0, []byte{3, 15, 16, 17}), 100, 50)
		c.holds(100, "030f0a001009001100010000")
		c.fails(fault.ConfigParse, "get_parameters_packed", 0, c.put(0, []byte{1, 18}), 100, 50)

		c.returns(48, "get_wasm_parameters_packed", 0, 48, 0)
		c.memory[44] = 1
		c.do("set_wasm_parameters_packed", 0, 48)
		c.do("get_wasm_parameters_packed", 100, 48, 0)
		c.holds(140, "1002000001000000")
	})
}
