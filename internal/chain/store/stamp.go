package store

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/sstable"
)

// stampProperty is the property of a table that names the run which wrote it.
const stampProperty = "topi.run"

// A stamper gives a table that property, and its blocks none.
type stamper struct{ run runID }

func (stamper) Name() string                                           { return stampProperty }
func (s stamper) FinishTable(buf []byte) ([]byte, error)               { return append(buf, s.run[:]...), nil }
func (stamper) FinishDataBlock(buf []byte) ([]byte, error)             { return buf, nil }
func (stamper) FinishIndexBlock(buf []byte) ([]byte, error)            { return buf, nil }
func (stamper) AddPointKey(sstable.InternalKey, []byte) error          { return nil }
func (stamper) AddRangeKeys(sstable.Span) error                        { return nil }
func (stamper) AddPrevDataBlockToIndexBlock()                          {}
func (stamper) SupportsSuffixReplacement() bool                        { return false }
func (stamper) AddCollectedWithSuffixReplacement(_, _, _ []byte) error { return errors.ErrUnsupported }

// stampOf returns the run that wrote a table, if it names one.
func stampOf(table *sstable.Reader) (run runID, stamped bool) {
	property := table.UserProperties[stampProperty]
	if len(property) != 1+len(run) { // Pebble puts a byte of its own first
		return run, false
	}
	return runID([]byte(property[1:])), true
}

// checkTables refuses a table, or a manifest, that another history wrote.
func (s *Store) checkTables(db *pebble.DB, past *history) error {
	tables, err := liveTables(db)
	if err != nil {
		return err
	}
	for _, t := range tables {
		// The manifest records each table's highest key, which for some is a mark.
		if m, ok := parseTrailKey(t.highest); ok && !past.hasRun(m.run) {
			return damaged("its manifest belongs to another directory")
		}
		err := s.readTable(t.name, func(table *sstable.Reader) error {
			run, stamped := stampOf(table)
			return s.admit(past, t.name, run, stamped)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// admit refuses a file of the database that is no part of its history. Until
// the first mark, it adopts those that name no run.
func (s *Store) admit(past *history, name string, run runID, named bool) error {
	foreign := damaged("%s belongs to another directory", inDB(name))
	if named {
		if !past.hasRun(run) {
			return foreign
		}
		return nil
	}
	f, err := s.fingerprint(name)
	switch {
	case err != nil:
		return err
	case past.last.count == 0:
		past.adopted = append(past.adopted, f)
	case !slices.Contains(past.adopted, f):
		return foreign
	}
	return nil
}

// inDB is the path of a database's file within the data directory, for messages.
func inDB(name string) string { return dbDir + "/" + name }

// A fingerprint is the hash of a file's name and size, and of fingerprintBytes at each of its ends.
type fingerprint [sha256.Size]byte

const fingerprintBytes = 64 << 10

func (s *Store) fingerprint(name string) (fingerprint, error) {
	f, err := s.files.Open(s.files.PathJoin(s.dbPath(), name))
	if err != nil {
		return fingerprint{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return fingerprint{}, err
	}
	digest, n := sha256.New(), min(info.Size(), fingerprintBytes)
	fmt.Fprintln(digest, name, info.Size())
	_, err = io.Copy(digest, io.MultiReader(io.NewSectionReader(f, 0, n), io.NewSectionReader(f, info.Size()-n, n)))
	return fingerprint(digest.Sum(nil)), err
}
