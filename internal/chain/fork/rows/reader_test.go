package rows_test

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

var itemRows, byNumber = indexOf(items, tables.Primary), indexOf(items, tables.Index64)

func scrambled(n uint64) uint64 {
	sum := sha256.Sum256(words(n))
	return tables.Place(sum[:]).Primary()
}

// filled has n items. The row of each is its key and a number, from which value makes that of an index.
func filled(t *testing.T, n uint64, key, number func(i uint64) uint64, value func(number uint64) uint64) *upstream {
	u := newUpstream(t)
	u.write(func(b book) {
		for i := range n {
			b.put(itemRows, key(i), words(key(i), number(i)))
			b.put(byNumber, key(i), words(value(number(i))))
		}
	})
	return u
}

func same(n uint64) uint64    { return n }
func negated(n uint64) uint64 { return -n }

func wantUnknown(t *testing.T, err error, words ...string) {
	t.Helper()
	if kind, _ := fault.KindOf(err); !isUnknown(err) || kind != fault.ContractTableQuery {
		t.Fatalf("got %v, want an unknown", err)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q is not in: %v", word, err)
		}
	}
}

// agree fails unless a fork and its node show the same whole index.
func agree(truth, fork store.Reader, ix tables.Index, way store.Direction) error {
	want := testkit.Must(entries(truth, ix, way, math.MaxInt))
	got, err := entries(fork, ix, way, math.MaxInt)
	if err == nil && !slices.EqualFunc(got, want, sameRow) {
		err = fmt.Errorf("kind %d: got %d entries, which are not the %d that there are", ix.Kind, len(got), len(want))
	}
	return err
}

func TestCosts(t *testing.T) {
	dense, sparse := filled(t, 3000, same, scrambled, negated), filled(t, 300, scrambled, scrambled, negated)
	token := newUpstream(t)
	token.Must(act.Mint("alice", "5.0000 SYS")...)
	scanOf := func(u *upstream, ix tables.Index) func(*rows.Reader) error {
		truth := u.state()
		return func(r *rows.Reader) error { return agree(truth, r, ix, store.Ascending) }
	}
	get := func(ix tables.Index, primary uint64) func(*rows.Reader) error {
		return func(r *rows.Reader) error {
			row, ok, err := ix.Get(r, primary)
			if err == nil && (!ok || row.StandIn) {
				err = errors.New("it was not found")
			}
			return err
		}
	}
	for _, test := range []struct {
		name                 string
		node                 rows.Node
		read                 func(*rows.Reader) error
		requests, roundTrips int
	}{
		{"a row", dense, get(itemRows, 7), 1, 1},
		{"three rows and their header, fetched ahead", dense, func(r *rows.Reader) error {
			r.Prefetch(tables.RowID{ID: items, Primary: 1}, tables.RowID{ID: items, Primary: 5}, tables.RowID{ID: items, Primary: 9})
			return errors.Join(get(itemRows, 1)(r), get(itemRows, 5)(r), get(itemRows, 9)(r))
		}, 6, 1},
		{"an account's balances", token, func(r *rows.Reader) error {
			balances, err := contracts.Balances(r, antelope.MustName("eosio.token"), alice)
			if err == nil && fmt.Sprint(balances) != "[5.0000 SYS]" {
				err = fmt.Errorf("got %v", balances)
			}
			return err
		}, 3, 2},
		{"an entry by its primary key", dense, get(byNumber, 1234), 17, 5},
		{"3,000 consecutive keys", dense, scanOf(dense, itemRows), 50, 35},
		{"300 scattered keys", sparse, scanOf(sparse, itemRows), 320, 30},
		{"300 entries in order", sparse, scanOf(sparse, byNumber), 640, 60},
	} {
		requests, roundTrips := cost(t, test.node, test.read)
		t.Logf("%s: %d requests in %d round trips", test.name, requests, roundTrips)
		if requests > test.requests || roundTrips > test.roundTrips {
			t.Errorf("%s: want at most %d requests in %d round trips", test.name, test.requests, test.roundTrips)
		}
	}
}

