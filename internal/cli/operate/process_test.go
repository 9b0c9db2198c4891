package operate_test

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/cli/operate"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

// The tests run topi serve as a process of its own: this binary, started again.
const asServer, capped = "TOPI_TEST_SERVE", "TOPI_TEST_CAPPED"

func TestMain(m *testing.M) {
	if os.Getenv(asServer) == "" {
		os.Exit(m.Run())
	}
	if os.Getenv(capped) != "" {
		capMemory()
	}
	cmd := operate.Commands()[0]
	cmd.SilenceUsage = true
	if cmd.Execute() != nil {
		os.Exit(2)
	}
}

type process struct {
	*testchain.Node
	cmd    *exec.Cmd
	banner string
	log    bytes.Buffer // to be read once it has ended
}

func command(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], append([]string{"--listen", "127.0.0.1:0"}, args...)...)
	cmd.Env = append(os.Environ(), asServer+"=1")
	return cmd
}

func start(t *testing.T, args ...string) *process {
	t.Helper()
	p := &process{cmd: command(t, args...)}
	p.cmd.Stderr = &p.log
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf("the server's log:\n%.4000s", &p.log)
		}
	})
	// The banner is one write, and short enough to cross a pipe whole.
	buffer := make([]byte, 4096)
	n, _ := out.Read(buffer)
	p.banner = string(buffer[:n])
	url := regexp.MustCompile(`https?://\S+`).FindString(p.banner)
	if url == "" {
		t.Fatalf("the server did not start: %q", p.banner)
	}
	go func() { _, _ = io.Copy(io.Discard, out) }()
	p.Node = &testchain.Node{T: t, URL: url, HTTP: &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 64}}}
	return p
}

// kill ends the process with SIGKILL, or its like on Windows.
func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

// eventually waits for what must happen, however slow the machine is.
func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
