package client

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/nodejson"
	"github.com/topi-auth/topi/internal/oneline"
)

// A Receipt says what became of a transaction and what it cost.
type Receipt struct {
	Status        string `json:"status"` // "executed", "delayed", "soft_fail", "hard_fail" or "expired"
	CPUUsageUS    uint32 `json:"cpu_usage_us"`
	NetUsageWords uint32 `json:"net_usage_words"`
}

// UnmarshalJSON also reads a receipt of today's Wire, which is only a list of
// CPU times. It gives their sum, and "executed", the one status there.
func (r *Receipt) UnmarshalJSON(text []byte) error {
	type plain Receipt
	in := struct {
		*plain
		CPU json.RawMessage `json:"cpu_usage_us"`
	}{plain: (*plain)(r)}
	if err := json.Unmarshal(text, &in); err != nil || in.CPU == nil {
		return err
	}
	if in.CPU[0] != '[' {
		return json.Unmarshal(in.CPU, &r.CPUUsageUS)
	}
	var times []uint32
	if err := json.Unmarshal(in.CPU, &times); err != nil {
		return err
	}
	var total uint64
	for _, t := range times {
		total += uint64(t)
	}
	r.Status, r.CPUUsageUS = cmp.Or(r.Status, "executed"), uint32(min(total, math.MaxUint32))
	return nil
}

// A Trace is a node's account of running a transaction.
type Trace struct {
	ID        antelope.Checksum256 `json:"id"`
	BlockNum  uint32               `json:"block_num"`
	BlockTime antelope.TimePoint   `json:"block_time"`
	Receipt   *Receipt             `json:"receipt"` // nil if it failed
	Actions   []ActionTrace        `json:"action_traces"`

	// Reply is the whole reply, as the node wrote it.
	Reply json.RawMessage `json:"-"`
}

// An ActionTrace is one action as one receiver ran it.
type ActionTrace struct {
	Ordinal        uint32        `json:"action_ordinal"`
	CreatorOrdinal uint32        `json:"creator_action_ordinal"`
	Receiver       antelope.Name `json:"receiver"`
	Act            struct {
		Account       antelope.Name    `json:"account"`
		Name          antelope.Name    `json:"name"`
		Authorization []antelope.Level `json:"authorization"`
		Data          json.RawMessage  `json:"data"` // decoded by the contract's ABI, or else a string of hex
	} `json:"act"`
	Console    string          `json:"console"`
	ReturnHex  antelope.Bytes  `json:"return_value_hex_data"`
	ReturnData json.RawMessage `json:"return_value_data,omitempty"`
	Inline     []ActionTrace   `json:"inline_traces,omitempty"` // only push_transaction nests them
}

// readTrace returns the trace in a reply and the failure it reports, if any.
func readTrace(path string, text json.RawMessage) (*Trace, error) {
	var reply struct {
		Processed struct {
			Trace
			NetUsage Int `json:"net_usage"`
			Except   *exception
			Error    string // how push_transactions reports a refusal
		}
	}
	if err := json.Unmarshal(text, &reply); err != nil {
		return nil, fmt.Errorf("reading the reply of %s: %w", path, oneline.Error(err))
	}
	p := &reply.Processed
	p.Reply = text
	if p.Receipt != nil && p.Receipt.NetUsageWords == 0 { // today's Wire has it in the trace only
		p.Receipt.NetUsageWords = uint32((p.NetUsage + 7) / 8)
	}
	switch {
	case p.Except != nil:
		return &p.Trace, p.Except.toError(path)
	case p.Error != "":
		return nil, &Error{Path: path, Name: "exception", Details: []string{p.Error}}
	case p.ID == antelope.Checksum256{}:
		return nil, fmt.Errorf("the reply of %s holds no trace, so the transaction's fate is unknown", path)
	}
	return &p.Trace, nil
}

func (c *Client) run(ctx context.Context, endpoint string, request any) (*Trace, error) {
	reply, err := chain[json.RawMessage](ctx, c, endpoint, request)
	if err != nil {
		return nil, err
	}
	return readTrace("/v1/chain/"+endpoint, *reply)
}

type transactionRequest struct {
	Transaction *antelope.PackedTransaction `json:"transaction"`
}

// SendTransaction calls send_transaction. A refusal is an [*Error]. After any
// other error the transaction may or may not have been accepted; sending the
// same one again is safe.
func (c *Client) SendTransaction(ctx context.Context, trx *antelope.PackedTransaction) (*Trace, error) {
	return c.run(ctx, "send_transaction", trx)
}

// PushTransaction calls push_transaction, which even the oldest nodes have.
func (c *Client) PushTransaction(ctx context.Context, trx *antelope.PackedTransaction) (*Trace, error) {
	return c.run(ctx, "push_transaction", trx)
}

// SendOptions are the choices of send_transaction2.
type SendOptions struct {
	FailureTrace bool   `json:"return_failure_trace"`          // return the trace of a failed transaction beside its error
	Retry        bool   `json:"retry_trx"`                     // have the node resend it until it is irreversible
	RetryBlocks  uint16 `json:"retry_trx_num_blocks,omitzero"` // or, with Retry, until it is this deep
}

