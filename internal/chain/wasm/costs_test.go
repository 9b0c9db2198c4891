package wasm

import (
	"errors"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func counted(t *testing.T, e *Engine, m w.Module) int64 {
	t.Helper()
	h := newHost()
	if err := h.run(e, m.Bytes()); err != nil {
		t.Fatal(err)
	}
	return h.meter.Microseconds()
}

func TestWhatCanBeSlowCountsMore(t *testing.T) {
	const most = limits.WASMPages
	load, store := w.Seq(w.I32(0), load32, w.Drop), w.Seq(w.I32(0), w.I32(0), store32)
	e := newEngine(t)
	for name, c := range map[string]struct {
		pages, grown, locals, otherCode int
		step                            w.Code
		want                            int64
	}{
		"a load from one page":      {pages: 1, step: load, want: 3 + 1},
		"a load from 16 pages":      {pages: 16, step: load, want: 3 + 24},
		"a load from the most":      {pages: most, step: load, want: 3 + 128},
		"a load from grown memory":  {pages: 1, grown: 99, step: load, want: 3 + 128},
		"a store":                   {pages: most, step: store, want: 3 + 32},
		"the host in a large one":   {pages: most, step: w.Seq(w.Call(0), w.Drop), want: 2 + 50 + 128},
		"arithmetic in a large one": {pages: most, step: w.Seq(w.I32(1), w.I32(1), add32, w.Drop), want: 4},
		"a division":                {step: w.Seq(w.I32(1), w.I32(1), w.Div32, w.Drop), want: 4 + 6},
		"a root":                    {step: w.Seq(f64(2), w.Code{0x9f}, w.Drop), want: 3 + 15},
		"a call":                    {step: w.Call(3), want: 2 + 4},
		"a call in much code":       {otherCode: 200 << 10, step: w.Call(3), want: 2 + 4 + 2*2},
		"an indirect call":          {step: w.CallIndirect(3), want: 3 + 16},
		"a br_table":                {step: w.Seq(block, w.I32(0), w.Code{0x0e, 0, 0}, endBlock), want: 3 + 8},
		"a row of ends":             {step: w.Seq(times(20, block), times(20, endBlock)), want: 20},
		"a meeting of 52 variables": {locals: 50, step: w.Seq(block, endBlock), want: 1 + 10},
	} {
		// A thousand steps count as many microseconds as one does nanoseconds.
		loop := func(step w.Code) int64 {
			return counted(t, e, w.Module{
				Imports: []w.Function{{Name: "action_data_size", Signature: ":i"}},
				Pages:   c.pages,
				Apply:   w.Seq(w.I32(int32(c.grown)), w.MemoryGrow, w.Drop, w.Call(2, w.I32(1000))),
				Functions: []w.Function{
					{Signature: "i", Locals: strings.Repeat("i", c.locals), Body: w.DoWhile(step, w.Local(0), w.I32(1), w.Sub32, tee0)},
					{},
					{Body: times(c.otherCode, w.Code{0x01})},
				},
			})
		}
		if got := loop(c.step) - loop(nil); got != c.want {
			t.Errorf("%s counts %d, want %d", name, got, c.want)
		}
	}
}

func TestGrowingPaysForANewInstance(t *testing.T) {
	e := newEngine(t)
	grow := w.Seq(w.I32(1), w.MemoryGrow, w.Drop)
	small := counted(t, e, w.Module{Apply: grow})
	large := counted(t, e, w.Module{Pages: 100, Apply: grow})
	crowded := counted(t, e, w.Module{Apply: grow, Functions: make([]w.Function, 1000)})
	if small != 142 || large-small != 2800 || crowded-small != 400 {
		t.Errorf("counted %d, %d and %d µs", small, large, crowded)
	}
}

func TestWorkIsStoppedWhileFramesReturn(t *testing.T) {
	const frames, self = 200, 2
	for name, leave := range map[string]w.Code{"end": nil, "return": w.If(w.I32(1), w.I32(7), w.Code{0x0f}), "br": w.Seq(w.I32(7), indexed(0x0c, 0))} {
		onBothRuntimes(t, func(t *testing.T, e *Engine) {
			code := w.Module{Imports: printi, Apply: show(w.Call(self, w.I32(frames)), w.Extend), Functions: []w.Function{{
				Signature: "i:i",
				Body:      w.Seq(w.If(w.Local(0), w.Call(self, w.Local(0), w.I32(1), w.Sub32), w.Drop), times(10_000, w.Code{0x01}), leave, w.I32(7)),
			}}}.Bytes()
			whole, short := newHost(), newHost()
			if err := whole.run(e, code); err != nil || whole.console.String() != "7 " {
				t.Errorf("%s: printed %q, with %v", name, &whole.console, err)
			}
			_ = short.meter.Spend(limits.TransactionWork - fuelPortion)
			if err := short.run(e, code); !errors.Is(err, fault.TxCPUUsageExceeded) || short.console.Len() > 0 {
				t.Errorf("%s: printed %q, with %v", name, &short.console, err)
			}
		})
	}
}
