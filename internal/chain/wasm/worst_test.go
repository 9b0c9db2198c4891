package wasm

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/chain/wasm/prepare"
	"github.com/topi-auth/topi/internal/limits"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

// A worstCase is a contract that takes as long as it can for each unit of counted
// work. Either it never ends, or a transaction runs it again and again.
type worstCase struct {
	name   string
	module w.Module
	data   func() []byte // of its action
}

var (
	load32   = w.Code{0x28, 0, 0}
	store32  = w.Code{0x36, 0, 0}
	add32    = w.Code{0x6a}
	mul32    = w.Code{0x6c}
	and32    = w.Code{0x71}
	shr32    = w.Code{0x76}
	tee0     = w.Code{0x22, 0}
	block    = w.Code{0x02, 0x40}
	endBlock = w.Code{0x0b}
)

func times(n int, code ...w.Code) w.Code { return bytes.Repeat(w.Seq(code...), n) }

func each(n int, code func(i int) w.Code) (all w.Code) {
	for i := range n {
		all = append(all, code(i)...)
	}
	return all
}

func indexed(op byte, n int) w.Code { return binary.AppendUvarint(w.Code{op}, uint64(n)) }

func f64(x float64) w.Code {
	return binary.LittleEndian.AppendUint64(w.Code{0x44}, math.Float64bits(x))
}

// endless repeats body in a function with those locals. Memory starts as the action's data.
// The functions are read_action_data, memmove, apply, that one, and the others.
func endless(pages int, locals string, body w.Code, others ...w.Function) w.Module {
	return w.Module{
		Imports:   []w.Function{{Name: "read_action_data", Signature: "ii:i"}, {Name: "memmove", Signature: "iii:i"}},
		Pages:     pages,
		Apply:     w.Seq(w.Call(0, w.I32(0), w.I32(int32(pages*prepare.PageSize))), w.Drop, w.Call(3)),
		Functions: append([]w.Function{{Locals: locals, Body: w.DoWhile(body, w.I32(1))}}, others...),
	}
}

const firstOther = 4

// maze is memory in which each cache line holds the address of the next, in one random cycle.
// Each address lies across two lines.
func maze(pages int) func() []byte {
	return func() []byte {
		const line = 64
		memory := make([]byte, pages*prepare.PageSize)
		order := rand.New(rand.NewPCG(1, 2)).Perm(len(memory)/line - 1)
		address := func(i int) uint32 { return uint32(order[i%len(order)]*line + line - 2) }
		binary.LittleEndian.PutUint32(memory, address(0))
		for i := range order {
			binary.LittleEndian.PutUint32(memory[address(i):], address(i+1))
		}
		return memory
	}
}

func chase(loads int) w.Code { return w.SetLocal(0, w.Local(0), times(loads, load32)) }

// shuffle steps local 0 through a random sequence, and pushes it.
var shuffle = w.Seq(w.Local(0), w.I32(1664525), mul32, w.I32(1013904223), add32, tee0)

func randomBits(n int32) w.Code { return w.Seq(shuffle, w.I32(32-n), shr32) }

func worstCases() []worstCase {
	var all []worstCase
	for _, pages := range []int{1, 2, 7, 17, 32, 128, limits.WASMPages} {
		all = append(all, worstCase{fmt.Sprintf("loads/%d pages", pages), endless(pages, "i", chase(200)), maze(pages)})
	}
	all = append(all, memoryCases()...)
	all = append(all, jumpCases()...)
	return append(all, arithmeticCases()...)
}

func memoryCases() []worstCase {
	const most, half = limits.WASMPages, limits.WASMPages * prepare.PageSize / 2
	const memmove = 1
	scattered := each(200, func(i int) w.Code {
		return w.Seq(w.Local(1), w.Local(0), w.Code{0x36, 0}, binary.AppendUvarint(nil, uint64(i*i*7919%4000*4096+62)))
	})
	hop := w.Seq(w.Call(memmove, w.I32(0), w.I32(0), load32, w.I32(4)), w.Drop)
	deep := w.Function{Signature: "ii:i", Body: w.Seq(
		w.If(w.Local(1), w.SetLocal(0, w.Call(firstOther, w.Local(0), w.Local(1), w.I32(1), w.Sub32))),
		chase(60_000), w.Local(0))}
	grow := func(pages int32) w.Code { return w.Seq(w.I32(pages), w.MemoryGrow, w.Drop) }
	touch := w.Seq(w.DoWhile(w.Local(0), w.I32(1), store32, w.Local(0), w.I32(4096), add32, tee0, w.I32(2*half), w.Sub32))
	action := func(pages int, body ...w.Code) w.Module {
		return w.Module{Pages: pages, Apply: w.Call(1), Functions: []w.Function{{Locals: "i", Body: w.Seq(body...)}}}
	}
	crowded := action(0, grow(1))
	crowded.Functions = append(crowded.Functions, make([]w.Function, limits.WASMTableEntries-2)...)
	bulk := func(name string, second int32) w.Module {
		return w.Module{Imports: []w.Function{{Name: name, Signature: "iii:i"}}, Pages: most,
			Apply: w.DoWhile(w.Call(0, w.I32(1), w.I32(second), w.I32(half)), w.Drop, w.I32(1))}
	}
	hash := func(name, signature string, more ...w.Code) w.Module {
		return w.Module{Imports: []w.Function{{Name: name, Signature: signature}}, Pages: most,
			Apply: w.DoWhile(w.Call(0, w.I32(0), w.I32(half/8), w.I32(0), w.Seq(more...)), w.I32(1))}
	}
	return []worstCase{
		{"loads/while returning", endless(most, "i", w.SetLocal(0, w.Call(firstOther, w.Local(0), w.I32(240))), deep), maze(most)},
		{"loads/by the host", endless(most, "", times(50, hop)), maze(most)},
		{"stores", endless(most, "ii", w.Seq(w.SetLocal(1, randomBits(18), w.I32(64), mul32), scattered)), nil},
		{"fresh memory/cleared", action(most), nil},
		{"fresh memory/grown at once", action(1, grow(most-1), touch), nil},
		{"fresh memory/grown by pages", action(1, times(most-1, grow(1)), touch), nil},
		{"fresh memory/grown by one page", action(most-1, grow(1)), nil},
		{"fresh memory/small", action(1, grow(1)), nil},
		{"fresh memory/many functions", crowded, nil},
		{"fresh memory/never grown", endless(1, "", times(50, grow(0))), nil},
		{"host/memmove", bulk("memmove", 0), nil},
		{"host/memcmp", bulk("memcmp", half), nil},
		{"host/memset", bulk("memset", 7), nil},
		{"host/short memmove", endless(1, "", times(50, hop)), nil},
		{"host/ripemd160", hash("ripemd160", "iii"), nil},
		{"host/keccak", hash("sha3", "iiiii", w.I32(32), w.I32(1)), nil},
	}
}

