package ui

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/topitest"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// start runs the command until the test ends, and returns what it printed too.
func start(t *testing.T, args ...string) (*testchain.Node, string) {
	cmd := Command()
	said, out := io.Pipe()
	cmd.SetOut(out)
	cmd.SetArgs(append(args, "--listen", "127.0.0.1:0"))
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() {
		ended <- cmd.ExecuteContext(ctx)
		out.Close()
	}()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	line, _ := bufio.NewReader(said).ReadString('\n')
	go func() { _, _ = io.Copy(io.Discard, said) }()
	return &testchain.Node{T: t, URL: regexp.MustCompile(`(?m)http://127\.0\.0\.1:\d+$`).FindString(line), HTTP: http.DefaultClient}, line
}

func wantPage(t *testing.T, r testchain.Reply, status int, text string) {
	t.Helper()
	if !strings.Contains(string(r.Want(t, status).Body), text) {
		t.Errorf("the page lacks %q", text)
	}
}

func TestServesAFileBehindTheServersGuards(t *testing.T) {
	n, _ := start(t, "--from", write(t, filepath.Join(t.TempDir(), "team.yaml"), "version: 1\naccounts:\n  alice:\n"), "--allow-host", "team.test", "--allow-host", "proxy.test:8443")
	wantPage(t, n.Do("GET", "/account/alice", ""), 200, "alice-active")
	wantPage(t, n.Do("GET", "/", "", "Host", "team.test"), 200, "From team.yaml")
	wantPage(t, n.Do("GET", "/", "", "Host", "proxy.test:8443"), 200, "From team.yaml")
	wantPage(t, n.Do("GET", "/v1/chain/get_info", ""), 404, "no such page")
	n.Do("GET", "/account/alice", "", "Host", "rebound.test").Want(t, 403)
	n.Do("PUT", "/", "").Want(t, 405)
}

func TestServesANode(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("alice")
	n, said := start(t, "--from", strings.Replace(chain.URL(), "//", "//me:hunter2@", 1))
	page := n.Do("GET", "/account/alice", "")
	wantPage(t, page, 200, "RAM")
	wantPage(t, n.Do("GET", "/pending", ""), 200, "No proposal is pending")
	if strings.Contains(said+string(page.Body), "hunter2") {
		t.Error("the node's password was shown")
	}
}

func TestAccountsDoNotGoStale(t *testing.T) {
	chain, folder := topitest.New(t), t.TempDir()
	file := write(t, filepath.Join(folder, "a.yaml"), "version: 1\naccounts:\n  alice:\n")
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	k, err := newKeeper(cmd, &connect.Flags{From: []string{chain.URL(), folder}, ParentsSatisfy: true})
	if err != nil {
		t.Fatal(err)
	}
	now := time.Now()
	k.now = func() time.Time { return now }
	see := func(want string) {
		t.Helper()
		c, _, err := k.open(httptest.NewRequest(http.MethodGet, "/", nil))
		if err != nil || !c.Source.Rules().ParentsSatisfy {
			t.Fatal("the source or its option is lost:", err)
		}
		var names []string
		for _, name := range []string{"alice", "bob", "carol"} {
			if a, _ := c.Source.Account(antelope.MustName(name)); a != nil {
				names = append(names, name)
			}
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("sees %q, want %q", got, want)
		}
	}
	see("alice")
	chain.CreateAccount("bob")
	see("alice")
	now = now.Add(limits.PageFreshness)
	see("alice bob")

	write(t, file, "version: 1\naccounts:\n  UPPER:\n")
	now = now.Add(limits.PageFreshness)
	if _, _, err := k.open(httptest.NewRequest(http.MethodGet, "/", nil)); err == nil || !strings.Contains(err.Error(), "a.yaml") {
		t.Errorf("a broken file gives %v", err)
	}
	write(t, file, "version: 1\naccounts:\n  carol: \n")
	see("bob carol")
}
