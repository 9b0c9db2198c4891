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

// postgres is a server of the test's own, on loopback.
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

func startPostgres(t *testing.T) *postgres {
	p := &postgres{t: t, address: freeAddress()}
	if path, err := exec.LookPath("initdb"); err == nil {
		p.bin = filepath.Dir(path)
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
	if out, err := p.command("initdb", "-D", "data", "-U", "topi", "-A", "trust", "--no-sync", "--no-locale", "-E", "UTF8").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, out)
	}
	t.Cleanup(p.crash)
	p.start()
	return p
}

func (p *postgres) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(p.bin, name), args...)
	cmd.Dir, cmd.SysProcAttr = p.dir, &syscall.SysProcAttr{Credential: p.user}
	return cmd
}

// start sets synchronous_commit off, which a crash would show if topi did not
// turn it on for itself.
func (p *postgres) start() {
	_, port, _ := net.SplitHostPort(p.address)
	p.server = p.command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "",
		"-c", "synchronous_commit=off", "-c", "shared_buffers=32MB")
	if err := p.server.Start(); err != nil {
		p.t.Fatal(err)
	}
	eventually(p.t, "PostgreSQL", func() error { return p.try("postgres", "SELECT 1") })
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

func (p *postgres) newDatabase() string {
	name := fmt.Sprint("db", p.databaseCount.Add(1))
	p.sql("postgres", "CREATE DATABASE "+name)
	return name
}

func (p *postgres) try(database, sql string, dest ...any) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url(p.address, database))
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

func (p *postgres) sql(database, sql string, dest ...any) {
	if err := p.try(database, sql, dest...); err != nil {
		panic(fmt.Errorf("%s: %w", sql, err))
	}
}

// link is a loopback proxy between one node and the test's PostgreSQL.
type link struct {
	address string
	held    sync.RWMutex // locked while cut: bytes wait, as in a network that heals
	// spoil, if set, sees what is about to pass and may break the connection instead.
	spoil atomic.Pointer[func(toServer bool, data []byte) bool]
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
			server, err := net.Dial("tcp", p.address)
			if err != nil {
				_ = client.Close()
				continue
			}
			go l.pass(server, client, true)
			go l.pass(client, server, false)
		}
	}()
	return l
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

// cut holds all traffic, with no error for either side, until heal is called.
func (l *link) cut() (heal func()) {
	l.held.Lock()
	return sync.OnceFunc(l.held.Unlock)
}
