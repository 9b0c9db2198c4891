package wire

import (
	"crypto/ecdh"
	"crypto/elliptic"
	"crypto/sha256"
	"fmt"
	"math/big"
	"sync"
	"sync/atomic"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
)

// curve makes ECDSA signatures from a ring of prepared nonces, so that signing
// is two multiplications and a load can be signed as it is sent. Reusing a
// nonce gives the key away, but these keys guard nothing, and a node's work is
// the same as for any other signature.
type curve struct {
	order, halfOrder *big.Int
	multiply         func(scalar []byte) point

	prepare sync.Once
	nonces  []nonce
	used    atomic.Uint64
}

// point is a point in compressed form.
type point struct {
	x      [32]byte
	parity byte // of y
}

// nonce holds the parts of s = (digest + r·secret) / k that depend on k alone.
type nonce struct {
	point
	r, inverse *big.Int
}

const nonceCount = 256

var (
	k1 = newCurve(secp256k1.Params().N, multiplyK1)
	r1 = newCurve(elliptic.P256().Params().N, multiplyR1)
)

func newCurve(order *big.Int, multiply func([]byte) point) *curve {
	return &curve{order: order, halfOrder: new(big.Int).Rsh(order, 1), multiply: multiply}
}

func multiplyK1(scalar []byte) point {
	compressed := secp256k1.PrivKeyFromBytes(scalar).PubKey().SerializeCompressed()
	return point{x: [32]byte(compressed[1:]), parity: compressed[0] & 1}
}

func multiplyR1(scalar []byte) point {
	key, err := ecdh.P256().NewPrivateKey(scalar)
	if err != nil {
		panic(err) // only zero is refused
	}
	uncompressed := key.PublicKey().Bytes()
	return point{x: [32]byte(uncompressed[1:]), parity: uncompressed[64] & 1}
}

// scalar returns the number that a phrase stands for.
func (c *curve) scalar(phrase string) *big.Int {
	hash := sha256.Sum256([]byte(phrase))
	n := new(big.Int).SetBytes(hash[:])
	return n.Mod(n, c.order)
}

// pointOf multiplies the curve's generator.
func (c *curve) pointOf(scalar *big.Int) point {
	return c.multiply(scalar.FillBytes(make([]byte, 32)))
}

func (c *curve) prepareNonces() {
	for i := 0; len(c.nonces) < nonceCount; i++ {
		k := c.scalar(fmt.Sprint("conformance nonce ", i))
		p := c.pointOf(k)
		r := new(big.Int).SetBytes(p.x[:])
		if canonical(r) {
			c.nonces = append(c.nonces, nonce{point: p, r: r, inverse: new(big.Int).ModInverse(k, c.order)})
		}
	}
}

// canonical reports whether n fills 32 bytes as a signed number, which nodeos
// asks of both halves of a K1 signature.
func canonical(n *big.Int) bool { return n.BitLen() >= 248 && n.BitLen() <= 255 }

// sign returns a recovery byte, r and s. With highS, s is the greater of its
// two valid values. Signing the same digest again gives another signature.
func (c *curve) sign(secret *big.Int, digest [32]byte, highS bool) Buffer {
	c.prepare.Do(c.prepareNonces)
	z := new(big.Int).SetBytes(digest[:])
	for {
		k := &c.nonces[c.used.Add(1)%nonceCount]
		s := new(big.Int).Mul(k.r, secret)
		s.Add(s, z)
		s.Mul(s, k.inverse)
		s.Mod(s, c.order)

		parity := k.parity
		isHigh := s.Cmp(c.halfOrder) > 0
		if isHigh != highS {
			s.Sub(c.order, s)
			parity ^= 1
		}
		if highS || canonical(s) {
			return Buffer{31 + parity}.Raw(k.x[:]).Raw(s.FillBytes(make([]byte, 32)))
		}
	}
}
