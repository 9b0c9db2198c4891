package inclusion_test

import (
	"context"
	"encoding/binary"
	"errors"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/source/inclusion"
)

// In every story the transaction is sent at block 1000, refers to 990 and expires
// with 1060. Time is synctest's, and there is a block every half second.
const sent, reference, lastChance = 1000, 990, 1060

// A view is the chain as the node that takes one request has it.
type view struct {
	head, final uint32
	holder      uint32 // the block with the transaction, or zero
	forkFrom    uint32 // the first block that is not the main branch's, or zero
	err         error
}

func (v view) id(num uint32) (id antelope.Checksum256) {
	binary.BigEndian.PutUint32(id[:], num)
	binary.BigEndian.PutUint32(id[8:], num)
	if v.forkFrom != 0 && num >= v.forkFrom {
		id[9] ^= 0xff
	}
	return id
}

func timeOf(num uint32) time.Time {
	return time.Unix(1_700_000_000, 0).Add(time.Duration(num) * time.Second / 2)
}

// A request is what a story may go by.
type request struct {
	now      uint32 // the newest block that any node has
	count    uint32
	endpoint string
	block    uint32
}

type node struct {
	story   func(request) view
	trx     *antelope.Transaction
	started time.Time
	count   atomic.Uint32
}

func (n *node) now() uint32 { return sent + uint32(time.Since(n.started)/(time.Second/2)) }

func (n *node) view(endpoint string, block uint32) view {
	return n.story(request{n.now(), n.count.Add(1), endpoint, block})
}

func (v view) info() *client.Info {
	return &client.Info{
		HeadBlockNum: v.head, HeadBlockID: v.id(v.head), HeadBlockTime: antelope.NewTimePoint(timeOf(v.head)),
		LastIrreversibleBlockNum: v.final, LastIrreversibleBlockID: v.id(v.final),
	}
}

func (n *node) Info(context.Context) (*client.Info, error) {
	v := n.view("info", 0)
	return v.info(), v.err
}

func (n *node) Account(context.Context, antelope.Name) (*client.Account, error) {
	v := n.view("account", 0)
	return &client.Account{HeadBlockNum: v.head}, v.err
}

var errStripped = errors.New("the block comes without its transactions")

func (n *node) Block(_ context.Context, text string) (*client.Block, error) {
	parsed, _ := strconv.ParseUint(text, 10, 32)
	num := uint32(parsed)
	v := n.view("block", num)
	if num > v.head {
		return nil, &client.Error{Status: 400, Name: "unknown_block_exception"}
	}
	b := &client.Block{BlockHeader: client.BlockHeader{ID: v.id(num), Num: num, Previous: v.id(num - 1), Timestamp: antelope.NewTimePoint(timeOf(num))}}
	if errors.Is(v.err, errStripped) {
		return b, nil
	}
	b.Transactions = []client.BlockTransaction{{ID: antelope.Checksum256{1}}}
	if num == v.holder {
		b.Transactions = append(b.Transactions, client.BlockTransaction{ID: n.trx.ID()})
	}
	return b, v.err
}

// steady is a healthy node, on which a block is final so many blocks later.
func steady(now, finality, holder uint32) view {
	return view{head: now, final: now - finality, holder: holder}
}

