package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/antelope"
)

// Info is a reply of get_info.
type Info struct {
	ServerVersion            string               `json:"server_version_string"`
	ServerFullVersion        string               `json:"server_full_version_string"`
	ChainID                  antelope.Checksum256 `json:"chain_id"`
	HeadBlockNum             uint32               `json:"head_block_num"`
	HeadBlockID              antelope.Checksum256 `json:"head_block_id"`
	HeadBlockTime            antelope.TimePoint   `json:"head_block_time"`
	HeadBlockProducer        antelope.Name        `json:"head_block_producer"`
	LastIrreversibleBlockNum uint32               `json:"last_irreversible_block_num"`
	LastIrreversibleBlockID  antelope.Checksum256 `json:"last_irreversible_block_id"`
	EarliestBlockNum         uint32               `json:"earliest_available_block_num"`
}

// Info calls get_info.
func (c *Client) Info(ctx context.Context) (*Info, error) {
	info, err := chain[Info](ctx, c, "get_info", nil)
	if err == nil && info.HeadBlockNum == 0 {
		return nil, fmt.Errorf("%s answered get_info without a head block: is it a node?", c.URL())
	}
	return info, err
}

// SupportedAPIs returns the paths that the node serves.
func (c *Client) SupportedAPIs(ctx context.Context) ([]string, error) {
	var reply struct{ APIs []string }
	err := c.Call(ctx, "/v1/node/get_supported_apis", nil, &reply)
	return reply.APIs, err
}

// A BlockHeader says where a block stands in the chain.
type BlockHeader struct {
	ID        antelope.Checksum256 `json:"id"`
	Num       uint32               `json:"block_num"`
	Timestamp antelope.TimePoint   `json:"timestamp"`
	Producer  antelope.Name        `json:"producer"`
	Previous  antelope.Checksum256 `json:"previous"`
}

// A Block is a reply of get_block.
type Block struct {
	BlockHeader
	Transactions []BlockTransaction `json:"transactions"`
}

// A BlockTransaction is one entry of a block.
type BlockTransaction struct {
	Receipt
	ID     antelope.Checksum256
	Packed *antelope.PackedTransaction // nil for a delayed transaction, which an earlier block holds
}

// UnmarshalJSON reads an entry, whose "trx" is an id or a whole transaction.
func (t *BlockTransaction) UnmarshalJSON(text []byte) error {
	*t = BlockTransaction{}
	var entry struct{ Trx json.RawMessage }
	if err := json.Unmarshal(text, &entry); err != nil {
		return err
	}
	if err := json.Unmarshal(text, &t.Receipt); err != nil {
		return err
	}
	if len(entry.Trx) > 0 && entry.Trx[0] == '"' {
		return json.Unmarshal(entry.Trx, &t.ID)
	}
	if err := json.Unmarshal(entry.Trx, &struct{ ID *antelope.Checksum256 }{&t.ID}); err != nil {
		return err
	}
	return json.Unmarshal(entry.Trx, &t.Packed)
}

type blockRequest struct {
	NumOrID string `json:"block_num_or_id"`
}

// Block calls get_block with a block's number or id.
func (c *Client) Block(ctx context.Context, numOrID string) (*Block, error) {
	return chain[Block](ctx, c, "get_block", blockRequest{numOrID})
}

// BlockInfo calls get_block_info.
func (c *Client) BlockInfo(ctx context.Context, num uint32) (*BlockHeader, error) {
	return chain[BlockHeader](ctx, c, "get_block_info", struct {
		Num uint32 `json:"block_num"`
	}{num})
}

// BlockHeaderState calls get_block_header_state, which nodeos answers only for
// blocks that are not yet irreversible.
func (c *Client) BlockHeaderState(ctx context.Context, numOrID string) (*BlockHeader, error) {
	reply, err := chain[struct {
		BlockHeader
		Header BlockHeader
	}](ctx, c, "get_block_header_state", blockRequest{numOrID})
	if err != nil {
		return nil, err
	}
	reply.Header.ID, reply.Header.Num = reply.ID, reply.Num
	return &reply.Header, nil
}
