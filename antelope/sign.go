package antelope

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"encoding/asn1"
	"errors"
	"math/big"
	"slices"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
)

// Sign signs a digest. The result is deterministic (RFC 6979) and canonical.
func (k PrivateKey) Sign(digest Checksum256) (Signature, error) {
	if k.secret == nil {
		return Signature{}, errors.New("the zero PrivateKey cannot sign")
	}
	secret := k.secret()
	switch k.public.Type() {
	case R1:
		return signR1(secret, k.public, digest)
	case ED:
		key := ed25519.NewKeyFromSeed(secret[:])
		return newSignature(ED, slices.Concat([]byte(key[32:]), ed25519.Sign(key, edMessage(digest)))), nil
	}
	// About half of all nonces give a canonical K1 signature.
	for attempt := uint32(0); ; attempt++ {
		if k.public.Type() == EM {
			if rs, id, ok := signSecp256k1(secret, emMessage(digest), attempt); ok {
				return newSignature(EM, append(rs[:], 27+id)), nil
			}
		} else if rs, id, ok := signSecp256k1(secret, digest, attempt); ok {
			if sig := newSignature(K1, append([]byte{31 + id}, rs[:]...)); sig.checkForm() == nil {
				return sig, nil
			}
		}
	}
}

// signSecp256k1 is ECDSA with low s under the attempt'th RFC 6979 nonce. The
// library's own signer offers only the first nonce.
func signSecp256k1(secret [32]byte, digest Checksum256, attempt uint32) (rs [64]byte, id byte, ok bool) {
	nonce := secp256k1.NonceRFC6979(secret[:], digest[:], nil, nil, attempt)
	defer nonce.Zero()
	var point secp256k1.JacobianPoint
	secp256k1.ScalarBaseMultNonConst(nonce, &point)
	point.ToAffine()

	var r, s, z secp256k1.ModNScalar
	id = byte(r.SetBytes(point.X.Bytes())<<1 | point.Y.IsOddBit())
	z.SetByteSlice(digest[:])
	s.SetBytes(&secret)
	s.Mul(&r).Add(&z).Mul(nonce.InverseNonConst())
	if s.IsOverHalfOrder() {
		s.Negate()
		id ^= 1
	}
	r.PutBytesUnchecked(rs[:32])
	s.PutBytesUnchecked(rs[32:])
	return rs, id, !r.IsZero() && !s.IsZero()
}

func signR1(secret [32]byte, public PublicKey, digest Checksum256) (Signature, error) {
	key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), secret[:])
	if err != nil {
		return Signature{}, err
	}
	der, err := key.Sign(nil, digest[:], crypto.SHA256) // no randomness selects RFC 6979
	if err != nil {
		return Signature{}, err
	}
	var parts struct{ R, S *big.Int }
	if _, err := asn1.Unmarshal(der, &parts); err != nil {
		return Signature{}, err
	}
	if highP256(parts.S) {
		parts.S.Sub(elliptic.P256().Params().N, parts.S)
	}
	compact := make([]byte, compactSize)
	parts.R.FillBytes(compact[1:33])
	parts.S.FillBytes(compact[33:])
	for compact[0] = 31; compact[0] <= 34; compact[0]++ {
		if got, err := recoverR1(compact, digest); err == nil && got == public {
			return newSignature(R1, compact), nil
		}
	}
	return Signature{}, errNoKey
}
