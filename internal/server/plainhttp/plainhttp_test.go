package plainhttp

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/limits"
)

// echo describes each request in its reply, and counts those that came as plain ones.
type echo struct {
	plain  atomic.Int32
	during func(*http.Request)
}

func (*echo) TakesPlain(path string) bool { return path != "/slow" }

func (e *echo) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if _, ok := w.(*reply); ok {
		e.plain.Add(1)
	}
	if e.during != nil {
		e.during(r)
	}
	body, err := io.ReadAll(r.Body)
	text := fmt.Sprintln(r.Method, r.URL, r.Host, r.Header, r.ContentLength, string(body), err)
	if r.URL.Path == "/large" {
		text = strings.Repeat(text, limits.SmallCall)
	}
	w.Header().Set("Content-Type", "text/plain")
	w.Header().Set("Content-Length", strconv.Itoa(len(text)))
	w.Header().Set("Note", "one\r\nForged: two")
	w.WriteHeader(http.StatusAccepted)
	_, _ = io.WriteString(w, text)
}

func newServer(h *echo) *http.Server {
	return &http.Server{
		Handler: h, ReadHeaderTimeout: time.Minute, WriteTimeout: time.Minute, IdleTimeout: time.Minute,
		ConnState: func(net.Conn, http.ConnState) {}, ErrorLog: log.New(io.Discard, "", 0),
	}
}

func serve(t *testing.T, server *http.Server, inFront bool) net.Listener {
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if inFront {
		ln = InFrontOf(server, ln, server.Handler.(*echo))
	}
	go func() { _ = server.Serve(ln) }()
	t.Cleanup(func() { _ = server.Close() })
	return ln
}

// send writes the pieces one by one. An empty one is a pause that outlasts the patience for a plain request.
func send(t *testing.T, ln net.Listener, pieces ...string) *net.TCPConn {
	conn, err := net.Dial("tcp", ln.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	for _, piece := range pieces {
		if piece == "" {
			time.Sleep(2 * limits.PlainPatience)
		}
		_, _ = io.WriteString(conn, piece) // the server may have refused already
	}
	return conn.(*net.TCPConn)
}

// transcript reads replies until the server ends the connection.
func transcript(conn net.Conn) (all []string) {
	for in := bufio.NewReader(conn); ; {
		r, err := http.ReadResponse(in, nil)
		if err != nil {
			return all
		}
		body, _ := io.ReadAll(r.Body)
		_ = r.Body.Close()
		_, undated := http.ParseTime(r.Header.Get("Date"))
		r.Header.Del("Date")
		all = append(all, fmt.Sprintln(r.Status, r.Header, undated == nil, r.Close, string(body)))
	}
}

const (
	start = "POST /a HTTP/1.1\r\nHost: localhost:1\r\n"
	post  = start + "Content-Length: 2\r\n\r\n{}"
	get   = "GET /v1/get_info HTTP/1.1\r\nhost:[::1]\r\nconnection: Keep-Alive\r\nA:  1 \r\na: 2\r\nEmpty:\r\n\r\n"
)

// streams have how many of their requests are plain.
var streams = map[string]int{
	post:                      1,
	get + post + get:          3,
	strings.Repeat(post, 300): 300,
	start + "Connection: close\r\n\r\n" + get:                                  1,
	strings.Replace(get, "/v1/get_info", "/large", 1) + post:                   2,
	post + strings.Replace(post, "/a", "/slow", 1) + post:                      1,
	post + strings.Replace(post, "/a", "/a?b=c", 1) + post:                     1,
	post + strings.Replace(post, "/a", "/%61", 1):                              1,
	post + strings.Replace(post, "/a", "http://other/a", 1):                    1,
	post + strings.Replace(post, "POST", "OPTIONS", 1):                         1,
	post + strings.Replace(post, "1.1", "1.0", 1) + post:                       1,
	post + strings.ReplaceAll(post, "\r\n", "\n") + post:                       1,
	post + start + "Content-Length: 3\r\n\r\n{}":                               1,
	start + "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\n" + post:    0,
	start + "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n": 0,
	start + "Content-Length: 2\r\nContent-Length: 0\r\n\r\n{}":                 0,
	start + "Content-Length: +2\r\n\r\n{}":                                     0,
	start + "Content-Length:\r\n\r\n":                                          0,
	start + "Content-Length : 2\r\n\r\n{}":                                     0,
	start + "A: b\r\n Content-Length: 2\r\n\r\n{}":                             0,
	start + "A: b\rContent-Length: 2\r\n\r\n{}":                                0,
	start + "Content-Length: 2\r\nExpect: 100-continue\r\n\r\n{}":              0,
	start + "Connection: x, close\r\n\r\n" + post:                              0,
	start + "Pragma: no-cache\r\n\r\n":                                         0,
	start + "Host: other\r\n\r\n":                                              0,
	"GET /a HTTP/1.1\r\n\r\n":                                                  0,
	"GET /a HTTP/1.1\r\nHost: a b\r\n\r\n":                                     0,
	"\x16\x03\x01\n":                                                           0,
	start + "Content-Length: 9000\r\n\r\n" + strings.Repeat("x", 9000) + post:  0,
	start + "Cookie: " + strings.Repeat("x", 9000) + "\r\n\r\n" + post:         0,
}

func TestRepliesAreThoseOfNetHTTP(t *testing.T) {
	alone := serve(t, newServer(&echo{}), false)
	for stream, plain := range streams {
		h := &echo{}
		var got [2][]string
		for i, ln := range []net.Listener{alone, serve(t, newServer(h), true)} {
			conn := send(t, ln, stream)
			_ = conn.CloseWrite()
			got[i] = transcript(conn)
		}
		if len(got[0]) == 0 || !slices.Equal(got[0], got[1]) || int(h.plain.Load()) != plain {
			t.Errorf("%.200q: %d plain, want %d\nnet/http: %.300q\nin front: %.300q", stream, h.plain.Load(), plain, got[0], got[1])
		}
	}
}

func TestRequestInPiecesLosesNothing(t *testing.T) {
	ln := serve(t, newServer(&echo{}), true)
	ask := func(pieces ...string) []string {
		conn := send(t, ln, pieces...)
		_ = conn.CloseWrite()
		return transcript(conn)
	}
	want := ask(post + get)
	for _, pieces := range [][]string{strings.Split(post+get, ""), {post[:9], "", post[9:] + get}, {post[:len(post)-1], "", "}", get}} {
		if got := ask(pieces...); len(got) != 2 || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", pieces, got, want)
		}
	}
}

