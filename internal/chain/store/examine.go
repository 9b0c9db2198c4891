package store

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/cockroachdb/pebble/v2"

	"github.com/topi-auth/topi/internal/limits"
)

var (
	errUnfinished = errors.New("holds a restore that did not finish; remove the directory and restore again")
	errNoDatabase = damaged("it has lost its database, or the marker of its manifest (%s)", dbDir)
)

// examine opens the database for reading, and refuses it unless it holds all that was acknowledged and nothing else.
func (s *Store) examine(o Options, found directory) (db *pebble.DB, past *history, err error) {
	err = readOrBlame("its database", func() (err error) {
		if db, err = s.openForReading(o); err != nil || o.Salvage {
			return err
		}
		past, err = s.check(db, found)
		return err
	})
	if err != nil && db != nil {
		_ = db.Close() // it was only read
		db = nil
	}
	return db, past, err
}

// examineForWriting also reads as many tables as a start has time for, and leaves the database closed.
func (s *Store) examineForWriting(o Options, found directory) (*history, error) {
	db, past, err := s.examine(o, found)
	begun := found.witnessed != nil && found.witnessed.count > 0
	if errors.Is(err, errNoDatabase) && found.fresh() && !begun {
		return firstHistory(found.witnessed), nil
	} else if err != nil {
		return nil, err
	}
	return past, errors.Join(s.scrubSmallest(db, limits.ScrubAtStartBytes), db.Close())
}

func (s *Store) openForReading(o Options) (*pebble.DB, error) {
	if _, err := s.files.Stat(s.dbPath()); errors.Is(err, fs.ErrNotExist) {
		return nil, errNoDatabase
	}
	o.ReadOnly = true
	p := s.pebbleOptions(o, false)
	// Nothing runs in the background, so whoever meets damage gets the error.
	p.EventListener.DataCorruption = func(pebble.DataCorruptionInfo) {}
	p.Logger = readingLog{pebbleLog{s}}
	db, err := pebble.Open(s.dbPath(), p)
	if errors.Is(err, pebble.ErrDBDoesNotExist) {
		return nil, errNoDatabase
	}
	return db, err
}

// readingLog hands what is fatal to readOrBlame.
type readingLog struct{ pebbleLog }

func (readingLog) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }

func (s *Store) check(db *pebble.DB, found directory) (*history, error) {
	past, err := readHistory(db)
	if err != nil {
		return nil, err
	}
	if found.witnessed == nil && (past != nil || found.version > 1) {
		return nil, damaged("its %s file is missing or unreadable, so nothing shows that the database is complete", witnessFile)
	}
	if past == nil {
		past = firstHistory(found.witnessed)
	}
	if found.witnessed != nil {
		if err := past.includes(found.witnessed.mark); err != nil {
			return nil, err
		}
	}
	at, err := readPosition(db, s.replicated)
	if err != nil {
		return nil, err
	}
	if err := s.checkTables(db, past); err != nil {
		return nil, err
	}
	if err := s.checkLogs(past); err != nil {
		return nil, err
	}
	switch {
	case s.replicated, found.fresh(): // a replica's log is not synced, so a crash may leave any of its end
		return past, nil
	case past.last.count == 0:
		return past, s.checkUnmarked(at)
	}
	return past, s.checkLogEnd(past.last)
}
