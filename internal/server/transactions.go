package server

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
)

// delivery says how an endpoint runs a transaction and reports on it.
type delivery struct {
	mode         ledger.Mode
	tree         bool // nest the action traces
	failureTrace bool // report a refusal as a trace, with the status of a success
}

func sendTransaction(c *call) error { return c.deliverBody(delivery{}) }

func pushTransaction(c *call) error { return c.deliverBody(delivery{tree: true}) }

// sendTransaction2 ignores retry_trx: a reply already means that the transaction is final.
func sendTransaction2(c *call) error {
	p := struct {
		ReturnFailureTrace flag            `json:"return_failure_trace"`
		Transaction        json.RawMessage `json:"transaction"`
	}{ReturnFailureTrace: true}
	if err := params(c, &p); err != nil {
		return err
	}
	return c.deliverJSON(p.Transaction, delivery{failureTrace: bool(p.ReturnFailureTrace)})
}

// trial makes an endpoint that runs a transaction and keeps nothing.
func trial(mode ledger.Mode) func(*call) error {
	return func(c *call) error {
		var p struct {
			Transaction json.RawMessage `json:"transaction"`
		}
		if err := params(c, &p); err != nil {
			return err
		}
		return c.deliverJSON(p.Transaction, delivery{mode: mode, failureTrace: true})
	}
}

// pushTransactions runs each in turn. One that is refused does not stop the rest.
func pushTransactions(c *call) error {
	var batch []json.RawMessage
	if err := params(c, &batch); err != nil {
		return err
	}
	if len(batch) > limits.TransactionBatch {
		return fault.TooManyTxAtOnce.Errorf("the request holds %d transactions, over the limit of %d", len(batch), limits.TransactionBatch)
	}
	c.raw("[")
	for i, data := range batch {
		c.comma()
		if err := c.deliverJSON(data, delivery{tree: true}); err != nil {
			kind, refused := kindOf(err)
			if i == 0 && !refused { // nothing has run, so the whole batch can be sent again
				return err
			}
			c.hex(`{"transaction_id":`, make([]byte, len(antelope.Checksum256{})))
			c.text(`,"processed":{"error":`, fmt.Sprintf("%d %s: %s\n%s", kind.Code(), kind.Name(), kind.What(), messageOf(err)))
			c.raw("}}")
		}
	}
	c.raw("]")
	return nil
}

func (c *call) deliverBody(d delivery) error {
	if packed, ok := scanPacked(c.body); ok {
		return c.deliver(&packed, d)
	}
	if err := params(c, new(struct{})); err != nil {
		return err
	}
	return c.deliverJSON(c.body, d)
}

func (c *call) deliverJSON(data []byte, d delivery) error {
	packed, ok := scanPacked(data)
	if !ok {
		var err error
		if packed, err = c.parsePacked(data); err != nil {
			return retype(err, fault.PackedTransactionType)
		}
	}
	return c.deliver(&packed, d)
}

// parsePacked reads any form of a signed transaction that nodeos takes.
func (c *call) parsePacked(data []byte) (none antelope.PackedTransaction, err error) {
	var envelope struct {
		Signatures  json.RawMessage       `json:"signatures"`
		Compression *antelope.Compression `json:"compression"`
		Packed      string                `json:"packed_trx"`
		FreeData    string                `json:"packed_context_free_data"`
	}
	if len(data) == 0 {
		return none, errors.New(`the request has no "transaction"`)
	}
	if err := json.Unmarshal(data, &envelope); err != nil {
		return none, input.JSONError(err)
	}
	if envelope.Signatures == nil || envelope.Compression == nil {
		return none, errors.New(`a packed transaction needs "signatures", "compression" and "packed_trx"`)
	}
	defer c.closeView() // which the ABIs came from, and which is about to be out of date
	signed, err := c.readTransaction(data)
	if err != nil {
		return none, err
	}
	// What came packed is billed, and kept in its block, as it was sent.
	packed := signed.Pack(*envelope.Compression)
	if envelope.Packed != "" {
		err = packed.PackedTransaction.UnmarshalText([]byte(strings.TrimSpace(envelope.Packed)))
		if err == nil && envelope.FreeData != "" {
			err = packed.PackedContextFreeData.UnmarshalText([]byte(strings.TrimSpace(envelope.FreeData)))
		}
	}
	return packed, err
}

// retype gives err a kind unless it has one of the chain's own, as nodeos does
// with what fails while it reads a transaction.
func retype(err error, kind fault.Kind) error {
	if own, _ := fault.KindOf(err); own >= fault.ChainType || store.FromBase(err) {
		return err
	}
	return kind.Wrap(err)
}

// deliver runs one transaction and adds its trace to the reply. On an error it adds nothing.
func (c *call) deliver(packed *antelope.PackedTransaction, d delivery) error {
	request, err := c.unpack(packed, d.mode)
	if err != nil {
		return err
	}
	var trace *ledger.Trace
	if err = request.RecoverKeys(c.server.chain); err == nil {
		trace, err = c.server.ledger.Submit(c.ctx, request)
	}
	kind, refused := fault.KindOf(err)
	switch {
	case err != nil && !refused, store.FromBase(err):
		return err
	case d.mode == ledger.Commit && refused:
		c.server.metrics.refused.WithLabelValues(kind.Name()).Inc()
	case d.mode == ledger.Commit:
		c.server.metrics.accepted.Inc()
	}
	if refused {
		err = c.explain(err, request)
		if trace == nil || trace.TurnedAway || !d.failureTrace {
			return refusedTransaction{err}
		}
	}
	c.trace(trace, err, d.tree)
	return nil
}
