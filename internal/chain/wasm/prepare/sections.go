package prepare

import (
	"encoding/binary"

	"github.com/topi-auth/topi/internal/limits"
)

const (
	sectionCustom = iota
	sectionType
	sectionImport
	sectionFunction
	sectionTable
	sectionMemory
	sectionGlobal
	sectionExport
	sectionStart
	sectionElement
	sectionCode
	sectionData
)

const (
	externFunction = iota
	externTable
	externMemory
	externGlobal
)

const (
	functionType      = 0x60
	functionReference = 0x70
)

// parser reads the original module and collects the rewritten one in out.
type parser struct {
	reader
	module Module
	out    [sectionData]section

	types        []Signature
	functions    []Signature // imports first
	globals      int
	globalBytes  int
	resetGlobals []byte // code that gives each mutable global its first value
	tableSize    int
	distance     int // the cost of jumping about in this much code
	apply, start int // function indexes, or -1
}

func (p *parser) sections() {
	entry := [...]func(){
		sectionType: p.readType, sectionImport: p.readImport, sectionFunction: p.readFunction,
		sectionTable: p.readTable, sectionMemory: p.readMemory, sectionGlobal: p.readGlobal,
		sectionExport: p.readExport, sectionElement: p.readElement, sectionCode: p.readCode,
		sectionData: p.readData,
	}
	for last := byte(0); p.more(); {
		id := p.byte()
		switch {
		case id == sectionCustom:
			p.take(p.u32())
			continue
		case id > sectionData:
			p.failf("section %d %s", id, notVersion1)
			return
		case id <= last:
			p.failf("section %d is repeated or out of order", id)
		}
		last = id
		p.sized("a section", func() {
			if id == sectionStart {
				p.readStart()
				return
			}
			for n := p.atMost(limits.WASMSectionEntries, "entries in a section"); n > 0 && p.err == nil; n-- {
				start := p.pos
				entry[id]()
				p.module.Parts++
				if id <= sectionTable || id == sectionGlobal {
					p.out[id].add(p.code[start:p.pos])
				}
			}
		})
	}
}

const notVersion1 = "is not part of WebAssembly 1.0, which Antelope requires (with clang, use -mcpu=mvp)"

func (p *parser) valueType() byte {
	t := p.byte()
	if valueSize[t] == 0 {
		p.failf("type 0x%02x %s", t, notVersion1)
	}
	return t
}

// valueSize is each value type's size in bytes.
var valueSize = [256]int{I32: 4, F32: 4, I64: 8, F64: 8}

func (p *parser) valueTypes(limit int, what string) string {
	types := make([]byte, p.atMost(limit, what))
	for i := range types {
		types[i] = p.valueType()
	}
	return string(types)
}

func (p *parser) readType() {
	if p.byte() != functionType {
		p.failf("a type is not a function type")
	}
	p.types = append(p.types, Signature{
		Params:  p.valueTypes(limits.WASMLocalBytes/4, "parameters"),
		Results: p.valueTypes(1, "results"),
	})
}

func (p *parser) symbol() string {
	return string(p.take(uint32(p.atMost(limits.WASMSymbolBytes, "bytes in a name"))))
}

func (p *parser) readImport() {
	module, name := p.symbol(), p.symbol()
	if p.byte() != externFunction {
		p.failf("import %q is not a function; a contract defines its own memory, table and globals", module+"."+name)
	}
	p.readFunction()
	if p.err == nil {
		p.module.Imports = append(p.module.Imports, Import{module, name, p.functions[len(p.functions)-1]})
	}
}

func (p *parser) readFunction() {
	t := p.index(len(p.types), "type")
	if p.err == nil {
		p.functions = append(p.functions, p.types[t])
	}
}

// sizeRange reads a first and a greatest size, and cuts the latter to limit.
func (p *parser) sizeRange(limit int, what string) (first, greatest int) {
	bounded := p.index(2, "kind of size") == 1
	first, greatest = p.atMost(limit, what), limit
	if bounded {
		greatest = int(min(p.u32(), uint32(limit)))
	}
	if greatest < first {
		p.failf("%d %s is more than the declared maximum", first, what)
	}
	return first, greatest
}

