package client_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
)

var alice = antelope.MustName("alice")

func dial(t *testing.T, h http.HandlerFunc, options ...client.Option) *client.Client {
	t.Helper()
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	c, err := client.New(server.URL+"/", options...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// script answers each expected "endpoint body" in turn with the reply after it.
func script(t *testing.T, steps ...string) *client.Client {
	t.Cleanup(func() {
		if len(steps) > 0 {
			t.Errorf("never asked: %s", steps[0])
		}
	})
	return dial(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if got := path.Base(r.URL.Path) + " " + string(body); len(steps) == 0 || got != steps[0] {
			t.Errorf("asked %s, expected %.1q", got, steps)
			return
		}
		_, _ = io.WriteString(w, steps[1])
		steps = steps[2:]
	})
}

func refusal(code int, message string) string {
	return fmt.Sprintf(`{"error":{"code":%d,"name":"exception","what":"w","details":[{"message":%q}]}}`, code, message)
}

func TestOnlyAMissingAccountIsErrNoAccount(t *testing.T) {
	for _, c := range []struct {
		name    string
		status  int
		body    string
		missing bool
	}{
		{"EOSIO 1.0", 500, refusal(0, "unknown key"), true},
		{"Leap 4", 500, refusal(0, "unknown key (boost::tuples::tuple<bool, eosio::chain::name>): (0 alice)"), true},
		{"Leap 5", 400, refusal(3060002, "unable to retrieve account info (unknown key (tuple): (0 alice))"), true},
		{"Leap 5, too slow", 400, refusal(3060002, "unable to retrieve account info (deadline exceeded)"), false},
		{"another C++ error", 500, refusal(0, "std::bad_alloc"), false},
		{"another refusal", 500, refusal(3010002, "unknown key type"), false},
		{"a proxy", 404, "<h1>unknown key</h1>", false},
		{"busy", 429, `{"error":"slow down"}`, false},
		{"a redirect", 301, "", false},
		{"an empty reply", 200, `{}`, false},
		{"null", 200, `null`, false},
		{"another account", 200, strings.Replace(oldAccount, "alice", "bob", 1), false},
	} {
		a, err := dial(t, answer(c.status, c.body)).Account(t.Context(), alice)
		if a != nil || err == nil || errors.Is(err, client.ErrNoAccount) != c.missing || errors.Is(err, client.ErrUnsupported) != (c.status == 404) {
			t.Errorf("%s: got %v, %v", c.name, a, err)
		}
	}
}

const oldAccount = `{"account_name":"alice","created":"2018-06-10T13:04:15","ram_quota":"5000000000","permissions":[
	{"perm_name":"owner","parent":"","required_auth":{"threshold":1}},
	{"perm_name":"active","parent":"owner","required_auth":{"threshold":1}}]}`

func TestLinks(t *testing.T) {
	a, err := dial(t, answer(200, oldAccount)).Account(t.Context(), alice)
	if err != nil || a.HasLinks() || a.RAMQuota != 5e9 || a.Authz().Permissions[0].Name != antelope.Active {
		t.Fatalf("got %+v, %v", a, err)
	}
	linked := strings.Replace(oldAccount, `"parent":"owner"`, `"parent":"owner","linked_actions":[{"account":"game"}]`, 1)
	linked = strings.Replace(linked, `{`, `{"sysio_any_linked_actions":[{"account":"game","action":"play"}],`, 1)
	game := antelope.MustName("game")
	want := []authz.Link{{Contract: game, Permission: antelope.Active}, {Contract: game, Action: antelope.MustName("play"), Permission: antelope.Wire.Any()}}
	if a, err = dial(t, answer(200, linked)).Account(t.Context(), alice); err != nil || !a.HasLinks() || !reflect.DeepEqual(a.Authz().Links, want) {
		t.Fatalf("got %+v, %v", a, err)
	}
}

func TestAnyKeyPrefix(t *testing.T) {
	key := antelope.DevelopmentKey().Public()
	body := strings.TrimPrefix(antelope.EOSIO.FormatKey(key), "EOS")
	read := func(text string) (p client.Permission, err error) {
		err = json.Unmarshal([]byte(`{"required_auth":{"threshold":1,"keys":[{"key":"`+text+`","weight":1}]}}`), &p)
		return p, err
	}
	if p, err := read("Fork2" + body); err != nil || p.Authority.Keys[0].Key != key {
		t.Errorf("got %v, %v", p, err)
	}
	if _, err := read("Fork2" + body[:49] + "x"); err == nil {
		t.Error("a wrong checksum was taken")
	}
}

func TestRetryAfter(t *testing.T) {
	_, err := dial(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(http.StatusTooManyRequests)
	}).Info(t.Context())
	if e, ok := errors.AsType[*client.Error](err); !ok || e.RetryAfter != 7*time.Second {
		t.Errorf("got %#v", err)
	}
}

