package curves

import (
	"bytes"
	"crypto/sha256"
	"math/big"
	"slices"
	"strings"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/hash_to_curve"
)

// elements encodes numbers that are written in hexadecimal, as standards do.
func elements(text string) (b []byte) {
	for number := range strings.FieldsSeq(text) {
		b = append(b, little(new(big.Int).SetBytes(fromHex(number)), BLSFieldSize)...)
	}
	return b
}

func little(n *big.Int, size int) []byte {
	b := n.FillBytes(make([]byte, size))
	slices.Reverse(b)
	return b
}

func scalar(n int64) []byte { return little(big.NewInt(n), ScalarSize) }

// group is one of the two curves, with a point of the subgroup and one outside it.
type group struct {
	generator, outside []byte
	add, weightedSum   func(a, b []byte) []byte
}

func groups() (g1, g2 group) {
	_, _, p, q := bls.Generators()
	outside := bls.MapToCurve2(&bls.E2{A0: fp.One()})
	hash_to_curve.G2Isogeny(&outside.X, &outside.Y)
	return group{writeG1(&p), elements("00 02"), BLSG1Add, BLSG1WeightedSum}, group{writeG2(&q), writeG2(&outside), BLSG2Add, BLSG2WeightedSum}
}

func TestBLSVectors(t *testing.T) {
	g1, g2 := groups()
	same(t, "bls_g1add_g1+p1 of EIP-2537", BLSG1Add(g1.generator, elements(`
		112b98340eee2777cc3c14163dea3ec97977ac3dc5c70da32e6e87578f44912e902ccef9efe28d4a78b8999dfbca9426
		186b28d92356c4dfec4b5201ad099dbdede3781f8998ddf929b4cd7756192185ca7b8f4ef7088f813270ac3d48868a21`)), elements(`
		0a40300ce2dec9888b60690e9a41d3004fda4886854573974fab73b046d3147ba5b7a5bde85279ffede1b45b3918d82d
		06d3d887e9f53b9ec4eb6cedf5607226754b07c01ace7834f57f3e7315faefb739e59018e22c492006190fba4a870025`))

	same(t, "P for the empty message in RFC 9380's BLS12381G1_XMD:SHA-256_SSWU_NU_", BLSG1Map(elements(`
		156c8a6a2c184569d69a76be144b5cdc5141d2d2ca4fe341f011e25e3969c55ad9e9b9ce2eb833c81a908e5fa4ac5f03`)), elements(`
		184bb665c37ff561a89ec2122dd343f20e0f4cbcaec84e3c3052ea81d1834e192c426074b02ed3dca4e7676ce4ce48ba
		04407b8d35af4dacc809927071fc0405218f1401a6d15af775810e4e460064bcc9468beeba82fdc751be70476c888bf3`))
	same(t, "P for the empty message in RFC 9380's BLS12381G2_XMD:SHA-256_SSWU_NU_", BLSG2Map(elements(`
		07355d25caf6e7f2f0cb2812ca0e513bd026ed09dda65b177500fa31714e09ea0ded3a078b526bed3307f804d4b93b04
		02829ce3c021339ccb5caf3e187f6370e1e2a311dec9b75363117063ab2015603ff52c3d3b98f19c2f65575e99e8b78c`)), elements(`
		00e7f4568a82b4b7dc1f14c6aaa055edf51502319c723c4dc2688c7fe5944c213f510328082396515734b6612c4e7bb7
		126b855e9e69b1f691f816e48ac6977664d24d99f8724868a184186469ddfd4617367e94527d4b74fc86413483afb35b
		0caead0fd7b6176c01436833c79d305c78be307da5f6af6c133c47311def6ff1e0babf57a0fb5539fce7ee12407b0a42
		1498aadcf7ae2b345243e281ae076df6de84455d766ab6fcdaad71fab60abb2e8b980a440043cd305db09d283c895e3d`))

	// Libraries differ in the power of the pairing that they compute, and contracts see it.
	digest := sha256.Sum256(BLSPairing(g1.generator, g2.generator))
	same(t, "the SHA-256 of the generators' pairing in Spring's bls_primitives_tests.cpp", digest[:],
		fromHex("ff9912603bb02b77bc6ec1deaeddf9d1fee40ac17a781fb13c9c6e7a9f74d22b"))
}

// times multiplies by additions alone.
func (g group) times(point, scalar []byte) []byte {
	product := make([]byte, len(point))
	for bit := 8*len(scalar) - 1; bit >= 0; bit-- {
		product = g.add(product, product)
		if scalar[bit/8]>>(bit%8)&1 == 1 {
			product = g.add(product, point)
		}
	}
	return product
}

func TestBLSWeightedSums(t *testing.T) {
	g1, g2 := groups()
	order, mixed := little(fr.Modulus(), ScalarSize), sha256.Sum256(nil)
	for _, g := range []group{g1, g2} {
		infinity := make([]byte, len(g.generator))
		same(t, "r G", g.weightedSum(g.generator, order), infinity)
		if product := g.weightedSum(g.outside, order); product == nil || bytes.Equal(product, infinity) {
			t.Errorf("r times a point outside the subgroup is %x", product)
		}

		var points, scalars []byte
		sum := infinity
		for _, point := range [][]byte{g.generator, infinity, g.outside, g.add(g.generator, g.outside)} {
			for _, k := range [][]byte{scalar(0), scalar(1), scalar(16), order, mixed[:], bytes.Repeat([]byte{0xff}, ScalarSize)} {
				product := g.times(point, k)
				same(t, "a product", g.weightedSum(point, k), product)
				points, scalars, sum = append(points, point...), append(scalars, k...), g.add(sum, product)
			}
		}
		same(t, "the sum of all", g.weightedSum(points, scalars), sum)
	}
}