func TestNothingIsAskedTwiceAndNoAnswerChanges(t *testing.T) {
	u := filled(t, 30, func(i uint64) uint64 { return 2 * i }, func(i uint64) uint64 { return i % 7 }, same)
	before, node := u.state(), &counted{Node: u}
	r := rows.New(node)
	u.Check(errors.Join(agree(before, r, itemRows, store.Ascending), agree(before, r, byNumber, store.Descending)))
	u.write(func(b book) {
		b.put(itemRows, 3, words(3, 3))
		b.put(byNumber, 3, words(3))
	})
	asked := node.requests
	u.Check(errors.Join(agree(before, r, itemRows, store.Descending), agree(before, r, byNumber, store.Ascending)))
	for _, ix := range []tables.Index{itemRows, byNumber} {
		if _, found, err := ix.Get(r, 3); found || err != nil {
			t.Errorf("kind %d: the new key is found: %v, %v", ix.Kind, found, err)
		}
	}
	if node.requests != asked {
		t.Errorf("%d more requests were made", node.requests-asked)
	}
}

func TestAChangeUpstreamThatContradictsIsUnknown(t *testing.T) {
	remove := func(b book, ix tables.Index) { row, _, _ := ix.Get(b, 0); _ = ix.Remove(b, row) }
	row := func(r store.Reader) error { _, _, err := itemRows.Get(r, 0); return err }
	header := func(r store.Reader) error { _, _, err := tables.Describe(r, items); return err }
	all := func(ix tables.Index) func(store.Reader) error {
		return func(r store.Reader) error { _, err := entries(r, ix, store.Ascending, 10); return err }
	}
	for name, test := range map[string]struct {
		first  func(store.Reader) error
		change func(book)
		then   func(store.Reader) error
	}{
		"a row's table goes": {row, func(b book) { remove(b, itemRows); remove(b, byNumber) }, header},
		"rows outgrow the count": {header, func(b book) {
			b.put(itemRows, 1, words(1))
			b.put(itemRows, 2, words(2))
		}, all(itemRows)},
		"an entry moves": {func(r store.Reader) error { _, _, err := byNumber.Get(r, 0); return err }, func(b book) {
			remove(b, byNumber)
			b.put(byNumber, 0, words(9))
		}, all(byNumber)},
	} {
		t.Run(name, func(t *testing.T) {
			u := filled(t, 1, same, same, same)
			r := rows.New(u)
			u.Check(test.first(r))
			u.write(test.change)
			wantUnknown(t, test.then(r), "table items of app in scope alice", "changed upstream")
		})
	}
}

func TestARowThatChangesUnderItsEntryIsAGuess(t *testing.T) {
	u := filled(t, 5, scrambled, same, same)
	r := rows.New(u)
	row, _, err := itemRows.Get(r, scrambled(2))
	u.Check(err)
	u.write(func(b book) { testkit.Must(itemRows.Update(b, row, 0, words(row.Primary, 2, 99))) })
	u.Check(agree(u.state(), r, byNumber, store.Ascending))
	if guesses := r.Guesses(); len(guesses) != 1 || !strings.Contains(guesses[0], fmt.Sprintf("Row %d of table items", row.Primary)) {
		t.Errorf("the guesses are %q", guesses)
	}
}

