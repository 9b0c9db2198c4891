package main

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

// distinct is pings that each come from another account with a key of its own,
// so that a node gains nothing from remembering either.
func distinct(ctx context.Context, c chain, count int) (work, error) {
	first := rand.IntN(1 << 38) // so that no run repeats another's accounts
	bodies := make([][]byte, count)
	var creations []wire.Action
	for i := range bodies {
		name := nthAccount(first + i)
		key := wire.MustKey(fmt.Sprint("distinct ", first+i))
		authority := keyAuthority(key.Public())
		creations = append(creations, newAccount(name, authority, authority))
		bodies[i] = c.signAhead([]wire.Action{ping(nthAccount(first), name, 0)}, key)
		if len(creations) < accountsPerTransaction && i < count-1 {
			continue
		}
		err := c.setUp(ctx, creations, devKey)
		if err != nil {
			return work{}, err
		}
		creations = nil
	}
	rand.Shuffle(count, func(i, j int) { bodies[i], bodies[j] = bodies[j], bodies[i] })
	return signedAhead(bodies), nil
}
