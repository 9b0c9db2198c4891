// Package prepare checks a contract against Antelope's rules for WASM and
// rewrites it to count its own work and call depth, and to start afresh on
// every call. Type checking is left to the runtime, which the rewriting does
// not mislead: what it adds leaves the operand stack as it was, and every index
// in the original is checked here, so none can reach what was added.
package prepare

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/internal/limits"
)

// The names by which a prepared module and its host know each other.
const (
	// Entry is the exported function that resets the globals, then runs the
	// start function and apply, with apply's parameters.
	Entry = "run"
	// Fuel is the exported i64 global that counts work. The host sets it before
	// a call, with [Fill], and reads it with [Gauge].
	Fuel = "fuel"
	// HostModule and Checkpoint name the imported function that is called when
	// fuel or depth has run out. It takes the fuel and the number of frames
	// still allowed, this one included, and returns new fuel.
	HostModule = "host"
	Checkpoint = "checkpoint"
)

// PageSize is the unit of linear memory.
const PageSize = 64 << 10

// Value types, as the binary format spells them.
const (
	I32 = 0x7f
	I64 = 0x7e
	F32 = 0x7d
	F64 = 0x7c
)

// Signature is a function's type. Each byte is a value type.
type Signature struct {
	Params, Results string
}

// Import is a function that the module wants from its host.
type Import struct {
	Module, Name string
	Signature    Signature
}

// Module is a contract ready for the runtime.
type Module struct {
	// Code is the rewritten module. It has no data segments.
	Code    []byte
	Imports []Import
	// HasMemory and Pages describe linear memory at the start of a call. The
	// host fills it with Data, then zeros.
	HasMemory bool
	Pages     int
	Data      []byte
	// Parts counts the entries of its sections and its table, which make an instance slower to start.
	Parts int
	// Effort estimates the microseconds that compiling Code would take.
	Effort float64
}

const header = "\x00asm\x01\x00\x00\x00"

// Prepare checks and rewrites a module.
func Prepare(code []byte) (*Module, error) {
	if len(code) > limits.WASMCodeBytes {
		return nil, fmt.Errorf("the module has %d bytes; the limit is %d", len(code), limits.WASMCodeBytes)
	}
	if !bytes.HasPrefix(code, []byte(header)) {
		return nil, errors.New(`this is not a WASM module: it does not start with "\0asm" and version 1`)
	}
	p := &parser{reader: reader{code: code, pos: len(header), end: len(code)}, apply: -1, start: -1}
	p.sections()
	switch {
	case p.err != nil:
		return nil, p.err
	case p.out[sectionCode].count != p.out[sectionFunction].count:
		return nil, errors.New("the module declares functions that have no code")
	case p.apply < 0:
		return nil, errors.New("the module does not export a function named apply")
	case p.functions[p.apply] != applySignature:
		return nil, errors.New("apply must take three i64 and return nothing")
	}
	p.addEntry()
	p.module.Code = p.encode()
	module := p.module
	return &module, nil
}

var applySignature = Signature{Params: string([]byte{I64, I64, I64})}

// addEntry adds the checkpoint import, the two counters and the entry function.
func (p *parser) addEntry() {
	checkpointType, entryType := len(p.types), len(p.types)+1
	p.out[sectionType].add([]byte{functionType, 2, I64, I32, 1, I64})
	p.out[sectionType].add([]byte{functionType, 3, I64, I64, I64, 0})
	name := appendSized(appendSized(nil, HostModule), Checkpoint)
	p.out[sectionImport].add(appendUnsigned(append(name, externFunction), checkpointType))
	p.out[sectionFunction].add(appendUnsigned(nil, entryType))
	p.out[sectionGlobal].add([]byte{I64, 1, opI64Const, 0, opEnd})
	p.out[sectionGlobal].add([]byte{I32, 1, opI32Const, 0, opEnd})
	p.out[sectionExport].add(appendUnsigned(append(appendSized(nil, Entry), externFunction), len(p.functions)+1))
	p.out[sectionExport].add(appendUnsigned(append(appendSized(nil, Fuel), externGlobal), p.fuelGlobal()))

	body := append([]byte{0}, p.resetGlobals...)
	call := func(function int, arguments ...byte) {
		body = appendSigned(append(body, opI32Const), limits.WASMCallDepth)
		body = instruction(body, opGlobalSet, p.depthGlobal())
		body = instruction(append(body, arguments...), opCall, p.renumber(function))
	}
	if p.start >= 0 {
		call(p.start)
	}
	call(p.apply, opLocalGet, 0, opLocalGet, 1, opLocalGet, 2)
	p.out[sectionCode].add(appendSized(nil, append(body, opEnd)))
}

func (p *parser) fuelGlobal() int         { return p.globals }
func (p *parser) depthGlobal() int        { return p.globals + 1 }
func (p *parser) checkpointFunction() int { return len(p.module.Imports) }

// renumber makes room for the checkpoint, which follows the other imports.
func (p *parser) renumber(function int) int {
	if function >= p.checkpointFunction() {
		return function + 1
	}
	return function
}

// section is a section of the rewritten module.
type section struct {
	count   int
	entries []byte
}

func (s *section) add(entry []byte) {
	s.count++
	s.entries = append(s.entries, entry...)
}

func (p *parser) encode() []byte {
	b := []byte(header)
	for id, s := range p.out {
		if s.count > 0 {
			b = appendSized(append(b, byte(id)), append(appendUnsigned(nil, s.count), s.entries...))
		}
	}
	return b
}
