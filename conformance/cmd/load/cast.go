package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

// cast is the five accounts behind the loads that are signed beforehand. Their
// names are new in each run, so one chain can be loaded again and again.
type cast struct {
	chain
	prefix  string
	members []wire.Name
	keys    []wire.Key // of each member
}

func newCast(on chain) cast {
	c := cast{chain: on}
	for range 6 {
		c.prefix += string('a' + rand.Int32N(26))
	}
	for _, suffix := range "abcde" {
		name := c.prefix + string(suffix)
		c.members = append(c.members, wire.MustName(name))
		c.keys = append(c.keys, wire.MustKey(name))
	}
	return c
}

// createMembers returns the actions that create the accounts.
func (c cast) createMembers() []wire.Action {
	var actions []wire.Action
	for i, member := range c.members {
		authority := keyAuthority(c.keys[i].Public())
		actions = append(actions, newAccount(member, authority, authority))
	}
	return actions
}

// single is pings with one signature.
func (c cast) single(ctx context.Context, count int) (work, error) {
	err := c.setUp(ctx, c.createMembers(), devKey)
	if err != nil {
		return work{}, err
	}
	return c.pings(count, c.members[0], c.keys[:1]), nil
}

// multisig is pings by an account that needs three of the five members.
func (c cast) multisig(ctx context.Context, count int) (work, error) {
	board := wire.MustName(c.prefix)
	authority := boardAuthority(3, c.members)
	err := c.setUp(ctx, append(c.createMembers(), newAccount(board, authority, authority)), devKey)
	if err != nil {
		return work{}, err
	}
	return c.pings(count, board, c.keys[1:4]), nil
}

func (c cast) pings(count int, actor wire.Name, keys []wire.Key) work {
	return c.signAll(count, keys, func(i int) wire.Action { return ping(c.members[4], actor, uint64(i)) })
}

// transfer is transfers of a new token from one member to another.
func (c cast) transfer(ctx context.Context, count int) (work, error) {
	from, to := c.members[0], c.members[1]
	symbol := strings.ToUpper(c.prefix)
	supply := asset(1e12, symbol)

	create := action(token, wire.MustName("create"), token, wire.Buffer{}.Name(from).Raw(supply))
	err := c.setUp(ctx, append(c.createMembers(), create), devKey)
	if err != nil {
		return work{}, err
	}
	issue := action(token, wire.MustName("issue"), from, wire.Buffer{}.Name(from).Raw(supply).Bytes(nil))
	err = c.setUp(ctx, []wire.Action{issue}, c.keys[0])
	if err != nil {
		return work{}, err
	}

	return c.signAll(count, c.keys[:1], func(i int) wire.Action {
		memo := fmt.Append(nil, i)
		data := wire.Buffer{}.Name(from).Name(to).Raw(asset(1, symbol)).Bytes(memo)
		return action(token, wire.MustName("transfer"), from, data)
	}), nil
}

// signAll signs a transaction for each of so many actions, before any is sent.
func (c cast) signAll(count int, keys []wire.Key, nth func(int) wire.Action) work {
	bodies := make([][]byte, count)
	for i := range bodies {
		bodies[i] = c.signAhead([]wire.Action{nth(i)}, keys...)
	}
	return signedAhead(bodies)
}

func signedAhead(bodies [][]byte) work {
	return work{count: len(bodies), body: func(i int) []byte { return bodies[i] }}
}
