package operate_test

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// TestBadInputUnderMemoryCap gives one server each kind of input that could
// exhaust it, while an ordinary client goes on working.
func TestBadInputUnderMemoryCap(t *testing.T) {
	t.Setenv(capped, "1")
	t.Setenv("GOMAXPROCS", "2") // the cap counts every thread's stack
	p := start(t, "--data", t.TempDir())
	p.Send(act.NewAccount("alice"), act.NewAccount("mallory"))

	served := make(chan struct{})
	ctx, stop := context.WithCancel(t.Context())
	var ordinary sync.WaitGroup
	defer ordinary.Wait()
	defer stop()
	signer := p.Signer()
	ordinary.Go(func() {
		defer close(served)
		for i := 0; ctx.Err() == nil; i++ {
			reply, err := p.Try(http.MethodPost, "send_transaction", signer.Body(act.Call("alice::ping", "alice", antelope.Name(i))))
			if err != nil || reply.Status != http.StatusAccepted {
				t.Errorf("the ordinary client got %d %s %v", reply.Status, reply.Body, err)
				return
			}
			select {
			case served <- struct{}{}:
			default:
			}
		}
	})
	for _, c := range []struct {
		name string
		send func(*testing.T, *process)
	}{
		{"idle connections", idleConnections}, // which stay open to the end
		{"oversized body", oversizedBody},
		{"stalled large bodies", stalledBodies},
		{"zlib bomb", zlibBomb},
		{"huge length prefix", hugeLengthPrefix},
		{"deep and dense JSON", denseJSON},
		{"recursive ABI", recursiveABI},
		{"web of authorities", webOfAuthorities},
	} {
		c.send(t, p)
		if _, ok := <-served; !ok || t.Failed() {
			t.Fatalf("failed at: %s", c.name)
		}
	}
}

