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
	opAdd   operation = iota // a + b
	opSub                    // a - b
	opMul                    // a·b
	opFused                  // a·b + c, rounded once
	opStore                  // a, to the result's home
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

func (p *program) do(op operation, operands ...*value) *value {
	result := new(value)
	p.steps = append(p.steps, step{op, operands, result})
	return result
}

func (p *program) store(v *value, to Op) { p.do(opStore, v).home = to }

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
	stack   Register // points to the aligned slots
	slots   int
	spilled map[int]*value
}

func (r *registers) holds(v *value) bool { return slices.Contains(r.held[:], v) }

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
		busy := old != nil && slices.Contains(r.current.operands, old)
		if !busy && (best < 0 || old.nextUse() > r.held[best].nextUse()) {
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
	if r.stack == nil {
		r.stack, r.spilled = alignedLocal(0, ymmSize).Base, map[int]*value{}
	}
	slot := 0
	for slot < r.slots && len(r.spilled[slot].uses) > 0 {
		slot++
	}
	if slot == r.slots {
		AllocLocal(ymmSize) // follows the last
		r.slots++
	}
	r.spilled[slot] = v
	return Mem{Base: r.stack, Disp: slot * ymmSize}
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

// pair places two operands, of which only the second may stay in memory. They
// change places if that saves a load.
func (r *registers) pair(a, b *value) (first, second Op, swapped bool) {
	swapped = !r.holds(a) && (r.holds(b) || b.nextUse() < a.nextUse())
	if swapped {
		a, b = b, a
	}
	return r.inRegister(a), r.anywhere(b), swapped
}

func (r *registers) emit(s step) {
	r.current = s
	for _, v := range s.operands {
		v.uses = v.uses[1:]
	}
	switch a := s.operands[0]; s.operation {
	case opStore:
		VMOVUPD(r.inRegister(a), s.result.home)
		if a.home == nil {
			a.home = s.result.home
		}
	case opSub:
		x, y := r.inRegister(a), r.anywhere(s.operands[1])
		VSUBPD(y, x, r.destination())
	case opAdd:
		x, y, _ := r.pair(a, s.operands[1])
		VADDPD(y, x, r.destination())
	case opMul:
		x, y, _ := r.pair(a, s.operands[1])
		VMULPD(y, x, r.destination())
	case opFused:
		r.fused(a, s.operands[1], s.operands[2])
	}
}

// fused emits a·b + c, which overwrites one of its operands, or a copy of it.
func (r *registers) fused(a, b, c *value) {
	cost := func(v *value) int {
		switch {
		case r.lastUse(v):
			return 0
		case !r.holds(v):
			return 1 // the copy is a load that may be needed anyway
		}
		return 2
	}
	if cost(b) < cost(a) || cost(b) == cost(a) && b.nextUse() > a.nextUse() {
		a, b = b, a
	}
	if cost(c) <= cost(a) {
		x, y, _ := r.pair(a, b)
		VFMADD231PD(y, x, r.overwritable(c))
		return
	}
	x, y, swapped := r.pair(b, c)
	if swapped {
		VFMADD132PD(y, x, r.overwritable(a))
	} else {
		VFMADD213PD(y, x, r.overwritable(a))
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
