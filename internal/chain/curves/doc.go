// Package curves is the arithmetic behind the alt_bn128_ and bls_ host
// functions, on gnark-crypto, in the encodings of Spring 1.2.2.
//
// A point is its affine x and y, and all zeros stand for infinity. A function
// returns nil, or false, if an operand has the wrong length, a field element is
// not below the modulus, or a point is off its curve.
//
// The two curves differ in all else:
//
//   - BN254 follows EIP-196 and EIP-197. Numbers are big-endian, an element of
//     the quadratic field has its imaginary part first, and a point of G2 must
//     be in the subgroup.
//   - BLS12-381 has little-endian numbers with the real part first, and takes
//     any point on the curve. So nothing here may use a shortcut that holds only
//     in the subgroup, as gnark-crypto's scalar multiplications do.
//
// All operands are public, and nothing runs in constant time.
package curves
