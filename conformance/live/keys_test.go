//go:build live

package live

import (
	"encoding/base64"
	"math/big"
	"slices"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"golang.org/x/crypto/ripemd160" //nolint:staticcheck // the checksum of a key's text

	"github.com/topi-auth/topi/internal/testkit"
)

// The development key. topi signs with it on loopback without a wallet, so it
// holds every account whose key does not matter.
const (
	devKey    = "EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV"
	devSecret = "5KQwrPbwdL6PhXujxW37FSSQZ1JiwsST4cqQzDeyXtP79zkvFD3"
)

func publicKey(label string) string { return testkit.Key(label).Public().String() }
func secretKey(label string) string { return testkit.Key(label).WIF() }

// finalizerKey is a BLS key and its proof of possession, as Spring writes them.
type finalizerKey struct{ public, secret, proof string }

func newFinalizerKey(secret int64) finalizerKey {
	k := big.NewInt(secret)
	public := blsG1(new(bls.G1Affine).ScalarMultiplicationBase(k))
	hashed := testkit.Must(bls.HashToG2(public, []byte("BLS_POP_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_")))
	text := func(b []byte) string {
		checksum := ripemd160.New()
		checksum.Write(b)
		return base64.RawURLEncoding.EncodeToString(checksum.Sum(b)[:len(b)+4])
	}
	return finalizerKey{
		public: "PUB_BLS_" + text(public),
		secret: "PVT_BLS_" + text(littleEndian(k, 32)),
		proof:  "SIG_BLS_" + text(blsG2(hashed.ScalarMultiplication(&hashed, k))),
	}
}

func littleEndian(n *big.Int, size int) []byte {
	b := n.FillBytes(make([]byte, size))
	slices.Reverse(b)
	return b
}

func blsElements(elements ...fp.Element) (b []byte) {
	for _, e := range elements {
		b = append(b, littleEndian(e.BigInt(new(big.Int)), fp.Bytes)...)
	}
	return b
}

func blsG1(p *bls.G1Affine) []byte { return blsElements(p.X, p.Y) }
func blsG2(p *bls.G2Affine) []byte { return blsElements(p.X.A0, p.X.A1, p.Y.A0, p.Y.A1) }
