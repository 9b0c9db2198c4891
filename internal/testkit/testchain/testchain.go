// Package testchain gives the tests of storage a real ledger to write through.
package testchain

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
)

// Chain is a ledger and its store.
type Chain struct {
	*ledger.Ledger
	Store *store.Store
}

// Open opens a development chain. A nil clock is the system's.
func Open(o store.Options, now func() time.Time) (*Chain, error) {
	s, err := store.Open(o)
	if err != nil {
		return nil, err
	}
	l, err := ledger.Open(s, ledger.Config{Now: now})
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return &Chain{l, s}, nil
}

// Close closes the ledger and the store.
func (c *Chain) Close() error { return errors.Join(c.Ledger.Close(), c.Store.Close()) }

// Request makes a transaction that counts as signed by the development key. It
// carries no signature, which would cost more than all the rest.
func (c *Chain) Request(delaySec uint32, actions ...antelope.Action) (*ledger.Request, error) {
	v, err := c.View(context.Background())
	if err != nil {
		return nil, err
	}
	defer v.Close()
	head, err := v.Head()
	if err != nil {
		return nil, err
	}
	var t antelope.SignedTransaction
	t.Expiration, t.DelaySec, t.Actions = antelope.NewTimePointSec(head.Time.Time().Add(30*time.Minute)), delaySec, actions
	t.SetReferenceBlock(head.ID)
	r, err := ledger.NewRequest(new(t.Pack(antelope.Uncompressed)), ledger.Commit)
	if err == nil {
		r.Keys = []antelope.PublicKey{developmentKey}
	}
	return r, err
}

// Push runs actions as one transaction.
func (c *Chain) Push(actions ...antelope.Action) error {
	r, err := c.Request(0, actions...)
	if err == nil {
		_, err = c.Submit(context.Background(), r)
	}
	return err
}

var developmentKey = antelope.DevelopmentKey().Public()

// Active is an account's active permission.
func Active(account antelope.Name) antelope.Level {
	return antelope.Level{Actor: account, Permission: antelope.Active}
}

// NewAccount creates an account that the development key controls.
func NewAccount(name antelope.Name) antelope.Action {
	system, key := antelope.EOSIO.System(), antelope.KeyAuthority(developmentKey)
	return antelope.EOSIO.Action(&antelope.NewAccount{Creator: system, Name: name, Owner: key, Active: key}, Active(system))
}

// Name is a different name for each prefix and number.
func Name(prefix string, n int) antelope.Name {
	return antelope.MustName(prefix + strings.Map(func(digit rune) rune { return digit - '0' + 'a' }, fmt.Sprint(n)))
}

// Token is the built-in token contract's account.
var Token = antelope.MustName("eosio.token")

// Mint creates the token SYS and gives a million to its issuer.
func Mint(issuer antelope.Name) []antelope.Action {
	data := sys(1_000_000_0000).Append(issuer.Append(nil))
	return []antelope.Action{
		{Account: Token, Name: antelope.MustName("create"), Authorization: []antelope.Level{Active(Token)}, Data: data},
		{Account: Token, Name: antelope.MustName("issue"), Authorization: []antelope.Level{Active(issuer)}, Data: append(data[:len(data):len(data)], 0)},
	}
}

// Transfer moves units of 0.0001 SYS. The memo is under 128 bytes.
func Transfer(from, to antelope.Name, units int64, memo string) antelope.Action {
	data := append(sys(units).Append(to.Append(from.Append(nil))), byte(len(memo)))
	return antelope.Action{Account: Token, Name: antelope.MustName("transfer"), Authorization: []antelope.Level{Active(from)}, Data: append(data, memo...)}
}

func sys(amount int64) antelope.Asset {
	code, _ := antelope.ParseSymbolCode("SYS") // which is valid
	return antelope.Asset{Amount: amount, Symbol: antelope.NewSymbol(4, code)}
}
