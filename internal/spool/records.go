package spool

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// Add writes a record, for [Spool.Records].
func (s *Spool) Add(record []byte) error {
	s.recent = binary.AppendUvarint(s.recent, uint64(len(record)))
	_, err := s.Write(record)
	return err
}

// Records visits, in order, the records of a spool that has nothing else. Each is valid during its visit.
func (s *Spool) Records(visit func(record []byte) error) error {
	all, err := s.Reader()
	if err != nil {
		return err
	}
	in := bufio.NewReader(all)
	var record []byte
	for {
		size, err := binary.ReadUvarint(in)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			record = slices.Grow(record[:0], int(size))[:size]
			_, err = io.ReadFull(in, record)
		}
		if err != nil {
			return failed(err)
		}
		if err := visit(record); err != nil {
			return err
		}
	}
}
