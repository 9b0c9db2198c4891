package server

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/wireabi"
)

// wireCurrent reports whether replies have the shapes of today's Wire.
func (c *call) wireCurrent() bool { return c.server.chain.Dialect == antelope.WireCurrent }

// wireAccountReply hides the fields of a get_account reply that today's Wire lacks.
type wireAccountReply struct {
	*accountReply
	SubjectiveNETBillLimit resourceLimit `json:"subjective_net_bill_limit"`

	Created                struct{} `json:"created,omitzero"`
	SelfDelegatedBandwidth struct{} `json:"self_delegated_bandwidth,omitzero"`
	RefundRequest          struct{} `json:"refund_request,omitzero"`
	VoterInfo              struct{} `json:"voter_info,omitzero"`
	RexInfo                struct{} `json:"rex_info,omitzero"`
}

func (r *accountReply) forWire() wireAccountReply {
	unused := resourceLimit{Updated: antelope.NewTimePoint(wireabi.BlockEpoch)}
	r.SubjectiveCPUBillLimit = unused
	return wireAccountReply{accountReply: r, SubjectiveNETBillLimit: unused}
}

// wireReceipt adds the one field of a receipt: a CPU time for each of the
// transaction's own actions. topi bills a transaction whole, so they share it evenly.
func (c *call) wireReceipt(literal string, r *ledger.Receipt, actions int) {
	c.raw(literal)
	c.raw(`"cpu_usage_us":[`)
	left := int64(r.CPUUsage)
	for n := int64(max(actions, 1)); n > 0; n-- {
		c.comma()
		c.number("", left/n)
		left -= left / n
	}
	c.raw("]")
}

// wireTraceReceipt adds a trace's receipt, and what follows it up to its actions.
func (c *call) wireTraceReceipt(t *ledger.Trace) {
	var cpu int64
	if t.Receipt == nil {
		c.raw(`,"receipt":null`)
	} else {
		own := 0
		for _, a := range t.Actions {
			if a.CreatorOrdinal == 0 {
				own++
			}
		}
		cpu = int64(t.Receipt.CPUUsage)
		c.wireReceipt(`,"receipt":{`, t.Receipt, own)
		c.raw("}")
	}
	c.number(`,"total_cpu_usage_us":`, cpu)
	c.number(`,"elapsed":`, cpu)
	c.number(`,"net_usage":`, int64(t.NETUsage))
}

// wireBlockReceipt opens a block's entry. None is without its transaction, as none is delayed.
func (c *call) wireBlockReceipt(t ledger.BlockTransaction) {
	actions := 0
	if t.Packed != nil {
		if signed, err := t.Packed.Unpack(); err == nil {
			actions = len(signed.ContextFreeActions) + len(signed.Actions)
		}
	}
	c.wireReceipt("{", &t.Receipt, actions)
}

// wireHeader is a signed header of today's Wire. Each of topi's blocks is final at once.
type wireHeader struct {
	Timestamp       antelope.TimePoint   `json:"timestamp"`
	Producer        antelope.Name        `json:"producer"`
	Previous        antelope.Checksum256 `json:"previous"`
	TransactionRoot antelope.Checksum256 `json:"transaction_mroot"`
	FinalityRoot    antelope.Checksum256 `json:"finality_mroot"`
	Claim           quorumClaim          `json:"qc_claim"`
	Signatures      [1]string            `json:"producer_signatures"`
}

type quorumClaim struct {
	BlockNum uint32 `json:"block_num"`
	Strong   bool   `json:"is_strong_qc"`
}

func (c *call) wireHeader(b *ledger.Block) wireHeader {
	h := c.header(b)
	return wireHeader{
		Timestamp: h.Timestamp, Producer: h.Producer, Previous: h.Previous, TransactionRoot: h.TransactionRoot,
		Claim: quorumClaim{b.Num - 1, true}, Signatures: [1]string{h.Signature},
	}
}

func (c *call) wireBlockHeader(b *ledger.Block, extensions bool) {
	c.hex(`{"id":`, b.ID[:])
	c.raw(`,"signed_block_header":`)
	c.beginHeader(b)
	c.raw(`,"header_extensions":[]}`)
	if extensions {
		c.raw(`,"block_extensions":[]`)
	}
	c.raw("}")
}
