package curves

import (
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

// Sizes on BN254, in bytes.
const (
	BNG1Size   = 2 * fp.Bytes
	BNPairSize = BNG1Size + 4*fp.Bytes
)

// ScalarSize is the size of a point's multiplier, on either curve. It may be
// above the group's order.
const ScalarSize = 32

// BNAdd adds two points of G1.
func BNAdd(a, b []byte) []byte {
	var p, q bn254.G1Affine
	if !readBNG1(a, &p) || !readBNG1(b, &q) {
		return nil
	}
	return writeBNG1(p.Add(&p, &q))
}

// BNMul multiplies a point of G1 by a scalar.
func BNMul(point, scalar []byte) []byte {
	var p bn254.G1Affine
	if !readBNG1(point, &p) || len(scalar) != ScalarSize {
		return nil
	}
	k := new(big.Int).SetBytes(scalar)
	return writeBNG1(p.ScalarMultiplication(&p, k.Mod(k, fr.Modulus())))
}

// BNPairingIsOne says whether the pairings of a list, in which each point of G1
// is followed by one of G2, multiply to one. Those of an empty list do.
func BNPairingIsOne(pairs []byte) (isOne, ok bool) {
	if len(pairs)%BNPairSize != 0 {
		return false, false
	}
	n := len(pairs) / BNPairSize
	if n == 0 {
		return true, true
	}
	ps, qs := make([]bn254.G1Affine, n), make([]bn254.G2Affine, n)
	for i := range n {
		pair := pairs[i*BNPairSize:][:BNPairSize]
		if !readBNG1(pair[:BNG1Size], &ps[i]) || !readBNG2(pair[BNG1Size:], &qs[i]) {
			return false, false
		}
	}
	isOne, err := bn254.PairingCheck(ps, qs)
	return isOne, err == nil
}

// Every point on this curve is in G1.
func readBNG1(b []byte, p *bn254.G1Affine) bool {
	return readBN(b, &p.X, &p.Y) && p.IsOnCurve()
}

func readBNG2(b []byte, p *bn254.G2Affine) bool {
	return readBN(b, &p.X.A1, &p.X.A0, &p.Y.A1, &p.Y.A0) && p.IsOnCurve() && p.IsInSubGroup()
}

func readBN(b []byte, elements ...*fp.Element) bool {
	if len(b) != len(elements)*fp.Bytes {
		return false
	}
	for i, e := range elements {
		if e.SetBytesCanonical(b[i*fp.Bytes:][:fp.Bytes]) != nil {
			return false
		}
	}
	return true
}

func writeBNG1(p *bn254.G1Affine) []byte { return slices.Concat(p.X.Marshal(), p.Y.Marshal()) }
