package snapshot

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/producers"
)

const hashSize = 32

// readHead reads the state of the block at which the snapshot was taken. From
// version 8 it has two forms, and while a chain changes to Savanna both are there.
func (l *loader) readHead() error {
	d, err := l.only()
	if err != nil {
		return err
	}
	switch {
	case l.facts.Version < 8 || d.Uint8() == 1:
		if !l.decodeLegacyHead(d) {
			return l.damaged("the head block cannot be read")
		}
	case d.Uint8() == 1 && l.decodeHeadID(d):
		l.facts.noSchedule = !l.decodePolicies(d)
	default:
		return l.damaged("the head block cannot be read")
	}
	return nil
}

func (l *loader) decodeHeadID(d *antelope.Decoder) bool {
	l.facts.HeadID = d.Checksum256()
	l.facts.HeadTime = antelope.BlockTimestamp(d.Uint32()).Time()
	return d.Err() == nil
}

func skipList(d *antelope.Decoder, itemSize int) { d.Raw(itemSize * d.Count(itemSize)) }

// decodeSchedule reads a schedule in the form that a version of snapshots has.
func decodeSchedule(d *antelope.Decoder, version uint32) (s ledger.Schedule, ok bool) {
	s.Version, ok = d.Uint32(), true
	if version == 2 {
		s.Producers = producers.DecodeKeys(d)
	} else {
		s.Producers, ok = producers.Decode(d)
	}
	return s, ok && d.Err() == nil
}

func (l *loader) decodeLegacyHead(d *antelope.Decoder) bool {
	number := d.Uint32()
	d.Raw(4 + 4) // two irreversible blocks
	schedule, ok := decodeSchedule(d, l.facts.Version)
	skipList(d, hashSize) // the Merkle tree of blocks
	d.Uint64()            // its count
	skipList(d, 8+4)      // each producer's last block
	skipList(d, 8+4)      // and last irreversible one
	skipSigner(d, l.facts.Version)
	d.Bytes() // confirmations
	l.inherits.Schedule = schedule
	return ok && l.decodeHeadID(d) && l.facts.Head() == number
}

func skipSigner(d *antelope.Decoder, version uint32) {
	if version == 2 {
		d.PublicKey()
		return
	}
	d.Raw(1 + 4) // its kind and threshold
	for range d.Count(35) {
		d.PublicKey()
		d.Uint16()
	}
}

// decodePolicies reads on from the time of a Savanna head, to its finalizers and producers.
func (l *loader) decodePolicies(d *antelope.Decoder) bool {
	d.Raw(8 + 2 + 3*hashSize + 4) // the producer, confirmations, three hashes and the schedule's version
	if d.Uint8() == 1 {
		decodeSchedule(d, 2)
	}
	for range d.Count(3) { // the header's extensions
		d.Uint16()
		d.Bytes()
	}
	if d.Uint8() == 1 {
		skipList(d, hashSize) // the features
	}
	skipList(d, 4+4+1)            // the links of finality
	skipList(d, 2*hashSize+4+4+4) // the blocks that they refer to
	d.Uint32()                    // the time of Savanna's first block
	if d.Uint8() != 1 {
		return false
	}
	finalizers := ledger.Finalizers{Generation: d.Uint32(), Policy: producers.DecodePolicy(d)}
	if d.Uint8() != 1 {
		return false
	}
	d.Uint32() // the time of the schedule's proposal
	schedule, ok := decodeSchedule(d, l.facts.Version)
	if !ok || len(schedule.Producers) == 0 || finalizers.Validate() != nil {
		return false
	}
	l.inherits.Schedule, l.inherits.Finalizers = schedule, finalizers
	return true
}