func jumpCases() []worstCase {
	const tableBits, targets = 9, 512
	random := rand.New(rand.NewPCG(1, 2))
	// Each function is mostly code that does not run, so that what does is far apart.
	spread := func(n, size int) (functions []w.Function) {
		for range n {
			functions = append(functions, w.Function{Body: w.If(w.MemorySize, times(size, w.I32(0), w.I32(0), load32, store32))})
		}
		return functions
	}
	indirect := w.Seq(randomBits(tableBits), w.I32(firstOther), add32, indexed(0x11, firstOther), w.Code{0})
	table := w.Seq(times(targets, block), randomBits(tableBits), indexed(0x0e, targets-1),
		each(targets, func(i int) w.Code { return binary.AppendUvarint(nil, uint64(i)) }),
		each(targets, func(i int) w.Code { return w.Seq(endBlock, indexed(0x0c, targets-1-i)) }))
	coins := w.Seq(shuffle, w.Drop, each(12, func(i int) w.Code {
		return w.Seq(block, w.Local(0), w.I32(1<<(30-i)), and32, indexed(0x0d, 0), block, endBlock, w.Code{0x01}, endBlock)
	}))
	// Each variable changes, so each has two values where the branches meet.
	rotate := func(n int) w.Code {
		return each(n, func(i int) w.Code { return w.SetLocal(i, w.Local((i+1)%n), w.Local(i), add32) })
	}
	merging := func(n int) w.Module {
		return endless(0, strings.Repeat("i", n), times(4, w.If(w.MemorySize, rotate(n))))
	}
	const nested = 200
	exits := w.Seq(times(nested, block), w.If(w.MemorySize, each(nested, func(i int) w.Code { return w.Seq(rotate(8), w.Local(0), indexed(0x0d, i+1)) })), times(nested, endBlock))
	hops := w.Function{Locals: "i", Body: w.Seq(w.SetLocal(0, w.MemorySize), times(20, w.If(w.Local(0), times(8, w.Local(0), w.Local(0), load32, store32))))}
	const hopping = 800
	return []worstCase{
		{"jumps/empty loop", endless(0, "", nil), nil},
		{"jumps/coin tosses", endless(0, "i", coins), nil},
		{"jumps/br_table", endless(0, "i", w.Seq(block, table, endBlock)), nil},
		{"jumps/empty calls", endless(0, "", times(100, w.Call(firstOther)), w.Function{}), nil},
		{"jumps/call_indirect", endless(0, "i", indirect, spread(targets, 0)...), nil},
		{"jumps/call_indirect far apart", endless(0, "i", indirect, spread(targets, 100)...), nil},
		{"jumps/calls far apart", endless(0, "", each(1000, func(int) w.Code { return w.Call(firstOther + random.IntN(1000)) }), spread(1000, 60)...), nil},
		{"jumps/branches far apart", endless(0, "", each(hopping, func(i int) w.Code { return w.Call(firstOther + i*7%hopping) }), slices.Repeat([]w.Function{hops}, hopping)...), nil},
		{"jumps/24 variables", merging(24), nil},
		{"jumps/1000 variables", merging(1000), nil},
		{"jumps/nested ends", endless(0, "iiiiiiii", exits), nil},
	}
}

func arithmeticCases() []worstCase {
	// Each result is used, so that the compiler keeps the work.
	chain := func(first w.Code, step ...w.Code) w.Module {
		return endless(1, "", w.Seq(w.I32(0), first, times(100, step...), w.Store64))
	}
	floats := func(first float64, step ...w.Code) w.Module {
		return endless(1, "IF", w.Seq(w.SetLocal(1, w.Local(0), w.Code{0x50}, w.Code{0xb8}, f64(first), w.Code{0xa2}), // first, unknown to the compiler
			w.I32(0), w.Local(1), times(100, step...), w.Code{0x39, 0, 0}))
	}
	const tiny = 5e-320
	return []worstCase{
		{"arithmetic/division", chain(w.I64(math.MaxInt64), w.I64(1), w.Code{0x7f}), nil},
		{"arithmetic/bit counts", chain(w.I64(-1), w.Code{0x79}), nil},
		{"arithmetic/square root", floats(1e300, w.Code{0x9f}), nil},
		{"arithmetic/denormal product", floats(tiny, f64(1.0001), w.Code{0xa2}), nil},
		{"arithmetic/denormal quotient", floats(tiny, f64(1.0001), w.Code{0xa3}), nil},
		{"arithmetic/conversions", floats(1e19, w.Code{0xb1, 0xba}), nil},
	}
}
