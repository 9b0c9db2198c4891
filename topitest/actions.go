package topitest

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/wireabi"
	"github.com/topi-auth/topi/internal/words"
)

// lifetime is how long a transaction from Chain.Transaction stays valid.
const lifetime = 30 * time.Minute

// Key returns the throw-away key that a label always stands for, and lets Push
// sign with it. The keys of an account from CreateAccount have the labels
// "alice@owner" and "alice@active". The system's accounts have
// [antelope.DevelopmentKey].
func (c *Chain) Key(label string) antelope.PrivateKey { return c.remember(testkit.Key(label)) }

func (c *Chain) remember(key antelope.PrivateKey) antelope.PrivateKey {
	c.keys.Store(key.Public(), key)
	return key
}

// CreateAccount creates accounts, each with its own owner and active key.
func (c *Chain) CreateAccount(names ...string) {
	c.helper()()
	dialect := c.ledger.Chain().Dialect
	for _, text := range names {
		name, err := antelope.ParseName(text)
		c.must(err)
		_, err = c.Push(dialect.Action(&antelope.NewAccount{
			Creator: dialect.System(), Name: name,
			Owner:  antelope.KeyAuthority(c.Key(text + "@owner").Public()),
			Active: antelope.KeyAuthority(c.Key(text + "@active").Public()),
		}, antelope.Level{Actor: dialect.System(), Permission: antelope.Active}))
		c.must(err)
	}
}

// Deploy sets an account's contract from the contents of its .wasm and .abi
// files. Either may be nil, which leaves that part as it is.
func (c *Chain) Deploy(account string, wasm, abiJSON []byte) {
	c.helper()()
	name, err := antelope.ParseName(account)
	c.must(err)
	dialect, by := c.ledger.Chain().Dialect, antelope.Level{Actor: name, Permission: antelope.Active}
	var actions []antelope.Action
	if wasm != nil {
		actions = append(actions, dialect.Action(&antelope.SetCode{Account: name, Code: wasm}, by))
	}
	if abiJSON != nil {
		var def abi.Def
		text, err := input.JSON(abiJSON)
		if err == nil {
			err = json.Unmarshal(text, &def)
		}
		if err != nil {
			c.must(fmt.Errorf("%s's ABI: %w", account, err))
		}
		packed := def.Append(nil)
		if dialect == antelope.WireCurrent {
			packed = wireabi.Write(packed, nil)
		}
		actions = append(actions, dialect.Action(&antelope.SetABI{Account: name, ABI: packed}, by))
	}
	_, err = c.Push(actions...)
	c.must(err)
}

// Action makes an action such as "eosio.token::transfer", declared by levels
// such as "alice@active". Its arguments are JSON, an object or an array, which
// the contract's present ABI packs. Empty arguments give no data and need no ABI.
func (c *Chain) Action(action, arguments string, levels ...string) antelope.Action {
	c.helper()()
	a, err := c.action(action, arguments, levels)
	if err != nil {
		c.must(fmt.Errorf("action %s: %w", action, err))
	}
	return a
}

func (c *Chain) action(action, arguments string, levels []string) (a antelope.Action, err error) {
	if a.Account, a.Name, err = words.ParseAction(action); err != nil {
		return a, err
	}
	a.Authorization = make([]antelope.Level, len(levels))
	for i, text := range levels {
		if a.Authorization[i], err = antelope.ParseLevel(text); err != nil {
			return a, err
		}
	}
	if arguments != "" {
		a.Data, err = actiondata.OfNode(context.Background(), c.client).Pack(a.Account, a.Name, []byte(arguments))
	}
	return a, err
}

// Push sends actions as one transaction, signed with just those of the chain's
// keys that it needs. A refusal is a [*client.Error]. To choose who signs, or
// to set a delay, use Transaction and Send.
func (c *Chain) Push(actions ...antelope.Action) (*client.Trace, error) {
	c.helper()()
	trx := c.Transaction(actions...)
	var available []antelope.PublicKey
	for public := range c.keys.Range {
		available = append(available, public.(antelope.PublicKey))
	}
	required, err := c.client.RequiredKeys(context.Background(), &trx.Transaction, available)
	if err != nil {
		return nil, err
	}
	keys := make([]antelope.PrivateKey, len(required))
	for i, public := range required {
		key, _ := c.keys.Load(public)
		keys[i] = key.(antelope.PrivateKey)
	}
	return c.Send(trx, keys...)
}

// Transaction makes an unsigned transaction that is valid for half an hour.
// Each has an id of its own, even with the same actions.
func (c *Chain) Transaction(actions ...antelope.Action) *antelope.SignedTransaction {
	c.helper()()
	info, err := c.client.Info(context.Background())
	c.must(err)
	trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{
		Expiration: antelope.NewTimePointSec(info.HeadBlockTime.Time().Add(lifetime)),
		// A limit above the chain's own limits nothing, and so can make the id differ.
		MaxNetUsageWords: limits.TransactionNETBytes/8 + c.made.Add(1),
		Actions:          actions,
	}}
	trx.SetReferenceBlock(info.HeadBlockID)
	return trx
}

// Send sends a transaction with the signatures it has and one by each key. It
// leaves trx as it was. A refusal is a [*client.Error].
func (c *Chain) Send(trx *antelope.SignedTransaction, keys ...antelope.PrivateKey) (*client.Trace, error) {
	signed := *trx
	signed.Signatures = slices.Clone(trx.Signatures)
	if err := signed.Sign(c.ID(), keys...); err != nil {
		return nil, err
	}
	return c.client.SendTransaction(context.Background(), new(signed.Pack(antelope.Uncompressed)))
}
