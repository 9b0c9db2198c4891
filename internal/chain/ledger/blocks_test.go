package ledger

import (
	"errors"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
)

func (n *node) block(num uint32) *Block {
	return look(n, func(v *View) (*Block, error) { return v.Block(num) })
}

func TestIdleChainWritesNothing(t *testing.T) {
	n := newNode(t, Config{KeepBlocks: 10})
	before := n.store.Seq()
	for range 5 {
		n.advance(30 * 24 * time.Hour)
		check(n.tick(t.Context()))
		testkit.Must(n.Peek()).Close()
		n.restart(false, time.Hour)
	}
	equal(t, "batches", n.store.Seq(), before)
	equal(t, "head time", n.head().Time, antelope.NewTimePoint(n.Now()))
}

func TestServedBlocksNeverChange(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := newNode(t, Config{})
		served, last := map[uint32]Block{}, uint32(0)
		for range 150 {
			step := time.Duration(random.IntN(5000)-2000) * time.Millisecond
			switch random.IntN(5) {
			case 0:
				n.restart(random.IntN(2) == 0, step)
			case 1:
				n.advance(step)
			case 2:
				if num := n.push(ping("eosio@active")).BlockNum; num <= last {
					t.Fatalf("seed %d: a transaction joined block %d after %d was served", seed, num, last)
				}
			default:
				head := n.head()
				if head.Num < last {
					t.Fatalf("seed %d: the head went back from %d to %d", seed, last, head.Num)
				}
				last, served[head.Num] = head.Num, *n.block(head.Num)
				equal(t, "head", served[last].BlockHeader, head)
			}
		}
		for num, b := range served {
			equal(t, "block", *n.block(num), b)
			equal(t, "previous", n.block(num-1).ID, b.Previous)
		}
	}
}

func TestCleanRestartDoesNotLeap(t *testing.T) {
	n := newNode(t, Config{})
	n.advance(time.Second)
	head := n.head()
	n.restart(false, 0)
	equal(t, "head", n.head(), head)
}

func TestConcurrentReadersSeeFinalBlocks(t *testing.T) {
	n := newNode(t, Config{})
	var requests []*Request
	for range 400 {
		requests = append(requests, n.draft(ping("eosio@active")).request())
	}
	var (
		wg   sync.WaitGroup
		seen sync.Map
	)
	for worker := range 4 {
		wg.Go(func() {
			for _, r := range requests[worker*100:][:100] {
				testkit.Must(n.Submit(t.Context(), r))
				n.advance(100 * time.Millisecond)
				seen.Store(n.head(), true)
			}
		})
	}
	wg.Wait()
	for h := range seen.Range {
		equal(t, "block", n.block(h.(BlockHeader).Num).BlockHeader, h.(BlockHeader))
	}
}

func TestIDsDependOnContents(t *testing.T) {
	a, b := newNode(t, Config{}), newNode(t, Config{})
	equal(t, "at genesis", a.head(), b.head())
	a.push(ping("eosio@active"))
	a.advance(time.Minute)
	b.advance(time.Minute)
	b.expect(fault.InvalidRefBlock, a.draft(ping("eosio@active")))
}

func TestReferenceWindow(t *testing.T) {
	n := newNode(t, Config{KeepBlocks: 1}).create("alice")
	n.advance(time.Second)
	old := n.head()
	n.create("bob")
	referring := func() *draft {
		check(n.tick(t.Context()))
		return n.draft(ping("eosio@active")).with(func(d *draft) { d.SetReferenceBlock(old.ID) })
	}
	n.advance((referableBlocks - 1) * BlockInterval)
	n.expect(nil, referring())
	n.advance(BlockInterval)
	n.expect(fault.InvalidRefBlock, referring())
}

func TestKeepBlocks(t *testing.T) {
	n := newNode(t, Config{KeepBlocks: 4})
	request := n.draft(ping("eosio@active"))
	first := n.expect(nil, request).BlockNum
	for range limits.PrunedPerUpdate + 5 {
		request.MaxNetUsageWords++
		n.expect(nil, request)
	}
	n.advance(4 * BlockInterval)
	check(n.tick(t.Context()))
	equal(t, "kept", len(n.receipts(first)), limits.PrunedPerUpdate+6)
	id := n.block(first).ID

	n.advance(BlockInterval)
	check(n.tick(t.Context()))
	n.config.KeepBlocks = 0 // which must not bring the block back, empty
	n.restart(false, 0)
	equal(t, "id", n.block(first).ID, id)
	err := look(n, func(v *View) (error, error) { return v.BlockTransactions(first, nil), nil })
	equal(t, "pruned", errors.Is(err, fault.UnknownBlock), true)

	n.config.KeepBlocks = 4
	n.restart(false, time.Minute)
	n.push(ping("eosio@active"))
	n.advance(24 * time.Hour)
	head := n.head()
	check(n.tick(t.Context()))
	equal(t, "head", n.head(), head)
	var kinds [256]int
	for k := range n.dump() {
		kinds[k[0]]++
	}
	equal(t, "receipts, ids and headers", [3]int{kinds[prefixReceipt], kinds[prefixAccepted], kinds[prefixHeader]}, [3]int{0, 0, 1})
}

// journal stands in for the database of a cluster of two.
type journal struct{ follower *store.Store }

func (journal) Term() uint64 { return 1 }

func (j journal) Append(after store.Position, writes []store.Write) error {
	if j.follower == nil {
		return nil
	}
	return j.follower.Apply(store.Position{Seq: after.Seq + 1, Term: 1}, writes)
}

func TestFailoverKeepsServedIDs(t *testing.T) {
	open := func() *store.Store {
		s := testkit.Must(store.Open(store.Options{Replica: true}))
		t.Cleanup(func() { check(s.Close()) })
		return s
	}
	first, second := open(), open()
	if _, err := Open(second, Config{}); !errors.Is(err, store.ErrFollower) {
		t.Fatalf("a follower started a chain: %v", err)
	}
	first.Lead(journal{second})
	leader, follower := &node{t: t}, &node{t: t, nonce: 100}
	for i, n := range []*node{leader, follower} {
		n.clock.Store(start.UnixNano())
		n.Ledger = testkit.Must(Open([]*store.Store{first, second}[i], Config{Now: func() time.Time { return time.Unix(0, n.clock.Load()) }}))
		defer func() { check(n.Close()) }()
	}
	leader.create("alice").advance(time.Minute)
	check(leader.tick(t.Context()))
	served := leader.head()
	equal(t, "the follower's head, whatever its clock", follower.head(), served)

	first.Follow()
	second.Lead(journal{})
	equal(t, "block", follower.push(ping("alice@active")).BlockNum, served.Num+1)
	equal(t, "served", follower.block(served.Num).ID, served.ID)
	check(follower.verify())
}
