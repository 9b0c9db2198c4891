//go:build integration && unix

package cluster

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/topi-auth/topi/internal/testkit"
)

// postgres is a server of the test's own, on loopback. The role topi owns its
// databases and has no other rights, as on a managed server.
type postgres struct {
	t             *testing.T
	bin, dir      string
	address       string
	user          *syscall.Credential
	server        *exec.Cmd
	databaseCount atomic.Int64
}

func freeAddress() string {
	ln := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer ln.Close()
	return ln.Addr().String()
}

// eventually fails the test unless try comes to return nil.
func eventually(t *testing.T, what string, try func() error) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		err := try()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waiting for %s: %v", what, err)
		}
	}
}

func newPostgres(t *testing.T) *postgres {
	p := &postgres{t: t, address: freeAddress()}
	if path, err := exec.LookPath("initdb"); err == nil {
		p.bin = filepath.Dir(testkit.Must(filepath.EvalSymlinks(path))) // the other tools may have no links
	} else if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin"); len(found) > 0 {
		p.bin = found[len(found)-1]
	} else {
		t.Fatal("PostgreSQL is not installed: initdb is not on PATH")
	}
	p.dir = testkit.Must(os.MkdirTemp("", "topi-postgres-"))
	t.Cleanup(func() { _ = os.RemoveAll(p.dir) })
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root
		u := testkit.Must(user.Lookup("postgres"))
		uid, gid := testkit.Must(strconv.Atoi(u.Uid)), testkit.Must(strconv.Atoi(u.Gid))
		p.user = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		if err := os.Chown(p.dir, uid, gid); err != nil {
			t.Fatal(err)
		}
	}
	t.Cleanup(p.crash)
	return p
}

// startPostgres sets synchronous_commit off, which a crash would show if topi
// did not turn it on for itself.
func startPostgres(t *testing.T) *postgres {
	p := newPostgres(t)
	p.tool("initdb", "-D", "data", "-U", "admin", "-A", "trust", "--no-sync", "--no-locale", "-E", "UTF8")
	check(t, os.WriteFile(filepath.Join(p.dir, "data", "postgresql.conf"), []byte(`
		synchronous_commit = off
		shared_buffers = 32MB
		max_connections = 200
		wal_keep_size = 256MB
		wal_retrieve_retry_interval = 100ms
	`), 0o600))
	p.start()
	p.admin("CREATE ROLE topi LOGIN")
	return p
}

// startStandby copies p, and follows it through the link that it returns.
func (p *postgres) startStandby() (*postgres, *link) {
	standby, l := newPostgres(p.t), p.newLink()
	standby.tool("pg_basebackup", "-D", "data", "-d", adminURL(l.address, "postgres"), "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	standby.start()
	return standby, l
}

// set changes one of the server's settings, and reloads.
func (p *postgres) set(name, value string) {
	p.admin(fmt.Sprintf("ALTER SYSTEM SET %s = '%s'", name, value))
	p.admin("SELECT pg_reload_conf()")
	eventually(p.t, "the reload", func() error {
		var now string
		p.admin("SHOW "+name, &now)
		if now != value {
			return fmt.Errorf("%s is %s", name, now)
		}
		return nil
	})
}

func (p *postgres) tool(name string, args ...string) {
	if out, err := p.command(name, args...).CombinedOutput(); err != nil {
		p.t.Fatalf("%s: %v\n%s", name, err, out)
	}
}

func (p *postgres) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(p.bin, name), args...)
	cmd.Dir, cmd.SysProcAttr = p.dir, &syscall.SysProcAttr{Credential: p.user}
	return cmd
}

func (p *postgres) start() {
	_, port, _ := net.SplitHostPort(p.address)
	p.server = p.command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "")
	if err := p.server.Start(); err != nil {
		p.t.Fatal(err)
	}
	eventually(p.t, "PostgreSQL", func() error { return query(adminURL(p.address, "postgres"), "SELECT 1") })
}

// crash stops the server without a checkpoint, so that it must recover.
func (p *postgres) crash() {
	if p.server != nil && p.server.Process != nil {
		_ = p.server.Process.Signal(syscall.SIGQUIT)
		_ = p.server.Wait()
		p.server = nil
	}
}

func url(address, database string) string {
	return fmt.Sprintf("postgres://topi:hunter2@%s/%s?sslmode=disable", address, database)
}

func adminURL(address, database string) string {
	return fmt.Sprintf("postgres://admin@%s/%s?sslmode=disable", address, database)
}

func (p *postgres) newDatabase() string {
	name := fmt.Sprint("db", p.databaseCount.Add(1))
	p.admin("CREATE DATABASE " + name + " OWNER topi")
	return name
}

func query(url, sql string, dest ...any) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if len(dest) > 0 {
		return conn.QueryRow(ctx, sql).Scan(dest...)
	}
	_, err = conn.Exec(ctx, sql)
	return err
}

// try runs sql as topi, and does not wait for a standby.
func (p *postgres) try(database, sql string, dest ...any) error {
	return query(url(p.address, database)+"&synchronous_commit=local&statement_timeout=0", sql, dest...)
}

func (p *postgres) sql(database, sql string, dest ...any) {
	if err := p.try(database, sql, dest...); err != nil {
		panic(fmt.Errorf("%s: %w", sql, err))
	}
}

func (p *postgres) admin(sql string, dest ...any) {
	if err := query(adminURL(p.address, "postgres"), sql, dest...); err != nil {
		panic(fmt.Errorf("%s: %w", sql, err))
	}
}

// link is a loopback proxy between a node or a standby and the test's PostgreSQL.
type link struct {
	address string
	held    sync.RWMutex // locked while cut: bytes wait, as in a network that heals
	// spoil, if set, sees what is about to pass and may break the connection instead.
	spoil   atomic.Pointer[func(toServer bool, data []byte) bool]
	clients sync.Map // of net.Conn
}

func (p *postgres) newLink() *link {
	ln := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	p.t.Cleanup(func() { _ = ln.Close() })
	l := &link{address: ln.Addr().String()}
	go func() {
		for {
			client, err := ln.Accept()
			if err != nil {
				return
			}
			l.clients.Store(client, nil)
			go l.connect(client, p.address)
		}
	}()
	return l
}

func (l *link) connect(client net.Conn, address string) {
	l.held.RLock() // a link that is cut does not even refuse
	server, err := net.Dial("tcp", address)
	l.held.RUnlock()
	if err != nil {
		_ = client.Close()
		return
	}
	go l.pass(server, client, true)
	l.pass(client, server, false)
}

func (l *link) pass(to, from io.ReadWriteCloser, toServer bool) {
	defer to.Close()
	defer from.Close()
	for buf := make([]byte, 64<<10); ; {
		n, err := from.Read(buf)
		l.held.RLock()
		spoil := l.spoil.Load()
		l.held.RUnlock()
		if err != nil || spoil != nil && (*spoil)(toServer, buf[:n]) {
			return
		}
		if _, err := to.Write(buf[:n]); err != nil {
			return
		}
	}
}

// drop breaks the connections that are open now.
func (l *link) drop() {
	for client := range l.clients.Range {
		_ = client.(net.Conn).Close()
	}
}

// cut holds all traffic, with no error for either side, until heal is called.
func (l *link) cut() (heal func()) {
	l.held.Lock()
	return sync.OnceFunc(l.held.Unlock)
}
