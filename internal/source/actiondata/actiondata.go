// Package actiondata converts actions' data between JSON and binary with the
// ABIs that a node holds.
package actiondata

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

// ABIs gives contracts' ABIs in binary form. *[client.Client] is one.
type ABIs interface {
	RawABI(ctx context.Context, contract antelope.Name) ([]byte, error)
}

// A Codec fetches each contract's ABI once. It is not safe for concurrent use.
type Codec struct {
	// Offline stops it from fetching any more.
	Offline bool

	ctx       context.Context
	abis      ABIs
	contracts map[antelope.Name]contract
}

type contract struct {
	def *abi.Def
	abi *abi.ABI
	err error
}

// New returns a codec whose requests are bounded by ctx.
func New(ctx context.Context, abis ABIs) *Codec {
	return &Codec{ctx: ctx, abis: abis, contracts: map[antelope.Name]contract{}}
}

// Use takes def in place of the contract's ABI on the chain.
func (c *Codec) Use(name antelope.Name, def *abi.Def) error {
	compiled, err := abi.Compile(def)
	c.contracts[name] = contract{def, compiled, err}
	return err
}

func (c *Codec) fetch(name antelope.Name) error {
	if c.Offline {
		return fmt.Errorf("the ABI of %s is not at hand", name)
	}
	raw, err := c.abis.RawABI(c.ctx, name)
	switch {
	case errors.Is(err, client.ErrNoAccount):
		return fmt.Errorf("there is no account %s", name)
	case err != nil:
		return err
	case len(raw) == 0:
		return fmt.Errorf("%s has no ABI, so its actions' data can be given only in hexadecimal", name)
	}
	def, err := abi.DecodeDef(raw)
	if err == nil {
		err = c.Use(name, def)
	}
	if err != nil {
		return fmt.Errorf("the ABI of %s cannot be used: %w", name, err)
	}
	return nil
}

var native = sync.OnceValue(func() *abi.ABI {
	compiled, err := abi.Compile(abi.Native(antelope.EOSIO))
	if err != nil {
		panic(err)
	}
	return compiled
})

// systemDialect returns the dialect whose node would run the action itself.
func systemDialect(account, action antelope.Name) (antelope.Dialect, bool) {
	_, isNative := native().Action(action)
	if account == antelope.Wire.System() {
		return antelope.Wire, isNative
	}
	return antelope.EOSIO, isNative && account == antelope.EOSIO.System()
}

// lookup finds an action's type. A native action is read as the node reads it,
// whatever ABI the system account publishes.
func (c *Codec) lookup(account, action antelope.Name) (*abi.ABI, string, error) {
	if _, ok := systemDialect(account, action); ok {
		typ, _ := native().Action(action)
		return native(), typ, nil
	}
	if _, ok := c.contracts[account]; !ok {
		if err := c.fetch(account); err != nil {
			c.contracts[account] = contract{err: err}
		}
	}
	found := c.contracts[account]
	if found.err != nil {
		return nil, "", found.err
	}
	typ, ok := found.abi.Action(action)
	if !ok {
		var names []string
		for _, a := range found.def.Actions[:min(len(found.def.Actions), 100)] {
			names = append(names, a.Name.String())
		}
		slices.Sort(names)
		return nil, "", fmt.Errorf("%s has no action %s; its actions are: %s", account, action, strings.Join(names, ", "))
	}
	return found.abi, typ, nil
}

// Pack is an [antelope.PackFunc].
func (c *Codec) Pack(account, action antelope.Name, arguments []byte) ([]byte, error) {
	contract, typ, err := c.lookup(account, action)
	if err != nil {
		return nil, err
	}
	return contract.AppendBinary(nil, typ, arguments)
}

// Build is Pack for arguments that a person wrote. In a native action, an
// authority's lists may be left out or be in any order.
func (c *Codec) Build(account, action antelope.Name, arguments []byte) ([]byte, error) {
	dialect, isNative := systemDialect(account, action)
	if !isNative {
		return c.Pack(account, action, arguments)
	}
	text := fmt.Appendf(nil, `{"actions":[{"account":"%s","name":"%s","data":%s}]}`, account, action, arguments)
	trx, err := antelope.UnmarshalTransaction(text, c.Pack)
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "actions[0]: "))
	}
	data, err := dialect.Native(trx.Actions[0])
	switch v := data.(type) {
	case *antelope.NewAccount:
		v.Owner, v.Active = v.Owner.Sorted(), v.Active.Sorted()
	case *antelope.UpdateAuth:
		v.Authority = v.Authority.Sorted()
	default:
		return trx.Actions[0].Data, err
	}
	return data.Append(nil), err
}

// Unpack returns an action's data as JSON, with keys spelled as the dialect does.
func (c *Codec) Unpack(a antelope.Action, d antelope.Dialect) (json.RawMessage, error) {
	contract, typ, err := c.lookup(a.Account, a.Name)
	if err != nil {
		return nil, err
	}
	if len(a.Data) == 0 {
		if packed, err := contract.AppendBinary(nil, typ, []byte("{}")); err == nil && len(packed) == 0 {
			return json.RawMessage("{}"), nil
		}
	}
	return contract.AppendJSON(nil, typ, a.Data, d)
}

// CheckTwins looks through a transaction's JSON for an action whose "data" and
// "hex_data" say different things. People read the first; the second is signed.
// An action whose ABI cannot be had is passed over.
func (c *Codec) CheckTwins(text []byte) error {
	var trx struct{ Actions []Action }
	_ = json.Unmarshal(text, &trx) // what is not of this shape has no twins
	for i, a := range trx.Actions {
		if a.HexData == nil || len(a.Data) == 0 || a.Data[0] != '{' && a.Data[0] != '[' {
			continue
		}
		if _, _, err := c.lookup(a.Account, a.Name); err != nil {
			continue
		}
		shown, err := c.Pack(a.Account, a.Name, a.Data)
		if err == nil && bytes.Equal(shown, a.HexData) {
			continue
		}
		// Printing loses a little, such as a float's last digits.
		signed, _ := c.Unpack(antelope.Action{Account: a.Account, Name: a.Name, Data: a.HexData}, antelope.EOSIO)
		if reprinted, _ := c.Pack(a.Account, a.Name, signed); err != nil || !bytes.Equal(shown, reprinted) {
			return fmt.Errorf(`actions[%d]: "data" and "hex_data" disagree: remove the one that is wrong`, i)
		}
	}
	return nil
}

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
		if again, err := c.Pack(a.Account, a.Name, data); err != nil || !bytes.Equal(again, a.Data) {
			out[i].Caveat = "the ABI does not account for every byte of the data, which is " + a.Data.String()
		}
	}
	return out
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