func TestSlowAndEndlessReplies(t *testing.T) {
	stall := func(w http.ResponseWriter, r *http.Request) {
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	}
	if _, err := dial(t, stall, client.WithTimeout(20*time.Millisecond)).Info(t.Context()); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	flood := func(w http.ResponseWriter, _ *http.Request) {
		for chunk := make([]byte, 1<<20); ; {
			if _, err := w.Write(chunk); err != nil {
				return
			}
		}
	}
	if _, err := dial(t, flood, client.WithTimeout(0)).Info(t.Context()); err == nil || !strings.Contains(err.Error(), "larger than 64 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestSecretsInTheURLStayOutOfErrors(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "secret" || r.URL.RawQuery != "key=secret" || r.Header.Get("X-Key") != "k" {
			t.Errorf("got %v %v", r.URL, r.Header)
		}
		panic(http.ErrAbortHandler)
	}))
	defer server.Close()
	c, _ := client.New(strings.Replace(server.URL, "//", "//me:secret@", 1)+"?key=secret", client.WithHeader("X-Key", "k"))
	if _, err := c.Info(t.Context()); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
	if _, err := client.New("localhost:8888"); err == nil {
		t.Error("a URL with no scheme was taken")
	}
}

func TestFailureTraceIsAnError(t *testing.T) {
	body := `{"processed":{"id":"` + strings.Repeat("01", 32) + `","receipt":null,"except":{"code":3050003,"name":"n","message":"m",
		"stack":[{"format":"failure: ${s} ${n} ${gone} ${","data":{"s":"overdrawn ${n}","n":5}}]}}}`
	trace, err := dial(t, answer(202, body)).SendTransaction2(t.Context(), &antelope.PackedTransaction{}, client.SendOptions{FailureTrace: true})
	e, ok := errors.AsType[*client.Error](err)
	if !ok || e.Code != 3050003 || e.Details[0] != "failure: overdrawn ${n} 5 ${gone} ${" || trace.ID[0] != 1 || string(trace.Reply) != body {
		t.Errorf("got %+v, %v", trace, err)
	}
	if _, err := dial(t, answer(202, `{}`)).SendTransaction(t.Context(), &antelope.PackedTransaction{}); err == nil {
		t.Error("a reply with no trace counted as success")
	}
}

func collect[T any](seq func(func(T, error) bool), show func(T) string) (all string) {
	for v, err := range seq {
		if err != nil {
			return all + "error: " + err.Error()
		}
		all += show(v) + " "
	}
	return all
}

func TestPaging(t *testing.T) {
	const ask = `get_table_rows {"code":"alice","scope":"s","table":"alice",%s"index_position":"2","key_type":"i64","reverse":true,"limit":2,"json":true,"show_payer":true,%s"index_name":"2"}`
	c := script(t,
		fmt.Sprintf(ask, `"upper_bound":"3458764513820540928",`, `"find":"3458764513820540928",`), `{"rows":[{"data":1},{"data":2}],"more":true,"next_key":"7"}`,
		fmt.Sprintf(ask, `"upper_bound":"7",`, ""), `{"rows":[{"data":2},{"data":3}],"more":true,"next_key":"7"}`,
		`get_table_by_scope {"code":"alice","limit":100}`, `{"rows":[{"scope":"a","table":"x"}],"more":"a"}`,
		`get_table_by_scope {"code":"alice","lower_bound":"3458764513820540928","limit":100}`, `{"rows":[{"scope":"a","table":"x"},{"scope":"a","table":"y"}],"more":""}`,
	)
	rows := c.TableRows(t.Context(), client.TableQuery{Contract: alice, Scope: "s", Table: alice, Upper: "a", Index: "2", KeyType: "name", Reverse: true, PageSize: 2})
	if got := collect(rows, func(r client.Row) string { return string(r.Data) }); !strings.HasPrefix(got, `1 2 3 error: the node cannot page past "7"`) {
		t.Errorf("got %s", got)
	}
	if got := collect(c.TableScopes(t.Context(), client.ScopeQuery{Contract: alice}), func(s client.Scope) string { return s.Table.String() }); got != "x y " {
		t.Errorf("got %s", got)
	}
}

func TestBase64WithAnyPadding(t *testing.T) {
	for _, text := range []string{"YWI", "YWI=", "YWI=="} {
		if got, err := dial(t, answer(200, `{"abi":"`+text+`"}`)).RawABI(t.Context(), alice); err != nil || string(got) != "ab" {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
}

func FuzzReplies(f *testing.F) {
	f.Add([]byte(oldAccount))
	f.Add([]byte(`{"transactions":[{"trx":"00"},{"trx":{"packed_trx":""}}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		var a client.Account
		if json.Unmarshal(text, &a) == nil && !a.HasLinks() && len(a.Authz().Links) > 0 {
			t.Fatal("links came from a reply that has none")
		}
		_ = json.Unmarshal(text, new(client.Block))
	})
}

func TestAnEndpointIsDroppedFromANodesURL(t *testing.T) {
	var asked string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked = r.RequestURI
		_, _ = io.WriteString(w, "{}")
	}))
	defer server.Close()
	const info = "/v1/chain/get_info"
	for typed, want := range map[string]string{
		"/v1/chain": info, "/v1/chain/": info, "/v1/chain/get_table_rows": info, "/v1/history/get_actions": info, "/v1/topi/check": info,
		"/v2/health": info, "/v2/state/get_account?account=a": info + "?account=a", "/a%2Fb/v1/chain/get_info/": "/a%2Fb" + info,

		"/v1": "/v1" + info, "/v1/secret_key": "/v1/secret_key" + info, "/v1/chain/eos": "/v1/chain/eos" + info, "/v1/chains": "/v1/chains" + info,
	} {
		c, err := client.New(server.URL + typed)
		if err == nil {
			err = c.Call(t.Context(), info, nil, new(json.RawMessage))
		}
		if err != nil || asked != want {
			t.Errorf("%s: asked for %s, %v; want %s", typed, asked, err, want)
		}
	}
}
