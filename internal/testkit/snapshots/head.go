package snapshots

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/parameters"
)

// HeadID starts with the head's number.
func (s *State) HeadID() antelope.Checksum256 {
	id := sha256.Sum256(slot(nil, s.Time))
	binary.BigEndian.PutUint32(id[:], s.Head)
	return id
}

func (s *State) genesis() []byte {
	b := s.Genesis.Key.Append(numbers(nil, s.Genesis.Timestamp))
	return append(b, s.Genesis.Chain.Append(nil)[:parameters.FirstVersionSize]...)
}

func (s *State) signer(b []byte) []byte {
	if s.Version == 2 {
		return s.Genesis.Key.Append(b)
	}
	b = count(le.AppendUint32(append(b, 0), 1), 1)
	return le.AppendUint16(s.Genesis.Key.Append(b), 1)
}

func (s *State) schedule(b []byte) []byte {
	b = count(le.AppendUint32(b, s.ScheduleVersion), len(s.Producers))
	for _, name := range s.Producers {
		b = s.signer(name.Append(b))
	}
	return b
}

// header is the head's id and its header, with no new schedule and no extension.
func (s *State) header(b []byte) []byte {
	id := s.HeadID()
	return zeros(s.Producers[0].Append(slot(append(b, id[:]...), s.Time)), 2+3*32+4+1+1)
}

func (s *State) head() []byte {
	switch {
	case s.Version < 8:
		return s.legacyHead(nil)
	case s.Savanna:
		return s.savannaHead([]byte{0, 1})
	}
	return append(s.legacyHead([]byte{1}), 0)
}

func (s *State) legacyHead(b []byte) []byte {
	b = s.schedule(zeros(le.AppendUint32(b, s.Head), 4+4))
	b = zeros(count(b, 2), 2*32+8)
	b = zeros(count(b, 1), 8+4)
	b = zeros(count(b, 1), 8+4)
	return s.header(zeros(count(s.signer(b), 3), 3))
}

func (s *State) savannaHead(b []byte) []byte {
	b = zeros(count(append(s.header(b), 1), 1), 32)
	b = zeros(count(b, 2), 2*9)
	b = zeros(count(b, 1), 76+4)
	const generation, threshold, weight = 4, 1, 1
	b = count(numbers[uint64](le.AppendUint32(append(b, 1), generation), threshold), 1)
	b = zeros(count(numbers[uint64](antelope.Bytes("one").Append(b), weight), 96), 96)
	return zeros(s.schedule(slot(append(b, 1), s.Time)), 46)
}

func (s *State) properties() []byte {
	config := s.Parameters.Append(nil)
	if s.Version < 5 {
		config = config[:parameters.FirstVersionSize]
	}
	b := append(zeros(nil, 1+4+1), config...) // no schedule is proposed
	if s.Version >= 9 {
		b = le.AppendUint32(le.AppendUint32(b, 16), 512<<10)
	}
	if s.Version >= 3 {
		id := s.Genesis.ChainID()
		b = append(b, id[:]...)
	}
	if s.Version >= 4 && s.Version <= 6 {
		b = zeros(b, 12)
	}
	if s.Version >= 4 {
		b, _ = binary.Append(b, le, []uint32{1024, 8192, 8192, 65536, 8192, 1024, 8192, 20 << 20, 20 << 20, 528, 251})
	}
	return b
}

func (s *State) protocol() []byte {
	b := count(nil, len(s.Features))
	for i, digest := range s.Features {
		b = le.AppendUint32(append(b, digest[:]...), uint32(i+2))
	}
	return le.AppendUint32(append(b, 0, 0), 3)
}