// SendTransaction2 calls send_transaction2. A transaction that failed is always
// an error, even when the node answers with success and a failure trace.
func (c *Client) SendTransaction2(ctx context.Context, trx *antelope.PackedTransaction, o SendOptions) (*Trace, error) {
	return c.run(ctx, "send_transaction2", struct {
		SendOptions
		transactionRequest
	}{o, transactionRequest{trx}})
}

// ComputeTransaction runs trx without keeping its effects. It needs no signatures.
func (c *Client) ComputeTransaction(ctx context.Context, trx *antelope.PackedTransaction) (*Trace, error) {
	return c.run(ctx, "compute_transaction", transactionRequest{trx})
}

// SendReadOnlyTransaction runs actions that change nothing, for their return values.
func (c *Client) SendReadOnlyTransaction(ctx context.Context, trx *antelope.PackedTransaction) (*Trace, error) {
	return c.run(ctx, "send_read_only_transaction", transactionRequest{trx})
}

// A PushResult is the outcome of one transaction of a batch.
type PushResult struct {
	Trace *Trace
	Err   error
}

// PushTransactions calls push_transactions. Each transaction stands alone, and
// has the result at its own index.
func (c *Client) PushTransactions(ctx context.Context, trxs []*antelope.PackedTransaction) ([]PushResult, error) {
	const path = "/v1/chain/push_transactions"
	var replies []json.RawMessage
	if err := c.Call(ctx, path, nodejson.List(trxs), &replies); err != nil {
		return nil, err
	}
	if len(replies) != len(trxs) {
		return nil, fmt.Errorf("%s answered for %d of %d transactions", path, len(replies), len(trxs))
	}
	results := make([]PushResult, len(replies))
	for i, reply := range replies {
		results[i].Trace, results[i].Err = readTrace(path, reply)
	}
	return results, nil
}

// RequiredKeys returns those of the available keys that must sign trx.
func (c *Client) RequiredKeys(ctx context.Context, trx *antelope.Transaction, available []antelope.PublicKey) ([]antelope.PublicKey, error) {
	var reply struct {
		Keys []antelope.PublicKey `json:"required_keys"`
	}
	err := c.Call(ctx, "/v1/chain/get_required_keys", struct {
		Transaction *antelope.Transaction `json:"transaction"`
		Available   []antelope.PublicKey  `json:"available_keys"`
	}{trx, nodejson.List(available)}, &reply)
	return reply.Keys, err
}

// A TransactionStatus is a reply of get_transaction_status.
type TransactionStatus struct {
	State              string               `json:"state"`        // "IRREVERSIBLE", "IN_BLOCK", "LOCALLY_APPLIED", "FORKED_OUT", "FAILED" or "UNKNOWN"
	BlockNum           uint32               `json:"block_number"` // zero unless it is in a block
	BlockID            antelope.Checksum256 `json:"block_id"`
	BlockTime          antelope.TimePoint   `json:"block_timestamp"`
	Expiration         antelope.TimePoint   `json:"expiration"`
	HeadNum            uint32               `json:"head_number"`
	IrreversibleNum    uint32               `json:"irreversible_number"`
	EarliestTrackedNum uint32               `json:"earliest_tracked_block_number"`
}

// TransactionStatus calls get_transaction_status.
func (c *Client) TransactionStatus(ctx context.Context, id antelope.Checksum256) (*TransactionStatus, error) {
	return chain[TransactionStatus](ctx, c, "get_transaction_status", struct {
		ID antelope.Checksum256 `json:"id"`
	}{id})
}

// A ScheduledTransaction is one that waits for its delay to pass.
type ScheduledTransaction struct {
	ID         antelope.Checksum256 `json:"trx_id"`
	Sender     antelope.Name        `json:"sender"`
	Payer      antelope.Name        `json:"payer"`
	Published  antelope.TimePoint   `json:"published"`
	DelayUntil antelope.TimePoint   `json:"delay_until"`
	Expiration antelope.TimePoint   `json:"expiration"`
	Packed     antelope.Bytes       `json:"transaction"` // the transaction in binary
}

// ScheduledTransactions yields the waiting transactions, soonest first, paging
// as [Client.TableRows] does.
func (c *Client) ScheduledTransactions(ctx context.Context) iter.Seq2[ScheduledTransaction, error] {
	return pages(nil, func(cursor string) ([]ScheduledTransaction, string, error) {
		var page struct {
			Transactions []ScheduledTransaction
			More         string
		}
		err := c.Call(ctx, "/v1/chain/get_scheduled_transactions", struct {
			JSON  bool   `json:"json"`
			Lower string `json:"lower_bound"`
			Limit int    `json:"limit"`
		}{false, cursor, defaultPage}, &page)
		if err == nil && page.Transactions == nil {
			err = fmt.Errorf("%s answered get_scheduled_transactions without a list of them", c.URL())
		}
		return page.Transactions, page.More, err
	})
}
