package curves

import (
	"bytes"
	"slices"
	"testing"
)

// BenchmarkCalls times what package wasm charges for, with one term and with eleven.
func BenchmarkCalls(b *testing.B) {
	g1, g2 := groups()
	k, element := bytes.Repeat([]byte{0xff}, ScalarSize), elements("07")
	many := func(item []byte) []byte { return bytes.Repeat(item, 11) }
	bnPair := slices.Concat(bnG1, bnG2)
	for _, c := range []struct {
		name string
		call func()
	}{
		{"bn/add", func() { BNAdd(bnG1, bnG1) }},
		{"bn/mul", func() { BNMul(bnG1, k) }},
		{"bn/pair/1", func() { BNPairingIsOne(bnPair) }},
		{"bn/pair/11", func() { BNPairingIsOne(many(bnPair)) }},
		{"g1/map", func() { BLSG1Map(element) }},
		{"g1/sum/1", func() { BLSG1WeightedSum(g1.generator, k) }},
		{"g1/sum/11", func() { BLSG1WeightedSum(many(g1.generator), many(k)) }},
		{"g2/add", func() { BLSG2Add(g2.generator, g2.outside) }},
		{"g2/map", func() { BLSG2Map(slices.Concat(element, element)) }},
		{"g2/sum/1", func() { BLSG2WeightedSum(g2.generator, k) }},
		{"g2/sum/11", func() { BLSG2WeightedSum(many(g2.generator), many(k)) }},
		{"pairing/1", func() { BLSPairing(g1.generator, g2.generator) }},
		{"pairing/11", func() { BLSPairing(many(g1.generator), many(g2.generator)) }},
		{"field/exp", func() { BLSFieldExp(element, slices.Concat(k, k)) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.call()
			}
		})
	}
}
