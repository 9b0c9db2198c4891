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
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// A Fetch returns a contract's ABI in binary form, or nil if it has none.
type Fetch func(contract antelope.Name) ([]byte, error)

// A Codec fetches each contract's ABI once. It is not safe for concurrent use.
type Codec struct {
	// Offline stops it from fetching any more.
	Offline bool
	// Assumed is set once a standard ABI has stood in for a contract's own.
	Assumed bool

	abis      Fetch
	contracts map[antelope.Name]contract
}

type contract struct {
	def *abi.Def
	abi *abi.ABI
	err error
}

// New returns a codec that asks fetch for ABIs.
func New(fetch Fetch) *Codec { return &Codec{abis: fetch, contracts: map[antelope.Name]contract{}} }

// OfNode returns a codec with a node's ABIs, whose requests are bounded by ctx.
func OfNode(ctx context.Context, node *client.Client) *Codec {
	return New(func(contract antelope.Name) ([]byte, error) { return node.RawABI(ctx, contract) })
}

// OfSource returns a codec with a bounded number of a source's ABIs. Saved accounts
// come without any, so the token and multisig contracts are then taken to be the standard ones.
func OfSource(src *source.Source) *Codec {
	c := New(nil)
	c.abis = func(contract antelope.Name) ([]byte, error) {
		if len(c.contracts) >= limits.QuestionABIs {
			return nil, fmt.Errorf("one question reads the ABIs of up to %d contracts", limits.QuestionABIs)
		}
		raw, err := src.RawABI(contract)
		if standard := contracts.Builtin(src.Rules().Dialect, contract); len(raw) == 0 && standard != nil {
			c.Assumed = true
			return standard.ABI, nil
		}
		return raw, err
	}
	return c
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
	raw, err := c.abis(name)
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
		var compiled *abi.ABI
		compiled, err = abi.Load(raw) // only the bytes show the block epoch of today's Wire
		c.contracts[name] = contract{def, compiled, err}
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
		names := words.Each(found.def.Actions[:min(len(found.def.Actions), 100)], func(a abi.Action) string { return a.Name.String() })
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
