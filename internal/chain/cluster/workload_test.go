//go:build integration && unix

package cluster

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// A rotation replaces an account's active key with a new one, signed by the
// key that the client believes current. So it is a compare-and-swap, and a
// history in which a revoked key was accepted is not linearizable. It also
// pays 0.0001 SYS, so that the payee's balance counts how often any ran.
type rotation struct {
	account  antelope.Name
	from, to antelope.PublicKey
}

var rotations = porcupine.Model{
	Partition: func(history []porcupine.Operation) [][]porcupine.Operation {
		byAccount := map[antelope.Name][]porcupine.Operation{}
		for _, op := range history {
			account := op.Input.(rotation).account
			byAccount[account] = append(byAccount[account], op)
		}
		return slices.Collect(maps.Values(byAccount))
	},
	Init: func() any { return antelope.DevelopmentKey().Public() },
	Step: func(state, input, accepted any) (bool, any) {
		if r := input.(rotation); state == r.from {
			return accepted.(bool), r.to
		}
		return !accepted.(bool), state
	},
}

// heldKey is a key and how many rotations led to it.
type heldKey struct {
	antelope.PrivateKey
	generation int
	replaces   antelope.PublicKey
}

type workload struct {
	t        *testing.T
	nodes    []*process
	info     *client.Info
	accounts []antelope.Name
	payee    antelope.Name
	start    time.Time

	stopping atomic.Bool
	clients  sync.WaitGroup

	mu                          sync.Mutex
	keys                        map[antelope.PublicKey]heldKey
	shown                       map[antelope.PublicKey]antelope.Name // the keys that any node has shown
	blocks                      map[uint32]antelope.Checksum256
	history                     []porcupine.Operation
	accepted, refused, repeated int
	lastSentTo                  map[*process]time.Time // of a request that was then acknowledged
}

func startWorkload(t *testing.T, nodes []*process) *workload {
	dev := antelope.DevelopmentKey()
	w := &workload{
		t: t, nodes: nodes, payee: antelope.MustName("payee"), start: time.Now(),
		keys:   map[antelope.PublicKey]heldKey{dev.Public(): {PrivateKey: dev, replaces: dev.Public()}},
		shown:  map[antelope.PublicKey]antelope.Name{},
		blocks: map[uint32]antelope.Checksum256{}, lastSentTo: map[*process]time.Time{},
	}
	eventually(t, "get_info", func() (err error) { w.info, err = nodes[0].Info(t.Context()); return err })
	setup := append(act.Mint("eosio", "1000000.0000 SYS"), act.DevAccount(antelope.EOSIO, "payee"))
	for i := range 4 {
		account := act.Name("user", i)
		w.accounts = append(w.accounts, antelope.MustName(account))
		setup = append(setup, act.DevAccount(antelope.EOSIO, account), act.Transfer("eosio", account, "100.0000 SYS", ""))
	}
	if accepted, _ := w.settle(rand.New(rand.NewPCG(0, 0)), w.sign(dev, setup...)); !accepted {
		t.Fatal("the accounts were not made")
	}
	for id := range 8 {
		w.clients.Go(func() {
			rng := rand.New(rand.NewPCG(uint64(id), 1))
			for n := 0; !w.stopping.Load() && t.Context().Err() == nil; n++ {
				w.rotate(rng, id, testkit.Key(fmt.Sprint(id, "-", n)))
				time.Sleep(10 * time.Millisecond)
			}
		})
	}
	t.Cleanup(w.clients.Wait)
	return w
}

func (w *workload) sign(key antelope.PrivateKey, actions ...antelope.Action) *antelope.PackedTransaction {
	var t antelope.SignedTransaction
	t.Actions, t.Expiration = actions, antelope.NewTimePointSec(w.start.Add(30*time.Minute))
	t.SetReferenceBlock(w.info.HeadBlockID)
	if err := t.Sign(w.info.ChainID, key); err != nil {
		panic(err)
	}
	return new(t.Pack(antelope.Uncompressed))
}

// settle sends a transaction to one node after another until one decides it.
// It returns that node only if it said "executed".
func (w *workload) settle(rng *rand.Rand, trx *antelope.PackedTransaction) (accepted bool, by *process) {
	for attempt := 0; w.t.Context().Err() == nil; attempt++ {
		p, sent := w.pick(rng), time.Now()
		_, err := p.SendTransaction(w.t.Context(), trx)
		w.noteSilence(p, sent)
		refusal, _ := errors.AsType[*client.Error](err)
		switch {
		case err == nil:
			w.locked(func() { w.lastSentTo[p] = sent })
			return true, p
		case refusal == nil || refusal.Status == 503 || refusal.Status == 429:
			time.Sleep(20 * time.Millisecond)
		case refusal.Name == "tx_duplicate" && attempt > 0:
			w.locked(func() { w.repeated++ })
			return true, nil
		case refusal.Name == "unsatisfied_authorization":
			return false, nil
		default:
			w.t.Errorf("%s: %v", p.address, err)
			return false, nil
		}
	}
	return false, nil
}

// pick chooses a node, and seldom one whose last request timed out.
func (w *workload) pick(rng *rand.Rand) *process {
	for {
		if p := w.nodes[rng.IntN(len(w.nodes))]; !p.silent.Load() || rng.IntN(20) == 0 {
			return p
		}
	}
}

