//go:build integration && unix

package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
)

// member is a node whose requests add one to a counter named by their body.
type member struct {
	*Node
	link *link
}

func (p *postgres) tryJoin(t *testing.T, database string, s *store.Store, o Options) (*member, error) {
	m := &member{link: p.newLink()}
	var joined atomic.Pointer[member]
	web := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		key, _ := io.ReadAll(r.Body)
		if err := joined.Load().serve(w.Header(), r, string(key)); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}))
	t.Cleanup(web.Close)
	o.URL, o.Address = url(m.link.address, database), web.URL
	var err error
	if m.Node, err = Join(t.Context(), s, o); err == nil {
		joined.Store(m)
		t.Cleanup(m.Close)
	}
	return m, err
}

func newReplica(t *testing.T) *store.Store {
	s := testkit.Must(store.Open(store.Options{Replica: true}))
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func (p *postgres) join(t *testing.T, database string, o Options) *member {
	return testkit.Must(p.tryJoin(t, database, newReplica(t), o))
}

func (m *member) serve(h http.Header, r *http.Request, key string) error {
	status, answer, err := m.Forward(h, r, []byte(key))
	switch {
	case err != nil:
		return err
	case status == 0:
		return m.addHere(key)
	case status != http.StatusOK:
		return errors.New(string(answer))
	}
	return nil
}

func (m *member) add(key string) error {
	return m.serve(http.Header{}, httptest.NewRequest(http.MethodPost, "/", nil), key)
}

func (m *member) addHere(key string) error {
	c, err := m.store.Update(func(o *store.Overlay) error {
		value, err := o.Get([]byte(key))
		o.Set([]byte(key), append(bytes.Clone(value), '|'))
		return err
	})
	return errors.Join(err, c.Wait(context.Background()))
}

func (m *member) count(key string) int {
	v := testkit.Must(m.store.Snapshot())
	defer v.Close()
	return len(testkit.Must(v.Get([]byte(key))))
}

func (m *member) reaches(t *testing.T, key string, want int) {
	t.Helper()
	eventually(t, "the counter "+key, func() error {
		if got := m.count(key); got != want {
			return fmt.Errorf("it is %d, want %d", got, want)
		}
		return nil
	})
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v, want %q and no password", err, text)
	}
}

// steady keeps the lead where it is, however loaded the machine.
var steady = Options{Lease: time.Minute, MaxLag: 20 * time.Second}

func TestIntegrationJournal(t *testing.T) {
	p := startPostgres(t)
	for name, test := range map[string]func(*testing.T, *postgres, string){
		"a follower reads its writes":     testReadYourWrites,
		"an old leader is fenced":         testFencing,
		"a lost reply is resolved":        testLostReply,
		"a late append is settled":        testLateAppend,
		"checkpoints let the journal go":  testCheckpoints,
		"lost commits are noticed":        testDivergence,
		"strangers and damage are named":  testRefusals,
		"a restore is whole or not there": testRestore,
		"nodes may start together":        testStartTogether,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, p, p.newDatabase())
		})
	}
}

