package source

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
)

func init() { firstBackoff = time.Millisecond }

// A fakeNode answers get_account as nodeos does, after failing as it is told to.
type fakeNode struct {
	replies  map[string]string // by account, or by path
	failures map[string][]int  // statuses to answer first

	mu         sync.Mutex
	asked      map[string]int
	open, most int
}

func (f *fakeNode) start(t *testing.T) string {
	f.asked = map[string]int{}
	server := httptest.NewServer(f)
	t.Cleanup(server.Close)
	return server.URL
}

func (f *fakeNode) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request := struct {
		Name string `json:"account_name"`
	}{r.URL.Path}
	_ = json.NewDecoder(r.Body).Decode(&request)
	f.mu.Lock()
	attempt := f.asked[request.Name]
	f.asked[request.Name]++
	f.open++
	f.most = max(f.most, f.open)
	f.mu.Unlock()
	time.Sleep(time.Millisecond)
	f.mu.Lock()
	f.open--
	f.mu.Unlock()

	switch text, found := f.replies[request.Name]; {
	case attempt < len(f.failures[request.Name]):
		w.WriteHeader(f.failures[request.Name][attempt])
	case found:
		fmt.Fprint(w, text)
	case request.Name == r.URL.Path:
		http.NotFound(w, r)
	default:
		w.WriteHeader(http.StatusInternalServerError)
		fmt.Fprint(w, `{"code":500,"error":{"code":0,"name":"exception","details":[{"message":"unknown key (eosio::chain::name): x"}]}}`)
	}
}

func TestNodeIsAskedOnceAndGently(t *testing.T) {
	f := &fakeNode{replies: map[string]string{}}
	var members []string
	for _, c := range "abcdefghijklmnopqrst" {
		member := "member" + string(c)
		members = append(members, member)
		f.replies[member] = reply(member, k2.String(), "", "board")
	}
	f.replies["board"] = reply("board", k1.String(), "", members...)
	s, _ := mustOpen(t, f.start(t))
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() { s.Prefetch(name("board")) })
	}
	group.Wait()
	for account := range f.replies {
		if f.asked[account] != 1 {
			t.Errorf("%s was fetched %d times", account, f.asked[account])
		}
	}
	if f.most > limits.FetchParallel {
		t.Errorf("%d requests were open at once", f.most)
	}
}

func TestNodeFailures(t *testing.T) {
	f := &fakeNode{
		replies:  map[string]string{"busy": reply("busy", k1.String(), ""), "wrong": reply("other", k1.String(), "")},
		failures: map[string][]int{"busy": {429, 503, 500}, "broken": {502, 502, 502, 502, 502, 502}, "denied": {403}},
	}
	s, _ := mustOpen(t, f.start(t))
	if activeKey(t, s, "busy") != k1 {
		t.Error("wrong account after backing off")
	}
	if a, err := s.Account(name("nobody")); a != nil || err != nil {
		t.Errorf("a missing account: %v, %v", a, err)
	}
	for _, account := range []string{"broken", "denied", "wrong", "broken"} {
		if _, err := s.Account(name(account)); !errors.As(err, new(*authz.UnknownError)) {
			t.Errorf("%s is not unknown: %v", account, err)
		}
		level := antelope.Level{Actor: name(account), Permission: antelope.Active}
		if err := s.World().CheckLevel(level, authz.Evidence{}); strings.Count(err.Error(), "could not be read") != 1 {
			t.Errorf("a check says: %v", err)
		}
	}
	for account, want := range map[string]int{"busy": 4, "nobody": 1, "broken": limits.FetchAttempts, "denied": 1} {
		if f.asked[account] != want {
			t.Errorf("%s was asked for %d times, want %d", account, f.asked[account], want)
		}
	}
	if _, err := s.Names(0, math.MaxInt); !errors.Is(err, analysis.ErrCannotList) {
		t.Errorf("Names: %v", err)
	}
	if _, err := s.ByKey(k1); !errors.Is(err, analysis.ErrCannotList) {
		t.Errorf("ByKey: %v", err)
	}
}

func TestNodeThatIsDownIsGivenUp(t *testing.T) {
	f := &fakeNode{failures: map[string][]int{}}
	for _, c := range "abcdefghijklmnopqrst" {
		f.failures[string(c)] = []int{503, 503, 503, 503, 503}
	}
	s, _ := mustOpen(t, f.start(t))
	asked := 0
	for account := range f.failures {
		if _, err := s.Account(name(account)); err == nil {
			t.Fatalf("%s is not unknown", account)
		}
		asked += f.asked[account]
	}
	if want := limits.FetchGiveUp * limits.FetchAttempts; asked != want {
		t.Errorf("%d requests, want %d", asked, want)
	}
}

