//go:build live

package live

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience is how long a command may run, or a condition take to come true.
const patience = 90 * time.Second

// command sees none of the user's environment, and so no wallet, proxy or URL.
func command(ctx context.Context, path string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Dir = scratch
	cmd.Env = []string{"HOME=" + scratch, "LD_LIBRARY_PATH=" + os.Getenv("LD_LIBRARY_PATH")}
	cmd.SysProcAttr = endWithTests
	return cmd
}

// result is how a command ended.
type result struct {
	t              *testing.T
	line           string
	exit           int
	stdout, stderr string
}

// program is a command with the arguments and environment that every run shares.
type program struct {
	path  string
	args  []string
	env   []string
	stdin string
}

func (p program) run(t *testing.T, args ...string) result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := command(ctx, p.path, p.args...)
	cmd.Args = append(cmd.Args, args...)
	cmd.Env = append(cmd.Env, p.env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(p.stdin), &stdout, &stderr
	err := cmd.Run()
	r := result{t, filepath.Base(p.path) + " " + strings.Join(args, " "), cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	if r.exit < 0 {
		t.Fatalf("%v: %s", errors.Join(err, ctx.Err()), r)
	}
	return r
}

// must runs a command that has to succeed.
func (p program) must(t *testing.T, args ...string) result {
	t.Helper()
	return p.run(t, args...).exits(0)
}

func (r result) String() string {
	return fmt.Sprintf("%.500s\nexit code %d\nstdout: %.2000s\nstderr: %.2000s", r.line, r.exit, r.stdout, r.stderr)
}

func (r result) exits(code int) result {
	r.t.Helper()
	if r.exit != code {
		r.t.Fatalf("want exit code %d from %s", code, r)
	}
	return r
}

// mentions is for names, numbers and commands. Wording may change.
func (r result) mentions(words ...string) result {
	r.t.Helper()
	for _, word := range words {
		if !strings.Contains(r.stdout+r.stderr, word) {
			r.t.Errorf("want %q from %s", word, r)
		}
	}
	return r
}

// printed reads a command's standard output as JSON.
func printed[T any](r result) (value T) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.stdout), &value); err != nil {
		r.t.Fatalf("%v: %s", err, r)
	}
	return value
}

var (
	running, killServers = context.WithCancel(context.Background())
	servers              sync.WaitGroup
)

// startServer runs a program until the suite ends, and waits for it to listen.
func startServer(t *testing.T, name, network, address, path string, args ...string) {
	t.Helper()
	log, err := os.CreateTemp(scratch, name+"-*.log")
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd := command(running, path, args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	servers.Go(func() { ended <- cmd.Wait() })
	await(t, name+" to listen", func() bool {
		if len(ended) > 0 {
			text, _ := os.ReadFile(log.Name())
			t.Fatalf("%s ended (%v):\n%s", name, <-ended, text[max(0, len(text)-2000):])
		}
		connection, err := net.Dial(network, address)
		return err == nil && connection.Close() == nil
	})
}

func stopServers() {
	killServers()
	servers.Wait()
}

// freeAddress is for programs that cannot report the port that they were given.
func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %s for %s", patience, what)
		}
	}
}

// shared makes a value for the first test that asks, and keeps it for the rest.
func shared[T any](what string, create func(*testing.T) T) func(*testing.T) T {
	var (
		once  sync.Once
		value *T
	)
	return func(t *testing.T) T {
		t.Helper()
		if lacking != nil {
			t.Fatal(lacking)
		}
		once.Do(func() { value = new(create(t)) })
		if value == nil {
			t.Fatalf("an earlier test failed to set up %s", what)
		}
		return *value
	}
}

// file writes a file that lasts as long as the test, and returns its path.
func file(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
