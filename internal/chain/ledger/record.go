package ledger

import (
	"encoding/binary"
	"errors"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

// record is a stored value, in the chain's own binary format. Its decode
// method must not keep the decoder's bytes.
type record interface {
	append(b []byte) []byte
	decode(d *decoder)
}

// read decodes the record at k, if there is one.
func read(r store.Reader, k key, into record) (ok bool, err error) {
	value, err := r.Get(k)
	if value == nil || err != nil {
		return false, err
	}
	return true, decodeRecord(k, value, into)
}

// find is read into a new record. It returns nil if there is none.
func find[T any, P interface {
	*T
	record
}](r store.Reader, k key) (P, error) {
	into := P(new(T))
	if ok, err := read(r, k, into); !ok || err != nil {
		return nil, err
	}
	return into, nil
}

func decodeRecord(k, value []byte, into record) error {
	d := newDecoder(value)
	into.decode(d)
	if err := d.finish(); err != nil {
		return corrupt("record %x: %v", k, err)
	}
	return nil
}

// decoder is stricter than the chain's: a record must be used up exactly.
type decoder struct {
	antelope.Decoder
	invalid bool
}

func newDecoder(value []byte) *decoder { return &decoder{Decoder: *antelope.NewDecoder(value)} }

func (d *decoder) require(ok bool) { d.invalid = d.invalid || !ok }

func (d *decoder) bool() bool {
	b := d.Uint8()
	d.require(b <= 1)
	return b == 1
}

func (d *decoder) varUint64() (n uint64) {
	for shift := 0; shift < 64; shift += 7 {
		b := d.Uint8()
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
	d.require(false)
	return 0
}

func (d *decoder) finish() error {
	switch {
	case d.Err() != nil:
		return d.Err()
	case d.invalid:
		return errors.New("a value is out of range or out of order")
	case d.Len() > 0:
		return errors.New("bytes follow its end")
	}
	return nil
}

var le = binary.LittleEndian

func appendBool(b []byte, v bool) []byte {
	if v {
		return append(b, 1)
	}
	return append(b, 0)
}

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendNumbers[T ~uint64 | ~int64](b []byte, numbers ...T) []byte {
	for _, n := range numbers {
		b = le.AppendUint64(b, uint64(n))
	}
	return b
}
