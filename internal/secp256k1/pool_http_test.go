package secp256k1

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// loadVariable holds "address connections requests" when the test binary runs as
// the client of BenchmarkPoolOverHTTP. A client in the server's own process would
// share its run queues, which are what fills the lanes.
const loadVariable = "SECP256K1_TEST_LOAD"

func TestMain(m *testing.M) {
	if load := os.Getenv(loadVariable); load != "" {
		sendLoad(load)
		return
	}
	m.Run()
}

func sendLoad(load string) {
	must := func(_ int, err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	var address string
	var connections int
	var requests, sent int64
	must(fmt.Sscan(load, &address, &connections, &requests))
	request := "POST / HTTP/1.1\r\nHost: test\r\nContent-Length: 400\r\n\r\n" + strings.Repeat("x", 400)
	var clients sync.WaitGroup
	for range connections {
		clients.Go(func() {
			conn, err := net.Dial("tcp", address)
			must(0, err)
			defer conn.Close()
			for in := bufio.NewReader(conn); atomic.AddInt64(&sent, 1) <= requests; {
				must(io.WriteString(conn, request))
				reply, err := http.ReadResponse(in, nil)
				must(0, err)
				must(0, reply.Body.Close())
			}
		})
	}
	clients.Wait()
}

// BenchmarkPoolOverHTTP shows how full the batches get behind net/http, and what
// that gains over each request recovering its own keys.
func BenchmarkPoolOverHTTP(b *testing.B) {
	for _, connections := range []int{1, 64} {
		for _, keys := range []int{1, 3} {
			name := fmt.Sprintf("connections=%d/keys=%d/", connections, keys)
			b.Run(name+"direct", func(b *testing.B) { serveLoad(b, connections, keys, Recover) })
			b.Run(name+"pool", func(b *testing.B) {
				var batches atomic.Int64
				pool := NewPool()
				pool.recover = func(jobs []Job) {
					batches.Add(1)
					Recover(jobs)
				}
				serveLoad(b, connections, keys, pool.Recover)
				if n := batches.Load(); n > 0 {
					b.ReportMetric(float64(b.N*keys)/float64(n), "keys/batch")
				}
			})
		}
	}
}

func serveLoad(b *testing.B, connections, keys int, recoverKeys func([]Job)) {
	jobs := validJobs(keys)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err != nil {
			b.Error(err)
		}
		recoverKeys(slices.Clone(jobs))
	}))
	defer server.Close()
	client := exec.Command(os.Args[0])
	client.Env = append(os.Environ(), fmt.Sprintf("%s=%s %d %d", loadVariable, server.Listener.Addr(), connections, b.N))
	b.ResetTimer()
	if out, err := client.CombinedOutput(); err != nil {
		b.Fatalf("client: %v: %s", err, out)
	}
}
