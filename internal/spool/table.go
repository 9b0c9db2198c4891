package spool

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"

	"github.com/topi-auth/topi/internal/limits"
)

// A Table maps keys of any length to short texts. It is a hash table, in a file
// unless it is small, and knows each key by its SHA-256. It must be closed.
type Table struct {
	small map[string]string // nil if it is in the file

	file  *temporary
	salt  string // so that nobody can choose keys that fall together
	slots uint64
	slot  []byte // a buffer for one
}

// A slot is a key's hash, its text's length, and room for the text. No text is empty, so a length of 0 marks a free slot.
const (
	lengthAt = sha256.Size
	textAt   = lengthAt + 1
)

// NewTable returns a table for at most so many keys, whose texts have 1 to textBytes bytes, and never more than 255.
func NewTable(keys int64, textBytes int) (*Table, error) {
	if keys <= limits.SpoolKeys {
		return &Table{small: map[string]string{}}, nil
	}
	file, err := newTemporary()
	if err != nil {
		return nil, err
	}
	t := &Table{file: file, salt: rand.Text(), slots: uint64(keys + keys/2), slot: make([]byte, textAt+min(textBytes, 255))}
	return t, nil
}

// Get returns "" for a key that has no text.
func (t *Table) Get(key []byte) (string, error) {
	if t.small != nil {
		return t.small[string(key)], nil
	}
	if _, err := t.find(key); err != nil {
		return "", err
	}
	return string(t.slot[textAt:][:t.slot[lengthAt]]), nil
}

// Set gives a key its text.
func (t *Table) Set(key []byte, text string) error {
	if t.small != nil {
		t.small[string(key)] = text
		return nil
	}
	if text == "" || textAt+len(text) > len(t.slot) {
		return errors.New("a text does not fit its table")
	}
	offset, err := t.find(key)
	if err != nil {
		return err
	}
	t.slot[lengthAt] = byte(copy(t.slot[textAt:], text))
	_, err = t.file.WriteAt(t.slot, offset)
	return failed(err)
}

// find leaves in the buffer the key's slot, or else a free one with its hash, and returns where that lies.
func (t *Table) find(key []byte) (offset int64, _ error) {
	hash := sha256.Sum256(append([]byte(t.salt), key...))
	first := binary.LittleEndian.Uint64(hash[:]) % t.slots
	for step := range t.slots {
		offset = int64((first+step)%t.slots) * int64(len(t.slot))
		clear(t.slot) // past the file's end every slot is free
		if _, err := t.file.ReadAt(t.slot, offset); err != nil && !errors.Is(err, io.EOF) {
			return 0, failed(err)
		}
		if t.slot[lengthAt] == 0 || [sha256.Size]byte(t.slot) == hash {
			copy(t.slot, hash[:])
			return offset, nil
		}
	}
	return 0, errors.New("a table has more keys than it was made for")
}

// Close frees its disk.
func (t *Table) Close() { t.file.discard() }
