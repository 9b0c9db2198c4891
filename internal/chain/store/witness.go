package store

import (
	"errors"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/limits"
)

// The witness file has two slots, in different sectors. Writes go to each in
// turn, so a torn one leaves the other.
//
//	slot = mark replica:1 crc:4
const (
	slotBytes   = markBytes + 1 + 4
	slotSpacing = 4096
)

// A testimony is what a slot holds: the database must include this write.
type testimony struct {
	mark
	replica bool
}

func (t testimony) encode() []byte {
	var replica byte
	if t.replica {
		replica = 1
	}
	return appendChecksum(append(t.append(make([]byte, 0, slotBytes)), replica), 0)
}

// parseWitness returns the later of the slots that are intact, or nil.
func parseWitness(file []byte) (latest *testimony) {
	for offset := 0; offset <= min(slotSpacing, len(file)); offset += slotSpacing {
		body, intact := checked(file[offset:], slotBytes)
		m, ok := parseMark(body)
		if intact && ok && (latest == nil || m.count > latest.count) {
			latest = &testimony{m, body[markBytes] == 1}
		}
	}
	return latest
}

// readWitness returns nil if the file is missing or has no intact slot.
func readWitness(files vfs.FS, dir string) (*testimony, error) {
	file, err := readStart(files, files.PathJoin(dir, witnessFile), slotSpacing+slotBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return parseWitness(file), err
}

// A witness keeps that file for a store that is open for writing.
type witness struct {
	replica bool
	failed  func(error) // is told of a failure in the background
	due     atomic.Bool // a sync is on its way

	mu     sync.RWMutex // Close waits for the writes and syncs under way
	file   vfs.File
	closed bool
}

// openWitness creates the file if need be, and settles it at a mark.
func (s *Store) openWitness(at mark) (*witness, error) {
	file, err := s.files.OpenReadWrite(s.files.PathJoin(s.dir, witnessFile), vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, err
	}
	w := &witness{replica: s.replicated, file: file, failed: func(err error) { _ = s.stop(err) }}
	if err := errors.Join(w.settle(at), syncDir(s.files, s.dir)); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

// note records a write that is durable, and leaves the sync for later.
func (w *witness) note(m mark) error {
	if err := w.write(m, m.count%2); err != nil {
		return err
	}
	if w.due.CompareAndSwap(false, true) {
		time.AfterFunc(limits.WitnessSync, w.syncLate)
	}
	return nil
}

// settle records a write that is durable in both slots, and syncs them.
func (w *witness) settle(m mark) error {
	for slot := range uint64(2) {
		if err := w.write(m, slot); err != nil {
			return err
		}
	}
	return w.sync()
}

func (w *witness) write(m mark, slot uint64) error {
	w.mu.RLock()
	defer w.mu.RUnlock()
	if w.closed {
		return ErrClosed
	}
	_, err := w.file.WriteAt(testimony{m, w.replica}.encode(), int64(slot*slotSpacing))
	return err
}

func (w *witness) syncLate() {
	w.due.Store(false)
	if err := w.sync(); err != nil {
		w.failed(err)
	}
}

func (w *witness) sync() error {
	w.mu.RLock()
	defer w.mu.RUnlock()
	if w.closed {
		return nil
	}
	return w.file.SyncData()
}

func (w *witness) Close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.closed = true
	return w.file.Close()
}
