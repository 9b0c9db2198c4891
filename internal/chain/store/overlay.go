package store

import (
	"fmt"

	"github.com/cockroachdb/pebble/v2"
)

// Overlay is the single writer's view: the durable state under every write
// that is still on its way to disk. It is valid only inside Store.Update.
type Overlay struct {
	db      *pebble.DB
	base    Reader // read in place of db, if set
	unread  error  // see Unread
	epoch   uint64
	entries map[string]*entry
	order   order
	gaps    gaps
	recent  recent
	spare   *pebble.Iterator // kept between scans, since a new one costs more than a seek

	dirty []*entry // the entries of the open batch
	bytes int      // their size
	undo  []undo
}

// entry is a key whose newest value the database may not hold yet.
type entry struct {
	key     string
	value   []byte // nil: deleted
	dirty   bool   // in the open batch
	indexed bool   // in order's tree
	dropped bool   // no longer in the overlay
}

type undo struct {
	entry        *entry
	value        []byte
	dirty, fresh bool
}

// Savepoint marks a state that Rollback can return to, within one Update.
type Savepoint struct{ undo, dirty, bytes int }

func newOverlay(db *pebble.DB, epoch uint64) *Overlay {
	return &Overlay{db: db, epoch: epoch, entries: map[string]*entry{}}
}

// Epoch changes whenever the state has changed other than by this writer's
// updates: after writes were lost with the lead, or another node's were
// applied. A writer that caches what it has read or written must forget it
// then. It is never zero.
func (o *Overlay) Epoch() uint64 { return o.epoch }

// Get implements Reader.
func (o *Overlay) Get(key []byte) ([]byte, error) {
	if e, ok := o.entries[string(key)]; ok {
		return e.value, nil
	}
	if o.base != nil {
		value, err := o.base.Get(key)
		return value, o.noteUnread(err)
	}
	return o.recent.get(key, func(key []byte) ([]byte, error) { return get(o.db, key) })
}

// Set implements Writer.
func (o *Overlay) Set(key, value []byte) {
	if value == nil {
		value = []byte{}
	}
	o.put(key, value)
}

// Delete implements Writer.
func (o *Overlay) Delete(key []byte) { o.put(key, nil) }

func (o *Overlay) put(key, value []byte) {
	if !usable(key) {
		panic(fmt.Sprintf("store: key %x is empty or reserved", key))
	}
	e, ok := o.entries[string(key)]
	if !ok {
		e = &entry{key: string(key)}
		o.entries[e.key] = e
		o.order.add(e)
	}
	o.undo = append(o.undo, undo{e, e.value, e.dirty, !ok})
	if e.dirty {
		o.bytes -= len(e.value)
	} else {
		e.dirty = true
		o.dirty = append(o.dirty, e)
		o.bytes += len(key)
	}
	if value != nil && e.value == nil {
		o.gaps.fill(e.key)
	}
	o.bytes += len(value)
	e.value = value
}

// Savepoint marks the present state. It costs nothing and needs no release.
func (o *Overlay) Savepoint() Savepoint { return Savepoint{len(o.undo), len(o.dirty), o.bytes} }

// Rollback undoes every write since p was taken.
func (o *Overlay) Rollback(p Savepoint) {
	for i := len(o.undo) - 1; i >= p.undo; i-- {
		u := o.undo[i]
		u.entry.value, u.entry.dirty = u.value, u.dirty
		o.gaps.fill(u.entry.key)
		if u.fresh {
			o.drop(u.entry)
		}
	}
	clear(o.undo[p.undo:])
	clear(o.dirty[p.dirty:])
	o.undo, o.dirty, o.bytes = o.undo[:p.undo], o.dirty[:p.dirty], p.bytes
}

// settle ends an update: its writes can no longer be rolled back.
func (o *Overlay) settle() {
	clear(o.undo)
	o.undo, o.unread = o.undo[:0], nil
}

func (o *Overlay) drop(e *entry) {
	delete(o.entries, e.key)
	o.order.remove(e)
}

// cut closes the open batch and returns its writes and their entries, which
// stay in the overlay until retire.
func (o *Overlay) cut() ([]Write, []*entry) {
	entries := o.dirty
	writes := make([]Write, len(entries))
	for i, e := range entries {
		writes[i] = Write{e.key, e.value}
		e.dirty = false
	}
	o.dirty, o.bytes = make([]*entry, 0, len(entries)), 0
	return writes, entries
}

// retire forgets the entries of a batch that the database now holds, except
// those written again since.
func (o *Overlay) retire(entries []*entry) {
	for _, e := range entries {
		if !e.dirty {
			o.recent.stored(e.key, e.value)
			o.drop(e)
		}
	}
	o.order.sweep()
	o.closeSpare()
}

func (o *Overlay) closeSpare() {
	if o.spare != nil {
		_ = o.spare.Close() // the scan that met an error has reported it
		o.spare = nil
	}
}
