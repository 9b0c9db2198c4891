package server

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"testing"

	"github.com/topi-auth/topi/internal/testkit/testchain"
)

func listen(t *testing.T) net.Listener {
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = ln.Close() })
	return ln
}

func dial(t *testing.T, ln net.Listener) net.Conn {
	c, err := net.Dial("tcp", ln.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func TestNewcomerEvictsTheLongestStill(t *testing.T) {
	l := &connections{Listener: listen(t), max: 3, open: map[*connection]struct{}{}}
	connect := func() (client, accepted net.Conn) {
		client = dial(t, l)
		accepted, err := l.Accept()
		if err != nil {
			t.Fatal(err)
		}
		return client, accepted
	}
	_, working := connect()
	idle, _ := connect()
	stalled, midRequest := connect()
	l.track(midRequest, http.StateActive)
	l.track(working, http.StateIdle)
	for _, evicted := range []net.Conn{idle, stalled} {
		connect()
		if _, err := evicted.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
			t.Errorf("the connection reads %v", err)
		}
	}
	if len(l.open) != 3 {
		t.Errorf("%d are open", len(l.open))
	}
}

func TestShutdownFinishesRequests(t *testing.T) {
	ln := listen(t)
	ctx, stop := context.WithCancel(t.Context())
	silent := dial(t, ln)
	handler := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		stop()
		_, _ = silent.Read(make([]byte, 1)) // until the shutdown closes it
		_, _ = io.WriteString(w, "finished")
	})
	done := make(chan error)
	go func() { done <- Serve(ctx, ln, handler, nil, slog.New(slog.DiscardHandler)) }()
	n := testchain.Node{T: t, URL: "http://" + ln.Addr().String(), HTTP: &http.Client{}}
	n.Post("/", "").Want(t, 200, "", "finished")
	if err := <-done; err != nil {
		t.Error(err)
	}
}
