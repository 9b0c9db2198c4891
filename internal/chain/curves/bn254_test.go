package curves

import (
	"bytes"
	"encoding/hex"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

func fromHex(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

func same(t *testing.T, what string, got, want []byte) {
	t.Helper()
	if !bytes.Equal(got, want) {
		t.Errorf("%s is %x, want %x", what, got, want)
	}
}

func word(n *big.Int) []byte { return n.FillBytes(make([]byte, 32)) }

// The generators of EIP-197.
var (
	bnG1 = slices.Concat(word(big.NewInt(1)), word(big.NewInt(2)))
	bnG2 = fromHex(`
		198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2 1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed
		090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b 12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa`)
)

// These are Ethereum's vectors for EIP-196 and EIP-197, by their names there.
func TestBNVectors(t *testing.T) {
	same(t, "chfast1, a sum", BNAdd(
		fromHex("18b18acfb4c2c30276db5411368e7185b311dd124691610c5d3b74034e093dc9 063c909c4720840cb5134cb9f59fa749755796819658d32efc0d288198f37266"),
		fromHex("07c2b7f58a84bd6145f00c9c2bc0bb1a187f20ff2c92963a88019e7c6a014eed 06614e20c147e940f2d70da3f74c9a17df361706a4485c742bd6788478fa17d7")),
		fromHex("2243525c5efd4b9c3d3c45ac0ca3fe4dd85e830a4ce6b65fa1eeaee202839703 301d1d33be6da8e509df21cc35964723180eed7532537db9ae5e7d48f195c915"))
	same(t, "chfast1, a product", BNMul(
		fromHex("2bd3e6d0f3b142924f5ca7b49ce5b9d54c4703d7ae5648e61d02268b1a0a9fb7 21611ce0a6af85915e2f1d70300909ce2e49dfad4a4619c8390cae66cefdb204"),
		word(big.NewInt(0x11138ce750fa15c2))),
		fromHex("070a8d6a982153cae4be29d434e8faef8a47b274a053f5a4ee2a6c9c13c31e5c 031b8ce914eba3a9ffb989f9cdd5b0f01943074bf4f0f315690ec3cec6981afc"))

	const start = `
		1c76476f4def4bb94541d57ebba1193381ffa7aa76ada664dd31c16024c43f59 3034dd2920f673e204fee2811c678745fc819b55d3e9d294e45c9b03a76aef41
		209dd15ebff5d46c4bd888e51a93cf99a7329636c63514396b4a452003a35bf7 04bf11ca01483bfa8b34b43561848d28905960114c8ac04049af4b6315a41678
		2bb8324af6cfc93537a2ad1a445cfd0ca2a71acd7ac41fadbf933c2a51be344d 120a2a4cf30c1bf9845f20c6fe39e07ea2cce61f0c9bb048165fe5e4de877550
		111e129f1cf1097710d41c4ac70fcdfa5ba2023c6ff1cbeac322de49d1b6df7c`
	for name, c := range map[string]struct {
		pairs []byte
		isOne bool
	}{
		"jeff1":      {append(fromHex(start+"2032c61a830e3c17286de9462bf242fca2883585b93870a73853face6a6bf411"), bnG2...), true},
		"jeff6":      {append(fromHex(start+"103188585e2364128fe25c70558f1560f4f9350baf3959e603cc91486e110936"), bnG2...), false},
		"one_point":  {slices.Concat(bnG1, bnG2), false},
		"empty_data": {nil, true},
	} {
		if isOne, ok := BNPairingIsOne(c.pairs); !ok || isOne != c.isOne {
			t.Errorf("%s: got %t, %t", name, isOne, ok)
		}
	}
}

func TestBNEdges(t *testing.T) {
	infinity, order := make([]byte, BNG1Size), fr.Modulus()
	negated := BNMul(bnG1, word(new(big.Int).Sub(order, big.NewInt(1))))
	same(t, "G + -G", BNAdd(bnG1, negated), infinity)
	same(t, "G + infinity", BNAdd(bnG1, infinity), bnG1)
	same(t, "G + G", BNAdd(bnG1, bnG1), BNMul(bnG1, word(big.NewInt(2))))
	same(t, "0 G", BNMul(bnG1, make([]byte, ScalarSize)), infinity)
	same(t, "a multiple of infinity", BNMul(infinity, bytes.Repeat([]byte{0xff}, ScalarSize)), infinity)
	fiveOrders := new(big.Int).Mul(order, big.NewInt(5))
	same(t, "(5r + 1) G", BNMul(bnG1, word(fiveOrders.Add(fiveOrders, big.NewInt(1)))), bnG1)
	same(t, "a product with a short scalar", BNMul(bnG1, []byte{1}), nil)

	for name, pairs := range map[string][]byte{
		"opposite points": slices.Concat(bnG1, bnG2, negated, bnG2),
		"infinity in G1":  slices.Concat(infinity, bnG2),
		"infinity in G2":  slices.Concat(bnG1, infinity, infinity),
	} {
		if isOne, ok := BNPairingIsOne(pairs); !ok || !isOne {
			t.Errorf("%s: got %t, %t", name, isOne, ok)
		}
	}
}

func TestBNRefusals(t *testing.T) {
	modulus := fp.Modulus()
	for name, point := range map[string][]byte{
		"off the curve":       slices.Concat(bnG1[:32], bnG1[:32]),
		"x above the modulus": slices.Concat(word(new(big.Int).Add(modulus, big.NewInt(1))), bnG1[32:]),
		"infinity as p, p":    slices.Concat(word(modulus), word(modulus)),
		"short":               bnG1[1:],
		"long":                append(slices.Clone(bnG1), 0),
	} {
		_, paired := BNPairingIsOne(slices.Concat(point, bnG2))
		if paired || BNAdd(point, bnG1) != nil || BNAdd(bnG1, point) != nil || BNMul(point, make([]byte, ScalarSize)) != nil {
			t.Errorf("a point that is %s is accepted", name)
		}
	}

	outside := bn254.MapToCurve2(&bn254.E2{A0: fp.One()})
	if !outside.IsOnCurve() {
		t.Fatal("the point is off the curve")
	}
	for name, point := range map[string][]byte{
		"outside the subgroup": slices.Concat(outside.X.A1.Marshal(), outside.X.A0.Marshal(), outside.Y.A1.Marshal(), outside.Y.A0.Marshal()),
		"real part first":      slices.Concat(bnG2[32:64], bnG2[:32], bnG2[96:], bnG2[64:96]),
	} {
		// Its partner is infinity, so the pair would count for nothing.
		if _, ok := BNPairingIsOne(slices.Concat(make([]byte, BNG1Size), point)); ok {
			t.Errorf("a point of G2 is accepted: %s", name)
		}
	}
}

// Whatever is accepted has one encoding, and is on the curve.
func FuzzBN(f *testing.F) {
	f.Add(bnG1, bnG2)
	f.Add(make([]byte, BNG1Size), make([]byte, BNPairSize-BNG1Size))
	f.Add(bnG1, word(fr.Modulus()))
	f.Fuzz(func(t *testing.T, a, b []byte) {
		infinity := make([]byte, BNG1Size)
		point := BNAdd(a, infinity)
		if point != nil {
			same(t, "a + infinity", point, a)
		}
		for _, result := range [][]byte{BNAdd(a, b), BNMul(a, b)} {
			if result != nil && (point == nil || BNAdd(result, infinity) == nil) {
				t.Errorf("the result is %x", result)
			}
		}
		if _, ok := BNPairingIsOne(slices.Concat(a, b)); ok && len(a) == BNG1Size && point == nil {
			t.Error("a bad point is paired")
		}
	})
}
