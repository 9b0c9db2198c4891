package prepare

import (
	"encoding/binary"
	"fmt"
)

// reader walks a module. After the first error it yields zeros.
type reader struct {
	code     []byte
	pos, end int
	err      error
}

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s (at byte %d of the module)", fmt.Sprintf(format, args...), r.pos)
	}
}

func (r *reader) more() bool { return r.err == nil && r.pos < r.end }

func (r *reader) take(n uint32) []byte {
	if r.err != nil || int64(n) > int64(r.end-r.pos) {
		r.failf("the code ends too soon")
		return nil
	}
	r.pos += int(n)
	return r.code[r.pos-int(n) : r.pos]
}

func (r *reader) byte() byte {
	if b := r.take(1); b != nil {
		return b[0]
	}
	return 0
}

// number returns the bytes of a LEB128 number of at most size bytes.
func (r *reader) number(size int) []byte {
	start := r.pos
	for range size {
		if r.byte() < 0x80 {
			return r.code[start:r.pos]
		}
	}
	r.failf("a number is too long")
	return nil
}

func (r *reader) u32() uint32 {
	n, _ := binary.Uvarint(r.number(5))
	if n>>32 != 0 {
		r.failf("a number is too large")
		return 0
	}
	return uint32(n)
}

// atMost reads a count that has a limit.
func (r *reader) atMost(limit int, what string) int {
	n := r.u32()
	if int64(n) > int64(limit) {
		r.failf("%d %s; the limit is %d", n, what, limit)
		return 0
	}
	return int(n)
}

// index reads a reference to one of count things.
func (r *reader) index(count int, what string) int {
	n := r.u32()
	if int64(n) >= int64(count) {
		r.failf("%s %d does not exist", what, n)
		return 0
	}
	return int(n)
}

// sized runs read on a part that starts with its length, and which read must
// use up.
func (r *reader) sized(what string, read func()) {
	size := len(r.take(r.u32()))
	outer := r.end
	r.end, r.pos = r.pos, r.pos-size
	read()
	if r.more() {
		r.failf("bytes are left over in %s", what)
	}
	r.end = outer
}

func appendUnsigned(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

// appendSigned adds n, which is not negative, as a signed LEB128 number.
func appendSigned(b []byte, n int64) []byte {
	for ; n >= 0x40; n >>= 7 {
		b = append(b, byte(n)|0x80)
	}
	return append(b, byte(n))
}

func appendSized[T string | []byte](b []byte, part T) []byte {
	return append(appendUnsigned(b, len(part)), part...)
}
