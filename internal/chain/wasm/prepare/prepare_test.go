package prepare_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/chain/wasm/prepare"
	"github.com/topi-auth/topi/internal/limits"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func TestLimitsAtTheirEdges(t *testing.T) {
	for _, test := range []struct {
		refusal string
		limit   int
		module  func(n int) w.Module
	}{
		{"pages of memory", limits.WASMPages, func(n int) w.Module { return w.Module{Pages: n} }},
		{"memory bytes", limits.WASMDataBytes, func(n int) w.Module { return w.Module{Pages: 2, Data: make([]byte, n)} }},
		{"mutable globals", limits.WASMGlobalBytes / 8, func(n int) w.Module { return w.Module{Globals: make([]int64, n)} }},
		{"table entries", limits.WASMTableEntries, func(n int) w.Module { return w.Module{Functions: make([]w.Function, n-1)} }},
		{"parameters and locals", limits.WASMLocalBytes / 8, func(n int) w.Module {
			return w.Module{Functions: []w.Function{{Signature: "F", Locals: strings.Repeat("I", n-1)}}}
		}},
		{"bytes in a name", limits.WASMSymbolBytes, func(n int) w.Module {
			return w.Module{Imports: []w.Function{{Name: strings.Repeat("a", n)}}}
		}},
		{"blocks nest", limits.WASMNesting, func(n int) w.Module {
			return w.Module{Apply: w.Seq(bytes.Repeat(w.Code{0x02, 0x40}, n-1), bytes.Repeat(w.Code{0x0b}, n-1))}
		}},
	} {
		if _, err := prepare.Prepare(test.module(test.limit).Bytes()); err != nil {
			t.Errorf("%s at the limit: %v", test.refusal, err)
		}
		wantRefusal(t, test.module(test.limit+1).Bytes(), test.refusal)
	}
}

func wantRefusal(t *testing.T, code []byte, want string) {
	t.Helper()
	if _, err := prepare.Prepare(code); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// The first index past a module's own is that of something which Prepare adds.
func TestCodeCannotReachTheCounters(t *testing.T) {
	for want, body := range map[string]w.Code{
		"global 0 does not exist":   w.SetGlobal(0, w.I64(1<<62)),
		"local 3 does not exist":    w.SetLocal(3, w.I32(1000)),
		"function 1 does not exist": w.Call(1),
		"type 1 does not exist":     w.CallIndirect(1),
		"label 1 does not exist":    {0x0c, 1},
	} {
		wantRefusal(t, w.Module{Apply: body}.Bytes(), want)
	}
}

func TestMalformedModules(t *testing.T) {
	good := w.Module{Pages: 1}.Bytes()
	for want, code := range map[string][]byte{
		"not a WASM module":          []byte("hello"),
		"the limit is 20971520":      make([]byte, limits.WASMCodeBytes+1),
		"ends too soon (at byte":     good[:len(good)-1],
		"does not export":            bytes.Replace(good, []byte("apply"), []byte("start"), 1),
		"apply must take":            bytes.Replace(good, []byte{0x7e, 0x7e, 0x7e}, []byte{0x7e, 0x7e, 0x7f}, 1),
		"repeated or out of order":   append(slices.Clone(good), 1, 1, 0),
		"0xfc is not part of":        w.Module{Apply: w.Code{0xfc, 0x0a, 0, 0}}.Bytes(),
		"left over in a function":    w.Module{Apply: w.Code{0x0b}}.Bytes(),
		"start function must take":   w.Module{Start: 1, Functions: []w.Function{{Signature: "i"}}}.Bytes(),
		"not lie within its first 0": w.Module{Data: []byte{1}}.Bytes(),
	} {
		wantRefusal(t, code, want)
	}
}

func FuzzPrepare(f *testing.F) {
	f.Add(w.Forwarder())
	f.Add(w.Module{Pages: 1, Data: []byte{1}, Globals: []int64{1}, Start: 1, Functions: []w.Function{{Locals: "i", Body: w.DoWhile(w.Local(0))}}}.Bytes())
	f.Fuzz(func(t *testing.T, code []byte) {
		m, err := prepare.Prepare(code)
		if err == nil && (len(m.Code) > 200+20*len(code) || len(m.Data) > m.Pages*prepare.PageSize) {
			t.Errorf("%d bytes became %d, with %d of data in %d pages", len(code), len(m.Code), len(m.Data), m.Pages)
		}
	})
}
