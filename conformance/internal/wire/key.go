package wire

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// keyType is a kind of key, with the number that the binary format gives it.
type keyType struct {
	name  string
	tag   byte
	curve *curve
}

var (
	typeK1       = keyType{"K1", 0, k1}
	typeR1       = keyType{"R1", 1, r1}
	typeWebAuthn = keyType{"WA", 2, r1}
)

const (
	relyingParty = "example.com" // of every WebAuthn key
	userPresent  = 1             // both a key's demand and a signature's flag
)

// Key is a private key that anyone can derive from its label. The zero Key cannot sign.
type Key struct {
	keyType
	secret *big.Int
	highS  bool
}

// ParseKey derives the key of a label. The conformance README gives the rule.
func ParseKey(label string) (Key, error) {
	name, highS := strings.CutPrefix(label, "high-s:")
	key := Key{highS: highS}
	switch {
	case strings.HasPrefix(name, "r1:"):
		key.keyType = typeR1
	case strings.HasPrefix(name, "wa:"):
		key.keyType = typeWebAuthn
	case name != "" && !strings.Contains(name, ":"):
		key.keyType = typeK1
	default:
		return Key{}, fmt.Errorf("%q is not a key label", label)
	}
	phrase := "conformance key " + name
	if name == "dev" {
		phrase = "nathan"
	}
	key.secret = key.curve.scalar(phrase)
	return key, nil
}

// MustKey is [ParseKey] for a label that is known to be valid.
func MustKey(label string) Key {
	key, err := ParseKey(label)
	if err != nil {
		panic(err)
	}
	return key
}

func (k *Key) UnmarshalText(label []byte) (err error) {
	*k, err = ParseKey(string(label))
	return err
}

// IsZero reports whether the key was never given a label.
func (k Key) IsZero() bool { return k.secret == nil }

// Public returns the public key in binary form.
func (k Key) Public() []byte {
	p := k.curve.pointOf(k.secret)
	packed := Buffer{k.tag, 2 + p.parity}.Raw(p.x[:])
	if k.keyType == typeWebAuthn {
		packed = packed.Uint8(userPresent).Bytes([]byte(relyingParty))
	}
	return packed
}

// Prepare does the work that would otherwise slow the first signature.
func (k Key) Prepare() { k.curve.prepare.Do(k.curve.prepareNonces) }

// Sign returns a signature of the digest, as text.
func (k Key) Sign(digest [32]byte) string {
	if k.keyType == typeWebAuthn {
		return signatureText(k.name, k.assert(digest))
	}
	return signatureText(k.name, k.curve.sign(k.secret, digest, k.highS))
}

// assert does what a browser and an authenticator do with a challenge.
func (k Key) assert(challenge [32]byte) Buffer {
	clientData := fmt.Appendf(nil, `{"type":"webauthn.get","challenge":%q,"origin":"https://%s"}`,
		base64.RawURLEncoding.EncodeToString(challenge[:]), relyingParty)
	clientHash := sha256.Sum256(clientData)
	partyHash := sha256.Sum256([]byte(relyingParty))
	authenticatorData := Buffer{}.Raw(partyHash[:]).Uint8(userPresent).Uint32(0)
	digest := sha256.Sum256(slices.Concat(authenticatorData, clientHash[:]))
	return k.curve.sign(k.secret, digest, k.highS).Bytes(authenticatorData).Bytes(clientData)
}
