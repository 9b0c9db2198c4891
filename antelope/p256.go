package antelope

import (
	"bytes"
	"crypto/elliptic"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"filippo.io/nistec"
)

// highP256 reports whether s lies in the upper half of P-256's order.
func highP256(s *big.Int) bool {
	return s.Cmp(new(big.Int).Rsh(elliptic.P256().Params().N, 1)) > 0
}

func recoverR1(compact []byte, digest Checksum256) (PublicKey, error) {
	if highP256(new(big.Int).SetBytes(compact[33:])) {
		return PublicKey{}, fmt.Errorf("%w (an R1 signature needs a low s); sign again", ErrNotCanonical)
	}
	point, err := recoverP256(compact, digest)
	if err != nil {
		return PublicKey{}, err
	}
	return newPublicKey(R1, point), nil
}

// recoverP256 computes (sR - zG) / r, where R is the point with x = r, or
// r + n, that the recovery byte picks (SEC 1, section 4.1.6).
func recoverP256(compact []byte, digest Checksum256) ([]byte, error) {
	id, err := recoveryID(compact[0])
	if err != nil {
		return nil, err
	}
	n := elliptic.P256().Params().N
	r, s := new(big.Int).SetBytes(compact[1:33]), new(big.Int).SetBytes(compact[33:65])
	x := new(big.Int).Set(r)
	if id&2 != 0 {
		x.Add(x, n)
	}
	if r.Sign() == 0 || s.Sign() == 0 || r.Cmp(n) >= 0 || s.Cmp(n) >= 0 || x.BitLen() > 256 {
		return nil, errNoKey
	}
	point, err := nistec.NewP256Point().SetBytes(append([]byte{2 + id&1}, x.FillBytes(make([]byte, 32))...))
	if err != nil {
		return nil, errNoKey
	}
	rInverse := new(big.Int).ModInverse(r, n)
	overR := func(v *big.Int) []byte { return v.Mul(v, rInverse).Mod(v, n).FillBytes(make([]byte, 32)) }
	z := new(big.Int).SetBytes(digest[:])
	base, err := nistec.NewP256Point().ScalarBaseMult(overR(z.Neg(z)))
	if err != nil {
		return nil, err
	}
	if _, err := point.ScalarMult(point, overR(s)); err != nil {
		return nil, err
	}
	key := point.Add(point, base).BytesCompressed()
	if len(key) != pointSize { // the point at infinity
		return nil, errNoKey
	}
	return key, nil
}

// recoverWebAuthn checks that an authenticator signed digest, and returns a
// key that includes the user's presence and the relying party.
func recoverWebAuthn(data []byte, digest Checksum256) (PublicKey, error) {
	d := NewDecoder(data)
	compact, authData, clientJSON := d.Raw(compactSize), d.Bytes(), d.Bytes()
	party, err := relyingParty(clientJSON, digest)
	if err != nil {
		return PublicKey{}, err
	}
	const flagsAt, leastAuthData = 32, 37
	if len(authData) < leastAuthData {
		return PublicKey{}, errors.New("the WebAuthn authenticator data is too short")
	}
	if sum := sha256.Sum256(party); len(party) == 0 || !bytes.Equal(sum[:], authData[:flagsAt]) {
		return PublicKey{}, fmt.Errorf("the WebAuthn authenticator data is not for %s", quote(string(party)))
	}
	var presence byte
	switch flags := authData[flagsAt]; {
	case flags&4 != 0:
		presence = 2 // verified
	case flags&1 != 0:
		presence = 1 // present
	}
	if compact[0] < 31 {
		return PublicKey{}, errNoKey
	}
	clientHash := sha256.Sum256(clientJSON)
	point, err := recoverP256(compact, sha256.Sum256(slices.Concat([]byte(authData), clientHash[:])))
	if err != nil {
		return PublicKey{}, err
	}
	return newPublicKey(WA, party.Append(append(point, presence))), nil
}

// relyingParty checks a browser's client data and returns its origin's host.
func relyingParty(clientJSON []byte, digest Checksum256) (Bytes, error) {
	// A map, because field names must match in case and a struct's would not.
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(clientJSON, &fields); err != nil {
		return nil, fmt.Errorf("the WebAuthn client data is not a JSON object: %w", err)
	}
	field := func(name string) (s string) {
		_ = json.Unmarshal(fields[name], &s) // anything but a string reads as empty and fails below
		return s
	}
	if field("type") != "webauthn.get" {
		return nil, errors.New(`the WebAuthn type is not "webauthn.get"`)
	}
	challenge, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(field("challenge"), "="))
	if err != nil || !bytes.Equal(challenge, digest[:]) {
		return nil, errors.New("the WebAuthn challenge is not this digest")
	}
	host, secure := strings.CutPrefix(field("origin"), "https://")
	if !secure {
		return nil, errors.New("the WebAuthn origin does not start with https://")
	}
	if port := strings.LastIndexByte(host, ':'); port >= 0 {
		host = host[:port]
	}
	return Bytes(host), nil
}
