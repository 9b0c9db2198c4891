package antelope

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
)

const wifVersion = 0x80

// A PrivateKey signs. Printing or marshalling one never shows the secret: only
// [PrivateKey.Secret] and [PrivateKey.WIF] do. The zero value cannot sign.
type PrivateKey struct {
	public PublicKey
	secret func() [32]byte // a function, so that no formatting verb can reach it
}

// NewPrivateKey makes a key from a 32-byte secret (for ED, a seed). WA keys
// live in authenticators and cannot be made.
func NewPrivateKey(t KeyType, secret [32]byte) (PrivateKey, error) {
	var public []byte
	switch t {
	case K1, EM:
		var scalar secp256k1.ModNScalar
		if scalar.SetBytes(&secret) != 0 || scalar.IsZero() {
			return PrivateKey{}, errors.New("the secret is out of range")
		}
		public = secp256k1.NewPrivateKey(&scalar).PubKey().SerializeCompressed()
	case R1:
		key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), secret[:])
		if err != nil {
			return PrivateKey{}, errors.New("the secret is out of range")
		}
		point, err := key.PublicKey.Bytes()
		if err != nil {
			return PrivateKey{}, err
		}
		public = append([]byte{2 + point[64]&1}, point[1:33]...)
	case ED:
		public = ed25519.NewKeyFromSeed(secret[:])[32:]
	default:
		return PrivateKey{}, fmt.Errorf("there are no private keys of type %s", t)
	}
	return PrivateKey{newPublicKey(t, public), func() [32]byte { return secret }}, nil
}

// GenerateKey makes a random key.
func GenerateKey(t KeyType) (PrivateKey, error) {
	var secret [32]byte
	rand.Read(secret[:])
	return NewPrivateKey(t, secret)
}

// DevelopmentKey returns the key that every tutorial and local chain uses.
// It is public knowledge and protects nothing.
func DevelopmentKey() PrivateKey {
	public := MustPublicKey("EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV")
	return PrivateKey{public, func() [32]byte { return sha256.Sum256([]byte("nathan")) }}
}

// ParsePrivateKey reads PVT_K1_…, PVT_R1_…, PVT_EM_…, PVT_ED_… or a K1 key in
// wallet import format (5…). Its errors never show the text.
func ParsePrivateKey(s string) (PrivateKey, error) {
	key, err := parsePrivateKey(strings.TrimSpace(s))
	if err != nil {
		return PrivateKey{}, fmt.Errorf("not a private key: %w", err)
	}
	return key, nil
}

func parsePrivateKey(s string) (PrivateKey, error) {
	if _, err := parsePublicKey(s); err == nil {
		return PrivateKey{}, errors.New("it is a public key")
	}
	t, data, err := privateKeyData(s)
	if err != nil {
		return PrivateKey{}, err
	}
	size := 32
	if t == ED {
		size = ed25519.PrivateKeySize
	}
	if len(data) != size {
		return PrivateKey{}, fmt.Errorf("it holds %d bytes, not %d", len(data), size)
	}
	key, err := NewPrivateKey(t, [32]byte(data))
	if err == nil && t == ED && key.public != newPublicKey(ED, data[32:]) {
		return PrivateKey{}, errors.New("its two halves do not belong together")
	}
	return key, err
}

func privateKeyData(s string) (KeyType, []byte, error) {
	if !strings.HasPrefix(s, "PVT_") {
		data, err := decodeWIF(s)
		return K1, data, err
	}
	t, rest, err := cutType(s, "PVT_")
	if err != nil {
		return 0, nil, err
	}
	data, err := decodeKeyData(t, rest)
	return t, data, err
}

// decodeWIF reads a version byte, the secret, Bitcoin's optional compression
// flag and a checksum.
func decodeWIF(s string) ([]byte, error) {
	raw, err := decodeBase58(nil, s)
	if err != nil || len(raw) < 37 || len(raw) > 38 || raw[0] != wifVersion {
		return nil, errors.New("it is neither 51 characters starting with 5, nor starts with PVT_")
	}
	if end := len(raw) - 4; !bytes.Equal(wifChecksum(raw[:end]), raw[end:]) {
		return nil, errChecksum
	}
	return raw[1:33], nil
}

func wifChecksum(data []byte) []byte {
	sum := sha256.Sum256(data)
	sum = sha256.Sum256(sum[:])
	return sum[:4]
}

// Public returns the public key.
func (k PrivateKey) Public() PublicKey { return k.public }

// String names the key by its public half.
func (k PrivateKey) String() string { return "private key of " + k.public.String() }

// Secret returns the PVT_ form, which gives whoever reads it the key.
func (k PrivateKey) Secret() string {
	if k.secret == nil {
		return ""
	}
	secret := k.secret()
	data := secret[:]
	if k.public.Type() == ED {
		data = ed25519.NewKeyFromSeed(data)
	}
	return string(appendTyped(nil, "PVT_", k.public.Type(), data))
}

// WIF is like Secret, but gives a K1 key in the older wallet import format.
func (k PrivateKey) WIF() string {
	if k.secret == nil || k.public.Type() != K1 {
		return k.Secret()
	}
	secret := k.secret()
	data := append([]byte{wifVersion}, secret[:]...)
	return string(appendBase58(nil, slices.Concat(data, wifChecksum(data))))
}