func (p *parser) readTable() {
	if p.byte() != functionReference || p.out[sectionTable].count > 0 {
		p.failf("this table %s", notVersion1)
	}
	p.tableSize, _ = p.sizeRange(limits.WASMTableEntries, "table entries")
}

func (p *parser) readMemory() {
	if p.module.HasMemory {
		p.failf("a second memory %s", notVersion1)
	}
	first, greatest := p.sizeRange(limits.WASMPages, "pages of memory")
	p.module.HasMemory, p.module.Pages = true, first
	p.out[sectionMemory].add(appendUnsigned(appendUnsigned([]byte{1}, first), greatest))
}

func (p *parser) readGlobal() {
	size := valueSize[p.valueType()]
	mutable := p.index(2, "kind of global") == 1
	start := p.pos
	if !p.constant(p.byte()) {
		p.failf("a global's first value is not a constant")
	}
	if mutable {
		p.resetGlobals = instruction(append(p.resetGlobals, p.code[start:p.pos]...), opGlobalSet, p.globals)
		p.globalBytes += size
		if p.globalBytes > limits.WASMGlobalBytes {
			p.failf("mutable globals take more than %d bytes", limits.WASMGlobalBytes)
		}
	}
	p.endOfConstant()
	p.globals++
}

// constant skips the value of a constant instruction, if op is one.
func (p *parser) constant(op byte) bool {
	switch op {
	case opI32Const:
		p.number(5)
	case opI64Const:
		p.number(10)
	case opF32Const:
		p.take(4)
	case opF64Const:
		p.take(8)
	default:
		return false
	}
	return true
}

func (p *parser) endOfConstant() {
	if p.byte() != opEnd {
		p.failf("a constant expression has more than one instruction")
	}
}

func (p *parser) readExport() {
	name := p.symbol()
	switch p.byte() {
	case externFunction:
		function := p.index(len(p.functions), "function")
		if name == "apply" {
			p.apply = function
		}
	case externTable:
		p.index(p.out[sectionTable].count, "table")
	case externMemory:
		p.index(p.out[sectionMemory].count, "memory")
	case externGlobal:
		p.index(p.globals, "global")
	default:
		p.failf("export %q %s", name, notVersion1)
	}
}

func (p *parser) readStart() {
	p.start = p.index(len(p.functions), "function")
	if p.err == nil && p.functions[p.start] != (Signature{}) {
		p.failf("the start function must take and return nothing")
	}
}

// segment reads where a segment starts and how long it is, and checks that it
// ends within size.
func (p *parser) segment(targets, size int, what string) (offset, length int) {
	if p.u32() != 0 || targets == 0 || p.byte() != opI32Const {
		p.failf("a segment of %s must have a constant offset into the module's own", what)
	}
	digits := p.number(5)
	start, _ := binary.Uvarint(digits)
	negative := len(digits) > 0 && digits[len(digits)-1]&0x40 != 0
	p.endOfConstant()
	n := uint64(p.u32())
	if negative || start+n > uint64(size) {
		p.failf("a segment of %s does not lie within its first %d", what, size)
		return 0, 0
	}
	return int(start), int(n)
}

func (p *parser) readElement() {
	offset, length := p.segment(p.out[sectionTable].count, p.tableSize, "table entries")
	entry := appendUnsigned(append(appendSigned([]byte{0, opI32Const}, int64(offset)), opEnd), length)
	for range length {
		entry = appendUnsigned(entry, p.renumber(p.index(len(p.functions), "function")))
	}
	p.out[sectionElement].add(entry)
	p.module.Parts += length
}

func (p *parser) readData() {
	size := min(p.module.Pages*PageSize, limits.WASMDataBytes)
	offset, length := p.segment(p.out[sectionMemory].count, size, "memory bytes")
	if missing := offset + length - len(p.module.Data); missing > 0 {
		p.module.Data = append(p.module.Data, make([]byte, missing)...)
	}
	copy(p.module.Data[offset:], p.take(uint32(length)))
}
