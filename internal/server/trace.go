package server

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
)

// abiLookup finds the type of an action or of its result.
type abiLookup func(*abi.ABI, antelope.Name) (string, bool)

// traceWriter adds one transaction's trace to a reply.
type traceWriter struct {
	*call
	blockTime antelope.TimePoint
	refusal   error

	// Text that every action repeats is copied from where it first stands in the reply.
	id, block span
	act       span
	lastAct   *antelope.Action
}

type span struct{ from, to int }

func (w *traceWriter) mark(from int) span { return span{from, len(w.out)} }

func (w *traceWriter) repeat(literal string, s span) {
	w.out = append(append(w.out, literal...), w.out[s.from:s.to]...)
}

// trace adds the reply to a transaction. With tree, each action holds those
// that it caused, as push_transaction has it. Refusal is nil if it succeeded.
func (c *call) trace(t *ledger.Trace, refusal error, tree bool) {
	w := traceWriter{call: c, blockTime: t.BlockTime, refusal: refusal}
	c.raw(`{"transaction_id":`)
	from := len(c.out)
	c.hex("", t.ID[:])
	w.id = w.mark(from)
	w.repeat(`,"processed":{"id":`, w.id)
	from = len(c.out)
	c.number(`,"block_num":`, int64(t.BlockNum))
	c.time(`,"block_time":`, t.BlockTime)
	c.raw(`,"producer_block_id":null`)
	w.block = w.mark(from)

	if c.wireCurrent() {
		c.wireTraceReceipt(t)
	} else {
		c.traceReceipt(t)
	}
	c.raw(`,"action_traces":[`)
	if tree {
		w.branch(byAncestor(t.Actions), 0)
	} else {
		for _, a := range t.Actions {
			w.action(a)
			c.raw("}")
		}
	}
	c.raw(`],"account_ram_delta":`)
	if t.RAMDelta == nil {
		c.raw("null")
	} else {
		c.ramDelta(*t.RAMDelta)
	}
	c.exception(refusal, t.BlockTime)
	c.raw("}}")
}

// traceReceipt adds a trace's receipt, and what follows it up to its actions.
func (c *call) traceReceipt(t *ledger.Trace) {
	if t.Receipt == nil {
		c.raw(`,"receipt":null,"elapsed":0`)
	} else {
		c.receipt(`,"receipt":{`, t.Receipt)
		c.number(`},"elapsed":`, int64(t.Receipt.CPUUsage))
	}
	c.number(`,"net_usage":`, int64(t.NETUsage))
	c.raw(`,"scheduled":false`)
}

// receipt adds the fields that a trace and a block share.
func (c *call) receipt(literal string, r *ledger.Receipt) {
	c.raw(literal)
	c.raw(`"status":"`)
	c.raw(r.Status.String())
	c.number(`","cpu_usage_us":`, int64(r.CPUUsage))
	c.number(`,"net_usage_words":`, int64(r.NETWords))
}

func (c *call) ramDelta(d ledger.RAMDelta) {
	c.name(`{"account":`, d.Account)
	c.number(`,"delta":`, d.Delta)
	c.raw("}")
}

// byAncestor sorts the actions that ran by their ancestor, then as they ran.
func byAncestor(actions []*ledger.ActionTrace) []*ledger.ActionTrace {
	ran := slices.DeleteFunc(slices.Clone(actions), func(a *ledger.ActionTrace) bool { return a.Receipt == nil })
	slices.SortFunc(ran, func(a, b *ledger.ActionTrace) int {
		return cmp.Or(cmp.Compare(a.AncestorOrdinal, b.AncestorOrdinal), cmp.Compare(a.Receipt.GlobalSequence, b.Receipt.GlobalSequence))
	})
	return ran
}

