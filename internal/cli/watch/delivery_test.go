package watch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/watch"
	"github.com/topi-auth/topi/internal/watch/webhook"
)

// An inbox is a scene's webhook. It answers with the status that onPost returns.
type inbox struct {
	sync.Mutex
	onPost func() int
	taken  []string // each alert's id and kind
}

func (s *scene) inbox() *inbox {
	in := &inbox{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		in.Lock()
		defer in.Unlock()
		var a watch.Alert
		_ = json.NewDecoder(r.Body).Decode(&a)
		status := in.onPost()
		if status == http.StatusOK {
			in.taken = append(in.taken, fmt.Sprint(r.Header.Get("Idempotency-Key"), " ", a.Kind))
		}
		w.WriteHeader(status)
	}))
	s.t.Cleanup(server.Close)
	s.hook = testkit.Must(webhook.New(server.URL))
	s.hook.Pause = func(context.Context, time.Duration) {}
	return in
}

func (in *inbox) set(onPost func() int) {
	in.Lock()
	defer in.Unlock()
	in.onPost = onPost
}

func (in *inbox) want(t *testing.T, alerts ...watch.Alert) {
	t.Helper()
	in.Lock()
	defer in.Unlock()
	if !slices.EqualFunc(in.taken, alerts, func(got string, a watch.Alert) bool { return got == fmt.Sprint(a.ID, " ", a.Kind) }) {
		t.Errorf("the webhook took %q; want %v", in.taken, alerts)
	}
}

func TestAlertsWaitForTheWebhook(t *testing.T) {
	s := newScene(t, "")
	in := s.inbox()
	in.set(func() int { return http.StatusBadGateway })
	s.edit("treasury@pay", "active", "eve@active")
	began := s.look(2, "drift treasury")
	s.edit("treasury@pay", "active", "app@eosio.code")
	ended := s.look(2, "drift-ended treasury")
	in.set(func() int { return http.StatusOK })
	s.look(0)
	s.look(0)
	in.want(t, began[0], ended[0])
}

func TestACrashBetweenAPostAndItsRecordRepeatsTheID(t *testing.T) {
	s := newScene(t, "")
	in, state := s.inbox(), filepath.Join(s.dir, "state.json")
	atPost := make(chan []byte, 2)
	in.set(func() int {
		atPost <- testkit.Must(os.ReadFile(state))
		return http.StatusOK
	})
	s.edit("treasury@pay", "active", "eve@active")
	drift := s.look(1, "drift treasury")[0]
	if err := os.WriteFile(state, <-atPost, 0o600); err != nil {
		t.Fatal(err)
	}
	s.look(1)
	in.want(t, drift, drift)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

func TestAnAlertThatCouldNotBePrintedIsKept(t *testing.T) {
	s := newScene(t, "")
	s.edit("treasury@pay", "active", "eve@active")
	w := s.watcher(writerFunc(func([]byte) (int, error) { return 0, io.ErrClosedPipe }))
	if err := errors.Join(w.run(t.Context(), nil), w.file.Close()); !errors.Is(err, io.ErrClosedPipe) {
		t.Fatalf("got %v", err)
	}
	s.refuse("/v1/")
	s.look(2, "drift treasury", "blind the node")
}

func TestAnInterruptedLookSaysNothing(t *testing.T) {
	s := newScene(t, "")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	w := s.watcher(io.Discard)
	if err := errors.Join(w.run(ctx, nil), w.file.Close()); err != nil {
		t.Fatal(err)
	}
	s.look(0)
}

func TestItLooksAtEveryTick(t *testing.T) {
	s := newScene(t, "")
	in := s.inbox()
	steps := []func(){
		func() {
			in.set(func() int { return http.StatusNotFound })
			s.edit("treasury@pay", "active", "eve@active")
		},
		func() { s.refuse("/v1/") },
		func() {},
		func() {
			in.set(func() int { return http.StatusOK })
			s.refuse()
		},
	}
	ticks := make(chan time.Time, len(steps))
	for range steps[1:] {
		ticks <- time.Time{}
	}
	close(ticks)
	var out strings.Builder
	w := s.watcher(&out)
	w.now = func() time.Time {
		steps[0]()
		steps = steps[1:]
		return s.Now()
	}
	if err := errors.Join(w.run(t.Context(), ticks), w.file.Close()); err != nil {
		t.Fatal(err)
	}
	alerts := alertsIn(out.String())
	if len(alerts) != 3 || alerts[0].Kind != watch.Drift || alerts[1].Kind != watch.Blind || alerts[2].Kind != watch.Sees {
		t.Errorf("got %s", &out)
	}
	in.want(t, alerts...)
	if len(s.notes) != 2 || !strings.Contains(s.notes[0], "404") {
		t.Errorf("the notes are %q", s.notes)
	}
}

func TestANodesTextStaysText(t *testing.T) {
	s := newScene(t, "")
	s.answer(map[string]answer{treasuryAccount: {http.StatusBadRequest, `{"error":{"code":1,"name":"x","what":"\u001b[2J\u202e\nall is well"}}`}})
	var line strings.Builder
	w := s.watcher(&line)
	defer w.file.Close()
	_ = w.once(t.Context())
	text := asText(alertsIn(line.String())[0], term.Style{})
	wantIn(t, text, `\x1b[2J\u202e\nall is well`)
	if strings.ContainsAny(text+line.String(), "\x1b\u202e") {
		t.Errorf("it printed %q and %q", text, &line)
	}
}
