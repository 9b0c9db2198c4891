package antelope

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// A KeyType is the tag that starts the binary form of a key or signature.
type KeyType uint8

// The key types. Only Wire has EM and ED.
const (
	K1 KeyType = iota // secp256k1
	R1                // P-256
	WA                // WebAuthn on P-256
	EM                // secp256k1, signed as an Ethereum message
	ED                // Ed25519
)

var keyTypeNames = []string{"K1", "R1", "WA", "EM", "ED"}

// String returns the type as keys spell it, such as "K1".
func (t KeyType) String() string {
	if t > ED {
		return fmt.Sprintf("KeyType(%d)", uint8(t))
	}
	return keyTypeNames[t]
}

// cutType splits text such as "PUB_K1_…" after the given prefix and a type.
func cutType(s, prefix string) (t KeyType, rest string, err error) {
	rest, found := strings.CutPrefix(s, prefix)
	if !found {
		return 0, "", fmt.Errorf("it does not start with %s", prefix)
	}
	name, rest, _ := strings.Cut(rest, "_")
	i := slices.Index(keyTypeNames, name)
	if i < 0 {
		return 0, "", errors.New("its type is none of K1, R1, WA, EM and ED")
	}
	return KeyType(i), rest, nil
}

// appendTyped spells a key or a signature: the prefix, the type, then the data
// in that type's encoding. Wire puts 0x before all EM data but a public key's.
func appendTyped(b []byte, prefix string, t KeyType, data []byte) []byte {
	b = append(append(append(b, prefix...), t.String()...), '_')
	switch t {
	case ED:
		return appendBase58(b, data)
	case EM:
		if prefix != "PUB_" {
			b = append(b, "0x"...)
		}
		return hex.AppendEncode(b, data)
	}
	return appendChecked(b, data, t.String())
}

const pointSize = 33 // a compressed point

// A PublicKey is comparable with ==, whichever way it was spelt. The zero
// value is no key. As on a node, a key need not be a point on its curve: such
// keys are how accounts are locked on purpose.
type PublicKey struct {
	packed string // the type's tag, then its data
}

func newPublicKey(t KeyType, data []byte) PublicKey {
	var buf [1 + pointSize]byte
	return PublicKey{string(append(append(buf[:0], byte(t)), data...))}
}

// ParsePublicKey reads a key in any spelling: PUB_K1_…, PUB_R1_…, PUB_WA_…,
// PUB_EM_…, PUB_ED_…, or a K1 key behind a chain's prefix (EOS…, SYS…, FIO…).
func ParsePublicKey(s string) (PublicKey, error) {
	key, err := parsePublicKey(strings.TrimSpace(s))
	if err == nil {
		return key, nil
	}
	if meant, found := behindWrongPrefix(strings.TrimSpace(s)); found {
		spellings := meant.String()
		if meant.Type() == K1 {
			spellings = EOSIO.FormatKey(meant) + " or " + spellings
		}
		err = fmt.Errorf("its prefix does not go with its last characters, which are a checksum; if only the prefix was changed, write %s", spellings)
	}
	return PublicKey{}, fmt.Errorf("%s is not a public key: %w", quote(s), err)
}

// behindWrongPrefix returns the key whose checksum s ends in, whatever s starts with.
func behindWrongPrefix(s string) (PublicKey, bool) {
	data := strings.TrimLeftFunc(s[strings.LastIndexByte(s, '_')+1:], unicode.IsLetter)
	for _, prefix := range []string{"EOS", "PUB_K1_", "PUB_R1_", "PUB_WA_"} {
		if key, err := parsePublicKey(prefix + data); err == nil {
			return key, true
		}
	}
	return PublicKey{}, false
}

// MustPublicKey is like [ParsePublicKey] but panics on an error. It is for constants.
func MustPublicKey(s string) PublicKey { return must(ParsePublicKey(s)) }

func parsePublicKey(s string) (PublicKey, error) {
	t, data, err := publicKeyData(s)
	if err != nil {
		return PublicKey{}, err
	}
	d := NewDecoder(append([]byte{byte(t)}, data...))
	key := d.PublicKey()
	if d.Err() != nil || d.Len() > 0 {
		return PublicKey{}, fmt.Errorf("%d bytes do not make a key of type %s", len(data), t)
	}
	return key, nil
}

