// Package wasmtest assembles small contracts for tests.
package wasmtest

import (
	"encoding/binary"
	"slices"
	"strings"
)

// Code is a run of instructions.
type Code = []byte

// Function is a function of a Module, or an import if it has a Name. A Signature
// lists parameters, then the result after a colon: i for i32, I for i64, f for
// f32 and F for f64. Locals uses the same letters.
type Function struct {
	Name      string
	Signature string
	Locals    string
	Body      Code
}

// Module is a contract. Its functions are numbered Imports first, then apply,
// then Functions; each has a type of the same number, and that place in the table.
type Module struct {
	Imports   []Function
	Apply     Code
	Functions []Function
	// Pages is the first size of memory. There is no memory if it is negative.
	Pages int
	// Data lies at address 0.
	Data []byte
	// Globals are the first values of mutable i64 globals.
	Globals []int64
	// Start is the number of the start function, unless it is 0.
	Start int
}

// Instructions without operands.
var (
	Unreachable = Code{0x00}
	Drop        = Code{0x1a}
	Load64      = Code{0x29, 0, 0}
	Store64     = Code{0x37, 0, 0}
	MemorySize  = Code{0x3f, 0}
	MemoryGrow  = Code{0x40, 0}
	Equal64     = Code{0x51}
	Sub32       = Code{0x6b}
	Div32       = Code{0x6d}
	Add64       = Code{0x7c}
	Extend      = Code{0xac}
)

// Seq joins instructions.
func Seq(parts ...Code) Code { return slices.Concat(parts...) }

// I32 pushes a constant.
func I32(n int32) Code { return signed(Code{0x41}, int64(n)) }

// I64 pushes a constant.
func I64(n int64) Code { return signed(Code{0x42}, n) }

// Call pushes the arguments and calls a function.
func Call(function int, arguments ...Code) Code { return Seq(Seq(arguments...), op(0x10, function)) }

// CallIndirect is Call through the table.
func CallIndirect(function int, arguments ...Code) Code {
	return Seq(Seq(arguments...), I32(int32(function)), op(0x11, function), Code{0})
}

// Local pushes a parameter or local.
func Local(n int) Code { return op(0x20, n) }

// SetLocal stores value in a parameter or local.
func SetLocal(n int, value ...Code) Code { return Seq(Seq(value...), op(0x21, n)) }

// Global pushes a global.
func Global(n int) Code { return op(0x23, n) }

// SetGlobal stores value in a global.
func SetGlobal(n int, value ...Code) Code { return Seq(Seq(value...), op(0x24, n)) }

// If runs body if the i32 that condition pushes is not 0.
func If(condition Code, body ...Code) Code {
	return Seq(condition, Code{0x04, 0x40}, Seq(body...), Code{0x0b})
}

// DoWhile runs body, and again as long as the i32 that it pushes is not 0.
func DoWhile(body ...Code) Code { return Seq(Code{0x03, 0x40}, Seq(body...), Code{0x0d, 0, 0x0b}) }

// Forwarder is a contract that sends the data of each of its own actions, a
// packed action, inline.
func Forwarder() []byte {
	return Module{
		Imports: []Function{{Name: "read_action_data", Signature: "ii:i"}, {Name: "send_inline", Signature: "ii"}},
		Pages:   1,
		Apply:   If(Seq(Local(0), Local(1), Equal64), Call(1, I32(0), Call(0, I32(0), I32(8191)))),
	}.Bytes()
}

// Bytes is the module in binary form.
func (m Module) Bytes() []byte {
	var sections [12][]Code
	add := func(id int, entry ...Code) { sections[id] = append(sections[id], Seq(entry...)) }
	var table []Code
	for i, f := range slices.Concat(m.Imports, []Function{{Signature: "III", Body: m.Apply}}, m.Functions) {
		params, results, _ := strings.Cut(f.Signature, ":")
		add(1, Code{0x60}, sized(types(params)), sized(types(results)))
		table = append(table, number(i))
		if i < len(m.Imports) {
			add(2, sized(Code("env")), sized(Code(f.Name)), op(0, i))
			continue
		}
		var locals []Code
		for _, t := range types(f.Locals) {
			locals = append(locals, Code{1, t})
		}
		add(3, number(i))
		add(10, sized(Seq(list(locals), f.Body, Code{0x0b})))
	}
	add(4, Code{0x70}, op(0, len(table)))
	add(9, Code{0}, I32(0), Code{0x0b}, list(table))
	if m.Pages >= 0 {
		add(5, op(0, m.Pages))
	}
	for _, value := range m.Globals {
		add(6, types("I"), Code{1}, I64(value), Code{0x0b})
	}
	add(7, sized(Code("apply")), op(0, len(m.Imports)))
	if m.Data != nil {
		add(11, Code{0}, I32(0), Code{0x0b}, sized(m.Data))
	}
	b := Code("\x00asm\x01\x00\x00\x00")
	for id, entries := range sections {
		if id == 8 && m.Start != 0 {
			b = Seq(b, Code{8}, sized(number(m.Start)))
		} else if entries != nil {
			b = Seq(b, Code{byte(id)}, sized(list(entries)))
		}
	}
	return b
}

func types(letters string) Code {
	return Code(strings.NewReplacer("i", "\x7f", "I", "\x7e", "f", "\x7d", "F", "\x7c").Replace(letters))
}

func number(n int) Code        { return binary.AppendUvarint(nil, uint64(n)) }
func op(code byte, n int) Code { return Seq(Code{code}, number(n)) }
func sized(content Code) Code  { return Seq(number(len(content)), content) }
func list(entries []Code) Code { return Seq(number(len(entries)), Seq(entries...)) }

func signed(b Code, n int64) Code {
	for ; n >= 0x40 || n < -0x40; n >>= 7 {
		b = append(b, byte(n)|0x80)
	}
	return append(b, byte(n)&0x7f)
}
