package send_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/cleos"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/permissions"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/topitest"
)

// An apiNode stands before a topi chain and behaves as a nodeos that produces no
// blocks: it tries a transaction out, answers, and passes it on. Its time goes by
// requests and not by the clock: each get_info is one block.
type apiNode struct {
	t     *testing.T
	chain *topitest.Chain
	url   string

	mu        sync.Mutex
	travel    int // blocks that a transaction takes to reach one
	readsLate int // blocks by which get_account then still shows what was
	drops     bool
	isTopi    bool // it is only a gateway before the chain
	// intercept may answer in the node's place. pass does what the node would.
	intercept func(endpoint string, pass func() reply) reply

	// walletApp is given each signing request that a command prints.
	walletApp func(link string)

	block     int
	relayed   []relayed
	accounts  map[string]reply // the last answer to each get_account
	staleTill int
	sent      []string // the endpoint of each sending
	interrupt context.CancelFunc
}

type reply struct {
	status int
	body   string
}

type relayed struct {
	due int
	trx string
}

func nodeosError(status, code int, name, detail string) reply {
	return reply{status, fmt.Sprintf(`{"code":%d,"error":{"code":%d,"name":%q,"what":"what","details":[{"message":%q}]}}`, status, code, name, detail)}
}

func newAPINode(t *testing.T, accounts ...string) *apiNode {
	t.Setenv("TOPI_HOME", t.TempDir())
	n := &apiNode{t: t, chain: topitest.New(t, topitest.WithTime(time.Now())), travel: 1, accounts: map[string]reply{}}
	server := httptest.NewServer(n)
	t.Cleanup(server.Close)
	n.url = server.URL
	for _, name := range accounts {
		n.direct("create account eosio " + name + " DEV").want(0)
	}
	return n
}

// set changes the node's behaviour between commands.
func (n *apiNode) set(change func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	change()
}

// onSend answers every sending in the node's place.
func (n *apiNode) onSend(answer func(pass func() reply) reply) {
	n.set(func() {
		n.intercept = func(endpoint string, pass func() reply) reply {
			if answer != nil && sends(endpoint) {
				return answer(pass)
			}
			return pass()
		}
	})
}

func sends(endpoint string) bool {
	return strings.HasPrefix(endpoint, "send_transaction") || endpoint == "push_transaction"
}

func (n *apiNode) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	n.mu.Lock()
	defer n.mu.Unlock()
	body, _ := io.ReadAll(r.Body)
	endpoint := path.Base(r.URL.Path)
	if sends(endpoint) {
		n.sent = append(n.sent, endpoint)
	}
	pass := func() reply { return n.answer(endpoint, string(body)) }
	var answer reply
	switch {
	case !strings.HasPrefix(r.URL.Path, "/v1/chain/") || endpoint == "get_transaction_status" && !n.isTopi:
		answer = nodeosError(http.StatusNotFound, 0, "exception", "Unknown Endpoint")
	case n.intercept != nil:
		answer = n.intercept(endpoint, pass)
	default:
		answer = pass()
	}
	if answer.status == 0 {
		panic(http.ErrAbortHandler) // the reply is lost
	}
	w.WriteHeader(answer.status)
	_, _ = io.WriteString(w, answer.body)
}

var topiVersion = regexp.MustCompile(`"topi-[^"]*"`)

func (n *apiNode) answer(endpoint, body string) reply {
	switch {
	case n.isTopi:
		n.nextBlock()
	case endpoint == "get_info":
		n.nextBlock()
		info := n.ask(endpoint, body)
		return reply{info.status, topiVersion.ReplaceAllString(info.body, `"v1.2.2"`)}
	case endpoint == "get_account":
		if _, asked := n.accounts[body]; !asked || n.block >= n.staleTill {
			n.accounts[body] = n.ask(endpoint, body)
		}
		return n.accounts[body]
	case sends(endpoint):
		return n.relay(body)
	}
	return n.ask(endpoint, body)
}

