package released

import (
	"bufio"
	"fmt"
	"io"
	"mime"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

var listening = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// start leaves a server running on a free loopback port until the story ends.
func start(ts *testscript.TestScript, _ bool, args []string) {
	log, err := os.Create(ts.MkAbs("server.log"))
	ts.Check(err)
	defer log.Close()
	cmd := exec.Command(*program, append(args, "--listen", "127.0.0.1:0")...)
	cmd.Dir = ts.MkAbs(".")
	cmd.Env = []string{"TOPI_HOME=" + ts.Getenv("TOPI_HOME"), "SYSTEMROOT=" + os.Getenv("SYSTEMROOT")}
	cmd.Stderr = log
	out, err := cmd.StdoutPipe()
	ts.Check(err)
	ts.Check(cmd.Start())
	ts.Defer(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	firstLine, _ := bufio.NewReader(out).ReadString('\n')
	// The first line of "ui" names its source, which may be a URL, before its own address.
	urls := listening.FindAllString(firstLine, -1)
	if len(urls) == 0 {
		ts.Fatalf("the server did not start:\n%s%s", firstLine, ts.ReadFile("server.log"))
	}
	ts.Setenv("TOPI_URL", urls[len(urls)-1])
}

type reply struct {
	status    int
	mediaType string
	body      string
}

// browser follows no redirect, so that each route answers for itself.
var browser = &http.Client{
	Timeout:       time.Minute,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func call(ts *testscript.TestScript, method, path, body string) reply {
	request, err := http.NewRequest(method, ts.Getenv("TOPI_URL")+path, strings.NewReader(body))
	ts.Check(err)
	if method == http.MethodPost && !strings.HasPrefix(path, "/v1/") {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	response, err := browser.Do(request)
	ts.Check(err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	ts.Check(err)
	mediaType, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type")) // a redirect may have none
	return reply{response.StatusCode, mediaType, string(text)}
}

func (s *story) get(ts *testscript.TestScript, _ bool, args []string) {
	s.expect(ts, args[0], args[1], call(ts, http.MethodGet, args[1], ""))
}

var inclusion = regexp.MustCompile(`<[\w.-]+>`)

func (s *story) post(ts *testscript.TestScript, _ bool, args []string) {
	body := inclusion.ReplaceAllStringFunc(args[2], func(name string) string { return ts.ReadFile(strings.Trim(name, "<>")) })
	s.expect(ts, args[0], args[1], call(ts, http.MethodPost, args[1], body))
}

// expect records a reply that has the status wanted, and makes its body the stdout.
func (s *story) expect(ts *testscript.TestScript, status, path string, r reply) {
	if strconv.Itoa(r.status) != status {
		ts.Fatalf("the status was %s, and is %d: %.1000s", status, r.status, r.body)
	}
	fmt.Fprint(ts.Stdout(), r.body)
	route, _, _ := strings.Cut(path, "?")
	seen := s.seen.of(strings.TrimSpace(route + " " + status + " " + r.mediaType))
	switch {
	case r.mediaType == "application/json":
		ts.Check(seen.addJSON(r.body))
	case route == "/metrics":
		seen.addMetrics(r.body)
	}
}

func await(ts *testscript.TestScript, _ bool, args []string) {
	wanted := regexp.MustCompile(args[1])
	deadline := time.Now().Add(time.Minute)
	for !wanted.MatchString(call(ts, http.MethodGet, args[0], "").body) {
		if time.Now().After(deadline) {
			ts.Fatalf("%s never matched %s", args[0], args[1])
		}
		time.Sleep(20 * time.Millisecond)
	}
}
