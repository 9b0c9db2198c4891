package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

const (
	connections = 64
	lifetime    = 30 * time.Second // of a transaction, as clients usually set it
)

var (
	sharedSigner = sync.OnceValue(newSigner)
	system       = antelope.EOSIO.System()
)

// traffic is a load that is signed as it is sent. It ends with the first of
// its count and its time.
type traffic struct {
	count       int
	time        time.Duration
	rate        int // a second; 0 for no pacing
	connections int
	build       func(i int, t *antelope.SignedTransaction, chainID antelope.Checksum256) error
}

// send returns how many transactions were executed. Any other reply is an error.
func (t traffic) send(ctx context.Context, n *node) (sent int, took time.Duration, err error) {
	head, err := n.Info(ctx)
	if err != nil {
		return 0, 0, err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var (
		next, done atomic.Int64
		senders    sync.WaitGroup
	)
	start := time.Now()
	for range t.connections {
		senders.Go(func() {
			c, err := dial(ctx, n, head, start.Add(t.time+time.Minute))
			for err == nil && ctx.Err() == nil && time.Since(start) < t.time {
				i := int(next.Add(1)) - 1
				if i >= t.count {
					return
				}
				if t.rate > 0 {
					time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second / time.Duration(t.rate))))
				}
				if err = c.push(t, i); err == nil {
					done.Add(1)
				}
			}
			if err != nil {
				fail(err)
			}
		})
	}
	senders.Wait()
	return int(done.Load()), time.Since(start), context.Cause(ctx)
}

// connection writes its own requests: http.Client would take a third of the
// cores that the node is being measured on.
type connection struct {
	net.Conn
	in            *bufio.Reader
	head          *client.Info
	body, request []byte
	reply         bytes.Buffer
}

// dial returns a connection that closes when ctx ends.
func dial(ctx context.Context, n *node, head *client.Info, deadline time.Time) (*connection, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", strings.TrimPrefix(n.url, "http://"))
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	return &connection{Conn: conn, in: bufio.NewReaderSize(conn, 16<<10), head: head}, conn.SetDeadline(deadline)
}

func (c *connection) push(t traffic, i int) error {
	var trx antelope.SignedTransaction
	trx.Expiration = antelope.NewTimePointSec(time.Now().Add(lifetime))
	trx.SetReferenceBlock(c.head.HeadBlockID)
	if err := t.build(i, &trx, c.head.ChainID); err != nil {
		return err
	}
	c.body, _ = trx.Signatures[0].AppendText(append(c.body[:0], `{"signatures":["`...)) // never fails
	c.body = append(c.body, `"],"compression":0,"packed_context_free_data":"","packed_trx":"`...)
	c.body = append(hex.AppendEncode(c.body, trx.Append(nil)), `"}`...)
	c.request = fmt.Appendf(c.request[:0], "POST /v1/chain/send_transaction HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(c.body), c.body)
	if _, err := c.Write(c.request); err != nil {
		return err
	}
	response, err := http.ReadResponse(c.in, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	c.reply.Reset()
	if _, err = c.reply.ReadFrom(response.Body); err == nil && (response.StatusCode != http.StatusAccepted || !bytes.Contains(c.reply.Bytes(), []byte(`"executed"`))) {
		err = fmt.Errorf("transaction %d was not executed: %s %.500s", i, response.Status, &c.reply)
	}
	return err
}

func nthAccount(i int) antelope.Name { return antelope.Name(uint64(i+1)<<24 | 1<<63) }

func active(account antelope.Name) antelope.Level {
	return antelope.Level{Actor: account, Permission: antelope.Active}
}

// populate creates accounts that each have an owner key of their own, and the
// signer's as their active key.
func populate(ctx context.Context, n *node, accounts int) error {
	const perTransaction = 250
	t := traffic{count: accounts / perTransaction, time: 10 * time.Minute, connections: 4}
	t.build = func(i int, trx *antelope.SignedTransaction, chainID antelope.Checksum256) error {
		for j := range perTransaction {
			name := nthAccount(i*perTransaction + j)
			x := sha256.Sum256(name.Append(nil)) // a chain never asks if a key is on the curve
			trx.Actions = append(trx.Actions, antelope.EOSIO.Action(&antelope.NewAccount{
				Creator: system, Name: name,
				Owner:  antelope.KeyAuthority(k1Key(append([]byte{2}, x[:]...))),
				Active: antelope.KeyAuthority(sharedSigner().key),
			}, active(system)))
		}
		return trx.Sign(chainID, antelope.DevelopmentKey())
	}
	sent, _, err := t.send(ctx, n)
	if err == nil && sent < t.count {
		err = fmt.Errorf("only %d of %d accounts were created in %v", sent*perTransaction, accounts, t.time)
	}
	return err
}

var pings atomic.Uint64 // makes each transaction differ from all others

// spread is a load of one signature a transaction, each by an account picked
// evenly at random: the worst case for a cache.
func spread(accounts, count int, limit time.Duration) traffic {
	ping := antelope.MustName("ping")
	return traffic{
		count: count, time: limit, connections: connections,
		build: func(_ int, trx *antelope.SignedTransaction, chainID antelope.Checksum256) error {
			data := binary.LittleEndian.AppendUint64(nil, pings.Add(1))
			pick := sha256.Sum256(data)
			actor := nthAccount(int(binary.LittleEndian.Uint64(pick[:]) % uint64(accounts)))
			trx.Actions = []antelope.Action{{Account: nthAccount(0), Name: ping, Authorization: []antelope.Level{active(actor)}, Data: data}}
			trx.Signatures = []antelope.Signature{sharedSigner().sign(trx.Digest(chainID))}
			return nil
		},
	}
}
