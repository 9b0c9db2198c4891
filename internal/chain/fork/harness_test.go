package fork_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/server/topiapi"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

var name = antelope.MustName

// An upstream is a chain behind a server that notes what it is asked, and can be made to answer otherwise.
type upstream struct {
	*testchain.Chain
	t   testing.TB
	url string

	mu      sync.Mutex
	asked   []string // each an endpoint and its request
	instead map[string]http.HandlerFunc
	before  func() // runs ahead of each answer
	server  http.Handler
}

func serve(t testing.TB, o store.Options, g ledger.Genesis) *upstream {
	u := &upstream{Chain: testkit.Must(testchain.Open(t, o, ledger.Config{Genesis: g})), t: t, instead: map[string]http.HandlerFunc{}}
	own := server.New(u.Ledger, server.Options{})
	own.Mount("topi", topiapi.Serves, topiapi.Handler(own.Source, nil))
	u.server = own
	web := httptest.NewServer(u)
	t.Cleanup(func() {
		web.Close()
		u.Check(u.Close())
	})
	u.url = web.URL
	return u
}

// funded serves a chain on which alice has 100.0000 EOS and bob has none.
func funded(t testing.TB) *upstream {
	u := serve(t, store.Options{}, ledger.Genesis{})
	u.Must(act.DevAccount(antelope.EOSIO, "alice"), act.DevAccount(antelope.EOSIO, "bob"))
	u.Must(act.Mint("alice", "100.0000 EOS")...)
	return u
}

func (u *upstream) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	endpoint := path.Base(r.URL.Path)
	u.mu.Lock()
	u.asked = append(u.asked, endpoint+" "+string(body))
	handler, before := u.instead[endpoint], u.before
	u.mu.Unlock()
	if before != nil {
		before()
	}
	if handler == nil {
		handler = u.server.ServeHTTP
	}
	handler(w, r)
}

// answer replaces an endpoint, or restores it if handler is nil.
func (u *upstream) answer(endpoint string, handler http.HandlerFunc) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.instead[endpoint] = handler
}

// edit changes an endpoint's good replies.
func (u *upstream) edit(endpoint string, change func(reply map[string]any)) {
	u.answer(endpoint, func(w http.ResponseWriter, r *http.Request) {
		own := httptest.NewRecorder()
		u.server.ServeHTTP(own, r)
		var reply map[string]any
		_ = json.Unmarshal(own.Body.Bytes(), &reply)
		if own.Code == http.StatusOK {
			change(reply)
		}
		w.WriteHeader(own.Code)
		_ = json.NewEncoder(w).Encode(reply)
	})
}

// asNodeos hides that the server is a topi.
func (u *upstream) asNodeos(version string, also func(info map[string]any)) {
	u.answer("chain", http.NotFound)
	u.edit("get_info", func(info map[string]any) {
		info["server_version_string"], info["server_full_version_string"] = version, version
		if also != nil {
			also(info)
		}
	})
}

// requests lists, in order of their text, those so far that start with prefix.
func (u *upstream) requests(prefix string) []string {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(slices.Values(u.asked)), func(r string) bool { return !strings.HasPrefix(r, prefix) })
}

func (u *upstream) source() *source.Source {
	return testkit.Must(source.Open(u.t.Context(), source.Options{Node: testkit.Must(client.New(u.url))}))
}

func (u *upstream) copy() *source.Copy { return copyOf(u.t, u.source()) }

func copyOf(t testing.TB, s *source.Source) *source.Copy {
	t.Helper()
	c, err := s.Copy()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// fork serves a fork of u.
func (u *upstream) fork() *upstream {
	u.t.Helper()
	f, err := u.source().Fork()
	u.Check(err)
	return serve(u.t, store.Options{Base: f}, ledger.Genesis{})
}

func run(c *source.Copy, actions ...antelope.Action) error {
	_, err := c.Run(&antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: actions}})
	return err
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}
