//go:build integration && unix

package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
)

// transcript is a log that a test can read while it is written.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *transcript) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *transcript) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *transcript) logger() *slog.Logger { return slog.New(slog.NewTextHandler(l, nil)) }

func (l *transcript) await(t *testing.T, text string) {
	t.Helper()
	eventually(t, "the log to say "+text, func() error {
		if all := l.String(); !strings.Contains(all, text) {
			return fmt.Errorf("it says:\n%s", all)
		}
		return nil
	})
}

// holds waits until a condition in SQL is true.
func (p *postgres) holds(database, condition string) {
	p.t.Helper()
	eventually(p.t, condition+" in "+database, func() error {
		var ok bool
		if err := p.try(database, "SELECT "+condition, &ok); err != nil || ok {
			return err
		}
		return errors.New("it is false")
	})
}

const waitingSessions = "FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND datname = current_database()"

// endWaits applies pg_cancel_backend or pg_terminate_backend to every session
// of a database that waits for a standby, until stop is called.
func (p *postgres) endWaits(database, function string) (stop func()) {
	ctx, cancel := context.WithCancel(p.t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		for ctx.Err() == nil {
			_ = p.try(database, "SELECT "+function+"(pid) "+waitingSessions) // the server may be restarting
			time.Sleep(200 * time.Millisecond)
		}
	})
	p.t.Cleanup(running.Wait)
	return func() { cancel(); running.Wait() }
}

// exposure is one way in which a commit that no standby has comes to be seen.
// Each is tried in a database of its own, on a leader and a follower.
type exposure struct {
	name   string
	setup  string          // SQL, in which DB stands for the database
	expose func(*exposure) // nil leaves it to the leader's own time limit

	database         string
	leader, follower *member
	outcome          chan error // of the write that the standby lacks
}

// write starts the second write, and exposes it once it is committed on the primary.
func (e *exposure) write(p *postgres) {
	go func() { e.outcome <- e.leader.addHere("n") }()
	p.holds(e.database, "head = 2 OR EXISTS (SELECT "+waitingSessions+" AND query LIKE '%topi_journal%') FROM topi_chain")
	if e.expose != nil {
		e.expose(e)
	}
}

func (e *exposure) showsOnlyTheFirstWrite(t *testing.T) {
	t.Helper()
	if a, b := e.leader.count("n"), e.follower.count("n"); a != 1 || b != 1 {
		t.Errorf("%s: the leader shows %d writes and the follower %d, and the standby has 1", e.name, a, b)
	}
}

func TestIntegrationNothingCountsWithoutTheStandby(t *testing.T) {
	t.Parallel()
	p := startPostgres(t)
	p.set("synchronous_commit", "on")
	standby, _ := p.startStandby()

	const waits = "ALTER DATABASE DB SET synchronous_commit = on;" // whatever the server's setting becomes
	var stops []func()
	end := func(function string) func(*exposure) {
		return func(e *exposure) { stops = append(stops, p.endWaits(e.database, function)) }
	}
	exposures := []*exposure{
		{name: "the leader's time limit", setup: waits},
		{name: "pg_cancel_backend", setup: waits + "ALTER DATABASE DB SET client_min_messages = error", expose: end("pg_cancel_backend")},
		{name: "pg_terminate_backend", setup: waits, expose: end("pg_terminate_backend")},
		{name: "statement_timeout", setup: waits + "ALTER DATABASE DB SET statement_timeout = '3s'"},
		{name: "the role's synchronous_commit", setup: "ALTER ROLE topi IN DATABASE DB SET synchronous_commit = local"},
		{name: "a reload of synchronous_commit"},
		{name: "no right to the usual barrier", setup: waits + "REVOKE EXECUTE ON FUNCTION pg_logical_emit_message(boolean, text, text) FROM PUBLIC"},
		{name: "a lost connection", setup: waits, expose: func(e *exposure) { e.leader.link.drop() }},
		{name: "a restart of the primary", setup: waits, expose: func(*exposure) { p.crash(); p.start() }},
	}
	unhurried := Options{Lease: time.Hour, MaxLag: time.Hour} // so the write is the leader's only statement
	for _, e := range exposures {
		e.database, e.outcome = p.newDatabase(), make(chan error, 1)
		check(t, query(adminURL(p.address, e.database), strings.ReplaceAll(e.setup, "DB", e.database)))
		e.leader = p.join(t, e.database, unhurried)
		check(t, e.leader.addHere("n"))
		e.follower = p.join(t, e.database, unhurried)
	}
	empty := testkit.Must(Connect(t.Context(), url(p.address, p.newDatabase()), true))
	defer empty.Close()
	p.set("synchronous_commit", "local")
	p.set("synchronous_standby_names", "*") // after the nodes have started
	standby.holds(exposures[len(exposures)-1].database, "head = 1 FROM topi_chain")
	standby.crash()

	others, restart := exposures[:len(exposures)-1], exposures[len(exposures)-1]
	for _, e := range others {
		e.write(p)
	}
	for _, e := range others {
		p.holds(e.database, "head = 2 FROM topi_chain")
	}
	restart.write(p)
	p.holds(restart.database, "head = 2 FROM topi_chain")

	// Meanwhile come a new node, a backup and a restore.
	var newcomers sync.WaitGroup
	defer newcomers.Wait()
	var log transcript
	late := newReplica(t)
	joined := make(chan error, 1)
	go func() {
		_, err := p.tryJoin(t, restart.database, late, Options{Log: log.logger()})
		joined <- err
	}()
	newcomers.Go(func() {
		wantError(t, restart.copy(t, p), "standbys")
	})
	newcomers.Go(func() {
		wantError(t, empty.Restore(t.Context(), func(func([]store.Write, error) bool) {}), "standbys")
	})

	for _, e := range exposures {
		if err := <-e.outcome; !errors.Is(err, store.ErrUnknownOutcome) {
			t.Errorf("%s: the write gave %v", e.name, err)
		}
	}
	newcomers.Wait()
	for _, e := range exposures {
		e.showsOnlyTheFirstWrite(t)
	}
	if late.Seq() > 1 {
		t.Fatal("a new node holds what the standby lacks")
	}
	log.await(t, "waiting for a standby")

	for _, stop := range stops {
		stop()
	}
	standby.start()
	check(t, <-joined)
	log.await(t, "no longer waiting for a standby")
	for _, e := range exposures {
		e.follower.reaches(t, "n", 2)
		eventually(t, "a write after "+e.name, func() error { return e.follower.add("m") })
		e.leader.reaches(t, "n", 2)
	}
	check(t, restart.copy(t, p))
}

