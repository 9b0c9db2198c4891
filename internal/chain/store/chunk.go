package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/topi-auth/topi/internal/limits"
)

// A chunk is a list of writes as it lies in a journal, a checkpoint or a
// backup:
//
//	chunk = method:byte body crc:4       CRC-32C of what precedes, big-endian
//	body  = write*                       as is (method 0) or as zstd (method 1)
//	write = len(key):uvarint key n:uvarint value    n = len(value)+1; 0 deletes
const (
	plain      = 0
	compressed = 1

	compressFrom = 512     // below this, zstd's frame costs more than it saves
	chunkTarget  = 1 << 20 // Chunks ends a chunk once it is this large
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	// The options are constant and valid, so neither constructor can fail.
	encoder = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(false),
			zstd.WithEncoderConcurrency(2), zstd.WithWindowSize(chunkTarget))
		return e
	})
	decoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(limits.StoredChunkBytes))
		return d
	})
)

// EncodeChunk packs writes, with a checksum.
func EncodeChunk(writes []Write) []byte {
	size := 1 + crc32.Size
	for _, w := range writes {
		size += len(w.Key) + len(w.Value) + 4
	}
	b := append(make([]byte, 0, size), plain)
	for _, w := range writes {
		b = append(binary.AppendUvarint(b, uint64(len(w.Key))), w.Key...)
		if w.Value == nil {
			b = append(b, 0)
		} else {
			b = append(binary.AppendUvarint(b, uint64(len(w.Value))+1), w.Value...)
		}
	}
	if len(b) >= compressFrom {
		b = encoder().EncodeAll(b[1:], append(make([]byte, 0, len(b)), compressed))
	}
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

// DecodeChunk undoes EncodeChunk. The values may share memory with b.
func DecodeChunk(b []byte) ([]Write, error) {
	end := len(b) - crc32.Size
	if end < 1 || crc32.Checksum(b[:end], castagnoli) != binary.BigEndian.Uint32(b[end:]) {
		return nil, errors.New("its checksum is wrong")
	}
	switch b[0] {
	case plain:
		return decodeWrites(b[1:end])
	case compressed:
		body, err := decoder().DecodeAll(b[1:end], nil)
		if err != nil {
			return nil, err
		}
		return decodeWrites(body)
	}
	return nil, fmt.Errorf("it is packed by an unknown method (%d)", b[0])
}

func decodeWrites(b []byte) ([]Write, error) {
	var writes []Write
	for len(b) > 0 {
		size, n := binary.Uvarint(b)
		if n <= 0 || size > uint64(len(b)-n) || !usable(b[n:][:size]) {
			return nil, fmt.Errorf("the key of write %d is malformed", len(writes)+1)
		}
		w := Write{Key: string(b[n:][:size])}
		b = b[n:][size:]
		size, n = binary.Uvarint(b)
		if n <= 0 || size > uint64(len(b)-n)+1 {
			return nil, fmt.Errorf("the value of write %d is malformed", len(writes)+1)
		}
		b = b[n:]
		if size > 0 {
			w.Value, b = b[:size-1:size-1], b[size-1:]
		}
		writes = append(writes, w)
	}
	return writes, nil
}

// Chunks yields all that r holds, in order, about a megabyte at a time.
func Chunks(r Reader) iter.Seq2[[]Write, error] {
	return func(yield func([]Write, error) bool) {
		var writes []Write
		size, more := 0, true
		err := r.Scan(nil, nil, Ascending, func(key, value []byte) error {
			writes = append(writes, Write{string(key), clone(value)})
			size += len(key) + len(value)
			if size >= chunkTarget {
				more = yield(writes, nil)
				writes, size = nil, 0
			}
			return GoOn(more)
		})
		if more && (err != nil || len(writes) > 0) {
			yield(writes, err)
		}
	}
}
