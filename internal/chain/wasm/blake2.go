package wasm

import (
	"encoding/binary"
	"math/bits"
)

// blake2F is the compression function of BLAKE2b (RFC 7693) with a chosen
// number of rounds, which no hash library exports.
func blake2F(r *run, a args) uint64 {
	const costPerRound = 50
	rounds, final := a.u32(0), a.i32(9) == 1
	chain, block, low, high, buffer := r.buffer(a, 1), r.buffer(a, 3), r.buffer(a, 5), r.buffer(a, 7), r.buffer(a, 10)
	if len(chain) != 64 || len(block) != 128 || len(low) != 8 || len(high) != 8 || len(buffer) < 64 {
		return failed
	}
	r.spend(costPerRound * (int64(rounds) + 2))
	word := func(b []byte, i int) uint64 { return binary.LittleEndian.Uint64(b[8*i:]) }

	var v [16]uint64
	for i, constant := range blake2Start {
		v[i], v[8+i] = word(chain, i), constant
	}
	v[12] ^= word(low, 0)
	v[13] ^= word(high, 0)
	if final {
		v[14] = ^v[14]
	}
	for round := range rounds {
		order := &blake2Order[round%10]
		for step := range 8 {
			// Four columns, then four diagonals.
			column, slant := step%4, step/4
			p, q, s, t := &v[column], &v[4+(column+slant)%4], &v[8+(column+2*slant)%4], &v[12+(column+3*slant)%4]
			for half, turn := range [2][2]int{{32, 24}, {16, 63}} {
				*p += *q + word(block, int(order[2*step+half]))
				*t = bits.RotateLeft64(*t^*p, -turn[0])
				*s += *t
				*q = bits.RotateLeft64(*q^*s, -turn[1])
			}
		}
	}
	result := make([]byte, 0, 64)
	for i := range 8 {
		result = binary.LittleEndian.AppendUint64(result, word(chain, i)^v[i]^v[8+i])
	}
	copy(buffer, result)
	return succeeded
}

var blake2Start = [8]uint64{
	0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
	0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
}

var blake2Order = [10][16]byte{
	{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
	{14, 10, 4, 8, 9, 15, 13, 6, 1, 12, 0, 2, 11, 7, 5, 3},
	{11, 8, 12, 0, 5, 2, 15, 13, 10, 14, 3, 6, 7, 1, 9, 4},
	{7, 9, 3, 1, 13, 12, 11, 14, 2, 6, 5, 10, 4, 0, 15, 8},
	{9, 0, 5, 7, 2, 4, 10, 15, 14, 1, 11, 12, 6, 8, 3, 13},
	{2, 12, 6, 10, 0, 11, 8, 3, 4, 13, 7, 5, 15, 14, 1, 9},
	{12, 5, 1, 15, 14, 13, 4, 10, 0, 7, 6, 3, 9, 2, 8, 11},
	{13, 11, 7, 14, 12, 1, 3, 9, 5, 0, 15, 4, 8, 6, 2, 10},
	{6, 15, 14, 9, 11, 3, 0, 8, 12, 2, 13, 7, 1, 4, 10, 5},
	{10, 2, 8, 4, 7, 6, 1, 5, 15, 11, 9, 14, 3, 12, 13, 0},
}
