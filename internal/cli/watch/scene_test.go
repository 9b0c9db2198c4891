package watch

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/watch"
	"github.com/topi-auth/topi/internal/watch/statefile"
	"github.com/topi-auth/topi/internal/watch/webhook"
	"github.com/topi-auth/topi/topitest"
)

// A scene has a treasury that ann and bob hold together, and whose pay permission trusts the code of app.
// Only the treasury is in the file. Every look is that of a new process, through a proxy.
type scene struct {
	*topitest.Chain
	t   *testing.T
	dir string
	url string

	options watch.Options
	hook    *webhook.Hook
	late    time.Duration // how far the watcher's clock is ahead of the chain's
	notes   []string

	mu       sync.Mutex
	upstream string
	answers  map[string]answer // by some text of the requests that they are for
	asked    []string
}

type answer struct {
	status int
	body   string
}

func newScene(t *testing.T, invariants string) *scene {
	s := &scene{Chain: topitest.New(t), t: t, dir: t.TempDir()}
	s.CreateAccount("treasury", "ann", "bob", "app", "eve")
	s.edit("treasury@active", "owner", "2: ann@active bob@active")
	s.edit("treasury@pay", "active", "app@eosio.code")
	s.edit("treasury@owner", "", "2: ann@owner bob@owner")
	s.write(`version: 1
accounts:
  treasury:
    owner: {threshold: 2, weights: {ann@owner: 1, bob@owner: 1}}
    active: {threshold: 2, weights: {ann@active: 1, bob@active: 1}}
    pay: app@eosio.code
` + invariants)
	s.upstream = s.URL()
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *scene) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	request := r.URL.Path + " " + string(body)
	s.mu.Lock()
	s.asked = append(s.asked, request)
	upstream, answers := s.upstream, s.answers
	s.mu.Unlock()
	for text, a := range answers {
		if strings.Contains(request, text) {
			http.Error(w, a.body, a.status)
			return
		}
	}
	testkit.Proxy(upstream).ServeHTTP(w, r)
}

func (s *scene) answer(answers map[string]answer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.answers = answers
}

// refuse has the proxy turn away the requests that hold one of the texts, and no others.
func (s *scene) refuse(texts ...string) {
	answers := map[string]answer{}
	for _, text := range texts {
		answers[text] = answer{status: http.StatusForbidden}
	}
	s.answer(answers)
}

func (s *scene) serve(upstream string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.upstream = upstream
}

// requests counts those of the last look that hold a text.
func (s *scene) requests(text string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Count(strings.Join(s.asked, "\n"), text)
}

func (s *scene) write(file string) {
	if err := os.WriteFile(filepath.Join(s.dir, "file.yaml"), []byte(file), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

func (s *scene) push(actions ...antelope.Action) {
	s.t.Helper()
	if _, err := s.Push(actions...); err != nil {
		s.t.Fatal(err)
	}
}

func update(level, parent, authority string) antelope.Action {
	l := antelope.MustLevel(level)
	data := &antelope.UpdateAuth{Account: l.Actor, Permission: l.Permission, Parent: antelope.MustName(parent), Authority: sketch.Authority(authority)}
	return sketch.Native(data, l.Actor.String()+"@owner")
}

func (s *scene) edit(level, parent, authority string) {
	s.t.Helper()
	s.push(update(level, parent, authority))
}

func as(account string) proposals.Builder {
	return proposals.Builder{Authorization: sketch.Levels(account + "@active")}
}

func proposalID(text string) proposals.ID { return testkit.Must(proposals.ParseID(text)) }

// propose asks the levels that the action declares. The proposal lasts an hour.
func (s *scene) propose(name string, action antelope.Action) {
	s.t.Helper()
	id := proposalID(name)
	trx := antelope.Transaction{Expiration: antelope.NewTimePointSec(s.Now().Add(time.Hour)), Actions: []antelope.Action{action}}
	s.push(as(id.Proposer.String()).Propose(id, action.Authorization, trx))
}

func (s *scene) approve(name, level string) {
	s.t.Helper()
	p := testkit.Must(proposals.Reader{Client: s.Client()}.Get(s.t.Context(), proposalID(name)))
	s.push(proposals.Builder{Authorization: sketch.Levels(level)}.Approve(p, antelope.MustLevel(level)))
}

func (s *scene) cancel(name string) {
	s.t.Helper()
	id := proposalID(name)
	s.push(as(id.Proposer.String()).Cancel(id, id.Proposer))
}

// watcher starts one, whose state file the caller must close.
func (s *scene) watcher(out io.Writer) *watcher {
	return &watcher{
		path: filepath.Join(s.dir, "file.yaml"), node: source.Options{Node: testkit.Must(client.New(s.url))}, options: s.options,
		file: testkit.Must(statefile.Open(filepath.Join(s.dir, "state.json"))), now: func() time.Time { return s.Now().Add(s.late) },
		out: out, json: true, hook: s.hook, note: func(note string) { s.notes = append(s.notes, note) },
	}
}

func alertsIn(text string) (alerts []watch.Alert) {
	for line := range strings.Lines(text) {
		var a watch.Alert
		if err := json.Unmarshal([]byte(line), &a); err != nil {
			panic(err)
		}
		alerts = append(alerts, a)
	}
	return alerts
}

// look runs the watch once, a block later. Each alert that is wanted is its kind and some of its summary.
func (s *scene) look(code int, want ...string) []watch.Alert {
	s.t.Helper()
	s.Advance(time.Second)
	s.mu.Lock()
	s.asked = nil
	s.mu.Unlock()
	var out strings.Builder
	w := s.watcher(&out)
	defer w.file.Close()
	got, err := term.Status(w.once(s.t.Context()))
	alerts := alertsIn(out.String())
	right := got == code && len(alerts) == len(want)
	var shown strings.Builder
	for i, a := range alerts {
		fmt.Fprint(&shown, asText(a, term.Style{}))
		if right {
			kind, text, _ := strings.Cut(want[i], " ")
			right = string(a.Kind) == kind && strings.Contains(a.Summary, text)
		}
	}
	if !right {
		s.t.Fatalf("want exit code %d and %q; got %d, %v and:\n%s", code, want, got, err, &shown)
	}
	s.t.Log(&shown)
	return alerts
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("there is no %q in:\n%s", part, text)
		}
	}
}
