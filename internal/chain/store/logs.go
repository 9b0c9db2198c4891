package store

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"math"

	"github.com/cockroachdb/pebble/v2/batchrepr"
	records "github.com/cockroachdb/pebble/v2/record"
	"github.com/cockroachdb/pebble/v2/wal"
)

// logs lists the database's logs, oldest first. Some may only be waiting to be written over.
func (s *Store) logs() (wal.Logs, error) { return wal.Scan(wal.Dir{FS: s.files, Dirname: s.dbPath()}) }

func logName(log wal.LogicalLog) string {
	files, path := log.SegmentLocation(0)
	return files.PathBase(path)
}

func readLog(log wal.LogicalLog) ([]byte, error) {
	files, path := log.SegmentLocation(0)
	return readStart(files, path, math.MaxInt)
}

// checkLogs refuses a log that another history wrote.
func (s *Store) checkLogs(past *history) error {
	logs, err := s.logs()
	if err != nil {
		return err
	}
	for _, log := range logs {
		batch, err := firstBatch(log)
		if errors.Is(err, io.EOF) || endsLog(err) {
			continue // it adds nothing to the database
		} else if err != nil {
			return err
		}
		m, marked := parseTrailKey(lastKey(batch))
		if err := s.admit(past, logName(log), m.run, marked); err != nil {
			return err
		}
	}
	return nil
}

// endsLog reports whether err is a bad record, at which Pebble stops reading.
func endsLog(err error) bool {
	return errors.Is(err, records.ErrUnexpectedEOF) || errors.Is(err, records.ErrInvalidChunk) || errors.Is(err, records.ErrZeroedChunk)
}

func firstBatch(log wal.LogicalLog) ([]byte, error) {
	r := log.OpenForRead()
	defer r.Close()
	batch, _, err := r.NextRecord()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(batch)
}

// lastKey returns the last key of a batch, which is its mark if it has one.
func lastKey(batch []byte) (last []byte) {
	for r := batchrepr.Read(batch); ; {
		_, key, _, ok, _ := r.Next() // after an error there is no more
		if !ok {
			return last
		}
		last = key
	}
}

// checkLogEnd finds what the witness cannot, if a power cut has set it back. A
// write starts only once the one before is synced. So if the newest log has a
// mark two beyond the last that Pebble could read, no crash tore the one between.
func (s *Store) checkLogEnd(last mark) error {
	logs, err := s.logs()
	if err != nil || len(logs) == 0 {
		return err
	}
	newest := logs[len(logs)-1]
	data, err := readLog(newest)
	if err != nil {
		return err
	}
	for rest := range following(data, trailPrefix) {
		if m, ok := parseMark(rest); ok && m.run == last.run && m.count > last.count+1 {
			return brokenRecords(logName(newest))
		}
	}
	return nil
}

func brokenRecords(name string) error {
	return damaged("%s has a bad record where no crash would leave one", inDB(name))
}

// following yields the rest of data after each occurrence of prefix.
func following(data, prefix []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for {
			_, rest, found := bytes.Cut(data, prefix)
			if !found || !yield(rest) {
				return
			}
			data = rest
		}
	}
}