// copy reads the chain as a backup does.
func (e *exposure) copy(t *testing.T, p *postgres) error {
	d, err := Connect(t.Context(), url(p.address, e.database), false)
	if err != nil {
		return err
	}
	defer d.Close()
	return d.CopyTo(t.Context(), newReplica(t), func(int, int) {})
}

// A reader asks for batches and checkpoints after it has seen a head confirmed,
// and by then there may be more.
func TestIntegrationReadersStopAtTheConfirmedHead(t *testing.T) {
	t.Parallel()
	p := startPostgres(t)
	db := p.newDatabase()
	a := p.join(t, db, steady)
	check(t, a.addHere("n"))
	confirmed := a.store.Position()
	check(t, a.addHere("n"))
	a.Close()

	d := testkit.Must(Connect(t.Context(), url(p.address, db), false))
	defer d.Close()
	s := newReplica(t)
	check(t, d.catchUp(t.Context(), s, confirmed, func(int, int) {}))
	if s.Position() != confirmed {
		t.Errorf("the reader went on to batch %d", s.Seq())
	}

	v := testkit.Must(a.store.Snapshot())
	defer v.Close()
	c := testkit.Must(d.upload(t.Context(), v.Position(), store.Chunks(v)))
	p.sql(db, fmt.Sprintf("UPDATE topi_checkpoints SET parts = %d, bytes = %d", c.parts, c.bytes))
	p.set("synchronous_standby_names", "absent")
	s = newReplica(t)
	wantError(t, d.catchUp(t.Context(), s, confirmed, func(int, int) {}), "standbys")
	if s.Seq() > confirmed.Seq {
		t.Errorf("the reader loaded a checkpoint of batch %d", s.Seq())
	}
}

func TestIntegrationSettings(t *testing.T) {
	t.Parallel()
	p := startPostgres(t)
	db := p.newDatabase()
	for given, want := range map[string]string{
		"synchronous_commit=off":          "on",
		"synchronous_commit=local":        "on",
		"synchronous_commit=remote_write": "on",
		"synchronous_commit=remote_apply": "remote_apply",
		"statement_timeout=1min":          "0",
		"lock_timeout=1min":               "0",
		"client_min_messages=error":       "warning",
	} {
		d := testkit.Must(Connect(t.Context(), url(p.address, db)+"&"+given, true))
		name, _, _ := strings.Cut(given, "=")
		var got string
		check(t, d.row(t.Context(), "SHOW "+name, nil, &got))
		d.Close()
		if got != want {
			t.Errorf("given %s, the session has %s", given, got)
		}
	}

	// Warnings on other matters are no reason to doubt a commit.
	p.sql(db, `
		CREATE FUNCTION grumble() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE WARNING 'hm'; RETURN NULL; END$$;
		CREATE TRIGGER grumble AFTER INSERT ON topi_journal EXECUTE FUNCTION grumble()`)
	var leader, follower transcript
	a := p.join(t, db, Options{Log: leader.logger()})
	eventually(t, "a write", func() error { return a.add("n") })
	p.join(t, db, Options{Log: follower.logger()})
	bothSay := func(text string) {
		t.Helper()
		leader.await(t, text)
		follower.await(t, text)
	}
	bothSay("setting=synchronous_commit configured=off used=on")
	bothSay("synchronous_standby_names is empty")
	for _, name := range []string{"fsync", "full_page_writes"} {
		p.set(name, "off")
		bothSay(`can lose acknowledged transactions" setting=` + name)
	}
	if text := leader.String(); strings.Contains(text, "a commit failed") || strings.Count(text, "is empty") != 1 {
		t.Errorf("the leader's log is:\n%s", text)
	}

	// A role that may only read can still make a backup.
	p.admin("CREATE ROLE reader LOGIN")
	p.sql(db, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader")
	p.startStandby()
	p.set("synchronous_standby_names", "*")
	bothSay("synchronous_standby_names=*")
	d := testkit.Must(Connect(t.Context(), url(p.address, db)+"&user=reader&default_transaction_read_only=on", false))
	defer d.Close()
	eventually(t, "a backup", func() error { return d.CopyTo(t.Context(), newReplica(t), func(int, int) {}) })
}