func testReadYourWrites(t *testing.T, p *postgres, db string) {
	a := p.join(t, db, steady)
	check(t, a.add("n"))
	b := p.join(t, db, steady)
	for i := 2; i < 40; i++ {
		if err := b.add("n"); err != nil || b.count("n") != i || b.Leading() {
			t.Fatalf("write %d through the follower: %v, and it reads %d", i, err, b.count("n"))
		}
	}
	a.Close() // hands over without the minute's wait
	eventually(t, "the handover", func() error { return b.add("m") })
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func testFencing(t *testing.T, p *postgres, db string) {
	quick := Options{Lease: time.Second, MaxLag: time.Second}
	a := p.join(t, db, quick)
	check(t, a.addHere("n"))
	heal := a.link.cut()
	defer heal()
	stale := make(chan error)
	go func() { stale <- a.addHere("stale") }()
	b := p.join(t, db, steady)
	// The new leader writes nothing yet, so only the term can stop the old one.
	check(t, b.await(t.Context(), func(st status) bool { return st.leading }))
	wantError(t, a.Ready(), "out of date")
	wantError(t, a.add("stale"), "no node leads")
	heal()
	if err := <-stale; !errors.Is(err, store.ErrFollower) {
		t.Errorf("the old leader's write gave %v", err)
	}
	check(t, b.add("n"))
	a.reaches(t, "n", 2)
	eventually(t, "readiness", a.Ready)
	if a.count("stale")+b.count("stale") != 0 {
		t.Error("the old leader committed")
	}
}

func testLostReply(t *testing.T, p *postgres, db string) {
	a := p.join(t, db, steady)
	for i, lose := range []string{"INSERT 0 1", "INSERT INTO topi_journal"} { // the reply, then the request
		var lost atomic.Bool
		a.link.spoil.Store(new(func(_ bool, data []byte) bool {
			return bytes.Contains(data, []byte(lose)) && lost.CompareAndSwap(false, true)
		}))
		if err := a.add("n"); err != nil || !lost.Load() || a.count("n") != i+1 {
			t.Fatalf("losing %q (%v): %v, and the counter is %d", lose, lost.Load(), err, a.count("n"))
		}
	}
	var batches int
	p.sql(db, "SELECT count(*) FROM topi_journal", &batches)
	if batches != 2 {
		t.Errorf("the journal holds %d batches", batches)
	}
}

// The append commits, but the leader hears nothing more until it has given up.
func testLateAppend(t *testing.T, p *postgres, db string) {
	a := p.join(t, db, steady)
	var deaf atomic.Bool
	a.link.spoil.Store(new(func(_ bool, data []byte) bool {
		deaf.CompareAndSwap(false, bytes.Contains(data, []byte("INSERT 0 1")))
		return deaf.Load()
	}))
	if err := a.add("n"); !errors.Is(err, store.ErrUnknownOutcome) {
		t.Fatalf("got %v", err)
	}
	a.link.spoil.Store(nil)
	eventually(t, "a new term", func() error { return a.add("n") })
	if got := a.count("n"); got != 2 {
		t.Errorf("the counter is %d: the second write did not build on the first", got)
	}
}

func testCheckpoints(t *testing.T, p *postgres, db string) {
	a := p.join(t, db, Options{Lease: 300 * time.Millisecond, CheckpointBytes: 1})
	check(t, a.add("n"))
	behind := newReplica(t)
	check(t, adopt(behind, a.db))
	check(t, a.db.CopyTo(t.Context(), behind, func(int, int) {}))
	added := 1
	eventually(t, "trimming", func() error {
		check(t, a.addHere("n"))
		added++
		var oldest int
		p.sql(db, "SELECT min(seq) FROM topi_journal", &oldest)
		if oldest < 20 {
			return fmt.Errorf("the journal starts at %d", oldest)
		}
		return nil
	})
	a.Close()
	var kept int
	p.sql(db, "SELECT count(*) FROM topi_checkpoints WHERE parts IS NOT NULL", &kept)
	if kept > 3 {
		t.Errorf("%d checkpoints are kept", kept)
	}
	for _, s := range []*store.Store{behind, newReplica(t)} {
		if got := testkit.Must(p.tryJoin(t, db, s, steady)).count("n"); got != added {
			t.Errorf("a node that joined reads %d, want %d", got, added)
		}
	}
}

func testDivergence(t *testing.T, p *postgres, db string) {
	a := p.join(t, db, steady)
	check(t, errors.Join(a.add("n"), a.add("n")))
	a.Close()
	p.sql(db, "DELETE FROM topi_journal WHERE seq = 2; UPDATE topi_chain SET head = 1")
	b := p.join(t, db, steady)
	for range 3 { // the database is behind the old node, level with it, then ahead
		_, err := p.tryJoin(t, db, a.store, steady)
		wantError(t, err, "has lost commits")
		eventually(t, "a write", func() error { return b.add("other") })
	}
	if a.count("n") != 2 {
		t.Error("the last copy of a commit was overwritten")
	}
}

func testRefusals(t *testing.T, p *postgres, db string) {
	_, err := Connect(t.Context(), url(p.address, db), false)
	wantError(t, err, "holds no topi chain")
	_, err = Connect(t.Context(), url(p.address, "missing"), true)
	wantError(t, err, `"missing" does not exist`)

	a := p.join(t, db, steady)
	check(t, a.add("n"))
	_, err = p.tryJoin(t, p.newDatabase(), a.store, steady)
	wantError(t, err, "a copy of another chain")

	huge := testkit.Must(a.store.Update(func(o *store.Overlay) error {
		o.Set([]byte("huge"), make([]byte, limits.ClusterBatchBytes))
		return nil
	}))
	wantError(t, huge.Wait(t.Context()), "over the limit")

	p.sql(db, `UPDATE topi_journal SET data = set_byte(data, 2, 0)`)
	_, err = p.tryJoin(t, db, newReplica(t), steady)
	wantError(t, err, "batch 1 is damaged")
	p.sql(db, `DELETE FROM topi_journal`)
	_, err = p.tryJoin(t, db, newReplica(t), steady)
	wantError(t, err, "batch 1 is in neither")
	p.sql(db, `UPDATE topi_chain SET version = 2`)
	_, err = p.tryJoin(t, db, newReplica(t), steady)
	wantError(t, err, "schema version 2")
}

func testRestore(t *testing.T, p *postgres, db string) {
	d := testkit.Must(Connect(t.Context(), url(p.address, db), true))
	defer d.Close()
	restore := func(value string, last error) error {
		return d.Restore(t.Context(), func(yield func([]store.Write, error) bool) {
			_ = yield([]store.Write{{Key: "n", Value: []byte(value)}}, nil) && last != nil && yield(nil, last)
		})
	}
	wantError(t, restore("|", errors.New("cut short")), "cut short")
	wantError(t, d.CopyTo(t.Context(), newReplica(t), func(int, int) {}), "holds no topi chain")
	check(t, restore("||", nil))
	wantError(t, restore("|||||", nil), "already holds a chain")
	a := p.join(t, db, steady)
	eventually(t, "a write", func() error { return a.add("n") })
	a.reaches(t, "n", 3)
}

func testStartTogether(t *testing.T, p *postgres, db string) {
	done := make(chan error)
	var members [3]*member
	for i := range members {
		go func() {
			m, err := p.tryJoin(t, db, newReplica(t), steady)
			members[i] = m
			if err == nil {
				err = m.add("n")
			}
			done <- err
		}()
	}
	check(t, errors.Join(<-done, <-done, <-done))
	for _, m := range members {
		m.reaches(t, "n", 3)
	}
}
