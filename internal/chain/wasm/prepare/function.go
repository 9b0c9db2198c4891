package prepare

import "github.com/topi-auth/topi/internal/limits"

const (
	opUnreachable  = 0x00
	opNop          = 0x01
	opBlock        = 0x02
	opLoop         = 0x03
	opIf           = 0x04
	opElse         = 0x05
	opEnd          = 0x0b
	opBr           = 0x0c
	opBrIf         = 0x0d
	opBrTable      = 0x0e
	opReturn       = 0x0f
	opCall         = 0x10
	opCallIndirect = 0x11
	opDrop         = 0x1a
	opSelect       = 0x1b
	opLocalGet     = 0x20
	opLocalSet     = 0x21
	opLocalTee     = 0x22
	opGlobalGet    = 0x23
	opGlobalSet    = 0x24
	opFirstLoad    = 0x28
	opFirstStore   = 0x36
	opLastStore    = 0x3e
	opMemorySize   = 0x3f
	opMemoryGrow   = 0x40
	opI32Const     = 0x41
	opI64Const     = 0x42
	opF32Const     = 0x43
	opF64Const     = 0x44
	opI32Eqz       = 0x45
	opI64LtS       = 0x53
	opI32Sub       = 0x6b
	opI32Or        = 0x72
	opI64Sub       = 0x7d
	opLastNumeric  = 0xbf

	emptyBlock = 0x40
)

// longFunction is the size in bytes from which fuel is also tested on leaving.
// Without that, every open frame could run the rest of its function untested.
const longFunction = 4096

func instruction(b []byte, op byte, index int) []byte { return appendUnsigned(append(b, op), index) }

// function rewrites one function body.
//
// The body is cut into stretches at every place a branch can land, and each
// stretch pays on entry for all its instructions. Only calls and loops can
// repeat a stretch, so fuel is tested only where those begin, and where a long
// function ends.
//
// An added local holds how many more frames may be opened. It is handed to each
// callee in a global, so nothing has to be undone on return.
type function struct {
	*parser
	locals  int // the index of the added local
	nesting int
	out     []byte
	stretch []byte
	long    bool
	// What the stretch pays.
	cost, accesses int

	// The function's shape, for effort.
	edges, loops int
	openLoops    []int // the nesting inside each
	deepestLoop  int
}

func (p *parser) readCode() {
	index := len(p.module.Imports) + p.out[sectionCode].count
	if index >= len(p.functions) {
		p.failf("there is code for a function that is not declared")
		return
	}
	if p.out[sectionCode].count == 0 {
		p.distance = distanceCost(p.end - p.pos)
	}
	f := function{parser: p, nesting: 1}
	p.sized("a function", func() {
		start := p.pos
		f.readLocals(p.functions[index].Params)
		f.enter()
		f.readBody(p.functions[index].Results)
		p.module.Effort += f.effort(p.pos - start)
	})
	p.out[sectionCode].add(appendSized(nil, f.out))
}

func (f *function) readBody(results string) {
	f.long = f.end-f.pos >= longFunction
	if f.long {
		// The body becomes a block, so a branch out of it lands on the last test.
		result := byte(emptyBlock)
		if results != "" {
			result = results[0]
		}
		f.out = append(f.out, opBlock, result)
	}
	for f.nesting > 0 && f.err == nil {
		f.readInstruction()
	}
	if f.long {
		f.out = append(f.checkpointIf(f.outOfFuel(f.out)), opEnd)
	}
}

// variables counts what the compiler must keep track of across branches.
func (f *function) variables() int { return f.locals + 1 + f.globalBytes/4 }

// effort estimates the time to compile the function. Each term was fitted to the
// shape of code that makes it grow: long bodies, many branches, variables that
// merge at many branches, and variables that live through many loops.
func (f *function) effort(size int) float64 {
	length, edges := float64(size), float64(f.edges)
	variables := float64(f.variables())
	loops, nested := float64(f.loops), variables*float64(f.deepestLoop)
	return length*min(1+length/16384, 8) + edges*edges/32 +
		variables*(1+edges/4+edges*variables/96+loops*loops/64) + nested*nested/128
}

func (f *function) readLocals(params string) {
	var size int64
	for _, t := range []byte(params) {
		size += int64(valueSize[t])
	}
	f.locals = len(params)
	groups := f.atMost(limits.WASMSectionEntries, "groups of locals")
	start := f.pos
	for range groups {
		n := f.atMost(limits.WASMLocalBytes, "locals")
		f.locals += n
		size += int64(n * valueSize[f.valueType()])
	}
	if size > limits.WASMLocalBytes {
		f.failf("a function's parameters and locals take %d bytes; the limit is %d", size, limits.WASMLocalBytes)
	}
	f.out = append(append(appendUnsigned(f.out, groups+1), f.code[start:f.pos]...), 1, I32)
	f.cost = 1 + f.locals/4 + 2*f.distance // the way back is as far
}

