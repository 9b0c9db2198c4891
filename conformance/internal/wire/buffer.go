// Package wire packs and signs Antelope transactions. It does on its own what
// topi's packages do, so that a mistake of theirs cannot hide by being made on
// both sides of a test.
package wire

import "encoding/binary"

// Buffer builds a value in the Antelope binary format. Each method appends.
type Buffer []byte

func (b Buffer) Uint8(v uint8) Buffer   { return append(b, v) }
func (b Buffer) Uint16(v uint16) Buffer { return binary.LittleEndian.AppendUint16(b, v) }
func (b Buffer) Uint32(v uint32) Buffer { return binary.LittleEndian.AppendUint32(b, v) }
func (b Buffer) Uint64(v uint64) Buffer { return binary.LittleEndian.AppendUint64(b, v) }
func (b Buffer) Name(n Name) Buffer     { return b.Uint64(uint64(n)) }
func (b Buffer) Level(l Level) Buffer   { return b.Name(l.Actor).Name(l.Permission) }

// Count appends a varuint32, the form of every length.
func (b Buffer) Count(n int) Buffer { return binary.AppendUvarint(b, uint64(n)) }

// Raw appends bytes as they are.
func (b Buffer) Raw(v []byte) Buffer { return append(b, v...) }

// Bytes appends bytes after their length.
func (b Buffer) Bytes(v []byte) Buffer { return b.Count(len(v)).Raw(v) }
