package antelope

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// A Decoder reads the binary format. After the first error every read returns
// a zero value, so a caller may read a whole structure and then check Err.
// Byte slices that it returns share memory with the input.
type Decoder struct {
	data   []byte
	offset int
	err    error

	dialect Dialect // whose authorities it reads
}

// NewDecoder returns a decoder that reads data.
func NewDecoder(data []byte) *Decoder { return &Decoder{data: data} }

// Err returns the first error, which names its byte offset.
func (d *Decoder) Err() error { return d.err }

// Len returns how many bytes are unread, or 0 after an error.
func (d *Decoder) Len() int { return len(d.data) - d.offset }

func (d *Decoder) fail(kind fault.Kind, format string, args ...any) {
	if d.err == nil {
		d.err = kind.Errorf("at byte %d: %s", d.offset, fmt.Sprintf(format, args...))
		d.offset = len(d.data)
	}
}

// Raw reads n bytes. It returns nil if there are fewer.
func (d *Decoder) Raw(n int) []byte {
	if n < 0 || n > d.Len() {
		d.fail(fault.OutOfRange, "the data ends too early (%d bytes needed, %d left)", n, d.Len())
		return nil
	}
	d.offset += n
	return d.data[d.offset-n : d.offset : d.offset]
}

// number reads the n bytes of a number, which are zeros if there are fewer.
func (d *Decoder) number(n int) []byte {
	if b := d.Raw(n); b != nil {
		return b
	}
	return zeros[:n]
}

var zeros [8]byte

// Uint8 reads one byte.
func (d *Decoder) Uint8() uint8 { return d.number(1)[0] }

// Uint16 reads a little-endian number.
func (d *Decoder) Uint16() uint16 { return binary.LittleEndian.Uint16(d.number(2)) }

// Uint32 reads a little-endian number.
func (d *Decoder) Uint32() uint32 { return binary.LittleEndian.Uint32(d.number(4)) }

// Uint64 reads a little-endian number.
func (d *Decoder) Uint64() uint64 { return binary.LittleEndian.Uint64(d.number(8)) }

// VarUint32 reads a number of 7 bits to the byte. Like nodeos it accepts
// padded forms, stops after five bytes and drops bits beyond 32.
func (d *Decoder) VarUint32() uint32 {
	var v uint32
	for shift := 0; shift < 32; shift += 7 {
		b := d.Uint8()
		v |= uint32(b&0x7f) << shift
		if b < 0x80 {
			break
		}
	}
	if d.err != nil {
		return 0
	}
	return v
}

// Count reads the length of a list whose items take at least itemSize bytes
// each. A length that the rest of the input could not hold is an error, so the
// result is safe to allocate by.
func (d *Decoder) Count(itemSize int) int {
	n := d.VarUint32()
	if uint64(n)*uint64(max(itemSize, 1)) > uint64(d.Len()) {
		d.fail(fault.OutOfRange, "a length of %d does not fit in the %d bytes left", n, d.Len())
		return 0
	}
	return int(n)
}

// Bytes reads a length and that many bytes.
func (d *Decoder) Bytes() Bytes { return d.Raw(d.Count(1)) }

// decodeList reads a length and that many items. An empty list is nil.
func decodeList[T any](d *Decoder, itemSize int, item func(*Decoder) T) []T {
	n := d.Count(itemSize)
	if n > limits.ListItems {
		d.fail(fault.OutOfRange, "a list of %d items is over the limit of %d", n, limits.ListItems)
		return nil
	}
	if n == 0 {
		return nil
	}
	list := make([]T, n)
	for i := range list {
		list[i] = item(d)
	}
	return list
}

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendList[T any](b []byte, list []T, item func(T, []byte) []byte) []byte {
	b = appendCount(b, len(list))
	for _, v := range list {
		b = item(v, b)
	}
	return b
}

// Bytes is a byte string whose text form is hexadecimal.
type Bytes []byte

// Append adds the binary form, a length and the bytes, to b.
func (v Bytes) Append(b []byte) []byte { return append(appendCount(b, len(v)), v...) }

// String returns the bytes in hexadecimal.
func (v Bytes) String() string { return hex.EncodeToString(v) }

// MarshalText implements [encoding.TextMarshaler].
func (v Bytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, v), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (v *Bytes) UnmarshalText(text []byte) error {
	decoded, err := hex.AppendDecode(nil, text)
	if c, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return fmt.Errorf("character %d, %q, is not a hexadecimal digit", slices.Index(text, byte(c))+1, byte(c))
	}
	if err != nil {
		return fmt.Errorf("hexadecimal needs an even number of digits, not %d", len(text))
	}
	*v = decoded
	return nil
}

// A Checksum256 is a SHA-256 hash: a chain, block or transaction id, or a digest.
type Checksum256 [32]byte

// ParseChecksum256 reads 64 hexadecimal digits.
func ParseChecksum256(s string) (Checksum256, error) {
	if len(s) != 64 {
		return Checksum256{}, fmt.Errorf("an id has 64 hexadecimal digits, not %d", len(s))
	}
	var b Bytes
	if err := b.UnmarshalText([]byte(s)); err != nil {
		return Checksum256{}, err
	}
	return Checksum256(b), nil
}

// String returns the hash in hexadecimal.
func (c Checksum256) String() string { return hex.EncodeToString(c[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (c Checksum256) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, c[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Checksum256) UnmarshalText(text []byte) error { return parseInto(c, text, ParseChecksum256) }

// Checksum256 reads a hash.
func (d *Decoder) Checksum256() (c Checksum256) {
	copy(c[:], d.Raw(len(c)))
	return c
}