func (w *workload) noteSilence(p *process, asked time.Time) {
	p.silent.Store(time.Since(asked) >= patience)
}

func (w *workload) locked(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
}

// activeKey asks one node.
func (w *workload) activeKey(p *process, account antelope.Name) (key heldKey, err error) {
	a, err := p.Account(w.t.Context(), account)
	if err != nil {
		return key, err
	}
	i := slices.IndexFunc(a.Permissions, func(p client.Permission) bool { return p.Name == antelope.Active })
	public := a.Permissions[i].Authority.Keys[0].Key
	w.locked(func() { key, w.shown[public] = w.keys[public], account })
	return key, nil
}

func (w *workload) rotate(rng *rand.Rand, id int, next antelope.PrivateKey) {
	account, p := w.accounts[rng.IntN(len(w.accounts))], w.pick(rng)
	asked := time.Now()
	from, err := w.activeKey(p, account)
	w.noteSilence(p, asked)
	if err != nil {
		return
	}
	if info, err := p.Info(w.t.Context()); err == nil {
		w.sawBlock(info.HeadBlockNum, info.HeadBlockID)
	}
	to := next.Public()
	w.locked(func() {
		if rng.IntN(5) == 0 { // try a key that is known to be revoked
			from = w.keys[from.replaces]
		}
		w.keys[to] = heldKey{next, from.generation + 1, from.Public()}
	})
	update := &antelope.UpdateAuth{Account: account, Permission: antelope.Active, Parent: antelope.Owner, Authority: antelope.KeyAuthority(to)}
	trx := w.sign(from.PrivateKey, sketch.Native(update, account.String()+"@active"), act.Transfer(account.String(), "payee", "0.0001 SYS", ""))

	op := porcupine.Operation{ClientId: id, Input: rotation{account, from.Public(), to}, Call: int64(time.Since(w.start))}
	accepted, by := w.settle(rng, trx)
	op.Output, op.Return = accepted, int64(time.Since(w.start))
	w.locked(func() {
		w.history = append(w.history, op)
		if accepted {
			w.accepted++
		} else {
			w.refused++
		}
	})
	if by != nil {
		if now, err := w.activeKey(by, account); err == nil && now.generation <= from.generation {
			w.t.Errorf("%s said that rotation %d of %s was executed, and then showed %d", by.address, from.generation+1, account, now.generation)
		}
	}
}

func (w *workload) sawBlock(num uint32, id antelope.Checksum256) {
	w.locked(func() {
		if before, ok := w.blocks[num]; ok && before != id {
			w.t.Errorf("block %d was served as %s, and then as %s", num, before, id)
		}
		w.blocks[num] = id
	})
}

// advance waits for more transactions to be accepted.
func (w *workload) advance() {
	var goal int
	w.locked(func() { goal = w.accepted + 50 })
	eventually(w.t, "progress", func() (err error) {
		w.locked(func() {
			if w.accepted < goal {
				err = fmt.Errorf("%d of %d transactions", w.accepted, goal)
			}
		})
		return err
	})
}

// acknowledgedBy waits until p has acknowledged a transaction sent after now.
func (w *workload) acknowledgedBy(p *process) {
	now := time.Now()
	eventually(w.t, "a write through "+p.address, func() (err error) {
		w.locked(func() {
			if !w.lastSentTo[p].After(now) {
				err = errors.New("none yet")
			}
		})
		return err
	})
}

func (w *workload) finish() {
	w.stopping.Store(true)
	w.clients.Wait()
	w.t.Logf("%d accepted (%d learned by sending again), %d refused, %d block ids", w.accepted, w.repeated, w.refused, len(w.blocks))
	if w.refused == 0 {
		w.t.Error("no revoked key was tried")
	}
	if result := porcupine.CheckOperationsTimeout(rotations, w.history, time.Minute); result != porcupine.Ok {
		w.t.Errorf("is the history linearizable? %s", result)
	}
	w.checkShownKeys()
	for _, p := range w.nodes {
		w.checkNode(p)
	}
}

// checkShownKeys wants every key that a reader saw to come from an accepted rotation.
func (w *workload) checkShownKeys() {
	accepted := map[antelope.PublicKey]bool{antelope.DevelopmentKey().Public(): true}
	for _, op := range w.history {
		accepted[op.Input.(rotation).to] = op.Output.(bool)
	}
	for key, account := range w.shown {
		if !accepted[key] {
			w.t.Errorf("a node showed %s with the key %s, whose rotation was refused in the end", account, key)
		}
	}
}

// checkNode wants every accepted transaction run once, and every block id kept.
func (w *workload) checkNode(p *process) {
	ctx := w.t.Context()
	eventually(w.t, "the balance on "+p.address, func() error {
		balance, err := p.CurrencyBalance(ctx, antelope.EOSIO.Token(), w.payee, 0)
		if err == nil && (len(balance) != 1 || balance[0].Amount != int64(w.accepted)) {
			err = fmt.Errorf("it is %v after %d payments", balance, w.accepted)
		}
		return err
	})
	for _, num := range slices.Sorted(maps.Keys(w.blocks)) {
		eventually(w.t, "a block on "+p.address, func() error {
			b, err := p.BlockInfo(ctx, num)
			if err == nil {
				w.sawBlock(num, b.ID)
			}
			return err
		})
	}
}
