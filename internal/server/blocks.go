package server

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"strconv"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/nodejson"
)

// unsigned stands where a producer's signature would: the K1 signature of all
// zeros, which nodeos gives its own first block. Clients must be able to parse one.
const unsigned = "SIG_K1_111111111111111111111111111111111111111111111111111111111111111116uk5ne"

type blockParams struct {
	NumOrID    text `json:"block_num_or_id"`
	Extensions flag `json:"include_extensions"`
}

func findBlock(v *ledger.View, numOrID text) (*ledger.Block, error) {
	const idDigits = 2 * len(antelope.Checksum256{})
	if num, err := strconv.ParseUint(string(numOrID), 10, 64); err == nil && len(numOrID) < idDigits {
		return v.Block(uint32(min(num, maxCount)))
	}
	var id antelope.Checksum256
	if digits, err := hex.DecodeString(string(numOrID)); err == nil && len(digits) > 0 && len(digits) <= len(id) {
		copy(id[:], digits) // like nodeos, take a short id as padded with zeros
	} else {
		return nil, fault.BlockIDType.Errorf("block_num_or_id is neither a number nor %d hexadecimal digits", idDigits)
	}
	block, err := v.Block(binary.BigEndian.Uint32(id[:]))
	if err == nil && block.ID != id {
		return nil, fault.UnknownBlock.Errorf("Could not find block: %s is not on this chain", id)
	}
	return block, err
}

// header is the part of a signed header that every reply about a block has.
type header struct {
	Timestamp       antelope.TimePoint   `json:"timestamp"`
	Producer        antelope.Name        `json:"producer"`
	Confirmed       int                  `json:"confirmed"`
	Previous        antelope.Checksum256 `json:"previous"`
	TransactionRoot antelope.Checksum256 `json:"transaction_mroot"`
	ActionRoot      antelope.Checksum256 `json:"action_mroot"`
	ScheduleVersion uint32               `json:"schedule_version"`
	Signature       string               `json:"producer_signature"`
}

func (c *call) header(b *ledger.Block) header {
	return header{Timestamp: b.Time, Producer: b.Producer, Previous: b.Previous, TransactionRoot: b.Digest, ScheduleVersion: b.ScheduleVersion, Signature: unsigned}
}

// beginHeader adds a block's header and leaves its object open.
func (c *call) beginHeader(b *ledger.Block) {
	if c.wireCurrent() {
		c.begin(c.wireHeader(b))
	} else {
		c.begin(c.header(b))
	}
}

// noItems prints as an empty list.
type noItems [0]int

type signedHeader struct {
	header
	NewProducers *schedule `json:"new_producers"`
	Extensions   noItems   `json:"header_extensions"`
}

// blockIdentity adds the fields that transactions refer to, and closes the object.
func (c *call) blockIdentity(b *ledger.Block) {
	c.hex(`,"id":`, b.ID[:])
	c.number(`,"block_num":`, int64(b.Num))
	c.number(`,"ref_block_prefix":`, int64(b.RefPrefix()))
	c.raw("}")
}

func getBlock(c *call, v *ledger.View, p *blockParams) error {
	block, err := findBlock(v, p.NumOrID)
	if err != nil {
		return err
	}
	c.beginHeader(block)
	if !c.wireCurrent() {
		c.raw(`,"new_producers":null`)
	}
	err = c.receipts(v, block, func(t ledger.BlockTransaction) error { return c.blockTransaction(v, t) })
	c.blockIdentity(block)
	return err
}

// getRawBlock leaves transactions packed, each as a pair of its case and its value.
// Today's Wire has only the one case, and no pair.
func getRawBlock(c *call, v *ledger.View, p *blockParams) error {
	block, err := findBlock(v, p.NumOrID)
	if err != nil {
		return err
	}
	c.beginHeader(block)
	c.raw(`,"header_extensions":[]`)
	err = c.receipts(v, block, func(t ledger.BlockTransaction) (err error) {
		if t.Packed == nil {
			c.hex(`,"trx":[0,`, t.ID[:])
			c.raw("]")
			return nil
		}
		before, after := `,"trx":[1,`, "]"
		if c.wireCurrent() {
			before, after = `,"trx":`, ""
		}
		t.Packed.Signatures = nodejson.List(t.Packed.Signatures)
		c.raw(before)
		err = c.json(t.Packed)
		c.raw(after)
		return err
	})
	c.raw(`,"block_extensions":[]}`)
	return err
}

// receipts adds a block's list of transactions. trx adds that field to each.
func (c *call) receipts(v *ledger.View, block *ledger.Block, trx func(ledger.BlockTransaction) error) error {
	c.raw(`,"transactions":[`)
	var failed error
	err := v.BlockTransactions(block.Num, func(t ledger.BlockTransaction) bool {
		c.comma()
		if c.wireCurrent() {
			c.wireBlockReceipt(t)
		} else {
			c.receipt("{", &t.Receipt)
		}
		failed = trx(t)
		if failed == nil {
			failed = c.hold(c.unheldReply())
		}
		c.raw("}")
		return failed == nil
	})
	c.raw("]")
	return cmp.Or(err, failed)
}

