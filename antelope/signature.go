package antelope

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

const (
	compactSize = 65 // K1, R1 and WA: recovery byte, r, s. EM: r, s, recovery byte
	edSize      = 96 // the public key, then the signature
)

// A Signature is comparable with ==. The zero value is no signature.
type Signature struct {
	packed string // the type's tag, then its data
}

func newSignature(t KeyType, data []byte) Signature {
	var buf [1 + compactSize]byte
	return Signature{string(append(append(buf[:0], byte(t)), data...))}
}

// ParseSignature reads SIG_K1_…, SIG_R1_…, SIG_WA_…, SIG_EM_… or SIG_ED_….
func ParseSignature(s string) (Signature, error) {
	sig, err := parseSignature(strings.TrimSpace(s))
	if err != nil {
		return Signature{}, fmt.Errorf("%s is not a signature: %w", quote(s), err)
	}
	return sig, nil
}

func parseSignature(s string) (Signature, error) {
	t, rest, err := cutType(s, "SIG_")
	if err != nil {
		return Signature{}, err
	}
	var data []byte
	switch t {
	case ED:
		data, err = decodeBase58(nil, rest)
	case EM:
		data, err = emSignatureData(rest)
	default:
		data, err = decodeChecked(rest, t.String())
	}
	if err != nil {
		return Signature{}, err
	}
	d := Decoder{data: data}
	sig := d.signature(t)
	if d.Err() != nil || d.Len() > 0 {
		return Signature{}, fmt.Errorf("%d bytes do not make a signature of type %s", len(data), t)
	}
	return sig, nil
}

// emSignatureData reads current Wire's hexadecimal, or classic Wire's base58,
// which has the recovery byte first.
func emSignatureData(s string) ([]byte, error) {
	if data, err := hex.DecodeString(strings.TrimPrefix(s, "0x")); err == nil {
		return data, nil
	}
	data, err := decodeChecked(s, EM.String())
	if err != nil || len(data) != compactSize {
		return data, err
	}
	v := data[0]
	if v >= 31 && v <= 34 {
		v -= 4
	}
	return slices.Concat(data[1:], []byte{v}), nil
}

// Type returns the type of key that made the signature.
func (s Signature) Type() KeyType {
	if s.packed == "" {
		return K1
	}
	return KeyType(s.packed[0])
}

// AppendText implements [encoding.TextAppender]. It never fails; the zero
// signature adds nothing.
func (s Signature) AppendText(b []byte) ([]byte, error) {
	if s.packed == "" {
		return b, nil
	}
	return appendTyped(b, "SIG_", s.Type(), []byte(s.packed[1:])), nil
}

// String returns the SIG_ form.
func (s Signature) String() string {
	text, _ := s.AppendText(nil)
	return string(text)
}

// MarshalText implements [encoding.TextMarshaler].
func (s Signature) MarshalText() ([]byte, error) { return s.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Signature) UnmarshalText(text []byte) error { return parseInto(s, text, ParseSignature) }

// Append adds the binary form to b. The zero signature is written as a K1
// signature of zeros.
func (s Signature) Append(b []byte) []byte {
	if s.packed == "" {
		return append(b, make([]byte, 1+compactSize)...)
	}
	return append(b, s.packed...)
}

// Signature reads a signature.
func (d *Decoder) Signature() Signature { return d.signature(d.keyType()) }

func (d *Decoder) signature(t KeyType) Signature {
	size := compactSize
	if t == ED {
		size = edSize
	}
	data := d.Raw(size)
	if t == WA {
		authData, clientJSON := d.Bytes(), d.Bytes()
		if n := len(authData) + len(clientJSON); n > limits.WebAuthnBytes {
			d.fail(fault.Assert, "a WebAuthn signature carries %d bytes, over the limit of %d", n, limits.WebAuthnBytes)
		}
		data = clientJSON.Append(authData.Append(data))
	}
	if d.err != nil {
		return Signature{}
	}
	return newSignature(t, data)
}
