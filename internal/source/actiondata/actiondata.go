package actiondata

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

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
	// Dialect gives the chain's. It is asked once, and only about a native action.
	Dialect func() (antelope.Dialect, error)
	// Warn, if set, is told once of each thing that was left out or guessed.
	Warn func(string)

	abis      Fetch
	standard  func(antelope.Name) *contracts.Contract // what stands in for a missing ABI, if anything does
	chain     func() (antelope.Dialect, error)
	contracts map[antelope.Name]contract
	warned    map[string]bool
	parent    *Codec // has the ABIs that a clone was not given
}

type contract struct {
	def     *abi.Def
	abi     *abi.ABI
	assumed bool
	err     error
}

func compile(def *abi.Def) contract {
	compiled, err := abi.Compile(def)
	if err != nil {
		return contract{err: err}
	}
	return contract{def: def, abi: compiled}
}

// New returns a codec that asks fetch for ABIs.
func New(fetch Fetch, dialect func() (antelope.Dialect, error)) *Codec {
	return &Codec{Dialect: dialect, abis: fetch, contracts: map[antelope.Name]contract{}, warned: map[string]bool{}}
}

// OfNode returns a codec with a node's ABIs, whose requests are bounded by ctx.
func OfNode(ctx context.Context, node *client.Client) *Codec {
	fetch := func(contract antelope.Name) ([]byte, error) { return node.RawABI(ctx, contract) }
	return New(fetch, func() (antelope.Dialect, error) {
		src, err := source.Open(ctx, source.Options{Node: node})
		if err != nil {
			return 0, err
		}
		return src.Rules().Dialect, nil
	})
}

// OfSource returns a codec with a bounded number of a source's ABIs. Saved accounts
// come without any, so the token and multisig contracts are then taken to be the standard ones.
func OfSource(src *source.Source) *Codec {
	dialect := src.Rules().Dialect
	c := New(nil, func() (antelope.Dialect, error) { return dialect, nil })
	c.abis = func(contract antelope.Name) ([]byte, error) {
		if len(c.contracts) >= limits.QuestionABIs {
			return nil, fmt.Errorf("one question reads the ABIs of up to %d contracts", limits.QuestionABIs)
		}
		return src.RawABI(contract)
	}
	c.standard = func(name antelope.Name) *contracts.Contract { return contracts.Builtin(dialect, name) }
	return c
}

// Use takes def in place of the contract's ABI on the chain.
func (c *Codec) Use(name antelope.Name, def *abi.Def) error {
	c.contracts[name] = compile(def)
	return c.contracts[name].err
}

// Publish takes raw for the contract's ABI from now on, as setabi makes it.
func (c *Codec) Publish(name antelope.Name, raw []byte) { c.contracts[name] = load(name, raw) }

// Clone returns a codec with what this one has read, which can be given other ABIs.
func (c *Codec) Clone() *Codec {
	clone := *c
	clone.contracts, clone.parent = map[antelope.Name]contract{}, c
	return &clone
}

func (c *Codec) warn(note string) {
	if c.Warn != nil && !c.warned[note] {
		c.warned[note] = true
		c.Warn(note)
	}
}

func (c *Codec) contract(name antelope.Name) contract {
	if _, ok := c.contracts[name]; !ok {
		c.contracts[name] = c.fetch(name)
	}
	return c.contracts[name]
}

func (c *Codec) fetch(name antelope.Name) contract {
	if c.parent != nil {
		found := c.parent.contract(name)
		c.parent.Assumed = c.parent.Assumed || found.assumed
		return found
	}
	if c.Offline {
		return contract{err: fmt.Errorf("the ABI of %s is not at hand", name)}
	}
	raw, err := c.abis(name)
	assumed := len(raw) == 0 && c.standard != nil && c.standard(name) != nil
	switch {
	case assumed:
		raw = c.standard(name).ABI
	case errors.Is(err, client.ErrNoAccount):
		return contract{err: fmt.Errorf("there is no account %s", name)}
	case err != nil:
		return contract{err: err}
	}
	found := load(name, raw)
	found.assumed = assumed
	return found
}

func load(name antelope.Name, raw []byte) contract {
	if len(raw) == 0 {
		return contract{err: fmt.Errorf("%s has no ABI, so its actions' data can be given only in hexadecimal", name)}
	}
	compiled, err := abi.Load(raw) // the bytes may say more than a Def holds
	if err != nil {
		return contract{err: fmt.Errorf("the ABI of %s cannot be used: %w", name, err)}
	}
	def, err := abi.DecodeDef(raw)
	return contract{def: def, abi: compiled, err: err}
}

// A NoActionError says that a contract's ABI lacks an action.
type NoActionError struct {
	Contract, Action antelope.Name
	offered          []abi.Action
}

func (e *NoActionError) Error() string {
	names := words.Each(e.offered[:min(len(e.offered), 100)], func(a abi.Action) string { return a.Name.String() })
	slices.Sort(names)
	return fmt.Sprintf("%s has no action %s; its actions are: %s", e.Contract, e.Action, strings.Join(names, ", "))
}

// lookup finds an action's type in its contract's ABI.
func (c *Codec) lookup(account, action antelope.Name) (*abi.ABI, string, error) {
	found := c.contract(account)
	if found.err != nil {
		return nil, "", found.err
	}
	c.Assumed = c.Assumed || found.assumed
	typ, ok := found.abi.Action(action)
	if !ok {
		return nil, "", &NoActionError{account, action, found.def.Actions}
	}
	return found.abi, typ, nil
}

// Pack is an [antelope.PackFunc], for native actions too. An authority's lists may be left out of those.
func (c *Codec) Pack(account, action antelope.Name, arguments []byte) ([]byte, error) {
	if n := c.native(account, action); n != nil {
		return c.packNative(n, arguments, false)
	}
	contract, typ, err := c.lookup(account, action)
	if err != nil {
		return nil, err
	}
	if c.Warn != nil {
		if lost := contract.Ignored(typ, arguments); lost != nil {
			c.warn(fmt.Sprintf("the ABI of %s::%s has no place for %s, so %s left out",
				account, action, words.And(lost), words.Plural(len(lost), "it is", "they are")))
		}
	}
	return contract.AppendBinary(nil, typ, arguments)
}

// Build is Pack for arguments that a person wrote: it sorts the authorities of a native action.
func (c *Codec) Build(account, action antelope.Name, arguments []byte) ([]byte, error) {
	if n := c.native(account, action); n != nil {
		return c.packNative(n, arguments, true)
	}
	return c.Pack(account, action, arguments)
}

// Unpack returns an action's data as JSON, with keys spelled as the dialect does.
func (c *Codec) Unpack(a antelope.Action, d antelope.Dialect) (json.RawMessage, error) {
	if n := c.native(a.Account, a.Name); n != nil {
		text, _, err := c.unpackNative(n, a.Data, d)
		return text, err
	}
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
