package ledger

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

// candidates creates accounts, and returns a schedule of them.
func (n *node) candidates(count int) (s producers.Schedule) {
	for i := range count {
		account := act.Name("bp", i)
		n.create(account)
		s = append(s, producers.WithKey(name(account), act.Key(account).Public()))
	}
	return s
}

// quorums gives the threshold and size of each of the producers' permissions.
func (n *node) quorums() string {
	var all []string
	for _, permission := range []antelope.Name{antelope.Active, prodMajor, prodMinor} {
		a := n.info("eosio.prods").Permission(permission).Authority
		all = append(all, fmt.Sprintf("%d/%d", a.Threshold, len(a.Accounts)))
	}
	return strings.Join(all, " ")
}

func TestFifteenOfTwentyOneControlTheSystemAccount(t *testing.T) {
	n := newNode(t, Config{}).deploySystem()
	schedule := n.candidates(21)
	n.push(act.Call("eosio::vote", "eosio", schedule))
	for _, l := range [][2]string{{"eosio@active", "owner"}, {"eosio@owner", ""}} {
		n.push(setPermission(l[0], l[1], antelope.LevelAuthority(level("eosio.prods@active")), l[0]))
	}
	equal(t, "before the election", n.quorums(), "1/1 1/1 1/1")
	n.advance(time.Minute)
	equal(t, "after it", n.quorums(), "15/21 11/21 8/21")
	equal(t, "RAM", n.info("eosio.prods").RAMUsage, 2656)

	signedBy := func(count int) *draft {
		d := n.draft(ping("eosio@active"))
		d.keys = nil
		for _, p := range schedule[:count] {
			d.keys = append(d.keys, p.Keys[0].Key)
		}
		return d
	}
	n.expect(fault.UnsatisfiedAuthorization, signedBy(14))
	n.expect(nil, signedBy(15))

	const elected = 400 // the first multiple of the period after genesis
	block := func(num uint32) *Block { return look(n, func(v *View) (*Block, error) { return v.Block(num) }) }
	equal(t, "producer before", block(elected).Producer, name("eosio"))
	equal(t, "version after", block(elected+1).ScheduleVersion, 1)
	equal(t, "turns change", block(elected+1).Producer != block(elected+13).Producer, true)
}

func TestElectionDoesNotDependOnWhoLooks(t *testing.T) {
	state := func(pass func(n *node)) map[string]string {
		n := newNode(t, Config{}).deploySystem()
		n.push(act.Call("eosio::vote", "eosio", n.candidates(3)))
		pass(n)
		equal(t, "quorums", n.quorums(), "3/3 2/3 2/3")
		return n.dump()
	}
	stopped := state(func(n *node) { n.restart(false, 70*time.Second) })
	watched := state(func(n *node) {
		for range 140 {
			n.advance(BlockInterval)
			n.expect(fault.ActionValidate, n.draft(setParameter("max_authority_depth", 0)))
		}
	})
	equal(t, "same state", maps.Equal(stopped, watched), true)
}

func TestOnBlockRunsOnceInABlockThatHoldsAnything(t *testing.T) {
	n := newNode(t, Config{}).create("alice").deploySystem()
	received := func() uint64 {
		return look(n, func(v *View) (account, error) { return readAccount(v.snapshot, name("eosio")) }).recvSeq
	}
	before, idle := received(), n.dump()
	n.advance(2 * wasmtest.ElectionPeriod * BlockInterval)
	n.expect(nil, n.draft(ping("alice@active")).with(func(d *draft) { d.mode = DryRun }))
	n.expect(fault.UnsatisfiedAuthorization, n.draft(ping("alice@active")).with(func(d *draft) { d.keys = nil }))
	equal(t, "an idle chain is unchanged", maps.Equal(n.dump(), idle), true)

	n.push(ping("alice@active"))
	n.expect(nil, n.draft(ping("alice@active")).delayed(1))
	equal(t, "after two transactions in one block", received(), before+1)
	n.advance(time.Second)
	equal(t, "after a delayed one", received(), before+2)
}

func TestFailingOnBlockChangesNothingAndFailsNobody(t *testing.T) {
	n := newNode(t, Config{}).deploySystem()
	n.push(act.Call("eosio::vote", "eosio", n.candidates(2)), act.Call("eosio::sabotage", "eosio"))
	n.advance((400 - genesisBlock - 1) * BlockInterval)
	equal(t, "block", n.push(ping("eosio@active")).BlockNum, 400)
	n.advance(time.Minute)
	equal(t, "quorums", n.quorums(), "1/1 1/1 1/1")
}

func TestProposedSchedules(t *testing.T) {
	n := newNode(t, Config{}).deploySystem()
	s := n.candidates(2)
	setProducers := func(s producers.Schedule) antelope.Action { return act.Call("eosio::setprods", "eosio", s) }
	propose := func(s producers.Schedule) string { return n.push(setProducers(s)).Actions[0].Console }
	for _, bad := range []producers.Schedule{
		{}, {s[0], s[0]}, {producers.WithKey(name("nobody"), s[0].Keys[0].Key)},
		{{Name: s[0].Name, Threshold: 2, Keys: s[0].Keys}}, {{Name: s[0].Name, Keys: s[0].Keys}},
	} {
		n.expect(fault.WASMExecution, n.draft(setProducers(bad)))
	}
	equal(t, "answers", propose(s[:1])+propose(s[:1])+propose(s), "1"+"-1"+"1")
	equal(t, "in the same block", n.quorums(), "1/1 1/1 1/1")
	n.advance(BlockInterval)
	equal(t, "in the next", n.quorums(), "2/2 2/2 1/2")
	equal(t, "answers", propose(s)+propose(producers.Schedule{s[1], s[0]}), "-1"+"2")
	n.restart(false, time.Second)
	equal(t, "version", look(n, func(v *View) (Schedule, error) { return v.ScheduleAt(v.HeadNum()) }).Version, 2)
}
