package main

import (
	"crypto/sha256"
	"math/rand/v2"
	"time"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

const (
	accountsPerTransaction = 250
	usualLifetime          = 30 * time.Second // of a transaction, as clients set it
)

// populationKey is the active key of every account that populate creates.
var populationKey = wire.MustKey("population")

// nthAccount is a name of up to eight characters.
func nthAccount(i int) wire.Name { return wire.Name(i+1)<<24 | 1<<63 }

// populate creates accounts that each have an owner key of their own.
func populate(c chain, accounts int) work {
	activeAuthority := keyAuthority(populationKey.Public())
	body := func(batch int) []byte {
		first := batch * accountsPerTransaction
		end := min(first+accountsPerTransaction, accounts)
		var actions []wire.Action
		for i := first; i < end; i++ {
			name := nthAccount(i)
			actions = append(actions, newAccount(name, keyAuthority(unusableKey(name)), activeAuthority))
		}
		return c.sign(time.Now().Add(usualLifetime), actions, devKey)
	}
	return work{count: (accounts + accountsPerTransaction - 1) / accountsPerTransaction, body: body}
}

// unusableKey has the form of a K1 key. A chain never asks if one is on the curve.
func unusableKey(name wire.Name) []byte {
	x := sha256.Sum256(wire.Buffer{}.Name(name))
	return wire.Buffer{0, 2}.Raw(x[:])
}

// spread is pings by populate's accounts, each picked evenly at random, which
// is the worst case for a cache. They are signed as they are sent, so the load
// can last any time.
func spread(c chain, accounts, count int) work {
	populationKey.Prepare()
	firstNumber := rand.Uint64() // so that no run repeats another's transactions
	body := func(i int) []byte {
		actor := nthAccount(rand.IntN(accounts))
		actions := []wire.Action{ping(nthAccount(0), actor, firstNumber+uint64(i))}
		return c.sign(time.Now().Add(usualLifetime), actions, populationKey)
	}
	return work{count: count, body: body}
}
