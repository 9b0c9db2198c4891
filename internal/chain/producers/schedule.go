// Package producers holds what a system contract proposes to a chain's
// consensus: a schedule of producers, and a policy of finalizers. topi keeps
// and reports both, though only its own ledger ever makes a block.
package producers

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// Producer is an account, and the keys that sign its blocks.
type Producer struct {
	Name      antelope.Name
	Threshold uint32
	Keys      []antelope.KeyWeight
}

// Schedule lists producers in the order of their turns.
type Schedule []Producer

// WithKey returns a producer that signs with one key.
func WithKey(name antelope.Name, key antelope.PublicKey) Producer {
	return Producer{name, 1, []antelope.KeyWeight{{Key: key, Weight: 1}}}
}

// DecodeKeys reads the older form of a schedule, which has one key for each producer.
func DecodeKeys(d *antelope.Decoder) Schedule {
	s := make(Schedule, d.Count(41))
	for i := range s {
		s[i] = WithKey(d.Name(), d.PublicKey())
	}
	return s
}

// Decode reads a schedule. It reports false for a kind of signing authority
// that does not exist.
func Decode(d *antelope.Decoder) (s Schedule, ok bool) {
	s = make(Schedule, d.Count(14))
	for i := range s {
		s[i].Name = d.Name()
		if d.VarUint32() != 0 {
			return nil, false
		}
		s[i].Threshold, s[i].Keys = d.Uint32(), make([]antelope.KeyWeight, d.Count(35))
		for k := range s[i].Keys {
			s[i].Keys[k] = antelope.KeyWeight{Key: d.PublicKey(), Weight: d.Uint16()}
		}
	}
	return s, true
}

// Append adds what Decode reads.
func (s Schedule) Append(b []byte) []byte {
	b = binary.AppendUvarint(b, uint64(len(s)))
	for _, p := range s {
		b = binary.LittleEndian.AppendUint32(append(p.Name.Append(b), 0), p.Threshold)
		b = binary.AppendUvarint(b, uint64(len(p.Keys)))
		for _, k := range p.Keys {
			b = binary.LittleEndian.AppendUint16(k.Key.Append(b), k.Weight)
		}
	}
	return b
}

// Equal reports whether both have the same producers and keys, in the same order.
func (s Schedule) Equal(other Schedule) bool { return bytes.Equal(s.Append(nil), other.Append(nil)) }

// Validate refuses what nodeos would without a look at the accounts.
func (s Schedule) Validate(d antelope.Dialect) error {
	if len(s) == 0 {
		return fault.WASMExecution.Errorf("a producer schedule cannot be empty")
	}
	listed := make(map[antelope.Name]bool, len(s))
	for _, p := range s {
		if listed[p.Name] {
			return fault.WASMExecution.Errorf("the producer schedule lists %s twice", p.Name)
		}
		listed[p.Name] = true
		if err := p.validate(d); err != nil {
			return err
		}
	}
	return nil
}

func (p Producer) validate(d antelope.Dialect) error {
	var sum uint64
	listed := make(map[antelope.PublicKey]bool, len(p.Keys))
	for _, k := range p.Keys {
		switch {
		case !d.Supports(k.Key.Type()):
			return fault.UnactivatedKeyType.Errorf("producer %s has a key of type %s, which this chain does not use", p.Name, k.Key.Type())
		case listed[k.Key]:
			return fault.WASMExecution.Errorf("producer %s lists the key %s twice", p.Name, k.Key)
		}
		listed[k.Key] = true
		sum += uint64(k.Weight)
	}
	if p.Threshold == 0 || sum < uint64(p.Threshold) {
		return fault.WASMExecution.Errorf("producer %s has a threshold of %d, which must be from 1 to its keys' weight of %d", p.Name, p.Threshold, sum)
	}
	return nil
}

// blocksPerTurn is how many blocks in a row one producer makes.
const blocksPerTurn = 12

// At returns the producer whose turn it is at a block's time.
func (s Schedule) At(t time.Time) Producer {
	return s[uint32(antelope.NewBlockTimestamp(t))/blocksPerTurn%uint32(len(s))]
}

// Quorum is the authority that more than a share of the producers satisfy with
// their active permissions.
func (s Schedule) Quorum(numerator, denominator int) antelope.Authority {
	a := antelope.Authority{Threshold: uint32(len(s)*numerator/denominator + 1)}
	for _, p := range s {
		a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: antelope.Level{Actor: p.Name, Permission: antelope.Active}, Weight: 1})
	}
	return a.Sorted()
}