func (c *call) blockTransaction(v *ledger.View, t ledger.BlockTransaction) error {
	if t.Packed == nil {
		c.hex(`,"trx":`, t.ID[:])
		return nil
	}
	signed, err := t.Packed.Unpack()
	if err != nil {
		return err
	}
	c.hex(`,"trx":{"id":`, t.ID[:])
	c.raw(`,"signatures":[`)
	for _, s := range signed.Signatures {
		c.comma()
		c.text("", s.String())
	}
	c.text(`],"compression":`, t.Packed.Compression.String())
	c.hex(`,"packed_context_free_data":`, t.Packed.PackedContextFreeData)
	c.raw(`,"context_free_data":[`)
	for _, data := range signed.ContextFreeData {
		c.comma()
		c.hex("", data)
	}
	c.hex(`],"packed_trx":`, t.Packed.PackedTransaction)
	err = c.transaction(`,"transaction":`, v, &signed.Transaction)
	c.raw("}")
	return err
}

// transaction adds t with its actions decoded by the contracts' present ABIs.
func (c *call) transaction(literal string, v *ledger.View, t *antelope.Transaction) error {
	c.raw(literal)
	c.text(`{"expiration":`, t.Expiration.String())
	c.number(`,"ref_block_num":`, int64(t.RefBlockNum))
	c.number(`,"ref_block_prefix":`, int64(t.RefBlockPrefix))
	c.number(`,"max_net_usage_words":`, int64(t.MaxNetUsageWords))
	c.number(`,"max_cpu_usage_ms":`, int64(t.MaxCPUUsageMS))
	c.number(`,"delay_sec":`, int64(t.DelaySec))
	if err := c.actions(`,"context_free_actions":[`, v, t.ContextFreeActions); err != nil {
		return err
	}
	err := c.actions(`,"actions":[`, v, t.Actions)
	c.raw("}")
	return err
}

func (c *call) actions(literal string, v *ledger.View, actions []antelope.Action) error {
	c.raw(literal)
	for i := range actions {
		contract, err := v.ABI(actions[i].Account)
		if err != nil {
			return err
		}
		c.comma()
		c.action(&actions[i], contract)
	}
	c.raw("]")
	return nil
}

type blockInfoParams struct {
	Num count `json:"block_num"`
}

func getBlockInfo(c *call, v *ledger.View, p *blockInfoParams) error {
	block, err := v.Block(uint32(p.Num))
	if err != nil {
		return err
	}
	c.beginHeader(block)
	c.number(`,"ref_block_num":`, int64(uint16(block.Num)))
	c.blockIdentity(block)
	return nil
}

func getBlockHeader(c *call, v *ledger.View, p *blockParams) error {
	block, err := findBlock(v, p.NumOrID)
	if err != nil {
		return err
	}
	if c.wireCurrent() {
		c.wireBlockHeader(block, bool(p.Extensions))
		return nil
	}
	reply := struct {
		ID         antelope.Checksum256 `json:"id"`
		Header     signedHeader         `json:"signed_block_header"`
		Extensions *noItems             `json:"block_extensions,omitempty"`
	}{ID: block.ID, Header: signedHeader{header: c.header(block)}}
	if p.Extensions {
		reply.Extensions = &noItems{}
	}
	return c.json(reply)
}

// headerState has the state of consensus in name only: topi has none, but
// WharfKit requires each field.
type headerState struct {
	Num          uint32               `json:"block_num"`
	Proposed     uint32               `json:"dpos_proposed_irreversible_blocknum"`
	Irreversible uint32               `json:"dpos_irreversible_blocknum"`
	ID           antelope.Checksum256 `json:"id"`
	Header       signedHeader         `json:"header"`
	Schedule     schedule             `json:"active_schedule"`
	Authority    signingAuthority     `json:"valid_block_signing_authority"`
	Merkle       struct {
		Nodes noItems `json:"_active_nodes"`
		Count int     `json:"_node_count"`
	} `json:"blockroot_merkle"`
	LastProduced noItems  `json:"producer_to_last_produced"`
	LastImplied  noItems  `json:"producer_to_last_implied_irb"`
	ConfirmCount noItems  `json:"confirm_count"`
	Pending      struct{} `json:"pending_schedule"`
	Signatures   noItems  `json:"additional_signatures"`
}

func getBlockHeaderState(c *call, v *ledger.View, p *blockParams) error {
	block, err := findBlock(v, p.NumOrID)
	if err != nil {
		return err
	}
	active, err := v.ScheduleAt(block.Num)
	if err != nil {
		return err
	}
	return c.json(headerState{
		Num: block.Num, Proposed: block.Num, Irreversible: block.Num, ID: block.ID,
		Header: signedHeader{header: c.header(block)}, Schedule: *c.scheduleOf(&active), Authority: c.authorityOf(active.Producers.At(block.Time.Time())),
	})
}