func (n *apiNode) relay(body string) reply {
	var wrapped struct{ Transaction json.RawMessage }
	if json.Unmarshal([]byte(body), &wrapped) == nil && wrapped.Transaction != nil {
		body = string(wrapped.Transaction)
	}
	tried := n.ask("compute_transaction", `{"transaction":`+body+`}`)
	failure := testchain.Reply{Body: []byte(tried.body)}.Get("processed.except")
	switch {
	case failure != "null":
		return n.ask("send_transaction", body) // which fails as the chain does
	case !n.drops:
		n.relayed = append(n.relayed, relayed{n.block + n.travel, body})
	}
	return reply{http.StatusAccepted, tried.body}
}

func (n *apiNode) nextBlock() {
	n.block++
	for len(n.relayed) > 0 && n.relayed[0].due <= n.block {
		n.ask("send_transaction", n.relayed[0].trx)
		n.relayed, n.staleTill = n.relayed[1:], n.block+n.readsLate
	}
	n.chain.Advance(time.Second / 2)
}

// pass lets some blocks go by.
func (n *apiNode) pass(blocks int) {
	n.set(func() {
		for range blocks {
			n.nextBlock()
		}
	})
}

func (n *apiNode) ask(endpoint, body string) reply {
	r := testkit.Must((&testchain.Node{URL: n.chain.URL(), HTTP: http.DefaultClient}).Try(http.MethodPost, endpoint, body))
	return reply{r.Status, string(r.Body)}
}

// An ending is what a command left behind.
type ending struct {
	t              *testing.T
	line           string
	code           int
	stdout, stderr string
}

var word = regexp.MustCompile(`'[^']*'|\S+`)

// run runs a command line against the node. DEV stands for the development key.
func (n *apiNode) run(line string) ending { return n.topi("-u " + n.url + " " + line) }

// direct is run against the chain itself.
func (n *apiNode) direct(line string) ending { return n.topi("-u " + n.chain.URL() + " " + line) }

func (n *apiNode) topi(line string) ending {
	var args []string
	for _, arg := range word.FindAllString(line, -1) {
		if arg == "DEV" {
			arg = antelope.DevelopmentKey().Public().String()
		}
		args = append(args, strings.Trim(arg, "'"))
	}
	ctx, cancel := context.WithCancel(n.t.Context())
	defer cancel()
	n.set(func() { n.interrupt = cancel })
	var stdout, stderr bytes.Buffer
	root := &cobra.Command{Use: "topi", SilenceErrors: true, SilenceUsage: true}
	connect.AddHeaderFlag(root)
	root.AddCommand(append(cleos.Commands(), permissions.Commands()...)...)
	root.SetArgs(args)
	root.SetOut(io.MultiWriter(&stdout, screen{n}))
	root.SetErr(io.MultiWriter(&stderr, screen{n}))
	code, err := term.Status(root.ExecuteContext(ctx))
	if err != nil {
		stderr.WriteString(err.Error())
	}
	return ending{n.t, line, code, stdout.String(), stderr.String()}
}

// A screen shows links to the wallet app.
type screen struct{ *apiNode }

func (s screen) Write(line []byte) (int, error) {
	if bytes.HasPrefix(line, []byte("esr:")) && s.walletApp != nil {
		s.walletApp(string(line))
	}
	return len(line), nil
}

// want requires an exit code, and patterns in what was printed. One that starts with "!" must not match.
func (e ending) want(code int, patterns ...string) ending {
	e.t.Helper()
	printed := e.stdout + e.stderr
	if e.code != code {
		e.t.Fatalf("%s: exit %d, want %d:\n%s", e.line, e.code, code, printed)
	}
	for _, pattern := range patterns {
		bare, barred := strings.CutPrefix(pattern, "!")
		if regexp.MustCompile(bare).MatchString(printed) == barred {
			e.t.Fatalf("%s: want %s in:\n%s", e.line, pattern, printed)
		}
	}
	return e
}

// advised returns the first command that the ending gives on a line of its own.
func (e ending) advised() string {
	e.t.Helper()
	match := regexp.MustCompile(`(?m)^  topi (.*)$`).FindStringSubmatch(e.stderr)
	if match == nil {
		e.t.Fatalf("%s: no command in:\n%s", e.line, e.stderr)
	}
	return match[1]
}

func (e ending) field(path string) string { return testchain.Reply{Body: []byte(e.stdout)}.Get(path) }
