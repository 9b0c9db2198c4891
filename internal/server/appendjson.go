package server

import (
	"encoding/hex"
	"strconv"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/nodejson"
)

// Traces and blocks are most of what the server writes, so they are appended
// by hand. Each method adds a literal, usually the field's name, then a value.

func (c *call) raw(literal string) { c.out = append(c.out, literal...) }

// begin adds a struct and leaves its object open, for fields that are appended.
func (c *call) begin(fields any) {
	_ = c.json(fields) // names, ids and numbers always marshal
	c.out = c.out[:len(c.out)-1]
}

// comma separates the items of a list.
func (c *call) comma() {
	if c.out[len(c.out)-1] != '[' {
		c.out = append(c.out, ',')
	}
}

func (c *call) number(literal string, n int64) {
	c.out = nodejson.AppendInt(append(c.out, literal...), n)
}

func (c *call) boolean(literal string, b bool) {
	c.out = strconv.AppendBool(append(c.out, literal...), b)
}

func (c *call) hex(literal string, data []byte) {
	c.out = append(hex.AppendEncode(append(append(c.out, literal...), '"'), data), '"')
}

func (c *call) name(literal string, n antelope.Name) {
	b, _ := n.AppendText(append(append(c.out, literal...), '"')) // never fails
	c.out = append(b, '"')
}

func (c *call) time(literal string, t antelope.TimePoint) {
	b, _ := t.AppendText(append(append(c.out, literal...), '"')) // never fails
	c.out = append(b, '"')
}

func (c *call) text(literal, s string) {
	c.raw(literal)
	if s == "" {
		c.raw(`""`)
		return
	}
	_ = c.json(s) // a string always marshals
}

// decode adds literal and data as the ABI's type typ. It adds nothing and
// returns false if the data does not fit, or the reply has had its share.
func (c *call) decode(literal string, contract *ledger.ABI, typeOf abiLookup, name antelope.Name, data []byte) bool {
	compiled, err := contract.Compiled()
	if compiled == nil || err != nil || c.decoded > limits.DecodedData {
		return false
	}
	typ, ok := typeOf(compiled, name)
	if !ok {
		return false
	}
	out, err := compiled.AppendJSON(append(c.out, literal...), typ, data, c.server.chain.Dialect)
	if err != nil {
		c.decoded += failedDecoding
		return false
	}
	c.decoded += len(out) - len(c.out)
	c.out = out
	return true
}

// failedDecoding is what a failure counts towards limits.DecodedData: it may
// have done as much work as the largest success before it failed.
const failedDecoding = limits.DecodedData / 32

// wide is a 64-bit number, which nodeos quotes above 32 bits for JavaScript's sake.
type wide int64

func (n wide) MarshalJSON() ([]byte, error) { return nodejson.AppendInt(nil, int64(n)), nil }
