package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/cockroachdb/pebble/v2"
	records "github.com/cockroachdb/pebble/v2/record"
	"github.com/cockroachdb/pebble/v2/wal"
)

// checkUnmarked looks for the damage that shows in a database of format 1, which
// has neither marks nor a witness: a bad record where no crash would leave one.
func (s *Store) checkUnmarked(at Position) error {
	logs, err := s.logs()
	if err != nil || len(logs) == 0 {
		return err
	}
	newest := logs[len(logs)-1]
	data, err := readLog(newest)
	if err != nil {
		return err
	}
	end, whole, err := readableEnd(newest)
	if err != nil {
		return err
	}
	unread := data[min(end, int64(len(data))):]
	closed := bytes.Contains(unread, logTrailer(newest))
	switch {
	case !whole && (closed || holdsBatch(unread, at.Seq+2)):
		return brokenRecords(logName(newest))
	case closed:
		return s.checkManifestEnd()
	}
	return nil
}

// readableEnd returns how far a log's records can be read, and whether the log ends properly there.
func readableEnd(log wal.LogicalLog) (end int64, whole bool, err error) {
	r := log.OpenForRead()
	defer r.Close()
	for {
		_, offset, err := r.NextRecord()
		switch {
		case errors.Is(err, io.EOF):
			return offset.Physical, true, nil
		case endsLog(err):
			return offset.Physical, false, nil
		case err != nil:
			return 0, false, err
		}
	}
}

// logTrailer is what Pebble adds to a log as it closes it: an empty record with the next log's number.
func logTrailer(log wal.LogicalLog) []byte {
	const wholeRecord = 5
	return binary.LittleEndian.AppendUint32([]byte{6: wholeRecord}, uint32(log.Num)+1)
}

// holdsBatch reports whether part of a log sets the position to seq, or a little later.
func holdsBatch(part []byte, seq uint64) bool {
	for rest := range following(part, positionKey) {
		if len(rest) <= positionBytes || rest[0] != positionBytes {
			continue
		}
		at := parsePosition(rest[1:])
		if at.Term == 0 && at.Seq >= seq && at.Seq-seq < uint64(len(part)) {
			return true
		}
	}
	return false
}

// checkManifestEnd refuses a manifest that cannot be read to its end.
func (s *Store) checkManifestEnd() error {
	found, err := pebble.Peek(s.dbPath(), s.files)
	if err != nil {
		return err
	}
	f, err := s.files.Open(found.ManifestFilename)
	if err != nil {
		return err
	}
	defer f.Close()
	for r := records.NewReader(f, 0); ; {
		edit, err := r.Next()
		if err == nil {
			_, err = io.Copy(io.Discard, edit)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case endsLog(err):
			return brokenRecords(s.files.PathBase(found.ManifestFilename))
		case err != nil:
			return err
		}
	}
}
