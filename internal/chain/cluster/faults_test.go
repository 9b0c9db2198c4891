//go:build integration && unix

package cluster

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testkit"
)

// process is one `topi serve --postgres`.
type process struct {
	*client.Client
	address, dir string
	link         *link
	cmd          *exec.Cmd
	silent       atomic.Bool
}

// patience is how long a client waits before it tries another node.
const patience = 1500 * time.Millisecond

type testCluster struct {
	t        *testing.T
	topi     string
	postgres *postgres
	database string
	standbys []string // the addresses that nodes try after that of postgres
	nodes    []*process
}

func newCluster(t *testing.T, size int) *testCluster {
	c := &testCluster{t: t, topi: filepath.Join(t.TempDir(), "topi"), postgres: startPostgres(t)}
	build := exec.Command("go", "build", "-o", c.topi, "./cmd/topi")
	build.Dir = testkit.Root(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	c.database = c.postgres.newDatabase()
	for range size {
		c.add()
	}
	return c
}

func (c *testCluster) add() *process {
	p := &process{address: freeAddress(), dir: c.t.TempDir(), link: c.postgres.newLink()}
	p.Client = testkit.Must(client.New("http://"+p.address, client.WithTimeout(patience)))
	c.t.Cleanup(func() { _ = p.stop(syscall.SIGKILL) })
	c.start(p)
	c.nodes = append(c.nodes, p)
	return p
}

func (c *testCluster) start(p *process) {
	p.cmd = exec.Command(c.topi, "serve", "--data", p.dir, "--listen", p.address)
	addresses := append([]string{p.link.address}, c.standbys...)
	p.cmd.Env = append(os.Environ(), "TOPI_POSTGRES="+url(strings.Join(addresses, ","), c.database))
	p.cmd.Stderr = logWriter{c.t, p.address}
	out := testkit.Must(p.cmd.StdoutPipe())
	check(c.t, p.cmd.Start())
	if line, err := bufio.NewReader(out).ReadString('\n'); !strings.Contains(line, "listening") {
		c.t.Fatalf("the node said %q, %v", line, err)
	}
}

type logWriter struct {
	t    *testing.T
	name string
}

func (w logWriter) Write(p []byte) (int, error) {
	if strings.Contains(string(p), "hunter2") {
		w.t.Error("the log shows the database's password")
	}
	fmt.Fprintf(w.t.Output(), "%s: %s", w.name, p)
	return len(p), nil
}

func (p *process) stop(signal syscall.Signal) error {
	return errors.Join(p.cmd.Process.Signal(signal), p.cmd.Wait())
}

// answers is nil if a GET of path gives the status want.
func (p *process) answers(path string, want int) error {
	res, err := http.Get("http://" + p.address + path)
	if err != nil {
		return err
	}
	defer res.Body.Close()
	body, _ := io.ReadAll(res.Body)
	if res.StatusCode != want || want == http.StatusServiceUnavailable && res.Header.Get("Retry-After") == "" {
		return fmt.Errorf("%s gave %s %v: %s", path, res.Status, res.Header, body)
	}
	return nil
}

func (c *testCluster) leader() (leader *process) {
	eventually(c.t, "a leader", func() error {
		var address string
		err := c.postgres.try(c.database, "SELECT leader FROM topi_chain WHERE expires > clock_timestamp()", &address)
		for _, p := range c.nodes {
			if address == "http://"+p.address {
				leader = p
			}
		}
		return err
	})
	return leader
}

// run returns what a command prints.
func (c *testCluster) run(args ...string) []byte {
	cmd := exec.Command(c.topi, args...)
	cmd.Stderr = logWriter{c.t, args[0]}
	out, err := cmd.Output()
	check(c.t, err)
	return out
}

func (c *testCluster) stateHash(args ...string) string {
	var report struct {
		Hash string `json:"state_hash"`
	}
	check(c.t, json.Unmarshal(c.run(append([]string{"verify", "--json"}, args...)...), &report))
	if len(report.Hash) != 64 {
		c.t.Fatalf("the state hash is %q", report.Hash)
	}
	return report.Hash
}

func TestIntegrationThreeNodesUnderFaults(t *testing.T) {
	c := newCluster(t, 3)
	w := startWorkload(t, c.nodes)

	// failover breaks the leader, waits for another to acknowledge a write, and mends it.
	failover := func(fault string, inflict func(*process) (mend func())) {
		w.advance()
		old := c.leader()
		start := time.Now()
		mend := inflict(old)
		eventually(t, "another leader", func() error {
			if c.leader() == old {
				return errors.New("the old one still leads")
			}
			return nil
		})
		w.acknowledgedBy(c.leader())
		t.Logf("%s: a new leader acknowledged a write after %v", fault, time.Since(start).Round(10*time.Millisecond))
		w.advance()
		mend()
		w.acknowledgedBy(old)
	}
	failover("leader killed", func(p *process) func() {
		_ = p.stop(syscall.SIGKILL)
		return func() { c.start(p) }
	})
	failover("leader paused", func(p *process) func() {
		check(t, p.cmd.Process.Signal(syscall.SIGSTOP))
		return func() { check(t, p.cmd.Process.Signal(syscall.SIGCONT)) }
	})
	failover("leader cut from the database", func(p *process) func() {
		heal := p.link.cut()
		t.Cleanup(heal)
		return func() {
			check(t, errors.Join(p.answers("/readyz", 503), p.answers("/v1/chain/get_info", 503), p.answers("/healthz", 200)))
			heal()
		}
	})
	failover("leader stopped", func(p *process) func() {
		check(t, p.stop(syscall.SIGTERM))
		return func() {
			check(t, os.RemoveAll(p.dir)) // and its disk replaced
			c.start(p)
		}
	})

	w.advance()
	c.postgres.crash()
	for _, p := range c.nodes {
		eventually(t, "a refusal without the database", func() error { return p.answers("/readyz", 503) })
	}
	c.postgres.start()
	start := time.Now()
	w.acknowledgedBy(c.leader())
	t.Logf("PostgreSQL crashed: a write was acknowledged %v after it was back", time.Since(start).Round(10*time.Millisecond))
	w.advance()

	w.finish()
	c.checkCopies(w)
}

// checkCopies compares the nodes, the database, and a chain moved out of it and
// back into another.
func (c *testCluster) checkCopies(w *workload) {
	database := url(c.postgres.address, c.database)
	want := c.stateHash("--postgres", database)
	same := func(what string, args ...string) {
		if got := c.stateHash(args...); got != want {
			c.t.Errorf("%s has the state hash %s, and the database %s", what, got, want)
		}
	}
	for _, p := range c.nodes {
		same(p.address, "--data", p.dir)
		check(c.t, p.stop(syscall.SIGTERM))
	}
	same("a stopped node", "--data", c.nodes[0].dir)

	dir := c.t.TempDir()
	first, embedded, second := filepath.Join(dir, "1.topi"), filepath.Join(dir, "embedded"), filepath.Join(dir, "2.topi")
	c.database = c.postgres.newDatabase()
	c.run("backup", "--postgres", database, first)
	c.run("restore", "--data", embedded, first)
	c.run("backup", "--data", embedded, second)
	c.run("restore", "--postgres", url(c.postgres.address, c.database), second)
	p := c.add()
	same("a node of the restored database", "--data", p.dir)
	w.checkNode(p)
}
