package wasm

import (
	"bytes"
	"encoding/binary"

	"github.com/topi-auth/topi/internal/fault"
)

// all is the contract's memory as it now stands.
func (r *run) all() []byte {
	if r.memory == nil {
		return nil
	}
	memory, _ := r.memory.Read(0, r.memory.Size())
	return memory
}

// bytes is a range of the contract's memory, not a copy. Every pointer that a
// contract passes is checked here.
func (r *run) bytes(pointer, length uint32) []byte {
	memory := r.all()
	end := uint64(pointer) + uint64(length)
	if end > uint64(len(memory)) {
		r.failf(fault.WASMExecution, "access violation: contract %s gave %s %d bytes at address %d, but has %d bytes of memory",
			r.call.Receiver, r.function, length, pointer, len(memory))
	}
	return memory[pointer:end:end]
}

// span is the range given by arguments i and i+1, which the caller will read.
func (r *run) span(a args, i int) []byte {
	b := r.buffer(a, i)
	r.spend(int64(len(b) / copiedBytesPerUnit))
	return b
}

// buffer is the range given by arguments i and i+1, which the caller will fill.
func (r *run) buffer(a args, i int) []byte { return r.bytes(a.u32(i), a.u32(i+1)) }

// kept is a copy of a span that outlives the call.
func (r *run) kept(a args, i int) []byte {
	b := r.buffer(a, i)
	r.spend(int64(len(b)) * costPerKeptByte)
	return bytes.Clone(b)
}

// text is the zero-terminated string at pointer.
func (r *run) text(pointer uint32) []byte {
	r.bytes(pointer, 1)
	rest := r.all()[pointer:]
	length := bytes.IndexByte(rest, 0)
	if length < 0 {
		length = len(rest) // its end is then out of range
	}
	r.spend(int64(length / copiedBytesPerUnit))
	return r.bytes(pointer, uint32(length)+1)[:length]
}

func (r *run) putUint64(pointer uint32, n uint64) {
	binary.LittleEndian.PutUint64(r.bytes(pointer, 8), n)
}

// copyOut fills a buffer with as much of data as fits and returns how much that
// was. An empty buffer asks for the whole size.
func (r *run) copyOut(buffer, data []byte) uint64 {
	if len(buffer) == 0 {
		return fromInt(len(data))
	}
	n := copy(buffer, data)
	r.spend(int64(n / copiedBytesPerUnit))
	return fromInt(n)
}

// copyIfFits fills a buffer only with the whole of data, and returns its size.
func (r *run) copyIfFits(buffer, data []byte) uint64 {
	r.spend(int64(len(data) / copiedBytesPerUnit))
	if len(data) <= len(buffer) {
		copy(buffer, data)
	}
	return fromInt(len(data))
}

func memoryFunctions() hostFunctions {
	return hostFunctions{
		"memcpy":  {"iii:i", anyone, memcpy},
		"memmove": {"iii:i", anyone, memmove},
		"memcmp": {"iii:i", anyone, func(r *run, a args) uint64 {
			return fromInt(bytes.Compare(r.bytes(a.u32(0), a.u32(2)), r.span(a, 1)))
		}},
		"memset": {"iii:i", anyone, memset},
	}
}

func memmove(r *run, a args) uint64 {
	copy(r.bytes(a.u32(0), a.u32(2)), r.span(a, 1))
	return a[0]
}

func memcpy(r *run, a args) uint64 {
	to, from, length := a.u32(0), a.u32(1), a.u32(2)
	memmove(r, a)
	if max(to, from)-min(to, from) < length {
		r.failf(fault.OverlappingMemory, "memcpy can only accept non-aliasing pointers")
	}
	return a[0]
}

func memset(r *run, a args) uint64 {
	b := r.span(args{a[0], a[2]}, 0)
	if len(b) > 0 {
		b[0] = byte(a[1])
		for n := 1; n < len(b); n *= 2 {
			copy(b[n:], b[:n])
		}
	}
	return a[0]
}