func (p *process) dial(t *testing.T) net.Conn {
	c, err := net.Dial("tcp", strings.TrimPrefix(p.URL, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

const requestStart = "POST /v1/chain/send_transaction HTTP/1.1\r\nHost: localhost\r\n"

func idleConnections(t *testing.T, p *process) {
	for i := range 1000 {
		// A third say nothing, a third stop in their headers, a third in a large body.
		_, _ = io.WriteString(p.dial(t), []string{"", requestStart, requestStart + "Content-Length: 4000000\r\n\r\n{"}[i%3])
	}
}

// readReply reads the answer to a request that was written by hand.
func readReply(t *testing.T, c net.Conn) testchain.Reply {
	response, err := http.ReadResponse(bufio.NewReader(c), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return testchain.Reply{Status: response.StatusCode, Header: response.Header, Body: body}
}

func oversizedBody(t *testing.T, p *process) {
	const refusal = "the request's body is over the limit…"
	declared := p.dial(t)
	fmt.Fprintf(declared, "%sContent-Length: %d\r\n\r\n", requestStart, int64(1)<<40)
	readReply(t, declared).Want(t, 413, "error.details.0.message", refusal)

	endless := p.dial(t)
	go func() {
		_, err := io.WriteString(endless, requestStart+"Transfer-Encoding: chunked\r\n\r\n")
		for chunk := "10000\r\n" + strings.Repeat("0", 0x10000) + "\r\n"; err == nil; {
			_, err = io.WriteString(endless, chunk)
		}
	}()
	readReply(t, endless).Want(t, 413, "error.details.0.message", refusal)
}

// stalledBodies sends more than the cap in bodies that never end.
func stalledBodies(t *testing.T, p *process) {
	request := fmt.Appendf(nil, "%sContent-Length: %d\r\n\r\n%s", requestStart, limits.RequestBody, bytes.Repeat([]byte{' '}, limits.RequestBody-1))
	var stalled []net.Conn
	var writers sync.WaitGroup
	for range 160 {
		c := p.dial(t)
		stalled = append(stalled, c)
		writers.Go(func() { _, _ = c.Write(request) })
	}
	writers.Wait()
	if metrics := p.Post("/metrics", ""); !bytes.Contains(metrics.Body, []byte(`{endpoint="send_transaction",status="503"}`)) {
		t.Errorf("none was turned away: %d %.300s", metrics.Status, metrics.Body)
	}
	for _, c := range stalled {
		_ = c.Close()
	}
	eventually(t, "their memory is free", func() bool {
		return bytes.Contains(p.Post("/metrics", "").Body, []byte("\ntopi_http_bytes_in_flight 0\n"))
	})
}

func zlibBomb(t *testing.T, p *process) {
	// A flushed run of zeros can be repeated: this would inflate to 1 GiB.
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	block := func() int {
		_, _ = w.Write(make([]byte, 1<<20))
		_ = w.Flush()
		return packed.Len()
	}
	first := block()
	block()
	bomb := append(packed.Bytes(), bytes.Repeat(packed.Bytes()[first:], 1022)...)
	p.Post("send_transaction", testchain.JSON(antelope.PackedTransaction{Signatures: []antelope.Signature{}, Compression: antelope.Zlib, PackedTransaction: bomb})).
		Want(t, 500, "error.name", "tx_decompression_error", "error.details.0.message", "packed_trx: it inflates to more than the limit…")

	// Small ones that stay just under the limit, and unpack to many times that.
	dense := []string{
		testchain.JSON(antelope.SignedTransaction{ContextFreeData: make([]antelope.Bytes, limits.InflatedBytes-8)}.Pack(antelope.Zlib)),
		testchain.JSON(antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: make([]antelope.Action, 58_000)}}.Pack(antelope.Zlib)),
	}
	var senders sync.WaitGroup
	for i := range 48 {
		senders.Go(func() {
			if reply, err := p.Try(http.MethodPost, "send_transaction", dense[i%2]); err != nil || reply.Status != 500 || reply.Get("error.code") == "0" {
				t.Errorf("a dense transaction got %.200s %v", reply.Body, err)
			}
		})
	}
	senders.Wait()
}

func hugeLengthPrefix(t *testing.T, p *process) {
	const header, fourBillion = "00000000000000000000000000", "ffffffff0f"
	p.Post("send_transaction", `{"signatures":[],"compression":0,"packed_trx":"`+header+"00"+fourBillion+`"}`).
		Want(t, 500, "error.name", "packed_transaction_type_exception")
	update := act.Call("eosio::updateauth", "mallory", antelope.MustName("mallory"), antelope.Active, antelope.Owner)
	update.Data = append(update.Data, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, 0x0f) // a threshold, then the number of keys
	p.Post("send_transaction", p.Signer().Body(update)).Want(t, 500, "error.name", "out_of_range_exception")
}

func denseJSON(t *testing.T, p *process) {
	p.Post("send_transaction2", `{"transaction":`+strings.Repeat("[", 3<<20)).Want(t, 400, "error.name", "invalid_http_request")
	p.Post("push_transactions", "["+strings.Repeat("0,", 2_000_000)+"0]").Want(t, 413)
}

func recursiveABI(t *testing.T, p *process) {
	mallory := antelope.MustName("mallory")
	deploy := func(def abi.Def) {
		def.Version, def.Actions = "eosio::abi/1.1", []abi.Action{{Name: antelope.MustName("go"), Type: "a"}}
		p.Send(sketch.Native(&antelope.SetABI{Account: mallory, ABI: def.Append(nil)}, "mallory@active"))
		action := act.Call("mallory::go", "mallory")
		action.Data = []byte{0xff, 0xff, 0xff, 0xff, 0x0f}
		p.Send(action).Want(t, 202, "processed.action_traces.0.act.data", "ffffffff0f")
		if reply := p.Post("abi_bin_to_json", `{"code":"mallory","action":"go","binargs":"ffffffff0f"}`); reply.Status != 500 || reply.Get("error.code") == "0" {
			t.Errorf("decoding gives %.300s", reply.Body)
		}
	}
	deploy(abi.Def{Types: []abi.Alias{{NewTypeName: "a", Type: "b"}, {NewTypeName: "b", Type: "a"}}})
	deploy(abi.Def{Structs: []abi.Struct{{Name: "a", Base: "a"}}})
	deploy(abi.Def{Structs: []abi.Struct{{Name: "a", Fields: []abi.Field{{Name: "again", Type: "a"}}}}})
	deploy(abi.Def{Structs: []abi.Struct{{Name: "a", Fields: []abi.Field{{Name: "all", Type: "none[]"}}}, {Name: "none"}}})
	// Twelve levels of twenty fields each, none of which takes a byte.
	wide := abi.Def{Structs: []abi.Struct{{Name: strings.Repeat("a", 13)}}}
	for depth := 12; depth > 0; depth-- {
		level := abi.Struct{Name: strings.Repeat("a", depth)}
		for i := range 20 {
			level.Fields = append(level.Fields, abi.Field{Name: act.Name("f", i), Type: level.Name + "a"})
		}
		wide.Structs = append(wide.Structs, level)
	}
	deploy(wide)
}

// webOfAuthorities builds layers in which every account needs all of the next
// layer: 40^7 paths, were each walked.
func webOfAuthorities(t *testing.T, p *process) {
	const layers, width = 8, 40
	authority := antelope.KeyAuthority(act.Key("bottom").Public())
	for layer := range layers {
		var actions []antelope.Action
		above := antelope.Authority{Threshold: width}
		for i := range width {
			name := antelope.MustName(act.Name("web", layer*width+i))
			actions = append(actions, sketch.Native(&antelope.NewAccount{Creator: antelope.EOSIO.System(), Name: name, Owner: authority, Active: authority}, "eosio@active"))
			above.Accounts = append(above.Accounts, antelope.LevelWeight{Level: antelope.Level{Actor: name, Permission: antelope.Active}, Weight: 1})
		}
		p.Send(actions...)
		authority = above
	}
	ask := func(layer, status int) {
		transaction := antelope.Transaction{Actions: []antelope.Action{act.Call("alice::ping", act.Name("web", layer*width))}}
		signed := p.Signer().Sign(transaction, "bottom")
		p.Post("send_transaction", testchain.JSON(signed.Pack(antelope.Uncompressed))).Want(t, status)
	}
	ask(limits.AuthorityDepth-1, 202)
	ask(layers-1, 401)
}
