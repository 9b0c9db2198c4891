package main

import (
	"log"
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// AVX2 has 16 registers, a product alone fills them, and avo does not spill. So
// the arithmetic is first listed as steps on values that never change, and then
// given registers here.

const ymmSize = 32

var ymm = [...]Register{Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y15}

// value is a vector of four doubles.
type value struct {
	home Op    // the memory that holds it, if any does
	uses []int // the steps that have yet to read it
}

func (v *value) nextUse() int {
	if v == nil || len(v.uses) == 0 {
		return math.MaxInt
	}
	return v.uses[0]
}

type operation int

const (
	opAdd      operation = iota // a + b
	opSub                       // a - b
	opMul                       // a·b
	opFused                     // a·b + c, rounded once
	opFusedSub                  // a·b - c, rounded once
	opStore                     // a, to the result's home
)

type step struct {
	operation
	operands []*value
	result   *value
}

// program is a list of steps without a branch.
type program struct {
	steps []step
}

// do returns the result of a step, which is listed unless it already is.
func (p *program) do(op operation, operands ...*value) *value {
	for _, s := range p.steps {
		if s.operation == op && slices.Equal(s.operands, operands) {
			return s.result
		}
	}
	result := new(value)
	p.steps = append(p.steps, step{op, operands, result})
	return result
}

func (p *program) store(v *value, to Op) {
	p.steps = append(p.steps, step{opStore, []*value{v}, &value{home: to}})
}

// flush emits the steps so far. Only what they store outlasts them.
func (p *program) flush() {
	for i, s := range p.steps {
		for _, v := range s.operands {
			v.uses = append(v.uses, i)
		}
	}
	var r registers
	for i, s := range p.steps {
		if s.operation == opStore {
			checkOverwrite(s.result.home, p.steps[i+1:])
		}
		r.emit(s)
	}
	p.steps = nil
}

// checkOverwrite refuses a store to memory whose old value is still needed.
func checkOverwrite(home Op, later []step) {
	for _, s := range later {
		if slices.ContainsFunc(s.operands, func(v *value) bool { return v.home == home }) {
			log.Panicf("%s is read after it is overwritten", home.Asm())
		}
	}
}

// registers knows where each value is while steps are emitted.
type registers struct {
	held    [len(ymm)]*value
	current step
	stack   Mem
	spilled []*value // the last value in each slot of the stack
}

func (r *registers) holds(v *value) bool { return slices.Contains(r.held[:], v) }

func (r *registers) reads(v *value) bool { return slices.Contains(r.current.operands, v) }

// anywhere returns the register of v, or else its memory.
func (r *registers) anywhere(v *value) Op {
	if i := slices.Index(r.held[:], v); i >= 0 {
		return ymm[i]
	}
	return v.home
}

func (r *registers) inRegister(v *value) Op {
	if !r.holds(v) {
		VMOVUPD(v.home, r.take(v))
	}
	return r.anywhere(v)
}

// take gives v the register whose value is needed last (Belady's rule).
func (r *registers) take(v *value) Op {
	best := -1
	for i, old := range r.held {
		if !r.reads(old) && (best < 0 || old.nextUse() > r.held[best].nextUse()) {
			best = i
		}
	}
	if old := r.held[best]; old != nil && len(old.uses) > 0 && old.home == nil {
		old.home = r.slotFor(old)
		VMOVUPD(ymm[best], old.home)
	}
	r.held[best] = v
	return ymm[best]
}

// slotFor returns stack memory that no other live value has.
func (r *registers) slotFor(v *value) Op {
	if len(r.spilled) == 0 {
		r.stack = alignedLocal(0, ymmSize)
	}
	slot := slices.IndexFunc(r.spilled, func(old *value) bool { return len(old.uses) == 0 && !r.reads(old) })
	if slot < 0 {
		AllocLocal(ymmSize) // follows the last
		slot, r.spilled = len(r.spilled), append(r.spilled, nil)
	}
	r.spilled[slot] = v
	return r.stack.Offset(slot * ymmSize)
}

// lastUse reports whether v is in a register that the current step may overwrite.
func (r *registers) lastUse(v *value) bool { return len(v.uses) == 0 && r.holds(v) }

// destination gives the current step's result the register of an operand that is
// not needed again, or else another.
func (r *registers) destination() Op {
	i := slices.IndexFunc(r.current.operands, r.lastUse)
	if i < 0 {
		return r.take(r.current.result)
	}
	i = slices.Index(r.held[:], r.current.operands[i])
	r.held[i] = r.current.result
	return ymm[i]
}

func (r *registers) emit(s step) {
	r.current = s
	for _, v := range s.operands {
		v.uses = v.uses[1:]
	}
	switch s.operation {
	case opAdd:
		r.plain(VADDPD)
	case opSub:
		r.plain(VSUBPD)
	case opMul:
		r.plain(VMULPD)
	case opFused:
		r.fused(VFMADD213PD, VFMADD231PD)
	case opFusedSub:
		r.fused(VFMSUB213PD, VFMSUB231PD)
	case opStore:
		v := s.operands[0]
		VMOVUPD(r.inRegister(v), s.result.home)
		if v.home == nil {
			v.home = s.result.home
		}
	}
}

// plain emits a step on two operands, of which the second may stay in memory.
func (r *registers) plain(instruction func(...Op)) {
	a, b := r.inRegister(r.current.operands[0]), r.anywhere(r.current.operands[1])
	instruction(b, a, r.destination())
}

// fused emits a step on three operands, by the instruction that overwrites a
// factor or by the one that overwrites the addend.
func (r *registers) fused(overFactor, overAddend func(...Op)) {
	a, b, c := r.current.operands[0], r.current.operands[1], r.current.operands[2]
	r.inRegister(a)
	r.inRegister(b)
	if r.lastUse(b) {
		a, b = b, a
	}
	if r.lastUse(a) && !r.lastUse(c) {
		overFactor(r.anywhere(c), r.anywhere(b), r.overwritable(a))
	} else {
		overAddend(r.anywhere(b), r.anywhere(a), r.overwritable(c))
	}
}

// overwritable returns the result's register, with v in it.
func (r *registers) overwritable(v *value) Op {
	from := r.anywhere(v)
	if r.lastUse(v) {
		r.held[slices.Index(r.held[:], v)] = r.current.result
		return from
	}
	to := r.take(r.current.result)
	VMOVUPD(from, to)
	return to
}
