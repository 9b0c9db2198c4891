package operate_test

import (
	"net/http"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// numbered returns a different account name for each n.
func (p *process) exists(account string) bool {
	reply := p.Post("get_account", `{"account_name":"`+account+`"}`)
	if reply.Status != http.StatusOK {
		reply.Want(p.T, 500, "error.details.0.message", "unknown key…")
	}
	return reply.Status == http.StatusOK
}

// attempt is a transaction that creates two accounts, so that half of it would show.
type attempt struct {
	number       int
	body         string
	acknowledged bool
}

// loadUntilKilled sends transactions on many connections, and kills the server
// in the midst of them once enough are acknowledged.
func loadUntilKilled(t *testing.T, p *process, numbers *atomic.Int64, enough int) (attempts []attempt) {
	var (
		signer       = p.Signer()
		mu           sync.Mutex
		acknowledged int
		clients      sync.WaitGroup
	)
	for range 32 {
		clients.Go(func() {
			for alive := true; alive; {
				a := attempt{number: int(numbers.Add(1))}
				a.body = signer.Body(act.NewAccount(act.Name("a", a.number)), act.NewAccount(act.Name("b", a.number)))
				reply, err := p.Try(http.MethodPost, "send_transaction", a.body)
				a.acknowledged = reply.Status == http.StatusAccepted
				alive = err == nil && a.acknowledged
				if err == nil && !alive {
					t.Errorf("refused under load: %s", reply.Body)
				}
				mu.Lock()
				attempts = append(attempts, a)
				if a.acknowledged {
					acknowledged++
					if acknowledged == enough {
						p.kill()
					}
				}
				mu.Unlock()
			}
		})
	}
	clients.Wait()
	if acknowledged < enough {
		t.Fatalf("the server went away by itself after %d transactions", acknowledged)
	}
	return attempts
}

func TestKillUnderLoad(t *testing.T) {
	t.Parallel()
	const rounds = 3
	var (
		dir      = t.TempDir()
		p        = start(t, "--data", dir)
		numbers  atomic.Int64
		attempts []attempt
	)
	delay := func(account string, seconds uint32) {
		signed := p.Signer().Sign(antelope.Transaction{DelaySec: seconds, Actions: []antelope.Action{act.NewAccount(account)}}, "eosio")
		p.Post("send_transaction", testchain.JSON(signed.Pack(antelope.Uncompressed))).Want(t, 202, "processed.receipt.status", "delayed")
	}
	delay("tomorrow", 86400)
	for round := range rounds {
		attempts = append(attempts, loadUntilKilled(t, p, &numbers, 150+37*round)...)
		p = start(t, "--data", dir)
	}
	// The last kill comes right after a delay starts, so that it ends in the next life.
	head := p.Post("get_info", "")
	delay("soon", 2)
	p.kill()
	p = start(t, "--data", dir)

	p.Post("get_block_info", `{"block_num":`+head.Get("head_block_num")+"}").Want(t, 200, "id", head.Get("head_block_id"))
	for _, a := range attempts {
		first, second := p.exists(act.Name("a", a.number)), p.exists(act.Name("b", a.number))
		switch {
		case first != second:
			t.Fatalf("transaction %d is half applied", a.number)
		case first:
			p.Post("send_transaction", a.body).Want(t, 409, "error.name", "tx_duplicate")
		case a.acknowledged:
			t.Fatalf("transaction %d was acknowledged and is lost", a.number)
		default:
			p.Post("send_transaction", a.body).Want(t, 202)
		}
	}
	eventually(t, "the delayed transaction runs", func() bool { return p.exists("soon") })
	p.Post("get_scheduled_transactions", `{"json":true}`).Want(t, 200,
		"transactions.#", "1", "transactions.0.transaction.actions.0.data.name", "tomorrow")
}
