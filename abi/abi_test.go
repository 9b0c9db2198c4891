package abi_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// define reads lines such as "point<base: x int8, y int8", "shape|: point, int8" and "id=name".
func define(lines ...string) *abi.Def {
	def := &abi.Def{Version: "eosio::abi/1.2"}
	for _, line := range lines {
		if name, typ, ok := strings.Cut(line, "="); ok {
			def.Types = append(def.Types, abi.Alias{NewTypeName: name, Type: typ})
			continue
		}
		head, body, _ := strings.Cut(line, ": ")
		if name, ok := strings.CutSuffix(head, "|"); ok {
			def.Variants = append(def.Variants, abi.Variant{Name: name, Types: strings.Split(body, ", ")})
			continue
		}
		var s abi.Struct
		s.Name, s.Base, _ = strings.Cut(head, "<")
		for f := range strings.SplitSeq(body, ", ") {
			if name, typ, ok := strings.Cut(f, " "); ok {
				s.Fields = append(s.Fields, abi.Field{Name: name, Type: typ})
			}
		}
		def.Structs = append(def.Structs, s)
	}
	return def
}

func compile(t testing.TB, def *abi.Def) *abi.ABI {
	t.Helper()
	a, err := abi.Compile(def)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

var sample = define("id=name", "ids=id[]", "point: x int8, y int8", "solid<point: z int8", "shape|: point, int8, ids",
	"grown: a uint8, b uint8$, c uint8$", "wrap: first grown, last grown", "maybe: a uint8?, b uint8",
	"empty", "chain: next chain?", "drawing: shapes shape[]")

const devKey = "6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV"

func TestValues(t *testing.T) {
	a := compile(t, sample)
	for _, c := range []struct{ typ, in, hex, out string }{
		{"bool", `true`, "01", `1`},
		{"bool", `"false"`, "00", `0`},
		{"int8", `"-128"`, "80", `-128`},
		{"uint16", `2.0`, "0200", `2`},
		{"uint64", `4294967295`, "ffffffff00000000", ``},
		{"uint64", `4294967296`, "0000000001000000", `"4294967296"`},
		{"int64", `"-4294967297"`, "fffffffffeffffff", `-4294967297`},
		{"int128", `-2`, "feffffffffffffffffffffffffffffff", `"-2"`},
		{"uint128", `"0x0102"`, "02010000000000000000000000000000", `"258"`},
		{"varint32", `-2147483648`, "ffffffff0f", ``},
		{"varuint32", `300`, "ac02", ``},
		{"float32", `0.1`, "cdcccc3d", `"0.10000000149011612"`},
		{"float64", `"-inf"`, "000000000000f0ff", ``},
		{"float128", `"0x0000000000000000000000000000ff3f"`, "0000000000000000000000000000ff3f", ``},
		{"string", `"a\"\\\n\b\u007f\u0085é<"`, "0b61225c0a087fc285c3a93c", `"a\"\\\n\u0008\u007f\u0085é<"`},
		{"string", `12`, "023132", `"12"`},
		{"bytes", `"00FF"`, "0200ff", `"00ff"`},
		{"bitset", `""`, "00", ``},
		{"bitset", `"110"`, "0306", ``},
		{"bitset?[]", `["0100000001"]`, "01010a0101", ``},
		{"name", `12345`, "0000000080428608", `"12345"`},
		{"symbol", `"0,"`, "0000000000000000", ``},
		{"symbol_code", `"EOS"`, "454f530000000000", ``},
		{"extended_asset", `["1.0 A","a"]`, "0a0000000000000001410000000000000000000000000030", `{"quantity":"1.0 A","contract":"a"}`},
		{"time_point_sec", `"1970-01-01T00:00:01"`, "01000000", ``},
		{"ids", `["a"]`, "010000000000000030", ``},
		{"uint8[2][]", `[[1,2]]`, "010102", ``},
		{"uint8?[]", `[null,7]`, "02000107", ``},
		{"point", ` [ 1 , 2 ] `, "0102", `{"x":1,"y":2}`},
		{"solid", `{"z":3,"extra":{"x":[9]},"\u0079":2,"x":1}`, "010203", `{"x":1,"y":2,"z":3}`},
		{"shape", `["int8",5]`, "0105", ``},
		{"grown", `{"a":1}`, "01", ``},
		{"grown", `[1,2]`, "0102", `{"a":1,"b":2}`},
		{"maybe", `{"b":1}`, "0001", `{"a":null,"b":1}`},
		{"point", `{` + strings.Repeat(`"pad":0,`, 40) + `"y":2,"x":1,"x":3}`, "0102", `{"x":1,"y":2}`},
	} {
		data, err := a.AppendBinary([]byte{0xee}, c.typ, []byte(c.in))
		if got := hex.EncodeToString(data); err != nil || got != "ee"+c.hex {
			t.Errorf("%s %s packs to %s, %v; want ee%s", c.typ, c.in, got, err, c.hex)
			continue
		}
		if c.out == "" {
			c.out = c.in
		}
		if text, err := a.AppendJSON([]byte("="), c.typ, data[1:], antelope.EOSIO); err != nil || string(text) != "="+c.out {
			t.Errorf("%s %s prints as %s, %v; want =%s", c.typ, c.hex, text, err, c.out)
		}
	}
}

func TestKeysFollowTheDialect(t *testing.T) {
	a, key := compile(t, sample), antelope.DevelopmentKey().Public()
	for dialect, want := range map[antelope.Dialect]string{antelope.EOSIO: "EOS" + devKey, antelope.Wire: "SYS" + devKey, antelope.Proton: key.String()} {
		if got, err := a.AppendJSON(nil, "public_key", key.Append(nil), dialect); err != nil || string(got) != `"`+want+`"` {
			t.Errorf("%s: got %s, %v", dialect, got, err)
		}
	}
}

func TestBytesThatAreNotTextAreDropped(t *testing.T) {
	got, err := compile(t, sample).AppendJSON(nil, "string", []byte("\x07a\xff\ufffd\xc3b"), antelope.EOSIO)
	if err != nil || string(got) != "\"a\ufffdb\"" {
		t.Errorf("got %q, %v", got, err)
	}
}

func wantError(t *testing.T, out []byte, err error, kind fault.Kind, path, text string) {
	t.Helper()
	e, ok := errors.AsType[*abi.Error](err)
	if !ok || !strings.HasPrefix(e.Path, path) || !errors.Is(err, kind) || !strings.Contains(err.Error(), text) || string(out) != "kept" {
		t.Errorf("got %.20q, %.200v; want a %s at %s saying %q", out, err, kind, path, text)
	}
}

func TestBadJSON(t *testing.T) {
	a := compile(t, sample)
	for _, c := range []struct{ typ, in, path, text string }{
		{"drawing", `{"shapes":[["int8",1],["point",{"x":1,"y":128}]]}`, "drawing.shapes[1]<point>.y", "-128 to 127"},
		{"point", `{"x":1}`, "point.y", "missing"},
		{"point", `[1]`, "point.y", "missing"},
		{"point", `[1,2,3]`, "point", "3 values for 2 fields"},
		{"point", `{"x":null,"y":1}`, "point.x", "expected int8, found null"},
		{"point", `"0102"`, "point", "found a string"},
		{"solid", `[1,2,3]`, "solid", "base"},
		{"uint8", `1.5`, "uint8", "whole number"},
		{"uint128", `"-1"`, "uint128", "128-bit"},
		{"float32", `1e39`, "float32", "fits"},
		{"checksum160", `"00"`, "checksum160", "40 hexadecimal"},
		{"uint8[2]", `[1]`, "uint8[2]", "2 items"},
		{"shape", `["line",1]`, "shape", "point, int8, ids"},
		{"shape", `5`, "shape", `["type", value]`},
		{"grown", `{"a":1,"c":3}`, "grown.b", "left out only"},
		{"wrap", `{"first":{"a":1},"last":{"a":1}}`, "wrap.first.b", "missing"},
		{"grown[]", `[{"a":1}]`, "grown[][0].b", "missing"},
		{"string", `"` + strings.Repeat("x", 1<<20) + `"`, "string", "over 1048576 bytes"},
	} {
		out, err := a.AppendBinary([]byte("kept"), c.typ, []byte(c.in))
		wantError(t, out, err, fault.Pack, c.path, c.text)
	}
}

func TestBadBinary(t *testing.T) {
	a := compile(t, sample)
	for _, c := range []struct{ typ, hex, path, text string }{
		{"drawing", "02010500" + "01", "drawing.shapes[1]<point>.y", "ends before"},
		{"shape", "03", "shape", "not a valid tag"},
		{"uint32", "01", "uint32", "too early"},
		{"ids", "ffffffff0f", "ids", "does not fit"},
		{"string", "ffffffff0f", "string", "does not fit"},
		{"empty", "", "empty", "no field"},
		{"empty[]", "ffffffff0f00", "empty[]", "does not fit"},
		{"empty[2000000000]", "00", "empty[2000000000][0]", "no field"},
		{"symbol", "0461000000000000", "symbol", "not a valid symbol"},
		{"asset", "00000000000000400441000000000000", "asset", "too large"},
	} {
		data, _ := hex.DecodeString(c.hex)
		out, err := a.AppendJSON([]byte("kept"), c.typ, data, antelope.EOSIO)
		wantError(t, out, err, fault.Unpack, c.path, c.text)
	}
}

func TestNesting(t *testing.T) {
	a := compile(t, sample)
	// Each link is a struct (two levels) and an optional (one), from level 2.
	links := func(n int) []byte { return append(bytes.Repeat([]byte{1}, n-1), 0) }
	if _, err := a.AppendJSON(nil, "chain", links(10), antelope.EOSIO); err != nil {
		t.Error(err)
	}
	out, err := a.AppendJSON([]byte("kept"), "chain", links(11), antelope.EOSIO)
	wantError(t, out, err, fault.ABIRecursionDepth, "chain.next.next", "nests")
	out, err = a.AppendBinary([]byte("kept"), "chain", []byte(strings.Repeat("[", 500)+"null"+strings.Repeat("]", 500)))
	wantError(t, out, err, fault.ABIRecursionDepth, "chain.next.next", "nests")
	out, err = compile(t, define("loop: self loop")).AppendJSON([]byte("kept"), "loop", []byte{0}, antelope.EOSIO)
	wantError(t, out, err, fault.ABIRecursionDepth, "loop.self.self", "nests")
}

func TestSmallInputsCannotCostMuch(t *testing.T) {
	a := compile(t, define("long: "+strings.Repeat("x", 100_000)+" uint8?"))
	out, err := a.AppendJSON([]byte("kept"), "long[]", append([]byte{100}, make([]byte, 100)...), antelope.EOSIO)
	wantError(t, out, err, fault.Unpack, "long[][0]", "too much")
	out, err = a.AppendBinary([]byte("kept"), "long[]", []byte("["+strings.Repeat("{},", 1000)+"{}]"))
	wantError(t, out, err, fault.Pack, "long[]", "parts")
}

func TestCompileRefuses(t *testing.T) {
	change := func(edit func(*abi.Def)) *abi.Def { d := define("a: x int8"); edit(d); return d }
	for want, def := range map[string]*abi.Def{
		"version":                             change(func(d *abi.Def) { d.Version = "eosio::abi/2.0" }),
		`action "" twice`:                     change(func(d *abi.Def) { d.Actions = []abi.Action{{Type: "a"}, {Type: "a"}} }),
		`error code "0" twice`:                change(func(d *abi.Def) { d.ErrorMessages = make([]abi.ErrorMessage, 2) }),
		`table : the ABI has no type "b"`:     change(func(d *abi.Def) { d.Tables = []abi.Table{{Type: "b"}} }),
		`struct "a" twice`:                    define("a", "a"),
		`variant "v" twice`:                   define("v|: int8", "v|: int8"),
		`type "name" twice`:                   define("name=uint64"),
		"defined by itself":                   define("a=b[]", "b=a"),
		"its own base":                        define("a<b", "b<a"),
		"is not a struct":                     define("a<name"),
		`field a.x: the ABI has no type "\a"`: define("a: x \a[]"),
		`variant v: the ABI has no type "b"`:  define("v|: b"),
	} {
		if _, err := abi.Compile(def); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDefForms(t *testing.T) {
	const text = `{"version":"eosio::abi/1.2","types":[],"structs":[{"name":"s","base":"","fields":[]}],"actions":[],` +
		`"tables":[{"name":"t","index_type":"i64","key_names":[],"key_types":["k"],"type":"s"}],"ricardian_clauses":[{"id":"i","body":"b"}],` +
		`"error_messages":[{"error_code":"4294967296","error_msg":"m"}],"abi_extensions":[[1,"ff"]],"variants":[],"action_results":[]}`
	var def abi.Def
	if err := json.Unmarshal([]byte(text), &def); err != nil {
		t.Fatal(err)
	}
	data := def.Append(nil)
	for cut := range 3 { // versions 1.2, 1.1 and 1.0
		back, err := abi.DecodeDef(data[:len(data)-cut])
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := json.Marshal(back); string(got) != text {
			t.Errorf("got %s", got)
		}
	}
	if _, err := abi.DecodeDef(data[:len(data)-3]); err == nil {
		t.Error("a truncated ABI was read")
	}
}

func TestNativeAgreesWithTheTypedPayloads(t *testing.T) {
	a := compile(t, abi.Native(antelope.Wire))
	auth := antelope.KeyAuthority(antelope.DevelopmentKey().Public())
	auth.Accounts = []antelope.LevelWeight{{Level: antelope.MustLevel("a@b"), Weight: 2}}
	auth.Waits = []antelope.WaitWeight{{Seconds: 3, Weight: 4}}
	for _, v := range []antelope.Native{
		&antelope.NewAccount{Creator: 1, Name: 2, Owner: auth, Active: auth},
		&antelope.UpdateAuth{Account: 1, Permission: 2, Parent: 3, Authority: auth},
		&antelope.DeleteAuth{Account: 1, Permission: 2},
		&antelope.LinkAuth{Account: 1, Contract: 2, Action: 3, Permission: 4},
		&antelope.UnlinkAuth{Account: 1, Contract: 2, Action: 3},
		&antelope.CancelDelay{Level: antelope.MustLevel("a@b"), ID: antelope.Checksum256{1}},
		&antelope.SetCode{Account: 1, VMType: 2, VMVersion: 3, Code: []byte{4}},
		&antelope.SetABI{Account: 1, ABI: []byte{2}},
	} {
		typ, _ := a.Action(v.ActionName())
		want, _ := json.Marshal(v)
		if got, err := a.AppendJSON(nil, typ, v.Append(nil), antelope.Proton); err != nil || !bytes.Equal(got, want) {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}

func Example() {
	token, err := abi.Compile(&abi.Def{
		Version: "eosio::abi/1.2",
		Structs: []abi.Struct{{Name: "burn", Fields: []abi.Field{{Name: "owner", Type: "name"}, {Name: "amounts", Type: "asset[]"}}}},
	})
	if err != nil {
		panic(err)
	}
	data, _ := token.AppendBinary(nil, "burn", []byte(`["alice", ["1.5000 EOS"]]`))
	text, _ := token.AppendJSON(nil, "burn", data, antelope.EOSIO)
	fmt.Printf("%x\n%s\n", data, text)

	_, err = token.AppendBinary(nil, "burn", []byte(`{"owner": "alice", "amounts": [null]}`))
	fmt.Println(err)
	// Output:
	// 0000000000855c3401983a00000000000004454f5300000000
	// {"owner":"alice","amounts":["1.5000 EOS"]}
	// burn.amounts[0]: expected asset, found null
}

func BenchmarkTransfer(b *testing.B) {
	a := compile(b, define("transfer: from name, to name, quantity asset, memo string"))
	text := []byte(`{"from":"alice","to":"bob","quantity":"1.0000 EOS","memo":"for the tickets"}`)
	data, _ := a.AppendBinary(nil, "transfer", text)
	buffer := make([]byte, 0, 256)
	b.Run("ToJSON", func(b *testing.B) {
		for b.Loop() {
			_, _ = a.AppendJSON(buffer, "transfer", data, antelope.EOSIO)
		}
	})
	b.Run("ToBinary", func(b *testing.B) {
		for b.Loop() {
			_, _ = a.AppendBinary(buffer, "transfer", text)
		}
	})
}

func TestBitset(t *testing.T) {
	a := compile(t, sample)
	if text, err := a.AppendJSON(nil, "bitset", []byte{2, 0xfe}, antelope.EOSIO); string(text) != `"10"` {
		t.Errorf("unused bits show: %s, %v", text, err)
	}
	for _, short := range [][]byte{{9, 1}, {0xff, 0xff, 0xff, 0xff, 0x0f}} {
		if text, err := a.AppendJSON(nil, "bitset", short, antelope.EOSIO); err == nil {
			t.Errorf("%x was read as %s", short, text)
		}
	}
	if data, err := a.AppendBinary(nil, "bitset", []byte(`"012"`)); err == nil {
		t.Errorf("012 was packed as %x", data)
	}
	for _, own := range []string{"bitset=uint8[]", "bitset: word uint16"} {
		data, err := compile(t, define(own)).AppendBinary(nil, "bitset", []byte(`[1]`))
		if err != nil || len(data) != 2 {
			t.Errorf("%s: %x, %v", own, data, err)
		}
	}
}

func TestIgnored(t *testing.T) {
	a := compile(t, sample)
	for _, c := range []struct{ typ, in, want string }{
		{"solid", `{"x":1,"y":2,"z":3}`, ""},
		{"solid", `{"w":{"v":1},"x":1,"y":2,"z":3,"x":4}`, "w x"},
		{"drawing", `[[["int8",1],["point",{"x":1,"y":2,"z":3}]]]`, "[0][1][1].z"},
		{"chain", `{"next":{"next":null,"nxet":1}}`, "next.nxet"},
		{"extended_asset", `{"quantity":"1 A","contract":"a","\u001b":0}`, `\x1b`},
		{"grown", `{"a":1,"c":3}`, ""}, // an error, as c follows an extension that is left out
	} {
		if got := strings.Join(a.Ignored(c.typ, []byte(c.in)), " "); got != c.want {
			t.Errorf("%s: %q, want %q", c.in, got, c.want)
		}
	}
}
