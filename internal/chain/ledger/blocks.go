package ledger

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

// BlockHeader identifies a block.
type BlockHeader struct {
	Num  uint32
	ID   antelope.Checksum256
	Time antelope.TimePoint
}

// RefPrefix is the ref_block_prefix of a transaction that refers to the block.
func (h BlockHeader) RefPrefix() uint32 { return le.Uint32(h.ID[8:]) }

// Block is a block without its transactions.
type Block struct {
	BlockHeader
	Previous antelope.Checksum256
	// Transactions counts its receipts.
	Transactions uint32
	// Digest commits to them and to all earlier ones. It is zero if it has none.
	Digest antelope.Checksum256
	// Producer is the one whose turn it was, by the schedule of that version.
	Producer        antelope.Name
	ScheduleVersion uint32
}

// BlockTransaction is one receipt of a block.
type BlockTransaction struct {
	Receipt
	ID antelope.Checksum256
	// Packed is the transaction as it was sent. It is nil where a delayed
	// transaction ran, since an earlier block holds it.
	Packed *antelope.PackedTransaction
}

// header is stored for each block that holds anything, and rewritten by each
// of its transactions. The newest one is the chain's running state.
type header struct {
	num      uint32 // from the key
	receipts uint32
	actions  uint64               // the global action sequence
	digest   antelope.Checksum256 // of every receipt since genesis
}

func (h *header) append(b []byte) []byte {
	return append(le.AppendUint64(le.AppendUint32(b, h.receipts), h.actions), h.digest[:]...)
}

func (h *header) decode(d *decoder) {
	h.receipts, h.actions, h.digest = d.Uint32(), d.Uint64(), d.Checksum256()
}

// add counts a receipt of block num, and returns its index there.
func (h *header) add(num uint32, id antelope.Checksum256, r Receipt) (index uint32) {
	if h.num != num {
		h.num, h.receipts = num, 0
	}
	var buf [80]byte
	b := append(append(buf[:0], h.digest[:]...), id[:]...)
	h.digest = sha256.Sum256(r.append(le.AppendUint32(b, num)))
	h.receipts++
	return h.receipts - 1
}

// identify describes block num, where h is the last header at or before it.
// As in nodeos, an id starts with its number.
func (c *Chain) identify(num uint32, h *header) BlockHeader {
	var buf [68]byte
	id := sha256.Sum256(le.AppendUint32(append(append(buf[:0], c.ID[:]...), h.digest[:]...), num))
	binary.BigEndian.PutUint32(id[:], num)
	return BlockHeader{num, id, c.BlockTime(num)}
}

// block describes a block that is sealed and not pruned.
func (c *Chain) block(r store.Reader, p *protocol, num uint32) (*Block, error) {
	h, err := headerAt(r, num)
	if err != nil {
		return nil, err
	}
	b := &Block{BlockHeader: c.identify(num, &h)}
	if h.num == num {
		b.Transactions, b.Digest = h.receipts, h.digest
		if h, err = headerAt(r, num-1); err != nil {
			return nil, err
		}
	}
	if num > 1 {
		b.Previous = c.identify(num-1, &h).ID
	}
	schedule, err := c.scheduleAt(r, p, num)
	if err != nil {
		return nil, err
	}
	b.Producer, b.ScheduleVersion = schedule.Producers.At(b.Time.Time()).Name, schedule.Version
	return b, nil
}

// headerAt returns the last header at or before block num. Block 0 has one.
func headerAt(r store.Reader, num uint32) (header, error) {
	var h header
	found := false
	err := scan(r, newKey(prefixHeader), store.After(newKey(prefixHeader).number(num)), store.Descending, func(k, v []byte) error {
		h.num, found = numberAt(k, 1), true
		if err := decodeRecord(k, v, &h); err != nil {
			return err
		}
		return store.ErrStop
	})
	if err == nil && !found {
		err = corrupt("no header at or before block %d", num)
	}
	return h, err
}

func (r *Receipt) append(b []byte) []byte {
	return le.AppendUint32(le.AppendUint32(append(b, byte(r.Status)), r.CPUUsage), r.NETWords)
}

// storedReceipt is a BlockTransaction whose transaction is still in binary.
type storedReceipt struct {
	Receipt
	id     antelope.Checksum256
	packed antelope.Bytes // empty where a delayed transaction ran
}

func (s *storedReceipt) append(b []byte) []byte {
	return s.packed.Append(append(s.Receipt.append(b), s.id[:]...))
}

func (s *storedReceipt) decode(d *decoder) {
	s.Status, s.CPUUsage, s.NETWords = Status(d.Uint8()), d.Uint32(), d.Uint32()
	s.id, s.packed = d.Checksum256(), bytes.Clone(d.Bytes())
}

func decodeReceipt(k, value []byte) (BlockTransaction, error) {
	var s storedReceipt
	if err := decodeRecord(k, value, &s); err != nil {
		return BlockTransaction{}, err
	}
	t := BlockTransaction{Receipt: s.Receipt, ID: s.id}
	if len(s.packed) > 0 {
		d := newDecoder(s.packed)
		t.Packed = new(d.PackedTransaction())
		if err := d.finish(); err != nil {
			return t, corrupt("record %x: %v", k, err)
		}
	}
	return t, nil
}
