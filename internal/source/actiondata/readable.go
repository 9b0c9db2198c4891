package actiondata

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/antelope"
)

// An Action is an action made readable.
type Action struct {
	Account       antelope.Name    `json:"account"`
	Name          antelope.Name    `json:"name"`
	Authorization []antelope.Level `json:"authorization"`
	Data          json.RawMessage  `json:"data"` // a string of hex if it could not be decoded
	HexData       antelope.Bytes   `json:"hex_data,omitzero"`

	// Caveat says why Data is hex, or that it does not show all of the bytes.
	Caveat string `json:"-"`
}

// Decode makes actions readable. It never returns nil.
func (c *Codec) Decode(actions []antelope.Action, d antelope.Dialect) []Action {
	out := make([]Action, len(actions))
	for i, a := range actions {
		out[i] = Action{Account: a.Account, Name: a.Name, Authorization: append([]antelope.Level{}, a.Authorization...)}
		data, err := c.Unpack(a, d)
		if err != nil {
			out[i].Data, out[i].Caveat = json.RawMessage(`"`+a.Data.String()+`"`), "the data cannot be decoded: "+err.Error()
			continue
		}
		out[i].Data, out[i].HexData = data, append(antelope.Bytes{}, a.Data...)
		out[i].Caveat = c.Caveat(a, data)
	}
	return out
}

// Caveat says how an action's bytes differ from the JSON that Unpack gave for them, or returns "".
func (c *Codec) Caveat(a antelope.Action, shown json.RawMessage) string {
	if again, err := c.Pack(a.Account, a.Name, shown); err == nil && bytes.Equal(again, a.Data) {
		return ""
	}
	caveat := "the ABI does not account for every byte of the data, which is " + a.Data.String()
	if n := c.native(a.Account, a.Name); n != nil {
		_, unlisted, _ := c.unpackNative(n, a.Data, n.dialect)
		for _, f := range unlisted {
			caveat += fmt.Sprintf("; a standard system contract would read %s: %s", f.Name, f.Value)
		}
	}
	return caveat
}

// A Transaction is a transaction made readable, in the JSON that nodes print.
type Transaction struct {
	Expiration         antelope.TimePointSec `json:"expiration"`
	RefBlockNum        uint16                `json:"ref_block_num"`
	RefBlockPrefix     uint32                `json:"ref_block_prefix"`
	MaxNetUsageWords   uint32                `json:"max_net_usage_words"`
	MaxCPUUsageMS      uint8                 `json:"max_cpu_usage_ms"`
	DelaySec           uint32                `json:"delay_sec"`
	ContextFreeActions []Action              `json:"context_free_actions"`
	Actions            []Action              `json:"actions"`
	Extensions         []antelope.Extension  `json:"transaction_extensions"`
	Signatures         []antelope.Signature  `json:"signatures"`
	ContextFreeData    []antelope.Bytes      `json:"context_free_data"`
}

// DecodeTransaction makes a transaction readable.
func (c *Codec) DecodeTransaction(t *antelope.SignedTransaction, d antelope.Dialect) *Transaction {
	return &Transaction{
		t.Expiration, t.RefBlockNum, t.RefBlockPrefix, t.MaxNetUsageWords, t.MaxCPUUsageMS, t.DelaySec,
		c.Decode(t.ContextFreeActions, d), c.Decode(t.Actions, d), append([]antelope.Extension{}, t.Extensions...),
		append([]antelope.Signature{}, t.Signatures...), append([]antelope.Bytes{}, t.ContextFreeData...),
	}
}

// Fields gives the members of decoded data in order. Data that is not an object is one field.
func Fields(data json.RawMessage) []Field {
	if fields, ok := members(data); ok && isObject(data) || len(data) == 0 {
		return fields
	}
	return []Field{{Value: data}}
}
