package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/cockroachdb/pebble/v2"
	records "github.com/cockroachdb/pebble/v2/record"
	"github.com/cockroachdb/pebble/v2/wal"
)

// checkUnmarked looks for the damage that shows in a database of format 1, which
// has neither marks nor a witness: whatever no crash would leave.
func (s *Store) checkUnmarked(at Position) error {
	current, err := pebble.Peek(s.dbPath(), guardFS{s.files, s})
	if err != nil {
		return err
	}
	logs, err := s.logs()
	if err != nil {
		return err
	}
	closed := false
	if len(logs) > 0 {
		closed, err = checkUnmarkedLog(logs[len(logs)-1], at)
	} else if fileNumber(current.OptionsFilename) > fileNumber(current.ManifestFilename) {
		// A start makes its log before it saves its options, and deletes the old logs only under a newer manifest.
		err = damaged("its database has lost its log")
	}
	if err != nil {
		return err
	}
	return s.checkManifest(current.ManifestFilename, closed)
}

// fileNumber returns the number that ends a name such as MANIFEST-000006, or zero.
func fileNumber(path string) uint64 {
	n, _ := strconv.ParseUint(path[strings.LastIndexByte(path, '-')+1:], 10, 64)
	return n
}

// checkUnmarkedLog refuses a bad record that is not the log's last, and reports whether the log was closed.
func checkUnmarkedLog(log wal.LogicalLog, at Position) (closed bool, _ error) {
	data, err := readLog(log)
	if err != nil {
		return false, err
	}
	end, whole, err := readableEnd(log)
	if err != nil {
		return false, err
	}
	unread := data[min(end, int64(len(data))):]
	closed = bytes.Contains(unread, logTrailer(log))
	if !whole && (closed || holdsBatch(unread, at.Seq+2)) {
		return closed, brokenRecords(logName(log))
	}
	return closed, nil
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

// checkManifest refuses a manifest without a record, or with a bad one after a clean stop.
func (s *Store) checkManifest(path string, closed bool) error {
	f, err := s.files.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	r := records.NewReader(f, 0)
	for read := 0; ; read++ {
		edit, err := r.Next()
		if err == nil {
			_, err = io.Copy(io.Discard, edit)
		}
		switch {
		case err == nil:
			continue
		case !errors.Is(err, io.EOF) && !endsLog(err):
			return err
		case read == 0, closed && endsLog(err):
			return brokenRecords(s.files.PathBase(path))
		}
		return nil
	}
}