func TestWhatANodeHidesIsUnknownUnlessThereIsNoSuchTable(t *testing.T) {
	u := newUpstream(t)
	orphans, twins := table("bob", "items"), table("app", "items")
	u.write(func(b book) {
		b.put(tables.Index{ID: table("alice", "hidden")}, 1, words(1))
		b.put(tables.Index{ID: table("alice", "thirteenchara")}, 1, words(1))
		b.put(indexOf(items, tables.Index128), 1, words(1, 1))
		b.put(indexOf(orphans, tables.Primary), 1, words(1))
		b.put(indexOf(orphans, tables.Index64), 2, words(5))
		for key := range uint64(2) {
			b.put(indexOf(twins, tables.Primary), key, []byte("twin"))
			b.put(indexOf(twins, tables.Index64), key, words(key))
		}
	})
	r := rows.New(u)
	for _, test := range []struct {
		ix    tables.Index
		words []string
	}{
		{tables.Index{ID: table("alice", "hidden")}, []string{"table hidden of app in scope alice", "not specified in the ABI"}},
		{tables.Index{ID: table("alice", "thirteenchara")}, []string{"table thirteenchara of app", "13 characters"}},
		{indexOf(items, tables.Index128), []string{"table items of app in scope alice", "index 3", "has no row"}},
		{indexOf(orphans, tables.Index64), []string{"in scope bob", "index 2", "has no row"}},
		{indexOf(twins, tables.Index64), []string{"in scope app", "primary key cannot be told"}},
	} {
		_, err := entries(r, test.ix, store.Ascending, 1)
		wantUnknown(t, err, test.words...)
		test.ix.Scope = antelope.MustName("nobody")
		if found, err := entries(r, test.ix, store.Ascending, 1); found != nil || err != nil {
			t.Errorf("%s: got %v, %v", test.ix.ID, found, err)
		}
	}
	_, _, err := indexOf(orphans, tables.Index64).Get(r, 2)
	wantUnknown(t, err, "has no row")
	if _, found, err := tables.Get(r, tables.ID{Code: antelope.MustName("nobody"), Table: items.Table}, 1); found || err != nil {
		t.Errorf("an account that does not exist: %v, %v", found, err)
	}
	_, err = tables.Verify(r)
	wantUnknown(t, err, "one index")
}

func TestALongRunIsKnownAtItsEnds(t *testing.T) {
	const n = 2*limits.TablePageRows + 100
	u := filled(t, n, same, func(uint64) uint64 { return 5 }, same)
	r := rows.New(u)
	for primary, known := range map[uint64]bool{0: true, 999: true, 1000: false, n - 1001: false, n - 1000: true, n - 1: true} {
		entry, found, err := byNumber.Get(r, primary)
		if err != nil || !found || entry.StandIn == known {
			t.Errorf("entry %d is %+v, %v, %v", primary, entry, found, err)
		}
	}
	found, err := walk(r, byNumber, byNumber.Before(tables.Row{Primary: 995, Data: words(5)}), store.Ascending, 10)
	wantUnknown(t, err, "equal value")
	if len(found) != 5 {
		t.Errorf("the walk met %d entries", len(found))
	}
}