func TestChainOptionsComeFromTheNode(t *testing.T) {
	id := strings.Repeat("ab", 32)
	info := func(id, version string) string {
		return fmt.Sprintf(`{"chain_id":%q,"head_block_num":9,"server_version_string":%q}`, id, version)
	}
	for want, replies := range map[string]map[string]string{
		"wire true false":   {ChainRoute: `{"chain_id":"` + id + `","dialect":"wire","parents_satisfy":true}`},
		"proton false true": {"/v1/chain/get_info": info("384da888112027f0321850a169f737c33e53b388aad48b5adace4bab97f437e0", "v5.0.3")},
		"wire true true": {"/v1/chain/get_info": fmt.Sprintf(`{"chain_id":%q,"head_block_num":9,"server_version_string":"topi-v1","server_full_version_string":%q}`,
			id, ReplyFor(antelope.Checksum256{}, authz.Rules{Dialect: antelope.Wire, ParentsSatisfy: true, NoDelays: true}).FullVersion("topi-v1"))},
		"wire false false":  {"/v1/chain/get_info": info(id, "v3.1.0"), "sysio": reply("sysio", k1.String(), "")},
		"eosio false false": {"/v1/chain/get_info": info(id, "v4.0.6"), "eosio": reply("eosio", k1.String(), ""), "sysio": reply("sysio", k1.String(), "")},
	} {
		s, _ := mustOpen(t, (&fakeNode{replies: replies}).start(t))
		c := ReplyFor(s.ID(), s.Rules())
		if got := fmt.Sprint(c.Dialect, c.ParentsSatisfy, *c.NoDelays); got != want || c.ID == (antelope.Checksum256{}) {
			t.Errorf("chain = %s with id %s, want %s", got, c.ID, want)
		}
	}
}

func TestTopiWhoseOptionsCannotBeReadGivesNoAnswer(t *testing.T) {
	f := &fakeNode{failures: map[string][]int{ChainRoute: {502}}, replies: map[string]string{
		"/v1/chain/get_info": `{"head_block_num":9,"server_version_string":"topi v1","server_full_version_string":"topi v1 (eosio newer-option)"}`, "alice": reply("alice", k1.String(), ""),
	}}
	s, _ := mustOpen(t, f.start(t))
	if _, err := s.Account(name("alice")); err == nil || !strings.Contains(err.Error(), "options could not be read") {
		t.Errorf("error = %v", err)
	}
}

func TestSavedAccountsReplaceTheNodes(t *testing.T) {
	f := &fakeNode{replies: map[string]string{
		"alice":                                 reply("alice", k1.String(), ""),
		"bob":                                   reply("bob", k1.String(), ""),
		AccountsRoute:                           `{"accounts":["alice","bob"],"more":""}`,
		"/v1/chain/get_accounts_by_authorizers": `{"accounts":[{"account_name":"bob"},{"account_name":"alice"},{"account_name":"bob"}]}`,
	}}
	dir := write(t, map[string]string{"a.json": reply("alice", k2.String(), "") + reply("carol", k1.String(), "")})
	s, _ := mustOpen(t, filepath.Join(dir, "a.json"), f.start(t))
	if activeKey(t, s, "alice") != k2 || activeKey(t, s, "bob") != k1 {
		t.Error("accounts come from the wrong place")
	}
	names, err := s.Names(0, math.MaxInt)
	wantNames(t, "Names", names, err, "alice bob carol")
	names, err = s.ByKey(k1)
	wantNames(t, "ByKey", names, err, "bob carol")
}

func TestSilentNode(t *testing.T) {
	done := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-done }))
	defer server.Close()
	defer close(done)
	c, err := client.New(server.URL, client.WithTimeout(time.Millisecond))
	if err != nil {
		t.Fatal(err)
	}
	s, _ := Open(t.Context(), Options{Node: c})
	if _, err := s.Account(name("alice")); err == nil || !strings.Contains(err.Error(), "did not answer in time") {
		t.Errorf("got %v", err)
	}
}

func TestSearchThatIsNotOfferedOrFails(t *testing.T) {
	for status, offered := range map[int]bool{400: true, 403: true, 404: false, 429: true, 503: true} {
		f := &fakeNode{failures: map[string][]int{"/v1/chain/get_accounts_by_authorizers": slices.Repeat([]int{status}, limits.FetchAttempts)}}
		s, _ := mustOpen(t, f.start(t))
		if _, err := s.ByActor(name("alice")); err == nil || errors.Is(err, analysis.ErrCannotList) == offered {
			t.Errorf("%d: %v", status, err)
		}
	}
}

func FuzzOptionsIn(f *testing.F) {
	f.Add("topi-v1 (wire parents-satisfy no-delays)")
	f.Fuzz(func(t *testing.T, text string) {
		if c, ok := optionsIn(text); ok {
			if again, ok := optionsIn(c.FullVersion("topi")); !ok || !reflect.DeepEqual(again, c) {
				t.Errorf("%+v came back as %+v", c, again)
			}
		}
	})
}

func TestTheDevelopmentKeyStaysOnThisMachine(t *testing.T) {
	for url, want := range map[string]bool{
		"http://127.0.0.1:8888": true, "http://LocalHost": true, "http://[::1]:1": true,
		"https://node.example.com": false, "http://127.0.0.1.example.com": false, "http://192.0.2.1": false, "http://0.0.0.0": false,
	} {
		if IsDevelopment(url, antelope.Checksum256{1}) != want || IsDevelopment(url, publicchain.Known[0].ID) {
			t.Errorf("%s: want %v, and never for a public chain", url, want)
		}
	}
}

func TestOneRequestsTimeoutIsNotAnothers(t *testing.T) {
	f := &fakeNode{replies: map[string]string{"alice": reply("alice", k1.String(), "")}}
	s, _ := mustOpen(t, f.start(t))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for range limits.FetchGiveUp + 1 {
		if _, err := s.For(ctx, analysis.Unlimited).Account(name("alice")); !errors.Is(err, context.Canceled) {
			t.Fatalf("after the request ended: %v", err)
		}
	}
	if activeKey(t, s.For(t.Context(), analysis.Unlimited), "alice") != k1 {
		t.Error("the next request has the wrong account")
	}
}