// enter stops at a checkpoint if the call is too deep or fuel has run out.
func (f *function) enter() {
	b := instruction(f.out, opGlobalGet, f.depthGlobal())
	b = instruction(b, opLocalTee, f.locals)
	b = append(f.outOfFuel(append(b, opI32Eqz)), opI32Or)
	f.out = f.checkpointIf(b)
}

func (f *function) outOfFuel(b []byte) []byte {
	return append(instruction(b, opGlobalGet, f.fuelGlobal()), opI64Const, 0, opI64LtS)
}

func (f *function) checkpointIf(b []byte) []byte {
	b = instruction(append(b, opIf, emptyBlock), opGlobalGet, f.fuelGlobal())
	b = instruction(b, opLocalGet, f.locals)
	b = instruction(b, opCall, f.checkpointFunction())
	return append(instruction(b, opGlobalSet, f.fuelGlobal()), opEnd)
}

func (f *function) handOverDepth() {
	b := append(instruction(f.stretch, opLocalGet, f.locals), opI32Const, 1, opI32Sub)
	f.stretch = instruction(b, opGlobalSet, f.depthGlobal())
}

func (f *function) endStretch() {
	if f.cost > 0 {
		b := append(instruction(f.out, opGlobalGet, f.fuelGlobal()), opI64Const)
		b = appendSigned(b, int64(f.cost)<<accessBits-int64(f.accesses))
		f.out = instruction(append(b, opI64Sub), opGlobalSet, f.fuelGlobal())
	}
	f.out = append(f.out, f.stretch...)
	f.stretch, f.cost, f.accesses = f.stretch[:0], 0, 0
}

func (f *function) readInstruction() {
	start := f.pos
	op := f.byte()
	if op != opBlock && op != opElse && op != opEnd {
		f.cost += 1 + int(surcharge[op])
	}
	switch {
	case op == opCall:
		f.readCall()
		return
	case op == opReturn && f.long:
		f.stretch = instruction(f.stretch, opBr, f.nesting-1)
		return
	}
	f.readOperands(op)
	f.stretch = append(f.stretch, f.code[start:f.pos]...)
	switch op {
	case opIf:
		f.endStretch()
	case opElse:
		f.endStretch()
		f.cost = f.distance
	case opEnd:
		f.endBlock()
		f.cost += f.landingCost()
	case opLoop:
		f.endStretch()
		f.out = f.checkpointIf(f.outOfFuel(f.out))
		f.cost = f.landingCost()
	}
}

// endBlock ends the stretch. Ends often come in a row, so one that is alone leaves a small cost to the next.
func (f *function) endBlock() {
	const small = 8
	if len(f.stretch) == 1 && f.cost < small && f.nesting > 0 {
		f.out, f.stretch = append(f.out, opEnd), f.stretch[:0]
		return
	}
	f.endStretch()
}

func (f *function) landingCost() int { return 1 + f.distance + mergeCost(f.variables()) }

func (f *function) readCall() {
	callee := f.index(len(f.functions), "function")
	if callee >= len(f.module.Imports) {
		f.cost += callCost
		f.handOverDepth()
	}
	f.stretch = instruction(f.stretch, opCall, f.renumber(callee))
}

func (f *function) readOperands(op byte) {
	switch op {
	case opUnreachable, opNop, opElse, opReturn, opDrop, opSelect:
	case opBlock, opLoop, opIf:
		if t := f.byte(); t != emptyBlock && valueSize[t] == 0 {
			f.failf("block type 0x%02x %s", t, notVersion1)
		}
		f.nesting++
		if f.nesting > limits.WASMNesting {
			f.failf("blocks nest more than %d deep", limits.WASMNesting)
		}
		f.edges += 2
		if op == opLoop {
			f.loops++
			f.openLoops = append(f.openLoops, f.nesting)
			f.deepestLoop = max(f.deepestLoop, len(f.openLoops))
		}
	case opEnd:
		if last := len(f.openLoops) - 1; last >= 0 && f.openLoops[last] == f.nesting {
			f.openLoops = f.openLoops[:last]
		}
		f.nesting--
	case opBr, opBrIf:
		f.index(f.nesting, "label")
		f.edges++
	case opBrTable:
		labels := f.atMost(limits.WASMSectionEntries, "labels in a br_table")
		for range labels + 1 {
			f.index(f.nesting, "label")
		}
		f.edges += labels
	case opCallIndirect:
		f.index(len(f.types), "type")
		f.index(f.parser.out[sectionTable].count, "table")
		f.handOverDepth()
	case opLocalGet, opLocalSet, opLocalTee:
		f.index(f.locals, "local")
	case opGlobalGet, opGlobalSet:
		f.index(f.globals, "global")
	case opMemorySize, opMemoryGrow:
		f.index(f.parser.out[sectionMemory].count, "memory")
	default:
		switch {
		case op >= opFirstLoad && op <= opLastStore:
			f.index(4, "alignment")
			f.u32()
			f.accesses += accessWeight(op)
		case f.constant(op), op >= opI32Eqz && op <= opLastNumeric:
		default:
			f.failf("instruction 0x%02x %s", op, notVersion1)
		}
	}
}
