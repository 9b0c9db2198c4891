package curves

import (
	"math/big"
	"slices"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
)

// Sizes on BLS12-381, in bytes.
const (
	BLSFieldSize = fp.Bytes
	BLSG1Size    = 2 * fp.Bytes
	BLSG2Size    = 4 * fp.Bytes

	// blsWideSize is that of an exponent, and of a number to reduce.
	blsWideSize = 64
)

// BLSG1Add adds two points on the curve of G1.
func BLSG1Add(a, b []byte) []byte {
	var p, q bls.G1Affine
	if !readG1(a, &p) || !readG1(b, &q) {
		return nil
	}
	return writeG1(p.Add(&p, &q))
}

// BLSG2Add adds two points on the curve of G2.
func BLSG2Add(a, b []byte) []byte {
	var p, q bls.G2Affine
	if !readG2(a, &p) || !readG2(b, &q) {
		return nil
	}
	return writeG2(p.Add(&p, &q))
}

// BLSG1WeightedSum adds one or more points, each multiplied by its scalar.
func BLSG1WeightedSum(points, scalars []byte) []byte {
	ps := readPoints(points, BLSG1Size, readG1)
	if len(ps) == 0 || len(scalars) != len(ps)*ScalarSize {
		return nil
	}
	return writeG1(new(bls.G1Affine).FromJacobian(weightedSum[bls.G1Jac](ps, scalars)))
}

// BLSG2WeightedSum is BLSG1WeightedSum on the curve of G2.
func BLSG2WeightedSum(points, scalars []byte) []byte {
	ps := readPoints(points, BLSG2Size, readG2)
	if len(ps) == 0 || len(scalars) != len(ps)*ScalarSize {
		return nil
	}
	return writeG2(new(bls.G2Affine).FromJacobian(weightedSum[bls.G2Jac](ps, scalars)))
}

// BLSPairing multiplies the pairings of two lists of one or more points. The
// result is twelve field elements, lowest coefficient first.
func BLSPairing(g1Points, g2Points []byte) []byte {
	product, err := bls.Pair(readPoints(g1Points, BLSG1Size, readG1), readPoints(g2Points, BLSG2Size, readG2))
	if err != nil { // the lists are empty, or unequal in length
		return nil
	}
	var b []byte
	for _, e := range []bls.E2{product.C0.B0, product.C0.B1, product.C0.B2, product.C1.B0, product.C1.B1, product.C1.B2} {
		b = append(b, writeBLS(&e.A0, &e.A1)...)
	}
	return b
}

// BLSG1Map takes a field element into G1, by map_to_curve and then
// clear_cofactor of RFC 9380.
func BLSG1Map(element []byte) []byte {
	var u fp.Element
	if !readBLS(element, &u) {
		return nil
	}
	p := bls.MapToG1(u)
	return writeG1(&p)
}

// BLSG2Map takes an element of the quadratic field into G2, in the same way.
func BLSG2Map(element []byte) []byte {
	var u bls.E2
	if !readBLS(element, &u.A0, &u.A1) {
		return nil
	}
	p := bls.MapToG2(u)
	return writeG2(&p)
}

// BLSFieldMod reduces a number of 64 bytes to a field element.
func BLSFieldMod(number []byte) []byte {
	if len(number) != blsWideSize {
		return nil
	}
	return writeBLS(new(fp.Element).SetBigInt(littleEndian(number)))
}

// BLSFieldMul multiplies two field elements.
func BLSFieldMul(a, b []byte) []byte {
	var x, y fp.Element
	if !readBLS(a, &x) || !readBLS(b, &y) {
		return nil
	}
	return writeBLS(x.Mul(&x, &y))
}

// BLSFieldExp raises a field element to an exponent of 64 bytes.
func BLSFieldExp(base, exponent []byte) []byte {
	var x fp.Element
	if !readBLS(base, &x) || len(exponent) != blsWideSize {
		return nil
	}
	return writeBLS(x.Exp(x, littleEndian(exponent)))
}

// jacobian is a pointer to J, the Jacobian form of the affine points A. The
// zero J is infinity.
type jacobian[J, A any] interface {
	*J
	AddMixed(*A) *J
	AddAssign(*J) *J
	DoubleAssign() *J
}

// weightedSum is Straus's method, four bits at a time. It takes the scalars as
// they are, so it is right outside the subgroup too.
func weightedSum[J, A any, P jacobian[J, A]](points []A, scalars []byte) *J {
	const window = 4
	multiples := make([][1 << window]J, len(points))
	for i := range points {
		for k := 1; k < 1<<window; k++ {
			multiples[i][k] = multiples[i][k-1]
			P(&multiples[i][k]).AddMixed(&points[i])
		}
	}
	sum := P(new(J))
	for bit := 8*ScalarSize - window; bit >= 0; bit -= window {
		for range window {
			sum.DoubleAssign()
		}
		for i := range points {
			digit := scalars[i*ScalarSize+bit/8] >> (bit % 8) % (1 << window)
			sum.AddAssign(&multiples[i][digit])
		}
	}
	return sum
}

// readPoints returns none unless all are valid.
func readPoints[A any](b []byte, size int, read func([]byte, *A) bool) []A {
	if len(b)%size != 0 {
		return nil
	}
	points := make([]A, len(b)/size)
	for i := range points {
		if !read(b[i*size:][:size], &points[i]) {
			return nil
		}
	}
	return points
}

func readG1(b []byte, p *bls.G1Affine) bool { return readBLS(b, &p.X, &p.Y) && p.IsOnCurve() }

func readG2(b []byte, p *bls.G2Affine) bool {
	return readBLS(b, &p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1) && p.IsOnCurve()
}

func writeG1(p *bls.G1Affine) []byte { return writeBLS(&p.X, &p.Y) }
func writeG2(p *bls.G2Affine) []byte { return writeBLS(&p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1) }

func readBLS(b []byte, elements ...*fp.Element) bool {
	if len(b) != len(elements)*fp.Bytes {
		return false
	}
	for i, e := range elements {
		value, err := fp.LittleEndian.Element((*[fp.Bytes]byte)(b[i*fp.Bytes:]))
		if err != nil {
			return false
		}
		*e = value
	}
	return true
}

func writeBLS(elements ...*fp.Element) []byte {
	b := make([]byte, len(elements)*fp.Bytes)
	for i, e := range elements {
		fp.LittleEndian.PutElement((*[fp.Bytes]byte)(b[i*fp.Bytes:]), *e)
	}
	return b
}

func littleEndian(b []byte) *big.Int {
	reversed := slices.Clone(b)
	slices.Reverse(reversed)
	return new(big.Int).SetBytes(reversed)
}
