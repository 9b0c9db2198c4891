package snapshots

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"iter"
	"math"
)

var le = binary.LittleEndian

// A Section is a whole name, and rows that can be gone through twice.
type Section struct {
	Name string
	Rows iter.Seq[[]byte]
}

// Write writes a snapshot that has these sections.
func Write(to io.Writer, sections []Section) error {
	w := bufio.NewWriterSize(to, 64<<10)
	put := func(b []byte) { _, _ = w.Write(b) } // Flush reports a failure
	put(le.AppendUint32(le.AppendUint32(nil, 0x30510550), 1))
	for _, s := range sections {
		size, count := 8+len(s.Name)+1, 0
		for row := range s.Rows {
			size += len(row)
			count++
		}
		put(le.AppendUint64(le.AppendUint64(nil, uint64(size)), uint64(count)))
		put([]byte(s.Name + "\x00"))
		for row := range s.Rows {
			put(row)
		}
	}
	put(le.AppendUint64(nil, math.MaxUint64))
	return w.Flush()
}

// Bytes is [Write] into memory.
func Bytes(sections []Section) []byte {
	var b bytes.Buffer
	_ = Write(&b, sections) // memory takes it all
	return b.Bytes()
}
