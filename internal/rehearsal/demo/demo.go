// Package demo makes up a small chain with a proposal that is not what it seems,
// so that a rehearsal can be tried without a node.
package demo

import (
	"context"
	"errors"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// Proposal pays for a lunch, and approves the minutes of a meeting.
const Proposal = "mallory/lunch"

const dialect = antelope.EOSIO

var start = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)

// Open starts the chain in memory. The caller must call done.
func Open(ctx context.Context) (src *source.Source, done func(), err error) {
	db, err := store.Open(store.Options{})
	if err != nil {
		return nil, nil, err
	}
	chain, err := ledger.Open(db, ledger.Config{Genesis: ledger.Genesis{Accounts: accounts()}, Now: func() time.Time { return start }})
	if err != nil {
		return nil, nil, errors.Join(err, db.Close())
	}
	view, err := chain.Peek()
	done = func() {
		if view != nil {
			view.Close()
		}
		_, _ = chain.Close(), db.Close() // they hold nothing but memory
	}
	var scene *ledger.Copy
	if err == nil {
		scene, err = view.Copy()
	}
	if err == nil {
		_, err = scene.Run(&antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: history()}})
	}
	if err != nil {
		done()
		return nil, nil, err
	}
	return source.OfView(ctx, scene.View()), done, nil
}

func active(account string) antelope.Level { return antelope.MustLevel(account + "@active") }

// accounts has a treasury that takes two of three directors.
func accounts() (all []*authz.Account) {
	for _, name := range []string{"alice", "bob", "cafe", "mallory"} {
		key := antelope.KeyAuthority(permfile.ThrowawayKey(name).Public())
		all = append(all, authz.NewAccount(antelope.MustName(name), key, key))
	}
	board := antelope.Authority{Threshold: 2}
	for _, director := range []string{"alice", "bob", "mallory"} {
		board.Accounts = append(board.Accounts, antelope.LevelWeight{Level: active(director), Weight: 1})
	}
	return append(all, authz.NewAccount(antelope.MustName("treasury"), board, board))
}

// history funds the treasury and makes the two proposals.
func history() []antelope.Action {
	treasury, mallory := active("treasury"), active("mallory")
	as := func(level antelope.Level) proposals.Builder {
		return proposals.Builder{Dialect: dialect, Authorization: []antelope.Level{level}}
	}
	propose := func(id proposals.ID, requested []antelope.Level, actions ...antelope.Action) antelope.Action {
		return as(mallory).Propose(id, requested, antelope.Transaction{Expiration: antelope.NewTimePointSec(start.AddDate(0, 0, 7)), Actions: actions})
	}
	lunch := proposals.ID{Proposer: mallory.Actor, Name: antelope.MustName("lunch")}
	minutes := proposals.ID{Proposer: mallory.Actor, Name: antelope.MustName("minutes")}
	handOver := &antelope.UpdateAuth{Account: treasury.Actor, Permission: antelope.Active, Parent: antelope.Owner, Authority: antelope.LevelAuthority(mallory)}
	approveMinutes := as(treasury).Unapprove(minutes, treasury)
	approveMinutes.Name = proposals.ApproveAction // the same data, with no hash
	return []antelope.Action{
		token("create", active("eosio.token"), treasury.Actor, eos(50_000)),
		token("issue", treasury, treasury.Actor, eos(50_000), antelope.Bytes{}),
		propose(minutes, []antelope.Level{treasury},
			token("transfer", treasury, treasury.Actor, mallory.Actor, eos(49_960), antelope.Bytes{}),
			dialect.Action(handOver, treasury)),
		propose(lunch, []antelope.Level{active("alice"), active("bob"), mallory},
			token("transfer", treasury, treasury.Actor, antelope.MustName("cafe"), eos(40), antelope.Bytes("team lunch")),
			approveMinutes,
			as(treasury).Exec(minutes, treasury.Actor)),
	}
}

func eos(whole int64) antelope.Asset {
	return antelope.Asset{Amount: whole * 10_000, Symbol: dialect.CoreSymbol()}
}

func token(action string, as antelope.Level, fields ...interface{ Append([]byte) []byte }) antelope.Action {
	a := antelope.Action{Account: dialect.Token(), Name: antelope.MustName(action), Authorization: []antelope.Level{as}}
	for _, field := range fields {
		a.Data = field.Append(a.Data)
	}
	return a
}
