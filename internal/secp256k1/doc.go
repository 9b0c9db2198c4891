// Package secp256k1 recovers public keys from ECDSA signatures.
//
// It handles public data only and runs in variable time: never give it a secret.
//
// # Paths
//
// The path is chosen at run time. Portable Go, and amd64 assembly with MULX and
// ADX, recover one key at a time. The vector paths recover one in each lane: four
// with AVX2 and FMA, eight with AVX-512 IFMA. The build tag purego leaves only
// the first. The assembly is generated from _asm.
//
// # Method
//
// The key is a·R + b·G, where R takes a square root to find. Each of a and b is
// split into two halves of 129 bits, and the four multiples are summed along one
// chain of doublings. Lanes must all take the same steps, so they add at fixed
// places and ignore the special cases of addition. A lane that meets one ends
// with z = 0, and its job is done again alone. Keys in a batch share only their
// inversions, and nothing is remembered from one batch to the next.
//
// # Integers in doubles
//
// AVX2 multiplies integers of only 32 bits, but a fused multiply-add sees the
// whole product of two doubles. So that path holds a field element as the sum of
// six doubles of either sign, where limb i is a multiple of 2^(43i). To split a
// product at 2^u, it starts from h = 3·2^(u+51), near which the doubles are the
// multiples of 2^u:
//
//	h'  = fma(a, b, h)       h gains a·b, rounded to such a multiple
//	low = fma(a, b, h - h')  what the rounding left, within ±2^(u-1)
//
// One h collects the high parts of a whole column. The upper six columns are
// folded into the lower by 2^256 ≡ 2^32 + 977, in a step that also carries, and
// leaves each limb at a little over half its radix. Sums and differences need no
// carry. This relies on rounding to nearest, which Go's ABI fixes.
//
// # Bounds
//
// Every routine takes and gives limbs within ±5.25 times their radix, so they can
// be called in any order. From that bound the generator works out, in rational
// numbers, the largest value and the lowest bit of every step (_asm/exact.go). It
// writes no code unless each h stays within 2^(u+51) of its start, every step that
// must be exact fits 53 bits, and every result is within the bound again.
package secp256k1