func (w *traceWriter) branch(sorted []*ledger.ActionTrace, ancestor uint32) {
	i, _ := slices.BinarySearchFunc(sorted, ancestor, func(a *ledger.ActionTrace, n uint32) int { return cmp.Compare(a.AncestorOrdinal, n) })
	for ; i < len(sorted) && sorted[i].AncestorOrdinal == ancestor; i++ {
		w.action(sorted[i])
		w.raw(`,"inline_traces":[`)
		w.branch(sorted, sorted[i].Ordinal)
		w.raw("]}")
	}
}

// action adds an action's trace, without its closing brace.
func (w *traceWriter) action(a *ledger.ActionTrace) {
	w.comma()
	w.number(`{"action_ordinal":`, int64(a.Ordinal))
	w.number(`,"creator_action_ordinal":`, int64(a.CreatorOrdinal))
	w.number(`,"closest_unnotified_ancestor_action_ordinal":`, int64(a.AncestorOrdinal))
	w.actionReceipt(a)
	w.name(`,"receiver":`, a.Receiver)
	console := a.Console
	w.raw(`,"act":`)
	switch {
	case len(w.out) > limits.TraceBytes:
		w.call.action(&antelope.Action{Account: a.Action.Account, Name: a.Action.Name}, nil)
		console = ""
	case w.lastAct != nil && sameAction(a.Action, w.lastAct):
		w.repeat("", w.act)
	default:
		from := len(w.out)
		w.call.action(a.Action, a.ABI)
		w.act, w.lastAct = w.mark(from), a.Action
	}
	w.boolean(`,"context_free":`, a.ContextFree)
	w.text(`,"elapsed":0,"console":`, console)
	w.repeat(`,"trx_id":`, w.id)
	w.repeat("", w.block)
	w.raw(`,"account_ram_deltas":[`)
	for _, d := range a.RAMDeltas {
		w.comma()
		w.ramDelta(d)
	}
	w.raw("]")
	if a.Err == nil {
		w.exception(nil, 0)
	} else {
		w.exception(w.refusal, w.blockTime)
	}
	w.hex(`,"return_value_hex_data":`, a.ReturnValue)
	w.decode(`,"return_value_data":`, a.ABI, (*abi.ABI).ActionResult, a.Action.Name, a.ReturnValue)
}

func sameAction(a, b *antelope.Action) bool {
	return a == b || a.Account == b.Account && a.Name == b.Name &&
		slices.Equal(a.Authorization, b.Authorization) && bytes.Equal(a.Data, b.Data)
}

func (c *call) actionReceipt(a *ledger.ActionTrace) {
	r := a.Receipt
	if r == nil {
		c.raw(`,"receipt":null`)
		return
	}
	c.name(`,"receipt":{"receiver":`, a.Receiver)
	c.hex(`,"act_digest":`, r.Digest[:])
	c.number(`,"global_sequence":`, int64(r.GlobalSequence))
	c.number(`,"recv_sequence":`, int64(r.RecvSequence))
	c.raw(`,"auth_sequence":[`)
	for _, s := range r.AuthSequence {
		c.comma()
		c.name("[", s.Actor)
		c.number(",", int64(s.Sequence))
		c.raw("]")
	}
	c.number(`],"code_sequence":`, int64(r.CodeSequence))
	c.number(`,"abi_sequence":`, int64(r.ABISequence))
	c.raw("}")
}

// action adds an action, with its data decoded if the contract's ABI allows.
func (c *call) action(a *antelope.Action, contract *ledger.ABI) {
	c.name(`{"account":`, a.Account)
	c.name(`,"name":`, a.Name)
	c.raw(`,"authorization":[`)
	for _, l := range a.Authorization {
		c.comma()
		c.name(`{"actor":`, l.Actor)
		c.name(`,"permission":`, l.Permission)
		c.raw("}")
	}
	if !c.decode(`],"data":`, contract, (*abi.ABI).Action, a.Name, a.Data) {
		c.hex(`],"data":`, a.Data)
	}
	c.hex(`,"hex_data":`, a.Data)
	c.raw("}")
}
