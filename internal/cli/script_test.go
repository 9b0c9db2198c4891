package cli_test

import (
	"bufio"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"topi": func() { os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) },
	})
}

// TestScripts runs the stories in testdata/script. Besides testscript's own
// commands they have:
//
//	serve [FLAG…]       start a chain in memory and set $TOPI_URL
//	proxy 'NAME: VALUE' put a proxy that wants this header before $TOPI_URL, and set $TOPI_URL to it
//	post PATH BODY      post to $TOPI_URL, and make the status and the reply the stdout
//	exits CODE ARG…     run topi and require that exit code
//	until REGEXP ARG…   run topi again and again until its stdout matches, as a block takes time to end
//	key LABEL…          set $LABEL to a public key and $LABEL_SECRET to its private key
//	forwarder FILE      write a contract that sends its actions' data as an inline action
//	expand FILE…        replace $VARIABLES in files
//	capture NAME REGEXP set $NAME to the first group of REGEXP in the last stdout
//	snapshot FILE …     write a snapshot of nodeos, and set $SNAPSHOT_CHAIN; see snapshotCmd
//
// Set TOPI_UPDATE=1 to rewrite the files that stories compare with.
func TestScripts(t *testing.T) { testscript.Run(t, stories(t, "script")) }

func stories(t *testing.T, folder string) testscript.Params {
	root := testkit.Root(t)
	return testscript.Params{
		Dir:           filepath.Join("testdata", folder),
		UpdateScripts: os.Getenv("TOPI_UPDATE") != "",
		Setup: func(env *testscript.Env) error {
			env.Setenv("TOPI_HOME", filepath.Join(env.WorkDir, ".topi"))
			env.Setenv("TOPI_URL", "no-server-was-started://") // never whatever runs on the default port
			env.Setenv("REPO", root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"serve": serveCmd, "proxy": proxyCmd, "exits": exitsCmd, "until": untilCmd,
			"key": keyCmd, "expand": expandCmd, "capture": captureCmd, "post": postCmd, "forwarder": forwarderCmd,
			"snapshot": snapshotCmd,
		},
	}
}

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

func serveCmd(ts *testscript.TestScript, _ bool, args []string) {
	cmd := exec.Command("topi", append([]string{"serve", "--memory", "--listen", "127.0.0.1:0"}, args...)...)
	cmd.Dir = ts.MkAbs(".")
	out, err := cmd.StdoutPipe()
	ts.Check(err)
	cmd.Stderr = cmd.Stdout
	ts.Check(cmd.Start())
	ts.Defer(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	var said strings.Builder
	for lines := bufio.NewScanner(out); lines.Scan(); {
		said.WriteString(lines.Text() + "\n")
		if url := listening.FindString(lines.Text()); url != "" {
			ts.Setenv("TOPI_URL", url)
			go func() { _, _ = io.Copy(io.Discard, out) }()
			return
		}
	}
	ts.Fatalf("the server did not start:\n%s", &said)
}

func proxyCmd(ts *testscript.TestScript, _ bool, args []string) {
	name, value, _ := strings.Cut(args[0], ": ")
	forward := testkit.Proxy(ts.Getenv("TOPI_URL"))
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(name) != value {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		forward.ServeHTTP(w, r)
	}))
	ts.Defer(proxy.Close)
	ts.Setenv("TOPI_URL", proxy.URL)
}

func postCmd(ts *testscript.TestScript, _ bool, args []string) {
	reply, err := http.Post(ts.Getenv("TOPI_URL")+args[0], "application/json", strings.NewReader(args[1]))
	ts.Check(err)
	defer reply.Body.Close()
	_, err = io.Copy(ts.Stdout(), io.MultiReader(strings.NewReader(reply.Status+"\n"), reply.Body))
	ts.Check(err)
}

func exitsCmd(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec("topi", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func untilCmd(ts *testscript.TestScript, _ bool, args []string) {
	wanted := regexp.MustCompile(args[0])
	for range 600 {
		ts.Check(ts.Exec("topi", args[1:]...))
		if wanted.MatchString(ts.ReadFile("stdout")) {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	ts.Fatalf("no match for %s", args[0])
}

func keyCmd(ts *testscript.TestScript, _ bool, labels []string) {
	for _, label := range labels {
		key := testkit.Key(label)
		ts.Setenv(label, key.Public().String())
		ts.Setenv(label+"_SECRET", key.Secret())
	}
}

func expandCmd(ts *testscript.TestScript, _ bool, files []string) {
	for _, file := range files {
		ts.Check(os.WriteFile(ts.MkAbs(file), []byte(os.Expand(ts.ReadFile(file), ts.Getenv)), 0o600))
	}
}

func captureCmd(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if len(match) < 2 {
		ts.Fatalf("no match for %s", args[1])
	}
	ts.Setenv(args[0], match[1])
}

func forwarderCmd(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), wasmtest.Forwarder(), 0o600))
}
