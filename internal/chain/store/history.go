package store

import (
	"slices"

	"github.com/cockroachdb/pebble/v2"
)

// A runRecord is written with the first mark of a run.
//
//	record = after:mark fingerprint*
type runRecord struct {
	after   mark          // zero for the first run
	adopted []fingerprint // only the first has any
}

func (r runRecord) encode() []byte {
	b := r.after.append(nil)
	for _, f := range r.adopted {
		b = append(b, f[:]...)
	}
	return b
}

func parseRunRecord(b []byte) (r runRecord, ok bool) {
	r.after, ok = parseMark(b)
	if !ok || (len(b)-markBytes)%len(fingerprint{}) != 0 {
		return r, false
	}
	for f := range slices.Chunk(b[markBytes:], len(fingerprint{})) {
		r.adopted = append(r.adopted, fingerprint(f))
	}
	return r, true
}

// A history is every write that a database holds.
type history struct {
	last    mark             // its count is zero if there is no mark yet
	ends    map[runID]uint64 // the count of each run's last write
	adopted []fingerprint    // the files from before the first mark
}

// firstHistory is that of a database without a mark. It keeps the run of an
// earlier attempt at the first, which may have stamped tables.
func firstHistory(witnessed *testimony) *history {
	run := newRun()
	if witnessed != nil {
		run = witnessed.run
	}
	return &history{last: mark{run: run}, ends: map[runID]uint64{run: 0}}
}

func (h *history) hasRun(run runID) bool {
	_, ok := h.ends[run]
	return ok
}

// readHistory returns nil if db has no mark, and refuses one that lacks some write before its last.
func readHistory(db *pebble.DB) (*history, error) {
	trail, err := readTrail(db)
	if len(trail) == 0 || err != nil {
		return nil, err
	}
	if len(trail) > 1 {
		return nil, damaged("its database lacks what followed write %d, or holds writes of another directory", trail[0].count)
	}
	h := &history{last: trail[0], ends: map[runID]uint64{}}
	for end := h.last; end.count > 0; {
		value, err := get(db, runKey(end.run))
		if err != nil {
			return nil, err
		}
		record, ok := parseRunRecord(value)
		if !ok || record.after.count >= end.count {
			return nil, damaged("its database lacks what came before write %d", end.count)
		}
		h.ends[end.run] = end.count
		h.adopted, end = record.adopted, record.after
	}
	return h, nil
}

func readTrail(db *pebble.DB) (trail []mark, err error) {
	it, err := db.NewIter(&pebble.IterOptions{LowerBound: trailPrefix, UpperBound: PrefixEnd(trailPrefix)})
	if err != nil {
		return nil, err
	}
	for it.First(); it.Valid(); it.Next() {
		m, _ := parseTrailKey(it.Key()) // one that does not parse is the zero mark, which no witness accepts
		trail = append(trail, m)
	}
	return trail, it.Close()
}

// includes refuses a history without the write that the witness names.
func (h *history) includes(witnessed mark) error {
	switch {
	case !h.hasRun(witnessed.run):
		return damaged("its database is older than its %s file, or one of them belongs to another directory", witnessFile)
	case h.ends[witnessed.run] < witnessed.count:
		return damaged("its database ends at write %d, but write %d was acknowledged", h.ends[witnessed.run], witnessed.count)
	}
	return nil
}
