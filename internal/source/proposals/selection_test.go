package proposals_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/words"
	"github.com/topi-auth/topi/topitest"
)

// boardroom has a fund whose members are ann and a board, on which bob sits through a desk.
func boardroom(t *testing.T) *topitest.Chain {
	accounts := sketch.Accounts(`fund@active = 2: ann@active board@active
		board@active = 2: desk@active cy@active; desk@active = bob@hot; bob@hot = H; ann; cy; zed`)
	chain := topitest.New(t, topitest.WithAccounts(slices.Collect(maps.Values(accounts))...), topitest.WithImpersonation())
	send := func(level string, build func(proposals.Builder, antelope.Level) antelope.Action) {
		l := testkit.Must(words.ParseLevel(level))
		testkit.Must(chain.Send(chain.Transaction(build(proposals.Builder{Authorization: []antelope.Level{l}}, l))))
	}
	for _, p := range []struct {
		id, asks, approved string
		hours              time.Duration
	}{
		{"ann/late", "ann board", "ann", 9},
		{"ann/soon", "ann desk cy", "", 8},
		{"ann/old", "ann board", "", 1},
		{"cy/done", "ann board", "ann board", 3},
		{"zed/voided", "ann bob@hot cy", "cy", 10},
	} {
		id := testkit.Must(proposals.ParseID(p.id))
		trx := antelope.Transaction{
			Expiration: antelope.NewTimePointSec(chain.Now().Add(p.hours * time.Hour)),
			Actions:    []antelope.Action{{Account: id.Proposer, Authorization: []antelope.Level{antelope.MustLevel("fund@active")}}},
		}
		send(id.Proposer.String(), func(b proposals.Builder, _ antelope.Level) antelope.Action {
			return b.Propose(id, testkit.Must(words.ParseLevels([]string{p.asks})), trx)
		})
		for _, level := range strings.Fields(p.approved) {
			send(level, func(b proposals.Builder, l antelope.Level) antelope.Action {
				return b.Approve(&proposals.Proposal{ID: id, Hash: trx.ID()}, l)
			})
		}
	}
	send("cy", func(b proposals.Builder, l antelope.Level) antelope.Action { return b.Invalidate(l.Actor) })
	chain.Advance(2 * time.Hour)
	return chain
}

// refusing reads a chain through a proxy that refuses each request whose path and body hold all of some words.
func refusing(t *testing.T, chain *topitest.Chain, refusals ...string) *source.Source {
	proxy := testkit.Proxy(chain.URL())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := testkit.Must(io.ReadAll(r.Body))
		lacks := func(word string) bool { return !strings.Contains(r.URL.Path+" "+string(body), word) }
		if slices.ContainsFunc(refusals, func(all string) bool { return !slices.ContainsFunc(strings.Fields(all), lacks) }) {
			http.Error(w, "refused", http.StatusForbidden)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return testkit.Must(source.Open(t.Context(), source.Options{Node: testkit.Must(client.New(server.URL))}))
}

func awaiting(signer string) proposals.Query {
	return proposals.Query{For: testkit.Must(proposals.ParseSigner(signer))}
}

func listed(s *proposals.Selection) string {
	live := words.Each(s.Live, func(p proposals.Selected) string { return fmt.Sprint(p.Path(), p.Awaits) })
	return fmt.Sprint(live, words.Each(s.Expired, proposals.ID.Path))
}

func TestSelect(t *testing.T) {
	chain := boardroom(t)
	byAnn, ofFund := awaiting("bob"), awaiting("fund")
	byAnn.Proposer, ofFund.Concerning = antelope.MustName("ann"), true
	for index, src := range map[string]*source.Source{"with": refusing(t, chain), "without": refusing(t, chain, "get_accounts_by_authorizers")} {
		for _, c := range []struct {
			q    proposals.Query
			want string
		}{
			{proposals.Query{}, "[ann/soon[] ann/late[] zed/voided[] cy/done[]] [ann/old]"},
			{awaiting("ann"), "[ann/soon[ann@active] zed/voided[ann@active]] [ann/old]"},
			{awaiting("bob"), "[ann/soon[desk@active] ann/late[board@active] zed/voided[bob@hot]] []"},
			{awaiting("bob@hot"), "[ann/soon[desk@active] ann/late[board@active] zed/voided[bob@hot]] []"},
			{awaiting("bob@active"), "[] []"},
			{awaiting("cy"), "[ann/soon[cy@active] ann/late[board@active] zed/voided[cy@active]] []"},
			{awaiting("zed"), "[] []"},
			{awaiting("fund"), "[] []"},
			{byAnn, "[ann/soon[desk@active] ann/late[board@active]] []"},
			{ofFund, "[ann/soon[] ann/late[] zed/voided[] cy/done[]] []"},
		} {
			s := testkit.Must(proposals.Select(src.World(), src.Proposals, c.q))
			if got := listed(s); got != c.want || len(s.Gaps) > 0 {
				t.Errorf("for %s, %s an index: got %s %q, want %s", c.q.For, index, got, s.Gaps, c.want)
			}
		}
	}
	src := refusing(t, chain)
	for want, q := range map[string]proposals.Query{
		"there is no account bobb":   awaiting("bobb"),
		"bob has no permission cold": awaiting("bob@cold"),
		"there is no account anne":   {Proposer: antelope.MustName("anne")},
	} {
		if _, err := proposals.Select(src.World(), src.Proposals, q); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestASearchThatFailsSaysSo(t *testing.T) {
	chain, ann := boardroom(t), fmt.Sprint(uint64(antelope.MustName("ann")))
	for _, c := range []struct {
		refusals   []string
		found, gap string
	}{
		{[]string{"get_table_by_scope"}, "[] []", "the proposers could not all be listed"},
		{[]string{"get_table_rows " + ann}, "[zed/voided[bob@hot]] []", "1 of 3 proposers could not be read"},
		{[]string{"get_table_rows invals"}, "[] []", "reading the invalidations"},
		{[]string{`get_account "desk"`}, "[zed/voided[bob@hot]] []", "rests on desk, which could not be read"},
	} {
		src := refusing(t, chain, c.refusals...)
		s := testkit.Must(proposals.Select(src.World(), src.Proposals, awaiting("bob")))
		if got := listed(s); got != c.found || !strings.Contains(strings.Join(s.Gaps, "; "), c.gap) {
			t.Errorf("with %q refused: got %s %q", c.refusals, got, s.Gaps)
		}
	}

	src := refusing(t, chain)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	q := proposals.Query{Progress: func(int64, int64) { cancel() }}
	if s := testkit.Must(proposals.Select(src.World(), src.For(ctx, analysis.Unlimited).Proposals, q)); len(s.Gaps) == 0 && len(s.Live) < 4 {
		t.Errorf("a search that was cut short passes for whole: %s", listed(s))
	}
	if s := testkit.Must(proposals.Select(src.World(), src.For(ctx, analysis.Unlimited).Proposals, q)); len(s.Gaps) == 0 {
		t.Errorf("a search that never started passes for whole: %s", listed(s))
	}
}