func publicKeyData(s string) (KeyType, []byte, error) {
	if !strings.HasPrefix(s, "PUB_") {
		// The data of a legacy key starts with a digit; the prefix varies by chain.
		rest := strings.TrimLeft(s, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
		if prefix := len(s) - len(rest); prefix < 2 || prefix > 8 || strings.Contains(rest, "_") {
			return 0, nil, errors.New("it does not start with PUB_ or a prefix such as EOS")
		}
		data, err := decodeChecked(rest, "")
		return K1, data, err
	}
	t, rest, err := cutType(s, "PUB_")
	if err != nil {
		return 0, nil, err
	}
	data, err := decodeKeyData(t, rest)
	if err == nil && t == EM {
		data, err = compressPoint(data)
	}
	return t, data, err
}

// decodeKeyData reads what follows the type in a public or private key. An EM
// key is hexadecimal on current Wire and base58 on classic Wire.
func decodeKeyData(t KeyType, s string) ([]byte, error) {
	if t == ED {
		return decodeBase58(nil, s)
	}
	if raw, err := hex.DecodeString(strings.TrimPrefix(s, "0x")); t == EM && err == nil {
		return raw, nil
	}
	return decodeChecked(s, t.String())
}

// compressPoint takes a secp256k1 point of 33, 64 or 65 bytes.
func compressPoint(raw []byte) ([]byte, error) {
	if len(raw) == pointSize {
		return raw, nil
	}
	if len(raw) == 64 {
		raw = append([]byte{4}, raw...)
	}
	point, err := secp256k1.ParsePubKey(raw)
	if err != nil {
		return nil, errors.New("it is not a point on secp256k1")
	}
	return point.SerializeCompressed(), nil
}

// IsZero reports whether k is the zero value.
func (k PublicKey) IsZero() bool { return k.packed == "" }

// Type returns the key's type.
func (k PublicKey) Type() KeyType {
	if k.IsZero() {
		return K1
	}
	return KeyType(k.packed[0])
}

// Compare orders keys as authorities must: by type, then by bytes, never by text.
func (k PublicKey) Compare(other PublicKey) int {
	if k.Type() != WA || other.Type() != WA {
		return strings.Compare(k.packed, other.packed)
	}
	// The relying party orders as a string, without its length.
	const fixed = 1 + pointSize + 1
	party := func(k PublicKey) string { return string(NewDecoder([]byte(k.packed[fixed:])).Bytes()) }
	return cmp.Or(strings.Compare(k.packed[:fixed], other.packed[:fixed]), strings.Compare(party(k), party(other)))
}

// AppendText implements [encoding.TextAppender] with the PUB_ form. It never
// fails; the zero key adds nothing.
func (k PublicKey) AppendText(b []byte) ([]byte, error) {
	if k.IsZero() {
		return b, nil
	}
	data := []byte(k.packed[1:])
	if k.Type() == EM {
		if point, err := secp256k1.ParsePubKey(data); err == nil {
			data = point.SerializeUncompressed()
		}
	}
	return appendTyped(b, "PUB_", k.Type(), data), nil
}

// String returns the PUB_ form.
func (k PublicKey) String() string {
	text, _ := k.AppendText(nil)
	return string(text)
}

// MarshalText implements [encoding.TextMarshaler] with the PUB_ form.
func (k PublicKey) MarshalText() ([]byte, error) { return k.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler] for any spelling.
func (k *PublicKey) UnmarshalText(text []byte) error { return parseInto(k, text, ParsePublicKey) }

// Append adds the binary form to b. The zero key is written as a K1 key of zeros.
func (k PublicKey) Append(b []byte) []byte {
	if k.IsZero() {
		return append(b, make([]byte, 1+pointSize)...)
	}
	return append(b, k.packed...)
}

// PublicKey reads a public key.
func (d *Decoder) PublicKey() PublicKey {
	var data []byte
	t := d.keyType()
	switch t {
	case ED:
		data = d.Raw(32)
	case WA:
		data = d.Raw(pointSize + 1)
		party := d.Bytes()
		if len(party) == 0 || len(party) > limits.WebAuthnBytes {
			d.fail(fault.Assert, "a WebAuthn key's relying party takes 1 to %d bytes, not %d", limits.WebAuthnBytes, len(party))
		}
		data = party.Append(data)
	default:
		data = d.Raw(pointSize)
	}
	if d.err != nil {
		return PublicKey{}
	}
	return newPublicKey(t, data)
}

func (d *Decoder) keyType() KeyType {
	tag := d.VarUint32()
	if tag > uint32(ED) {
		d.fail(fault.Assert, "%d is not a known type of key", tag)
		return K1
	}
	return KeyType(tag)
}