func TestBLSPairingIsBilinear(t *testing.T) {
	g1, g2 := groups()
	p, q := g1.generator, g2.generator
	want := BLSPairing(g1.times(p, scalar(6)), q)
	same(t, "e(2P, 3Q)", BLSPairing(g1.times(p, scalar(2)), g2.times(q, scalar(3))), want)
	same(t, "e(P, Q) e(5P, Q)", BLSPairing(slices.Concat(p, g1.times(p, scalar(5))), slices.Concat(q, q)), want)

	one := little(big.NewInt(1), 12*BLSFieldSize)
	same(t, "e(infinity, Q)", BLSPairing(make([]byte, BLSG1Size), q), one)
	same(t, "e(P, infinity)", BLSPairing(p, make([]byte, BLSG2Size)), one)
	if len(want) != len(one) || bytes.Equal(want, one) || BLSPairing(g1.outside, g2.outside) == nil {
		t.Error("the pairing is degenerate, or refuses points outside the subgroups")
	}
}

func TestBLSField(t *testing.T) {
	modulus := fp.Modulus()
	x := new(big.Int).Sub(modulus, big.NewInt(12345))
	for _, wide := range [][]byte{make([]byte, 64), little(modulus, 64), bytes.Repeat([]byte{0xff}, 64), bytes.Repeat([]byte{1, 2}, 32)} {
		n := littleEndian(wide)
		reduced := BLSFieldMod(wide)
		same(t, "n mod p", reduced, little(new(big.Int).Mod(n, modulus), BLSFieldSize))
		product := new(big.Int).Mul(x, n)
		same(t, "x n", BLSFieldMul(little(x, BLSFieldSize), reduced), little(product.Mod(product, modulus), BLSFieldSize))
		for _, base := range []*big.Int{x, new(big.Int)} {
			same(t, "a power", BLSFieldExp(little(base, BLSFieldSize), wide), little(new(big.Int).Exp(base, n, modulus), BLSFieldSize))
		}
	}
}

func TestBLSRefusals(t *testing.T) {
	g1, g2 := groups()
	modulus, one := little(fp.Modulus(), BLSFieldSize), elements("01")
	for _, g := range []group{g1, g2} {
		good := g.generator
		aboveModulus := new(big.Int).Add(littleEndian(good[:BLSFieldSize]), fp.Modulus())
		for name, bad := range map[string][]byte{
			"off the curve":       slices.Concat(one, good[BLSFieldSize:]),
			"x above the modulus": slices.Concat(little(aboveModulus, BLSFieldSize), good[BLSFieldSize:]),
			"infinity, with p":    slices.Concat(make([]byte, len(good)-BLSFieldSize), modulus),
			"short":               good[1:],
			"long":                append(slices.Clone(good), 0),
			"empty":               nil,
		} {
			for i, result := range [][]byte{
				g.add(bad, good), g.add(good, bad), g.weightedSum(bad, scalar(0)),
				g.weightedSum(slices.Concat(good, bad), slices.Concat(scalar(1), scalar(0))),
				BLSPairing(bad, make([]byte, BLSG2Size)), BLSPairing(make([]byte, BLSG1Size), bad),
			} {
				if result != nil {
					t.Errorf("call %d accepts a point that is %s", i, name)
				}
			}
		}
	}
	for i, result := range [][]byte{
		BLSG1WeightedSum(nil, nil), BLSG2WeightedSum(nil, nil), BLSPairing(nil, nil),
		BLSG1WeightedSum(g1.generator, one), BLSG2WeightedSum(g2.generator, one),
		BLSG1Map(modulus), BLSG1Map(one[1:]), BLSG2Map(slices.Concat(one, modulus)), BLSG2Map(one),
		BLSFieldMod(one), BLSFieldMul(one, modulus), BLSFieldMul(modulus, one),
		BLSFieldExp(modulus, make([]byte, 64)), BLSFieldExp(one, one),
	} {
		if result != nil {
			t.Errorf("call %d gives %x", i, result)
		}
	}
}

// Whatever is accepted has one encoding, and every point made is on its curve.
func FuzzBLS(f *testing.F) {
	g1, g2 := groups()
	f.Add(g1.generator, g2.generator)
	f.Add(g1.outside, scalar(3))
	f.Add(g2.outside, g2.generator)
	f.Add(elements("00"), make([]byte, 64))
	f.Fuzz(func(t *testing.T, a, b []byte) {
		for _, c := range []struct {
			group
			mapped []byte
		}{{g1, BLSG1Map(a)}, {g2, BLSG2Map(a)}} {
			infinity := make([]byte, len(c.generator))
			if point := c.add(a, infinity); point != nil {
				same(t, "a + infinity", point, a)
			}
			for _, result := range [][]byte{c.add(a, b), c.weightedSum(a, b), c.mapped} {
				if result != nil && c.add(result, infinity) == nil {
					t.Errorf("%x is off the curve", result)
				}
			}
		}
		for _, result := range [][]byte{BLSPairing(a, b), BLSFieldMod(b), BLSFieldMul(a, b), BLSFieldExp(a, b)} {
			for element := range slices.Chunk(result, BLSFieldSize) {
				same(t, "an element times one", BLSFieldMul(element, elements("01")), element)
			}
		}
	})
}