func TestWait(t *testing.T) {
	busy := &client.Error{Path: "/busy", Status: 429}
	for name, c := range map[string]struct {
		story       func(request) view
		final, late bool // late: it was sent before, so there is no head to start from
		stage       inclusion.Stage
		block       uint32
		notBefore   uint32 // the chain's head when the wait may first end
		failure     string
	}{
		"in a block": {
			story: func(r request) view { return steady(r.now, 330, 1003) },
			stage: inclusion.InBlock, block: 1003,
		},
		"in the last block that it can be in": {
			story: func(r request) view { return steady(r.now, 0, lastChance) },
			stage: inclusion.Final, block: lastChance,
		},
		"final minutes later": {
			story: func(r request) view { return steady(r.now, 330, 1003) },
			final: true, stage: inclusion.Final, block: 1003, notBefore: 1333,
		},
		"dropped": {
			story: func(r request) view { return steady(r.now, 330, 0) },
			stage: inclusion.Expired, notBefore: lastChance + 330,
		},
		"in a block that the first node had passed": {
			story: func(r request) view { return steady(r.now, 2, 995) },
			stage: inclusion.Final, block: 995,
		},
		"forked out and dropped": {
			story: func(r request) view {
				if r.now < 1010 {
					return view{head: r.now, final: 999, holder: 1003, forkFrom: 1002}
				}
				return steady(r.now, 2, 0)
			},
			final: true, stage: inclusion.Expired,
		},
		"forked into another block": {
			story: func(r request) view {
				if r.now < 1010 {
					return view{head: r.now, final: 999, holder: 1003, forkFrom: 1002}
				}
				return steady(r.now, 2, 1007)
			},
			final: true, stage: inclusion.Final, block: 1007,
		},
		"brought by a fork after its expiry": {
			story: func(r request) view {
				if r.now < 1070 {
					return view{head: r.now, final: min(r.now, 1040), forkFrom: 1050}
				}
				return steady(r.now, 2, 1055)
			},
			final: true, stage: inclusion.Final, block: 1055,
		},
		"sent to a head that was forked out": {
			story: func(r request) view {
				if r.now < 1002 {
					return view{head: r.now, final: reference, forkFrom: 998}
				}
				return steady(r.now, 300, 999)
			},
			stage: inclusion.InBlock, block: 999,
		},
		"blocks from a dead fork, and finality from the live one": {
			story: func(r request) view {
				if r.endpoint == "block" && r.now < 1020 {
					return view{head: r.now, holder: 1003, forkFrom: 1002}
				}
				return steady(r.now, 2, 0)
			},
			final: true, stage: inclusion.Expired,
		},
		"one of three nodes lags": {
			story: func(r request) view {
				if r.count%3 == 0 {
					return steady(r.now-12, 300, 1003)
				}
				return steady(r.now, 300, 1003)
			},
			stage: inclusion.InBlock, block: 1003, notBefore: 1015,
		},
		"reads lag by more than the patience": {
			story: func(r request) view {
				if r.endpoint == "account" {
					return steady(r.now-100, 2, 1003)
				}
				return steady(r.now, 2, 1003)
			},
			stage: inclusion.Final, block: 1003, notBefore: 1103,
		},
		"reads never show it": {
			story: func(r request) view {
				if r.endpoint == "account" {
					return steady(sent, 2, 0)
				}
				return steady(r.now, 2, 1003)
			},
			stage: inclusion.Unshown, block: 1003, failure: "no nearer",
		},
		"an outage, and then every fifth request fails": {
			story: func(r request) view {
				v := steady(r.now, 300, 1003)
				if r.now > sent && r.now < 1040 || r.count%5 == 0 {
					v.err = busy
				}
				return v
			},
			stage: inclusion.InBlock, block: 1003,
		},
		"one block cannot be read": {
			story: func(r request) view {
				v := steady(r.now, 2, 0)
				if r.block == 1030 {
					v.err = busy
				}
				return v
			},
			stage: inclusion.Unseen, failure: "429",
		},
		"one block before the sending cannot be read": {
			story: func(r request) view {
				v := steady(r.now, 2, 0)
				if r.block == reference+1 {
					v.err = errStripped
				}
				return v
			},
			stage: inclusion.Unseen, failure: "block 991 and its transactions",
		},
		"the node stands still while the clock passes the expiry": {
			story: func(r request) view { return steady(min(r.now, lastChance-1), 0, 0) },
			stage: inclusion.Unseen, failure: "no new block",
		},
		"finality stands still": {
			story: func(r request) view { return view{head: r.now, final: 1001} },
			stage: inclusion.Overdue, failure: "become final",
		},
		"sent two days ago, and ran": {
			story: func(r request) view { return steady(r.now+345_600, 2, 1003) },
			late:  true, final: true, stage: inclusion.Final, block: 1003,
		},
		"sent two days ago, and dropped": {
			story: func(r request) view { return steady(r.now+345_600, 2, 0) },
			late:  true, stage: inclusion.Expired,
		},
		"sent to another chain": {
			story: func(r request) view { return view{head: r.now, final: r.now, forkFrom: 1} },
			late:  true, stage: inclusion.Unseen, failure: "refers to",
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				n, watch := start(c.story)
				watch.Final = c.final
				if c.late {
					watch.Head = nil
				}
				status, err := watch.Wait(t.Context())
				if status.Stage != c.stage || status.Block.Num != c.block || n.now() < c.notBefore {
					t.Errorf("at block %d: stage %d in block %d (%v)", n.now(), status.Stage, status.Block.Num, err)
				}
				if (err != nil) != (c.failure != "") || err != nil && !strings.Contains(err.Error(), c.failure) {
					t.Errorf("error %v, want %q", err, c.failure)
				}
			})
		})
	}
}

func start(story func(request) view) (*node, inclusion.Watch) {
	trx := &antelope.Transaction{
		Expiration: antelope.NewTimePointSec(timeOf(lastChance)),
		Actions:    []antelope.Action{{Authorization: []antelope.Level{antelope.MustLevel("alice@active")}}},
	}
	trx.SetReferenceBlock(view{}.id(reference))
	n := &node{story: story, trx: trx, started: time.Now()}
	return n, inclusion.Watch{Node: n, Transaction: trx, Head: n.view("info", 0).info()}
}

func TestAnInterruptedWaitSaysHowFarItCame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, watch := start(func(r request) view { return steady(r.now, 330, 1003) })
		watch.Final = true
		watch.Waiting = func(s inclusion.Status) {
			if s.Stage == inclusion.InBlock {
				cancel()
			}
		}
		if status, err := watch.Wait(ctx); status.Stage != inclusion.InBlock || !errors.Is(err, context.Canceled) {
			t.Errorf("stage %d, %v", status.Stage, err)
		}
	})
}
