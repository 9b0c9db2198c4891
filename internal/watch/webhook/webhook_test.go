package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/watch"
)

var alert = watch.Alert{ID: "ONE", Kind: watch.Proposal, Summary: "It touches alice.", Detail: "memo: ```<!channel> @everyone\x1b", Rehearsal: json.RawMessage(`{}`)}

// post returns the pauses that it took, and its error as text.
func post(t *testing.T, serve http.HandlerFunc) string {
	server := httptest.NewServer(serve)
	defer server.Close()
	if serve == nil {
		server.Close()
	}
	host := strings.TrimPrefix(server.URL, "http://")
	hook := testkit.Must(New("http://user:SECRET@" + host + "/SECRET?key=SECRET"))
	var pauses []time.Duration
	hook.Pause = func(_ context.Context, d time.Duration) { pauses = append(pauses, d) }
	err := hook.Post(t.Context(), alert)
	return strings.Replace(fmt.Sprint(pauses, err), host, "HOST", 1)
}

type body struct {
	watch.Alert
	Text string
}

func read(r *http.Request) (b body) {
	_ = json.NewDecoder(r.Body).Decode(&b)
	return b
}

func TestItTriesAgainWithTheSameKey(t *testing.T) {
	var posts atomic.Int32
	got := post(t, func(w http.ResponseWriter, r *http.Request) {
		const text = "```\nIt touches alice.\nmemo: '''‹!channel> @ everyone\\x1b\n```"
		if b := read(r); b.Text != text || b.Detail != alert.Detail || b.ID != "ONE" || r.Header.Get("Idempotency-Key") != "ONE" {
			t.Errorf("got %+v with %v", b, r.Header)
		}
		switch posts.Add(1) {
		case 1:
			w.Header().Set("Retry-After", "7")
			w.WriteHeader(http.StatusTooManyRequests)
		case 2, 3:
			w.WriteHeader(http.StatusInternalServerError)
		default:
			w.WriteHeader(http.StatusNoContent)
		}
	})
	if got != "[7s 2s 4s] <nil>" {
		t.Errorf("got %s", got)
	}
}

func TestAnAlertThatIsRefusedIsShortened(t *testing.T) {
	got := post(t, func(w http.ResponseWriter, r *http.Request) {
		if b := read(r); b.Rehearsal != nil || strings.Contains(b.Text, "memo") || b.Summary != alert.Summary {
			w.WriteHeader(http.StatusRequestEntityTooLarge)
		}
	})
	if got != "[1s 2s] <nil>" {
		t.Errorf("got %s", got)
	}
}

func TestFailuresKeepTheSecret(t *testing.T) {
	redirect := func(to string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/SECRET" {
				t.Error("a redirect was followed")
			}
			w.Header().Set("Location", to)
			http.Error(w, r.URL.String(), http.StatusTemporaryRedirect)
		}
	}
	for want, serve := range map[string]http.HandlerFunc{
		"answered HTTP 307":     redirect("/elsewhere"),
		"gave no proper answer": redirect(":SECRET"),
		"could not be reached":  nil,
	} {
		if got := post(t, serve); !strings.HasPrefix(got, "[1s 2s 4s] the webhook at HOST "+want) || strings.Contains(got, "SECRET") {
			t.Errorf("got %s; want %s", got, want)
		}
	}
	if _, err := New("hooks.example/SECRET"); err == nil || strings.Contains(err.Error(), "SECRET") {
		t.Errorf("got %v", err)
	}
}

func TestLongTextIsCut(t *testing.T) {
	text := chatText(watch.Alert{Summary: "Long.", Detail: strings.Repeat("é", 2*limits.WebhookText)})
	if len([]rune(text)) > 2000 || !strings.HasSuffix(text, "é…\n```") {
		t.Errorf("got %d bytes", len(text))
	}
}
