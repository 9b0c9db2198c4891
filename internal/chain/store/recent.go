package store

import (
	"hash/maphash"

	"github.com/topi-auth/topi/internal/limits"
)

// recent holds what the database has under keys that the writer read lately.
// Contracts read the same few rows in transaction after transaction, and a
// search of the database costs more than the rest of a token transfer. Each key
// has one slot, and takes it from whichever key was there.
type recent [limits.RecentRecords]record

// record is a key and its value, which is nil if the database has none.
type record struct {
	key   string
	value []byte
}

var recentSeed = maphash.MakeSeed()

// get returns the database's value, which it asks load for unless it is known.
func (r *recent) get(key []byte, load func([]byte) ([]byte, error)) ([]byte, error) {
	slot := &r[maphash.Bytes(recentSeed, key)%uint64(len(r))]
	if slot.key == string(key) {
		return slot.value, nil
	}
	value, err := load(key)
	if err == nil {
		slot.hold(string(key), value)
	}
	return value, err
}

// stored must be told a key's new value before the overlay stops hiding the old one.
func (r *recent) stored(key string, value []byte) {
	if slot := &r[maphash.String(recentSeed, key)%uint64(len(r))]; slot.key == key {
		slot.hold(key, value)
	}
}

func (slot *record) hold(key string, value []byte) {
	*slot = record{key, value}
	if len(key)+cap(value) > limits.RecentRecordBytes {
		*slot = record{}
	}
}
