package wasm

import (
	"crypto/sha256"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

var printi = []w.Function{{Name: "printi", Signature: "I"}}

func show(value ...w.Code) w.Code { return w.Call(0, value...) }

func onBothRuntimes(t *testing.T, test func(t *testing.T, e *Engine)) {
	t.Run("compiled", func(t *testing.T) { test(t, newEngine(t)) })
	t.Run("interpreted", func(t *testing.T) {
		e := newEngine(t)
		e.maxEffort = -1
		test(t, e)
	})
}

func wantOutput(t *testing.T, e *Engine, m w.Module, want string) {
	t.Helper()
	h := newHost()
	if err := h.run(e, m.Bytes()); err != nil || h.console.String() != want {
		t.Errorf("printed %q with error %v, want %q", h.console.String(), err, want)
	}
}

func TestNothingSurvivesAnAction(t *testing.T) {
	bump := func(address int32) w.Code {
		at := w.I32(address)
		return w.Seq(show(at, w.Load64), at, w.I64(99), w.Store64)
	}
	start := []w.Function{{Body: w.SetGlobal(0, w.Global(0), w.I64(1), w.Add64)}}
	dirty := w.Seq(show(w.Global(0)), w.SetGlobal(0, w.I64(99)), bump(0), bump(memorySize-8))
	grow := w.Seq(show(w.I32(1), w.MemoryGrow, w.Extend), bump(memorySize))
	onBothRuntimes(t, func(t *testing.T, e *Engine) {
		m := w.Module{Imports: printi, Pages: 1, Data: []byte{5}, Globals: []int64{-8}, Functions: start, Start: 2}
		for range 3 {
			m.Apply = dirty
			wantOutput(t, e, m, "-7 5 0 ")
			m.Apply = w.Seq(dirty, grow)
			wantOutput(t, e, m, "-7 5 0 1 0 ")

			m.Apply = w.Seq(dirty, w.Unreachable)
			h := newHost()
			wantError(t, h.run(e, m.Bytes()), fault.WASMExecution, "contract app trapped: unreachable")
			if got := h.console.String(); got != "-7 5 0 " {
				t.Errorf("after a trap the next action printed %q", got)
			}
		}
	})
}

func TestMemoryGrowsToTheLimit(t *testing.T) {
	grow := func(pages int32) w.Code { return show(w.I32(pages), w.MemoryGrow, w.Extend) }
	onBothRuntimes(t, func(t *testing.T, e *Engine) {
		wantOutput(t, e, w.Module{Imports: printi, Pages: 1, Apply: w.Seq(grow(limits.WASMPages), grow(limits.WASMPages-1), grow(1))}, "-1 1 -1 ")
	})
}

func TestCallDepth(t *testing.T) {
	onBothRuntimes(t, func(t *testing.T, e *Engine) {
		for _, call := range []func(int, ...w.Code) w.Code{w.Call, w.CallIndirect} {
			recurse := []w.Function{{Signature: "i", Body: w.If(w.Local(0), call(1, w.Local(0), w.I32(1), w.Sub32))}}
			frames := func(n int32) []byte {
				down := call(1, w.I32(n-2))
				return w.Module{Apply: w.Seq(down, down), Functions: recurse}.Bytes()
			}
			wantError(t, newHost().run(e, frames(limits.WASMCallDepth+1)), fault.WASMExecution, "more than 251 deep")
			if err := newHost().run(e, frames(limits.WASMCallDepth)); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestEndlessWorkIsStopped(t *testing.T) {
	// Each function calls the next twice: 2^60 calls, and no loop.
	var tree []w.Function
	for i := range 60 {
		tree = append(tree, w.Function{Body: w.Seq(w.Call(i+2), w.Call(i+2))})
	}
	endless := map[string]w.Module{
		"loop":  {Apply: w.DoWhile(w.I32(1))},
		"calls": {Apply: w.Call(1), Functions: append(tree, w.Function{})},
		"start": {Start: 1, Functions: []w.Function{{Body: w.DoWhile(w.I32(1))}}},
		"host": {
			Imports: []w.Function{{Name: "memset", Signature: "iii:i"}}, Pages: 100,
			Apply: w.DoWhile(w.Call(0, w.I32(1), w.I32(0), w.I32(6e6))),
		},
	}
	onBothRuntimes(t, func(t *testing.T, e *Engine) {
		for name, m := range endless {
			h := newHost()
			if err := h.meter.Spend(limits.TransactionWork * 0.99); err != nil {
				t.Fatal(err)
			}
			if err := h.run(e, m.Bytes()); !errors.Is(err, fault.TxCPUUsageExceeded) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	})
}

func TestWorkIsCountedByInstruction(t *testing.T) {
	const rounds, instructionsPerRound = 300_000, 7
	code := w.Module{Apply: w.Call(1, w.I32(rounds)), Functions: []w.Function{{
		Signature: "i", Body: w.DoWhile(w.SetLocal(0, w.Local(0), w.I32(1), w.Sub32), w.Local(0)),
	}}}.Bytes()
	onBothRuntimes(t, func(t *testing.T, e *Engine) {
		cold, warm := newHost(), newHost()
		if err := errors.Join(cold.run(e, code), warm.run(e, code)); err != nil {
			t.Fatal(err)
		}
		want := int64(rounds * instructionsPerRound / limits.WorkPerMicrosecond)
		if e.compiler == nil {
			want *= costInterpreted
		}
		if got := cold.meter.Microseconds(); got < want || got > want+10 || cold.meter != warm.meter {
			t.Errorf("counted %v, then %v; want about %d µs", cold.meter, warm.meter, want)
		}
	})
}

func TestTrapsAndExit(t *testing.T) {
	onBothRuntimes(t, func(t *testing.T, e *Engine) {
		for reason, body := range map[string]w.Code{
			"out of bounds memory access": show(w.I32(memorySize-7), w.Load64),
			"integer divide by zero":      w.Seq(w.I32(1), w.I32(0), w.Div32, w.Drop),
		} {
			wantError(t, newHost().run(e, w.Module{Imports: printi, Pages: 1, Apply: body}.Bytes()), fault.WASMExecution, reason)
		}
		prints := w.Module{Imports: []w.Function{{Name: "prints", Signature: "i"}}, Pages: -1, Apply: show(w.I32(0))}
		wantError(t, newHost().run(e, prints.Bytes()), fault.WASMExecution, "has 0 bytes of memory")
		for range 2 {
			wantOutput(t, e, w.Module{
				Imports: []w.Function{printi[0], {Name: "eosio_exit", Signature: "i"}},
				Apply:   w.Seq(show(w.I64(1)), w.CallIndirect(1, w.I32(3)), show(w.I64(2))),
			}, "1 ")
		}
	})
}

func TestValidateNamesTheFault(t *testing.T) {
	e := newEngine(t)
	for want, m := range map[string]w.Module{
		`does not provide: "env.no_function", "env.checkpoint"`:          {Imports: []w.Function{{Name: "no_function"}, {Name: "checkpoint"}}},
		"env.require_auth is imported as (i32) -> () but is (i64) -> ()": {Imports: []w.Function{{Name: "require_auth", Signature: "i"}}},
		"type mismatch": {Apply: w.Seq(w.I32(1), w.I32(1), w.Add64, w.Drop)},
	} {
		wantError(t, e.Validate(m.Bytes(), &newHost().meter), fault.WASMSerialization, want)
	}
}

func TestCacheKeepsTheLatestWithinItsBound(t *testing.T) {
	e := newEngine(t)
	loads := 0
	use := func(n byte) {
		// The modules differ only in their data.
		code := w.Module{Imports: printi, Pages: 1, Data: []byte{'0' + n}, Apply: show(w.I32(0), w.Load64)}.Bytes()
		if err := e.Run(newHost(), sha256.Sum256(code), func() ([]byte, error) { loads++; return code, nil }); err != nil {
			t.Fatal(err)
		}
	}
	use(1)
	e.capacity = 2 * e.size
	for i, step := range []struct{ use, loads int }{{2, 2}, {1, 2}, {3, 3}, {1, 3}, {2, 4}, {1, 4}} {
		use(byte(step.use))
		if loads != step.loads || e.size > e.capacity {
			t.Fatalf("step %d: %d loads, want %d; %d of %d bytes", i, loads, step.loads, e.size, e.capacity)
		}
	}
}

func TestConcurrentRunsWhileEvicting(t *testing.T) {
	e := newEngine(t)
	e.capacity = 1
	var group sync.WaitGroup
	for i := range 4 {
		group.Go(func() {
			for range 10 {
				wantOutput(t, e, w.Module{Imports: printi, Pages: 1, Data: []byte{byte(i % 2)}, Apply: show(w.I32(0), w.Load64)}, string(rune('0'+i%2))+" ")
			}
		})
	}
	group.Wait()
}

func TestHardModulesAreInterpreted(t *testing.T) {
	e := newEngine(t)
	var body w.Code
	for range 500 {
		body = w.DoWhile(body, w.I32(0))
	}
	wantOutput(t, e, w.Module{Imports: printi, Apply: w.Call(2), Functions: []w.Function{
		{Locals: strings.Repeat("I", 500), Body: w.Seq(body, show(w.I64(1)))},
	}}, "1 ")
	if e.compiler != nil {
		t.Error("the module went to the compiler")
	}
}

func TestManualListsEveryHostFunction(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/contracts.md")
	if err != nil {
		t.Fatal(err)
	}
	for name := range env() {
		if strings.HasPrefix(name, "db_idx") {
			name = "_" + strings.TrimLeft(strings.NewReplacer("db_idx", "", "_long_double", "", "_double", "").Replace(name), "124568_")
		}
		if !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("%s is not in the manual", name)
		}
	}
}

// FuzzRun checks that any module is refused or runs to a verdict, the same on
// both runtimes.
func FuzzRun(f *testing.F) {
	f.Add(w.Module{Imports: printi, Pages: 1, Data: []byte{1}, Globals: []int64{2}, Start: 2,
		Apply:     w.DoWhile(show(w.Global(0)), w.CallIndirect(2), w.I32(0)),
		Functions: []w.Function{{Locals: "iF", Body: w.If(w.MemorySize, w.I32(8), w.I64(1), w.Store64)}},
	}.Bytes())
	compiler, interpreter := newEngine(f), newEngine(f)
	interpreter.maxEffort = -1
	f.Fuzz(func(t *testing.T, code []byte) {
		var kinds [2]fault.Kind
		for i, e := range []*Engine{compiler, interpreter} {
			h := newHost()
			_ = h.meter.Spend(limits.TransactionWork - fuelPortion)
			kinds[i], _ = fault.KindOf(h.run(e, code))
			if kinds[i] == fault.TxCPUUsageExceeded {
				return // the two run out at different places
			}
		}
		if kinds[0] != kinds[1] {
			t.Errorf("compiled: %v; interpreted: %v", kinds[0], kinds[1])
		}
	})
}
