package server

import (
	"cmp"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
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
	head, headErr := v.Head()
	weights, weightsErr := v.Weights()
	earliest, err := v.EarliestBlock()
	if err := cmp.Or(headErr, weightsErr, err); err != nil {
		return err
	}
	release := "topi-" + version.String()
	return c.json(infoReply{
		ServerVersion: "00000000", Version: release, FullVersion: source.ReplyFor(v.Chain().ID, v.Chain().Rules).FullVersion(release),
		ChainID: v.Chain().ID, HeadProducer: v.Chain().Dialect.System(), EarliestNum: earliest,
		HeadNum: head.Num, HeadID: head.ID, HeadTime: head.Time, ForkHeadNum: head.Num, ForkHeadID: head.ID,
		IrreversibleNum: head.Num, IrreversibleID: head.ID, IrreversibleTime: head.Time,
		VirtualBlockCPULimit: limits.BlockCPUMicros, BlockCPULimit: limits.BlockCPUMicros,
		VirtualBlockNETLimit: limits.BlockNETBytes, BlockNETLimit: limits.BlockNETBytes,
		TotalCPUWeight: wide(weights.CPU), TotalNETWeight: wide(weights.NET),
	})
}

func getConsensusParameters(c *call) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	parameters, err := wasm.ReadParameters(v.Reader())
	if err != nil {
		return err
	}
	return c.json(parameters)
}

type statusParams struct {
	ID antelope.Checksum256 `json:"id"`
}

func getTransactionStatus(c *call, v *ledger.View, p *statusParams) error {
	if p.ID == (antelope.Checksum256{}) {
		return fault.InvalidHTTPRequest.Errorf("Invalid transaction id")
	}
	head, headErr := v.Head()
	accepted, acceptedErr := v.Accepted(p.ID)
	earliestNum, err := v.EarliestBlock()
	if err := cmp.Or(headErr, acceptedErr, err); err != nil {
		return err
	}
	earliest, err := v.Block(earliestNum)
	if err != nil {
		return err
	}
	switch {
	case accepted == nil:
		c.raw(`{"state":"UNKNOWN"`)
	case accepted.BlockNum > head.Num: // durable, but its block has no id yet
		c.raw(`{"state":"LOCALLY_APPLIED"`)
	default:
		block, err := v.Block(accepted.BlockNum)
		if err != nil {
			return err
		}
		c.number(`{"state":"IRREVERSIBLE","block_number":`, int64(block.Num))
		c.hex(`,"block_id":`, block.ID[:])
		c.time(`,"block_timestamp":`, block.Time)
	}
	if accepted != nil {
		c.time(`,"expiration":`, antelope.NewTimePoint(accepted.Expiration.Time()))
	}
	for _, which := range [...]string{`,"head`, `,"irreversible`} {
		c.number(which+`_number":`, int64(head.Num))
		c.hex(which+`_id":`, head.ID[:])
		c.time(which+`_timestamp":`, head.Time)
	}
	c.hex(`,"earliest_tracked_block_id":`, earliest.ID[:])
	c.number(`,"earliest_tracked_block_number":`, int64(earliest.Num))
	c.raw("}")
	return nil
}

func getTransactionID(c *call) error {
	var t antelope.Transaction
	if err := params(c, &t); err != nil {
		return err
	}
	return c.json(t.ID())
}