func TestStandInsAreHiddenOnceChanged(t *testing.T) {
	u := filled(t, limits.TablePageRows+1, same, same, scrambled)
	r := rows.New(u)
	var reported []string
	r.OnGuess(func(guess string) { reported = append(reported, guess) })
	truth, fork := over(u.state()), over(r)
	chosen := testkit.Must(entries(truth, byNumber, store.Ascending, 13))[10:]
	for _, b := range []book{truth, fork} {
		var found [3]tables.Row
		for i, entry := range chosen {
			row, ok, err := byNumber.Get(b, entry.Primary)
			if err != nil || !ok || row.StandIn != (b.Writer == fork.Writer) {
				t.Fatalf("got %+v, %v, %v", row, ok, err)
			}
			found[i] = row
		}
		if b.Writer == fork.Writer {
			wantUnknown(t, byNumber.CheckPlace(b, found[2]), "neighbours")
		}
		testkit.Must(byNumber.Update(b, found[0], bob, words(0)))
		u.Check(byNumber.Remove(b, found[1]))
		u.Check(byNumber.Insert(b, tables.Row{Primary: 5000, Payer: bob, Data: words(1)}))
	}
	// The third was only looked at, so it stays where it truly is. So do all, under another overlay.
	for _, pair := range [][2]store.Reader{{truth, fork}, {u.state(), over(r)}} {
		want, got := testkit.Must(entries(pair[0], byNumber, store.Ascending, 15)), testkit.Must(entries(pair[1], byNumber, store.Ascending, 15))
		if !slices.EqualFunc(got, want, sameRow) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	guesses := r.Guesses()
	if len(guesses) != 4 || !slices.Equal(reported, guesses) || !strings.Contains(guesses[0], "index 2 of table items of app in scope alice") ||
		!strings.Contains(guesses[0], "made up") || !strings.Contains(guesses[3], "5000 has no row") {
		t.Errorf("the guesses are %q", guesses)
	}
}

func TestAllTablesOfAContractAreListed(t *testing.T) {
	u := newUpstream(t)
	u.write(func(b book) {
		for i := range uint64(700) {
			id := tables.ID{Code: app, Scope: antelope.Name(i << 52), Table: items.Table} // many are made of digits
			b.put(indexOf(id, tables.Primary), 1, words(1))
			b.put(indexOf(id, tables.Index128), 1, words(1, 1))
		}
	})
	for _, reverse := range []bool{false, true} {
		node := &counted{Node: u}
		r := rows.New(node)
		for _, lower := range []string{"", fmt.Sprint(uint64(300) << 52)} {
			q := tables.ScopesRequest{Code: app, Lower: lower, Limit: 1000, Reverse: reverse}
			want, got := testkit.Must(tables.Scopes(u.state(), q)), testkit.Must(tables.Scopes(r, q))
			if !slices.Equal(got.Rows, want.Rows) || got.More != want.More {
				t.Errorf("%+v: got %d tables and %q, want %d and %q", q, len(got.Rows), got.More, len(want.Rows), want.More)
			}
		}
		if node.requests > 2 {
			t.Errorf("1,400 tables took %d requests", node.requests)
		}
	}
}

func TestSeveralGoroutinesShareAReader(t *testing.T) {
	u := filled(t, 60, scrambled, func(i uint64) uint64 { return i % 9 }, negated)
	truth, r := u.state(), rows.New(u)
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			_, _, err := byNumber.Get(r, scrambled(uint64(i)))
			if err = errors.Join(err, agree(truth, r, []tables.Index{itemRows, byNumber}[i%2], i%4 < 2)); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func TestAFailureIsNeitherKeptNorGuessedAround(t *testing.T) {
	u := filled(t, 20, scrambled, same, same)
	down := errors.New("the node is down")
	for working := 0; ; working++ {
		node := &counted{Node: u}
		var mu sync.Mutex
		left := working
		r := rows.New(nodeFunc(func(endpoint string, request, reply any) error {
			mu.Lock()
			defer mu.Unlock()
			if left == 0 {
				return down
			}
			left--
			return node.Ask(endpoint, request, reply)
		}))
		_, _, failure := byNumber.Get(r, scrambled(7))
		if failure != nil && (!errors.Is(failure, down) || !isUnknown(failure)) {
			t.Fatalf("after %d requests: %v", working, failure)
		}
		left = -1
		if entry, _, err := byNumber.Get(r, scrambled(7)); err != nil || !slices.Equal(entry.Data, words(7)) || len(r.Guesses()) > 0 {
			t.Fatalf("after %d requests: %+v, %v, %q", working, entry, err, r.Guesses())
		}
		if failure == nil {
			return
		}
	}
}

// saying is a node that has one reply for each endpoint.
func saying(rowsReply, scopesReply string) rows.Node {
	return nodeFunc(func(endpoint string, _, reply any) error {
		if endpoint == "get_table_rows" {
			return json.Unmarshal([]byte(rowsReply), reply)
		}
		return json.Unmarshal([]byte(scopesReply), reply)
	})
}

const oneTable = `{"rows":[{"code":"app","scope":"alice","table":"items","payer":"bob","count":9}],"more":""}`

var brokenReplies = []string{
	`{}`, `[]`, `{"rows":[]}`, `{"more":false}`, `{"rows":null,"more":false}`,
	`{"rows":[],"more":true}`, `{"rows":[],"more":true,"next_key":"7"}`, `{"rows":[],"more":true,"next_key":"alice"}`,
	`{"rows":["00"],"more":false}`, `{"rows":[{"data":"00"}],"more":false}`, `{"rows":[{"payer":"bob"}],"more":false}`,
	`{"rows":[{"data":"0x","payer":"bob"}],"more":false}`, `{"rows":[{"key":"00","value":"00","payer":"bob"}],"more":false}`,
	`{"rows":[{"data":"","payer":"bob"},{"data":"","payer":"bob"}],"more":false}`,
}

func TestBrokenRepliesAreErrors(t *testing.T) {
	for _, reply := range brokenReplies {
		r := rows.New(saying(reply, oneTable))
		_, _, err := itemRows.Get(r, 7)
		wantUnknown(t, err, "table items")
		_, err = entries(r, byNumber, store.Ascending, 1)
		wantUnknown(t, err, "table items")
	}
	for _, reply := range []string{
		`{}`, `{"rows":[]}`, `{"rows":[],"more":"alice"}`, strings.Replace(oneTable, "alice", "bob", 1), strings.Replace(oneTable, "app", "bob", 1),
		strings.Replace(oneTable, "9", "0", 1), strings.Replace(oneTable, `,"payer":"bob","count":9`, "", 1),
	} {
		_, _, err := tables.Describe(rows.New(saying("", reply)), items)
		wantUnknown(t, err, "table items")
	}
}

func TestANodeThatLeadsOnForeverIsGivenUp(t *testing.T) {
	// Each range has a first key, which then has no row.
	node := &counted{Node: nodeFunc(func(_ string, request, reply any) error {
		asked := decode[object](raw(request))
		more := string(asked["lower_bound"]) != string(asked["upper_bound"])
		return json.Unmarshal(fmt.Appendf(nil, `{"rows":[],"more":%v,"next_key":%s}`, more, asked["lower_bound"]), reply)
	})}
	_, err := entries(rows.New(node), itemRows, store.Ascending, 1)
	wantUnknown(t, err, "too many requests")
	if node.requests > limits.ForkLookupRequests {
		t.Errorf("it made %d requests", node.requests)
	}
}

func FuzzReplies(f *testing.F) {
	for i, reply := range append(brokenReplies, `{"rows":[],"more":true,"next_key":"0.5"}`, `{"rows":[],"more":true,"next_key":"-inf"}`) {
		for kind := range tables.Kinds {
			f.Add(reply, `{"rows":[{"data":"0700000000000000","payer":"bob"}],"more":true,"next_key":"7"}`, oneTable, uint8(kind), i%2 == 0)
		}
	}
	f.Fuzz(func(t *testing.T, toLimitZero, toOthers, scopes string, kind uint8, reverse bool) {
		r := rows.New(nodeFunc(func(endpoint string, request, reply any) error {
			if string(decode[object](raw(request))["limit"]) == "0" {
				return saying(toLimitZero, scopes).Ask(endpoint, request, reply)
			}
			return saying(toOthers, scopes).Ask(endpoint, request, reply)
		}))
		ix := tables.Index{ID: items, Kind: tables.Kind(kind) % tables.Kinds}
		_, scanErr := entries(r, ix, store.Direction(reverse), 3)
		_, _, getErr := ix.Get(r, 7)
		_, listErr := tables.Scopes(r, tables.ScopesRequest{Code: app, Limit: 3, Reverse: reverse})
		for _, err := range []error{scanErr, getErr, listErr} {
			if err != nil && !isUnknown(err) {
				t.Error(err)
			}
		}
	})
}
