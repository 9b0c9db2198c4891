package ledger

import (
	"bytes"
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

var errAway = errors.New("upstream is away")

// shaky is a base whose keys with some prefix fail, or hang, while a test wants that.
type shaky struct {
	store.Reader
	trouble atomic.Pointer[trouble]
}

type trouble struct {
	prefix key
	meet   func() error
}

func (s *shaky) fail(prefix key) { s.trouble.Store(&trouble{prefix, func() error { return errAway }}) }
func (s *shaky) mend()           { s.trouble.Store(nil) }

func (s *shaky) ask(k []byte) error {
	if t := s.trouble.Load(); t != nil && bytes.HasPrefix(k, t.prefix) {
		return t.meet()
	}
	return nil
}

func (s *shaky) Get(k []byte) ([]byte, error) {
	if err := s.ask(k); err != nil {
		return nil, err
	}
	return s.Reader.Get(k)
}

func (s *shaky) Scan(lo, hi []byte, way store.Direction, visit func(k, value []byte) error) error {
	if err := s.ask(lo); err != nil {
		return err
	}
	return s.Reader.Scan(lo, hi, way, visit)
}

// forked returns a fork of the node as it is a minute later, which finds the keys with a prefix failing.
func (n *node) forked(failing key) (*node, *shaky) {
	n.leap(time.Minute)
	snapshot := testkit.Must(n.store.Snapshot())
	n.t.Cleanup(snapshot.Close)
	base := &shaky{Reader: snapshot}
	if failing != nil {
		base.fail(failing)
	}
	fork := nodeOn(n.t, store.Options{Base: base}, Config{Development: true})
	n.t.Cleanup(base.mend) // before the fork is verified
	return fork, base
}

func upstreamWith(t *testing.T, accounts ...string) *node {
	return newNode(t, Config{Development: true}).create(accounts...)
}

func accountKey(account string) key { return newKey(prefixAccount).name(name(account)) }

func (n *node) lastStatus() Status {
	tip := look(n, func(v *View) (header, error) { return headerAt(v.Reader(), lastBlock) })
	receipts := n.receipts(tip.num)
	return receipts[len(receipts)-1].Status
}

func TestForkGoesOnFromItsBaseButHasNoneOfItsBlocks(t *testing.T) {
	upstream := upstreamWith(t, "alice")
	upstream.leap(time.Hour)
	n, _ := upstream.forked(nil)
	last := upstream.head()
	equal(t, "head", n.head().Num, last.Num+1)
	equal(t, "time", n.head().Time, last.Time+blockMicros)
	equal(t, "earliest block", look(n, (*View).EarliestBlock), last.Num+1)
	n.push(ping("alice@active"))

	v := testkit.Must(n.View(t.Context()))
	defer v.Close()
	equal(t, "its own first block", v.BlockTransactions(last.Num+1, nil), nil)
	equal(t, "the base's last is refused", errors.Is(v.BlockTransactions(last.Num, nil), fault.UnknownBlock), true)
	_, err := v.Block(last.Num + 1 - standInBlocks)
	equal(t, "a header to refer to", err, nil)
	_, err = v.Block(last.Num - standInBlocks)
	equal(t, "an older header is refused", errors.Is(err, fault.UnknownBlock), true)
}

func TestForkRunsNoOnBlock(t *testing.T) {
	upstream := upstreamWith(t).deploySystem()
	schedule := upstream.candidates(3)
	n, _ := upstream.forked(nil)
	for chain, want := range map[*node]string{upstream: "3/3 2/3 2/3", n: "1/1 1/1 1/1"} {
		chain.push(act.Call("eosio::vote", "eosio", schedule))
		chain.leap(time.Minute)
		equal(t, "quorums after a vote", chain.quorums(), want)
	}
}

func TestBaseErrorIsNoVerdict(t *testing.T) {
	upstream := upstreamWith(t, "alice", "bob", "carol")
	upstream.push(setPermission("alice@active", "owner", antelope.LevelAuthority(level("carol@active")), "alice@owner"))
	n, base := upstream.forked(accountKey("carol"))
	for _, d := range []*draft{
		n.draft(ping("carol@active")),
		n.draft(ping("alice@active", "bob@active")).unsigned(), // bob alone would refuse it
		n.draft(ping("alice@active")).with(func(d *draft) { d.mode = DryRun }),
	} {
		trace, err := n.Submit(t.Context(), d.request())
		if trace != nil || !store.FromBase(err) || !errors.Is(err, errAway) {
			t.Errorf("got a trace (%v) and %v", trace != nil, err)
		}
	}
	n.push(ping("bob@active"))
	base.mend()
	n.push(ping("carol@active"))
}

func TestDelayedTransactionWaitsForTheBase(t *testing.T) {
	upstream := upstreamWith(t, "alice", "bob", "carol")
	upstream.issue("alice")
	n, base := upstream.forked(accountKey("carol"))
	stuck := n.expect(nil, n.draft(act.Transfer("alice", "carol", "1 TOK", "")).delayed(1)).ID
	n.expect(nil, n.draft(act.Transfer("alice", "bob", "1 TOK", "")).delayed(2))
	n.leap(365 * 24 * time.Hour)
	if waiting := n.scheduled(); len(waiting) != 1 || waiting[0].ID != stuck {
		t.Fatalf("%d are waiting", len(waiting))
	}
	equal(t, "the one behind it", n.lastStatus(), Executed)
	n.push(ping("bob@active"))

	base.mend()
	n.leap(limits.ForkUpkeepRetry)
	equal(t, "waiting", len(n.scheduled()), 0)
	equal(t, "its outcome", n.lastStatus(), Executed)
}

func TestUnreadQueueHoldsUpOnlyWhatIsInherited(t *testing.T) {
	upstream := upstreamWith(t, "alice")
	upstream.expect(nil, upstream.draft(act.NewAccount("inherited")).delayed(61))
	n, base := upstream.forked(newKey(prefixDue))
	n.expect(nil, n.draft(act.NewAccount("own")).delayed(5))
	n.leap(10 * time.Second)
	equal(t, "its own has run", n.info("own") != nil, true)
	equal(t, "the inherited one has run", n.info("inherited") != nil, false)
	base.mend()
	n.leap(limits.ForkUpkeepRetry)
	equal(t, "and later", n.info("inherited") != nil, true)
}

func TestScheduleWaitsForTheBase(t *testing.T) {
	n, base := upstreamWith(t, "alice").deploySystem().forked(accountKey("eosio.prods"))
	version := func() uint32 {
		return look(n, func(v *View) (Schedule, error) { return v.ScheduleAt(v.HeadNum()) }).Version
	}
	schedule := producers.Schedule{producers.WithKey(name("alice"), keyOf(level("alice@active")))}
	n.push(act.Call("eosio::setprods", "eosio", schedule))
	n.leap(time.Second)
	n.push(ping("alice@active"))
	equal(t, "version while put off", version(), 0)
	base.mend()
	n.leap(limits.ForkUpkeepRetry)
	equal(t, "version", version(), 1)
}

func TestSlowBaseHoldsUpNoReader(t *testing.T) {
	n, base := upstreamWith(t, "alice", "bob").forked(nil)
	head, slow, queued := n.head(), n.draft(ping("alice@active")), n.draft(ping("bob@active"))
	asked, answer := make(chan struct{}), make(chan struct{})
	base.trouble.Store(&trouble{accountKey("alice"), func() error {
		base.mend()
		close(asked)
		<-answer
		return nil
	}})
	done := make(chan error)
	go func() {
		_, err := n.Submit(t.Context(), slow.request())
		done <- err
	}()
	<-asked
	n.advance(time.Second)
	equal(t, "head meanwhile", n.head(), head)
	gone, leave := context.WithCancel(t.Context())
	leave()
	_, err := n.Submit(gone, queued.request())
	equal(t, "a client that left", err, context.Canceled)
	close(answer)
	equal(t, "the slow one", <-done, nil)
}

func TestInheritedChainHasNoEarlierBlocks(t *testing.T) {
	const head = 1000
	first := records{}
	testkit.Must((&Inheritance{Head: head, Now: start, Parameters: parameters.Default()}).Write(first))
	copied := testkit.Must(NewCopy(first, start))
	defer copied.Close()
	v := copied.View()
	equal(t, "earliest block", testkit.Must(v.EarliestBlock()), head)
	equal(t, "the one before is refused", errors.Is(v.BlockTransactions(head-1, nil), fault.UnknownBlock), true)
}
