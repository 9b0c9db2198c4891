package manual

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/topi-auth/topi/internal/cli"
)

var installed = flag.String("topi", "", "follow the pages with this `program` instead of the code under test")

// With this variable set, the test binary is topi.
const beTopi = "TOPI_MANUAL_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(beTopi) != "" {
		os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	m.Run()
}

// A shell runs a page's commands on any system, away from the user's wallet,
// data and servers.
type shell struct {
	t       *testing.T
	runner  *interp.Runner
	program string
	node    string            // the URL of the page's chain, once it has started one
	urls    map[string]string // of its servers, by the URL that the page gives each

	mu      sync.Mutex // the commands of a pipeline print at the same time
	printed strings.Builder
}

func newShell(t *testing.T, dir string) *shell {
	s := &shell{t: t, program: *installed, node: "no-server-was-started://", urls: map[string]string{}}
	var err error
	if s.program == "" {
		if s.program, err = os.Executable(); err != nil {
			t.Fatal(err)
		}
	}
	s.runner, err = interp.New(interp.Dir(dir), interp.StdIO(nil, s, s), interp.Params("-o", "pipefail"),
		interp.Env(expand.ListEnviron("TOPI_HOME="+t.TempDir(), "SYSTEMROOT="+os.Getenv("SYSTEMROOT"))),
		interp.ExecHandlers(func(interp.ExecHandlerFunc) interp.ExecHandlerFunc { return s.exec }))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *shell) Write(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.printed.Write(b)
}

// run returns all that a command line prints, as a terminal would show it.
func (s *shell) run(line string) (string, error) {
	s.printed.Reset()
	script, err := syntax.NewParser().Parse(strings.NewReader(line), "")
	if err != nil {
		return "", err
	}
	for _, statement := range script.Stmts {
		if err = s.runner.Run(s.t.Context(), statement); err != nil {
			break
		}
	}
	return s.printed.String(), err
}

func (s *shell) save(name, text string) {
	if err := os.WriteFile(filepath.Join(s.runner.Dir, name), []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

// exec knows the few programs that the pages use, so that none need be installed.
func (s *shell) exec(ctx context.Context, args []string) error {
	args = s.redirected(args)
	call, line := interp.HandlerCtx(ctx), strings.Join(args, " ")
	switch {
	case args[0] == "topi":
		return s.topi(call, args[1:])
	case strings.HasPrefix(line, "go run ./cmd/topi "):
		return s.topi(call, args[3:])
	case line == "go install ./cmd/topi", line == "go test ./...":
		return nil // the first is tried by .ci/checks/release.sh, and the second is this
	case args[0] == "curl" && len(args) == 4 && args[1] == "-d":
		return s.curl(call.Stdout, args[2], args[3])
	case args[0] == "cut" && len(args) == 3:
		return cut(call.Stdout, call.Stdin, args[1], args[2])
	case args[0] == "mkdir" && len(args) == 2:
		return os.Mkdir(filepath.Join(call.Dir, args[1]), 0o700)
	case args[0] == "sleep" && len(args) == 2:
		pause, err := time.ParseDuration(args[1] + "s")
		time.Sleep(pause)
		return err
	}
	return fmt.Errorf("the tests of the manual cannot run %q", line)
}

func (s *shell) topi(call interp.HandlerContext, args []string) error {
	cmd := exec.Command(s.program, args...)
	cmd.Dir, cmd.Env = call.Dir, []string{beTopi + "=1", "TOPI_URL=" + s.node}
	for name, variable := range call.Env.Each {
		if variable.Exported {
			cmd.Env = append(cmd.Env, name+"="+variable.String())
		}
	}
	if slices.Contains(args, "serve") || slices.Contains(args, "ui") {
		url, err := s.start(cmd)
		if args[0] == "serve" {
			s.node = url
			s.moved(args, url)
		}
		return err
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = call.Stdin, call.Stdout, call.Stderr
	err := cmd.Run()
	if cmd.ProcessState != nil && cmd.ProcessState.ExitCode() > 0 {
		return interp.ExitStatus(cmd.ProcessState.ExitCode())
	}
	return err
}

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// start leaves a server running on a free port, as if in another terminal.
func (s *shell) start(cmd *exec.Cmd) (string, error) {
	cmd.Args = append(cmd.Args, "--listen", "127.0.0.1:0")
	out, err := cmd.StdoutPipe()
	if err == nil {
		cmd.Stderr = cmd.Stdout
		err = cmd.Start()
	}
	if err != nil {
		return "", err
	}
	s.t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	for lines := bufio.NewScanner(out); lines.Scan(); {
		fmt.Fprintln(s, lines.Text())
		if url := listening.FindString(lines.Text()); url != "" {
			go func() { _, _ = io.Copy(io.Discard, out) }()
			return url, nil
		}
	}
	return "", fmt.Errorf("%s did not start", cmd.Args[1])
}
