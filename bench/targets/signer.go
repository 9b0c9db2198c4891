package main

import (
	"crypto/sha256"
	"fmt"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/topi-auth/topi/antelope"
)

// signer signs in under a microsecond, so that a load can be signed as it is
// sent. It reuses nonces, which gives its key away: that key guards nothing.
// A node's work is the same as for any other signature.
type signer struct {
	key    antelope.PublicKey
	nonces []nonce
}

// nonce holds the parts of s = (z + r·secret) / k that do not depend on z.
type nonce struct {
	r                [32]byte
	id               byte
	rSecret, inverse secp256k1.ModNScalar
}

func newSigner() *signer {
	numbered := func(i int) *secp256k1.PrivateKey {
		secret := sha256.Sum256(fmt.Append(nil, "load ", i))
		return secp256k1.PrivKeyFromBytes(secret[:])
	}
	secret := numbered(0)
	s := &signer{key: k1Key(secret.PubKey().SerializeCompressed())}
	for i := 1; len(s.nonces) < 1024; i++ {
		k := numbered(i)
		point := k.PubKey().SerializeCompressed()
		if n := (nonce{r: [32]byte(point[1:]), id: point[0] & 1}); canonical(n.r) {
			n.rSecret.SetBytes(&n.r)
			n.rSecret.Mul(&secret.Key)
			n.inverse.InverseValNonConst(&k.Key)
			s.nonces = append(s.nonces, n)
		}
	}
	return s
}

func k1Key(compressed []byte) antelope.PublicKey {
	return antelope.NewDecoder(append([]byte{byte(antelope.K1)}, compressed...)).PublicKey()
}

func canonical(n [32]byte) bool { return n[0] > 0 && n[0] < 0x80 }

func (s *signer) sign(digest antelope.Checksum256) antelope.Signature {
	for i := int(digest[0])<<8 | int(digest[1]); ; i++ {
		n := &s.nonces[i%len(s.nonces)]
		var proof secp256k1.ModNScalar
		proof.SetByteSlice(digest[:])
		id := n.id
		if proof.Add(&n.rSecret).Mul(&n.inverse).IsOverHalfOrder() {
			proof.Negate()
			id ^= 1
		}
		if low := proof.Bytes(); canonical(low) {
			packed := append(append(append(make([]byte, 0, 66), byte(antelope.K1), 31+id), n.r[:]...), low[:]...)
			return antelope.NewDecoder(packed).Signature()
		}
	}
}
