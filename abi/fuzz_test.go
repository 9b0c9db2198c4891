package abi_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
)

// A generator makes up types, and values of them in the form nodeos prints.
type generator struct {
	*rand.Rand
	lines []string
}

func (g *generator) typ(depth int) (name string, value func() string) {
	switch choice := g.IntN(9); {
	case depth > 0 && choice == 0:
		inner, item := g.typ(depth - 1)
		return inner + "[]", func() string {
			items := make([]string, g.IntN(4))
			for i := range items {
				items[i] = item()
			}
			return "[" + strings.Join(items, ",") + "]"
		}
	case depth > 0 && choice == 1:
		inner, item := g.typ(depth - 1)
		return inner + "?", func() string { return []string{"null", item()}[g.IntN(2)] }
	case depth > 0 && choice <= 5:
		x, xValue := g.typ(depth - 1)
		y, yValue := g.typ(depth - 1)
		name = fmt.Sprint("t", len(g.lines))
		if choice == 2 {
			g.lines = append(g.lines, name+"|: "+x+", "+y)
			return name, func() string {
				return []string{`["` + x + `",` + xValue(), `["` + y + `",` + yValue()}[g.IntN(2)] + "]"
			}
		}
		g.lines = append(g.lines, name+"base: x "+x, name+"real<"+name+"base: y "+y, name+"="+name+"real")
		return name, func() string { return `{"x":` + xValue() + `,"y":` + yValue() + `}` }
	case choice%3 == 0:
		return "name", func() string { return `"` + antelope.Name(g.Uint64()).String() + `"` }
	case choice%3 == 1:
		return "varint32", func() string { return fmt.Sprint(int32(g.Uint32()) >> g.IntN(32)) }
	}
	return "int128", func() string { return fmt.Sprintf(`"%d%018d"`, int64(g.Uint64())|1, g.Int64N(1e18)) }
}

func TestRandomValuesRoundTrip(t *testing.T) {
	for seed := range uint64(500) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
		typ, value := g.typ(4)
		a, err := abi.Load(define(g.lines...).Append(nil))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		want := value()
		data, err := a.AppendBinary(nil, typ, []byte(want))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if got, err := a.AppendJSON(nil, typ, data, antelope.EOSIO); err != nil || string(got) != want {
			t.Fatalf("seed %d: got %s, %v; want %s", seed, got, err, want)
		}
		if _, err := a.AppendJSON(nil, typ, data[:g.IntN(len(data))], antelope.EOSIO); err == nil {
			t.Fatalf("seed %d: truncated data was read", seed)
		}
	}
}

func FuzzDef(f *testing.F) {
	f.Add(sample.Append(nil), "drawing", []byte{1, 0, 1, 2})
	f.Add(abi.Native(antelope.EOSIO).Append(nil), "transaction", make([]byte, 16))
	for _, typ := range strings.Fields("string asset symbol public_key signature float32 time_point int128 extended_asset bitset") {
		f.Add(define().Append(nil), typ, make([]byte, 70))
	}
	f.Fuzz(func(t *testing.T, raw []byte, typ string, data []byte) {
		def, err := abi.DecodeDef(raw)
		if err != nil {
			return
		}
		again, err := abi.DecodeDef(def.Append(nil))
		if err != nil || !bytes.Equal(again.Append(nil), def.Append(nil)) {
			t.Fatalf("the definition does not round trip: %v", err)
		}
		if a, err := abi.Compile(def); err == nil {
			if text, err := a.AppendJSON(nil, typ, data, antelope.EOSIO); err == nil && !json.Valid(text) {
				t.Fatalf("not JSON: %s", text)
			}
		}
	})
}

func FuzzJSON(f *testing.F) {
	a := compile(f, sample)
	f.Add("drawing", `{"shapes":[["ids",["a"]],["point",[1,"2"]]]}`)
	f.Add("wrap", `[[1,2,3],{"a":1}]`)
	f.Add("string", `"\u00e9\""`)
	f.Add("bitset", `"0110"`)
	f.Add("drawing", `{"shapes":[["point",{"x":1,"y":2,"z":[{}]}]],"shapes":0}`)
	f.Fuzz(func(t *testing.T, typ, text string) {
		a.Ignored(typ, []byte(text))
		data, err := a.AppendBinary(nil, typ, []byte(text))
		if err != nil {
			return
		}
		if out, err := a.AppendJSON(nil, typ, data, antelope.EOSIO); !json.Valid([]byte(text)) || err == nil && !json.Valid(out) {
			t.Fatalf("%s became %s", text, out)
		}
	})
}
