package antelope

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/topi-auth/topi/internal/fault"
)

var wirePayer = MustName("sysio.payer")

// IsPayer reports whether a declared level only names who pays for its action,
// as actor@sysio.payer does on [WireCurrent]. It is no permission, and nobody signs for it.
func (d Dialect) IsPayer(l Level) bool { return d == WireCurrent && l.Permission == wirePayer }

var errNoWaits = errors.New("it has a wait, and this chain's authorities have none")

// ValidateAuthority is [Authority.Validate] for the dialect's chains. On
// [WireCurrent] it refuses waits, and takes keys in that chain's order as well as the usual one.
func (d Dialect) ValidateAuthority(a Authority) error {
	if d != WireCurrent {
		return a.Validate()
	}
	if len(a.Waits) > 0 {
		return errNoWaits
	}
	if slices.IsSortedFunc(a.Keys, KeyWeight.compareSigned) {
		a.Keys = a.Sorted().Keys
	}
	return a.Validate()
}

// compareSigned is the order of today's Wire, which holds a compressed point as
// an array of char and so compares its bytes with their signs.
func (w KeyWeight) compareSigned(other KeyWeight) int {
	a, b := w.Key, other.Key
	if a.Type() != b.Type() || a.Type() == ED || a.IsZero() || b.IsZero() {
		return a.Compare(b)
	}
	for i := 1; i <= pointSize; i++ {
		if order := cmp.Compare(int8(a.packed[i]), int8(b.packed[i])); order != 0 {
			return order
		}
	}
	return a.Compare(b)
}

// unwritable stands in the data for an authority with waits, which must not
// reach the chain without them. It is a threshold of 0 and more keys than any node unpacks.
var unwritable = []byte{0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, 0x0f}

var errUnwritable = fault.OutOfRange.Errorf("the authority cannot be written: %w", errNoWaits)

func (a Authority) appendWireCurrent(b []byte) []byte {
	if len(a.Waits) > 0 {
		return append(b, unwritable...)
	}
	a.Keys = slices.SortedStableFunc(slices.Values(a.Keys), KeyWeight.compareSigned)
	return a.appendWithoutWaits(b)
}

func (d *Decoder) wireCurrentAuthority() Authority {
	if d.err == nil && bytes.HasPrefix(d.data[d.offset:], unwritable) {
		d.err, d.offset = errUnwritable, len(d.data)
	}
	return d.authorityWithoutWaits()
}

// wireCurrentData is [Native.Append] in the layout of today's Wire.
func wireCurrentData(data Native) []byte {
	switch v := data.(type) {
	case *NewAccount:
		return v.appendWith(nil, Authority.appendWireCurrent)
	case *UpdateAuth:
		return v.appendWith(nil, Authority.appendWireCurrent)
	}
	return data.Append(nil)
}
