package ledger

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// benchmark submits b.N durable transactions from 64 clients. Their keys are
// given, so it measures the ledger and the store alone.
func benchmark(b *testing.B, n *node, keys []antelope.PublicKey, action func(i int) antelope.Action) {
	d := n.draft()
	d.keys = keys
	packed := make([]antelope.PackedTransaction, b.N)
	for i := range packed {
		d.MaxNetUsageWords++
		d.Actions = []antelope.Action{action(i)}
		packed[i] = d.Pack(antelope.Uncompressed)
	}
	var (
		next atomic.Int64
		wg   sync.WaitGroup
	)
	ctx := b.Context()
	runtime.GC()
	b.ReportAllocs()
	b.ResetTimer()
	for range 64 {
		wg.Go(func() {
			for i := next.Add(1) - 1; i < int64(b.N); i = next.Add(1) - 1 {
				r := testkit.Must(NewRequest(&packed[i], Commit))
				r.Keys = keys
				testkit.Must(n.Submit(ctx, r))
			}
		})
	}
	wg.Wait()
	b.StopTimer()
}

// durableNode is not verified at the end, which would take longer than the benchmark.
func durableNode(b *testing.B, c Config) *node {
	n := nodeOn(b, store.Options{Dir: b.TempDir()}, c)
	n.unverified = true
	return n
}

func BenchmarkSubmit(b *testing.B) {
	alice := []antelope.PublicKey{keyOf(level("alice@active"))}
	same := func(a antelope.Action) func(int) antelope.Action { return func(int) antelope.Action { return a } }
	b.Run("single", func(b *testing.B) {
		benchmark(b, durableNode(b, Config{}).create("alice"), alice, same(ping("alice@active")))
	})
	b.Run("multisig", func(b *testing.B) {
		n, board := durableNode(b, Config{}).create("alice", "a", "b", "c", "d", "e"), antelope.Authority{Threshold: 3}
		var keys []antelope.PublicKey
		for _, member := range []string{"a", "b", "c", "d", "e"} {
			board.Accounts = append(board.Accounts, antelope.LevelWeight{Level: level(member + "@active"), Weight: 1})
			keys = append(keys, keyOf(level(member+"@active")))
		}
		n.push(setPermission("alice@active", "owner", board, "alice@active"))
		benchmark(b, n, keys[1:4], same(ping("alice@active")))
	})
	b.Run("transfer", func(b *testing.B) {
		n := durableNode(b, Config{}).create("alice", "bob")
		n.issue("alice")
		benchmark(b, n, alice, same(act.Transfer("alice", "bob", "1 TOK", "")))
	})
}

// BenchmarkAccounts spreads transactions evenly over all accounts of a chain,
// which is the worst case for its caches.
func BenchmarkAccounts(b *testing.B) {
	auth, action := keyAuth("alice@active"), ping()
	nth := func(i int) antelope.Name { return antelope.Name(uint64(i+1) << 32) }
	for _, count := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			n, creations := durableNode(b, Config{}), make([]antelope.Action, 1000)
			for first := 0; first < count; first += len(creations) {
				for i := range creations {
					creations[i] = sketch.Native(&antelope.NewAccount{Creator: name("eosio"), Name: nth(first + i), Owner: auth, Active: auth}, "eosio@active")
				}
				n.push(creations...)
			}
			sent := 0
			b.Run("spread", func(b *testing.B) {
				n.nonce = uint32(sent)
				benchmark(b, n, []antelope.PublicKey{auth.Keys[0].Key}, func(int) antelope.Action {
					sent++
					action.Authorization = []antelope.Level{{Actor: nth(sent * 7919 % count), Permission: antelope.Active}}
					return action
				})
			})
		})
	}
}
