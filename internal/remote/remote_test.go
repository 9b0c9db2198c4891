package remote

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
)

// answering is a node without a network.
type answering func() (status int, body string, err error)

func (a answering) RoundTrip(*http.Request) (*http.Response, error) {
	status, body, err := a()
	if err != nil {
		return nil, err
	}
	reply := httptest.NewRecorder()
	reply.WriteHeader(status)
	_, _ = reply.WriteString(body)
	return reply.Result(), nil
}

func (a answering) node(t *testing.T) *Node {
	c, err := client.New("http://127.0.0.1", client.WithHTTPClient(&http.Client{Transport: a}))
	if err != nil {
		t.Fatal(err)
	}
	return New(t.Context(), c, Options{})
}

var rows = Table("a table", "get_table_rows", json.RawMessage(`{}`))

func TestAnOutageEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		status, asked := http.StatusBadGateway, 0
		n := answering(func() (int, string, error) {
			asked++
			return status, `{}`, nil
		}).node(t)
		for range limits.FetchGiveUp + 3 {
			if _, err := rows.Answer(n); err == nil {
				t.Fatal("an answer from a node that is down")
			}
		}
		if want := limits.FetchGiveUp * limits.FetchAttempts; asked != want {
			t.Errorf("%d requests, want %d", asked, want)
		}
		status = http.StatusOK
		time.Sleep(limits.FetchRest)
		if _, err := rows.Answer(n); err != nil {
			t.Errorf("after the outage: %v", err)
		}
	})
}

func TestADroppedConnectionIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		failures := []error{io.EOF, io.ErrUnexpectedEOF, nil}
		n := answering(func() (_ int, _ string, err error) {
			err, failures = failures[0], failures[1:]
			return http.StatusOK, `{}`, err
		}).node(t)
		if _, err := rows.Answer(n); err != nil {
			t.Error(err)
		}
	})
}

func TestARefusalOfATableIsAnAnswer(t *testing.T) {
	asked := 0
	n := answering(func() (int, string, error) {
		asked++
		return http.StatusInternalServerError, `{"error":{"code":3060003,"name":"contract_table_query_exception"}}`, nil
	}).node(t)
	for range 2 {
		if reply, err := rows.Answer(n); err != nil || reply.Refusal == nil || asked != 1 {
			t.Errorf("after %d requests: %+v, %v", asked, reply, err)
		}
	}
}

func TestOnlyTablesCanBeAskedForByEndpoint(t *testing.T) {
	n := answering(func() (int, string, error) {
		t.Error("a request was made")
		return http.StatusOK, `{}`, nil
	}).node(t)
	for _, endpoint := range []string{"send_transaction", "push_transaction", "compute_transaction", "get_table_rows/../push_transaction", ""} {
		if _, err := Table("", endpoint, json.RawMessage(`{}`)).Answer(n); err == nil {
			t.Errorf("%q is allowed", endpoint)
		}
	}
}

func TestFeaturesAreReadToTheEnd(t *testing.T) {
	page := func(name, more string) string {
		return `{"activated_protocol_features":[{"specification":[{"value":"` + name + `"}]}]` + more + `}`
	}
	pages := []string{page("A", `,"more":1`), page("B", "")}
	all, err := Features().Answer(answering(func() (_ int, text string, _ error) {
		text, pages = pages[0], pages[1:]
		return http.StatusOK, text, nil
	}).node(t))
	if err != nil || len(all) != 2 || all[1].Name != "B" {
		t.Errorf("got %v, %v", all, err)
	}
	endless := answering(func() (int, string, error) { return http.StatusOK, page("A", `,"more":1`), nil })
	if _, err := Features().Answer(endless.node(t)); err == nil || !strings.Contains(err.Error(), "to the end") {
		t.Errorf("from a node that never ends: %v", err)
	}
}

func TestAReadingThatIsGivenUpPassesToWhoeverWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var memo Memo[int, string]
		var group sync.WaitGroup
		brief, cancel := context.WithCancel(t.Context())
		group.Go(func() {
			_, err := memo.Get(brief, 1, func() (string, error) {
				<-brief.Done()
				return "", brief.Err()
			})
			if !errors.Is(err, context.Canceled) {
				t.Errorf("the first got %v", err)
			}
		})
		synctest.Wait()
		reads := 0
		for range 3 {
			group.Go(func() {
				value, err := memo.Get(t.Context(), 1, func() (string, error) {
					reads++
					return "value", nil
				})
				if value != "value" || err != nil {
					t.Errorf("another got %q, %v", value, err)
				}
			})
		}
		synctest.Wait()
		cancel()
		group.Wait()
		if reads != 1 {
			t.Errorf("%d reads", reads)
		}
	})
}

// Whatever a node sends, an answer that is taken is the same when it is sent again.
func FuzzAnswers(f *testing.F) {
	f.Add(`{"account_name":"alice","permissions":[{"perm_name":"owner"}],"net_limit":{"used":"5","current_used":1}}`)
	f.Add(`{"active":{"version":1,"producers":[{"producer_name":"a","authority":[0,{"threshold":1,"keys":[]}]}]}}`)
	f.Add(`{"chain_config":{"max_block_net_usage":"5000000000"},"abi":"AA===","active_finalizer_policy":{"finalizers":[{}]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		n := answering(func() (int, string, error) { return http.StatusOK, text, nil }).node(t)
		alice := antelope.MustName("alice")
		for _, q := range []interface{ Changed(*Node) (bool, error) }{
			AccountOf(alice), ContractOf(alice), NamingActor(alice), Info(), Parameters(), Features(), Producers(), Finalizers(), CoreSymbol(antelope.EOSIO), rows,
		} {
			if changed, _ := q.Changed(n); changed {
				t.Errorf("%T has changed", q)
			}
		}
	})
}
