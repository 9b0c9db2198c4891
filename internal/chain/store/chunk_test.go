package store

import (
	"bytes"
	"reflect"
	"testing"
)

func TestChunkLayoutAndChecksum(t *testing.T) {
	small := []Write{{"a", []byte("xy")}, {"b", []byte{}}, {"c", nil}}
	if got, want := EncodeChunk(small), "\x00\x01a\x03xy\x01b\x01\x01c\x00"; string(got[:len(got)-4]) != want {
		t.Errorf("got %q, want %q and a checksum", got, want)
	}
	for _, writes := range [][]Write{small, {{"a", bytes.Repeat([]byte("z"), 5000)}}} {
		b := EncodeChunk(writes)
		if got, err := DecodeChunk(b); err != nil || !reflect.DeepEqual(got, writes) {
			t.Errorf("got %q, %v", got, err)
		}
		for i := range b {
			b[i] ^= 1
			if _, err := DecodeChunk(b); err == nil {
				t.Errorf("a flipped bit in byte %d went unnoticed", i)
			}
			b[i] ^= 1
		}
	}
	if _, err := DecodeChunk(EncodeChunk([]Write{{string(positionKey), nil}})); err == nil {
		t.Error("a chunk may change the store's own keys")
	}
}

func FuzzChunk(f *testing.F) {
	f.Add([]byte("\x01a\x03xy\x01c\x00"))
	f.Fuzz(func(t *testing.T, b []byte) {
		writes, err := decodeWrites(b)
		if err != nil {
			return
		}
		if again, err := DecodeChunk(EncodeChunk(writes)); err != nil || !reflect.DeepEqual(again, writes) {
			t.Errorf("%q came back as %q, %v", writes, again, err)
		}
	})
}