func TestSilentConnectionsTimeOut(t *testing.T) {
	for sent, shorten := range map[string]func(*http.Server) *time.Duration{
		"":    func(s *http.Server) *time.Duration { return &s.ReadHeaderTimeout },
		start: func(s *http.Server) *time.Duration { return &s.ReadHeaderTimeout },
		post:  func(s *http.Server) *time.Duration { return &s.IdleTimeout },
	} {
		server := newServer(&echo{})
		*shorten(server) = 10 * time.Millisecond
		conn := send(t, serve(t, server, true), sent)
		_ = conn.SetDeadline(time.Now().Add(30 * time.Second))
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("after %q the connection stayed open", sent)
		}
	}
}

func TestCloseEndsIdleConnectionsAndFinishesRequests(t *testing.T) {
	h := &echo{}
	entered, proceed := make(chan struct{}), make(chan struct{})
	h.during = func(r *http.Request) {
		if r.Method == http.MethodPost {
			close(entered)
			<-proceed
		}
	}
	ln := serve(t, newServer(h), true).(*Listener)
	idle := send(t, ln, get)
	_, _ = idle.Read(make([]byte, 1))
	busy := send(t, ln, post+post)
	<-entered
	_ = ln.Close()
	_, _ = io.ReadAll(idle)
	close(proceed)
	if err := ln.Drain(t.Context()); err != nil {
		t.Error(err)
	}
	if got := transcript(busy); len(got) != 1 || !strings.Contains(got[0], "true true POST") {
		t.Errorf("got %q, want one reply that closes the connection", got)
	}
}

func TestDrainCutsOffWhatTakesTooLong(t *testing.T) {
	grace, end := context.WithCancel(t.Context())
	cancelled := make(chan struct{})
	ln := serve(t, newServer(&echo{during: func(r *http.Request) {
		end()
		<-r.Context().Done()
		close(cancelled)
	}}), true).(*Listener)
	send(t, ln, post)
	<-grace.Done()
	_ = ln.Close()
	if err := ln.Drain(grace); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	<-cancelled
}

func TestPanicEndsOnlyItsConnection(t *testing.T) {
	ln := serve(t, newServer(&echo{during: func(r *http.Request) {
		if r.Method == http.MethodPost {
			panic("fault")
		}
	}}), true)
	for range 2 {
		if got := transcript(send(t, ln, get+post+get)); len(got) != 1 {
			t.Errorf("got %q", got)
		}
	}
}

// FuzzParse checks that net/http reads a plain request in the same way, and that it ends at the same byte.
func FuzzParse(f *testing.F) {
	for stream := range streams {
		f.Add([]byte(stream[:min(len(stream), 400)]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got := request{Request: http.Request{Header: http.Header{}}}
		if got.parse(data, func(string) bool { return true }) != plain {
			return
		}
		in := bufio.NewReader(bytes.NewReader(data))
		want, err := http.ReadRequest(in)
		if err != nil {
			t.Fatal(err)
		}
		describe := func(r *http.Request) []any {
			body, err := io.ReadAll(r.Body)
			return []any{r.Method, *r.URL, r.RequestURI, r.Proto, r.Host, r.Header, r.ContentLength, r.Close, body, err}
		}
		if g, w := describe(&got.Request), describe(want); !reflect.DeepEqual(g, w) {
			t.Errorf("got %q, want %q", g, w)
		}
		if rest, _ := io.ReadAll(in); !bytes.Equal(rest, data[got.size:]) {
			t.Errorf("it ends at byte %d, and for net/http at %d", got.size, len(data)-len(rest))
		}
	})
}
