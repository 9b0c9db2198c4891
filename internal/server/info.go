package server

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/version"
)

type infoReply struct {
	ServerVersion        string               `json:"server_version"`
	ChainID              antelope.Checksum256 `json:"chain_id"`
	HeadNum              uint32               `json:"head_block_num"`
	IrreversibleNum      uint32               `json:"last_irreversible_block_num"`
	IrreversibleID       antelope.Checksum256 `json:"last_irreversible_block_id"`
	HeadID               antelope.Checksum256 `json:"head_block_id"`
	HeadTime             antelope.TimePoint   `json:"head_block_time"`
	HeadProducer         antelope.Name        `json:"head_block_producer"`
	VirtualBlockCPULimit wide                 `json:"virtual_block_cpu_limit"`
	VirtualBlockNETLimit wide                 `json:"virtual_block_net_limit"`
	BlockCPULimit        wide                 `json:"block_cpu_limit"`
	BlockNETLimit        wide                 `json:"block_net_limit"`
	Version              string               `json:"server_version_string"`
	ForkHeadNum          uint32               `json:"fork_db_head_block_num"`
	ForkHeadID           antelope.Checksum256 `json:"fork_db_head_block_id"`
	FullVersion          string               `json:"server_full_version_string"`
	TotalCPUWeight       wide                 `json:"total_cpu_weight"`
	TotalNETWeight       wide                 `json:"total_net_weight"`
	EarliestNum          uint32               `json:"earliest_available_block_num"`
	IrreversibleTime     antelope.TimePoint   `json:"last_irreversible_block_time"`
}

// getInfo gives the head as the last irreversible block too: every block is final.
func getInfo(c *call) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	head, earliest, err := blockRange(v)
	if err != nil {
		return err
	}
	weights, err := v.Weights()
	if err != nil {
		return err
	}
	schedule, err := v.ScheduleAt(head.Num)
	if err != nil {
		return err
	}
	release, capacity := releaseOf(v.Chain()), v.Parameters()
	start := remote.Start{Bare: v.Chain().Bare, LikeSpring: v.Chain().LikeSpring, CoreSymbol: v.Chain().CoreSymbol}
	return c.json(infoReply{
		ServerVersion: "00000000", Version: release, FullVersion: source.ReplyFor(v.Chain().ID, v.Rules()).FullVersion(release + " " + start.String()),
		ChainID: v.Chain().ID, HeadProducer: schedule.Producers.At(head.Time.Time()).Name, EarliestNum: earliest,
		HeadNum: head.Num, HeadID: head.ID, HeadTime: head.Time, ForkHeadNum: head.Num, ForkHeadID: head.ID,
		IrreversibleNum: head.Num, IrreversibleID: head.ID, IrreversibleTime: head.Time,
		VirtualBlockCPULimit: wide(max(uint64(capacity.BlockCPU), weights.VirtualCPU)), BlockCPULimit: wide(capacity.BlockCPU),
		VirtualBlockNETLimit: wide(max(capacity.BlockNET, weights.VirtualNET)), BlockNETLimit: wide(capacity.BlockNET),
		TotalCPUWeight: wide(weights.CPU), TotalNETWeight: wide(weights.NET),
	})
}

// releaseOf names topi. On a chain like Spring it starts with the version of
// Spring that topi follows, for clients that choose what to do by the number.
func releaseOf(chain *ledger.Chain) string {
	if chain.LikeSpring {
		return "v1.2.2-topi-" + version.String()
	}
	return "topi-" + version.String()
}

// blockRange returns the newest block, and the oldest that has its transactions.
func blockRange(v *ledger.View) (head ledger.BlockHeader, earliest uint32, err error) {
	head, err = v.Head()
	if err == nil {
		earliest, err = v.EarliestBlock()
	}
	return head, earliest, err
}

// getConsensusParameters leaves out those that come with a feature that is not active.
func getConsensusParameters(c *call) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	var reply struct {
		Chain struct {
			parameters.Chain
			ReturnValueBytes *uint32 `json:"max_action_return_value_size,omitempty"` // hides the one above
		} `json:"chain_config"`
		WASM wasm.Limits `json:"wasm_config,omitzero"`
	}
	reply.Chain.Chain = v.Parameters()
	if v.Has(features.ReturnValue) {
		reply.Chain.ReturnValueBytes = &reply.Chain.Chain.ReturnValueBytes
	}
	if v.Has(features.WASMLimits) {
		if reply.WASM, err = wasm.ReadLimits(v.Reader()); err != nil {
			return err
		}
	}
	return c.json(reply)
}

type statusParams struct {
	ID antelope.Checksum256 `json:"id"`
}

type statusReply struct {
	State            string               `json:"state"`
	BlockNum         uint32               `json:"block_number,omitzero"`
	BlockID          antelope.Checksum256 `json:"block_id,omitzero"`
	BlockTime        antelope.TimePoint   `json:"block_timestamp,omitzero"`
	Expiration       antelope.TimePoint   `json:"expiration,omitzero"`
	HeadNum          uint32               `json:"head_number"`
	HeadID           antelope.Checksum256 `json:"head_id"`
	HeadTime         antelope.TimePoint   `json:"head_timestamp"`
	IrreversibleNum  uint32               `json:"irreversible_number"`
	IrreversibleID   antelope.Checksum256 `json:"irreversible_id"`
	IrreversibleTime antelope.TimePoint   `json:"irreversible_timestamp"`
	EarliestID       antelope.Checksum256 `json:"earliest_tracked_block_id"`
	EarliestNum      uint32               `json:"earliest_tracked_block_number"`
}

func getTransactionStatus(c *call, v *ledger.View, p *statusParams) error {
	if p.ID == (antelope.Checksum256{}) {
		return fault.InvalidHTTPRequest.Errorf("Invalid transaction id")
	}
	head, earliestNum, err := blockRange(v)
	if err != nil {
		return err
	}
	earliest, err := v.Block(earliestNum)
	if err != nil {
		return err
	}
	reply := statusReply{
		State: "UNKNOWN", EarliestID: earliest.ID, EarliestNum: earliest.Num,
		HeadNum: head.Num, HeadID: head.ID, HeadTime: head.Time,
		IrreversibleNum: head.Num, IrreversibleID: head.ID, IrreversibleTime: head.Time,
	}
	accepted, err := v.Accepted(p.ID)
	if err != nil {
		return err
	} else if accepted == nil {
		return c.json(reply)
	}
	reply.State, reply.Expiration = "LOCALLY_APPLIED", antelope.NewTimePoint(accepted.Expiration.Time())
	if accepted.BlockNum <= head.Num { // otherwise it is durable, but its block has no id yet
		block, err := v.Block(accepted.BlockNum)
		if err != nil {
			return err
		}
		reply.State, reply.BlockNum, reply.BlockID, reply.BlockTime = "IRREVERSIBLE", block.Num, block.ID, block.Time
	}
	return c.json(reply)
}

func getTransactionID(c *call) error {
	var t antelope.Transaction
	if err := params(c, &t); err != nil {
		return err
	}
	return c.json(t.ID())
}
