package web_test

import (
	"encoding/json"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/server/web"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/topitest"
)

const hostileMemo = `</dd><script>document.title="broken"</script><img src=x onerror=alert(1)>` + "\u202e"

var name = antelope.MustName

func active(account string) antelope.Level {
	return antelope.Level{Actor: name(account), Permission: antelope.Active}
}

func treasuryFile() *permfile.File {
	return testkit.Must(permfile.Read("testdata/treasury.yaml", nil))
}

func treasurySource() *source.Source {
	return sketched.File(string(testkit.Must(os.ReadFile("testdata/treasury.yaml"))))
}

// serveSaved serves the page as topi ui does for a file.
func serveSaved(t *testing.T, src *source.Source) site {
	s := httptest.NewServer(web.Handler(func(*http.Request) (web.Site, func(), error) {
		return web.Site{Source: src, Origin: "treasury.yaml"}, func() {}, nil
	}))
	t.Cleanup(s.Close)
	return site{t, s.URL}
}

func serveText(t *testing.T, file string) site {
	return serveSaved(t, sketched.File(file))
}

// serveNode serves the page over a chain, which it reads afresh for each request.
func serveNode(t *testing.T, chain *topitest.Chain) site { return serveClient(t, chain.Client()) }

func serveClient(t *testing.T, node *client.Client) site {
	s := httptest.NewServer(web.Handler(func(r *http.Request) (web.Site, func(), error) {
		src, err := source.Open(r.Context(), source.Options{Node: node})
		return web.Site{Source: src, Node: node}, func() {}, err
	}))
	t.Cleanup(s.Close)
	return site{t, s.URL}
}

// A world is a node with the treasury, two proposals and a waiting transaction.
type world struct {
	*topitest.Chain
	site
}

func newWorld(t *testing.T) world {
	var accounts []*authz.Account
	for _, a := range treasuryFile().Accounts {
		accounts = append(accounts, a.Account)
	}
	chain := topitest.New(t, topitest.WithAccounts(accounts...))
	w := world{chain, serveNode(t, chain)}
	funds := act.Mint("treasury", "5000.0000 EOS")
	testkit.Must(chain.Push(funds[0]))
	w.send(0, funds[1], "alice", "bob")
	w.propose("alice/rent", directors, w.pay("Office rent, March"), "alice", "carol")
	w.propose("bob/dropcarol", directors, w.rewrite("active", "owner", 2, "alice", "bob"), "bob")
	w.send(4*3600, w.rewrite("hot", "active", 1, "bob"), "alice", "bob")
	chain.Advance(time.Hour)
	return w
}

var directors = []antelope.Level{active("alice"), active("bob"), active("carol")}

func as(account string) proposals.Builder {
	return proposals.Builder{Authorization: []antelope.Level{active(account)}}
}

func (w world) proposal(id string) *proposals.Proposal {
	return testkit.Must(proposals.Reader{Client: w.Client()}.Get(w.t.Context(), testkit.Must(proposals.ParseID(id))))
}

func (w world) propose(path string, requested []antelope.Level, action antelope.Action, approvers ...string) {
	id := testkit.Must(proposals.ParseID(path))
	trx := antelope.Transaction{Expiration: antelope.NewTimePointSec(w.Now().Add(72 * time.Hour)), Actions: []antelope.Action{action}}
	w.send(0, as(id.Proposer.String()).Propose(id, requested, trx), id.Proposer.String())
	for _, a := range approvers {
		w.send(0, as(a).Approve(w.proposal(path), active(a)), a)
	}
}

func (w world) lockOut() antelope.Action {
	owner := antelope.MustLevel("treasury@owner")
	return antelope.EOSIO.Action(&antelope.UpdateAuth{Account: owner.Actor, Permission: owner.Permission, Authority: antelope.LevelAuthority(owner)}, owner)
}

func (w world) pay(memo string) antelope.Action {
	return w.Action("eosio.token::transfer", fmt.Sprintf(`["treasury", "bob", "1200.0000 EOS", %s]`, testkit.Must(json.Marshal(memo))), "treasury@active")
}

func (w world) rewrite(permission, parent string, threshold int, members ...string) antelope.Action {
	for i, m := range members {
		members[i] = fmt.Sprintf(`{"permission": {"actor": %q, "permission": "active"}, "weight": 1}`, m)
	}
	return w.Action("eosio::updateauth", fmt.Sprintf(`["treasury", %q, %q, {"threshold": %d, "keys": [], "accounts": [%s], "waits": []}]`,
		permission, parent, threshold, strings.Join(members, ",")), "treasury@active")
}

func activeKeys(accounts ...string) (keys []antelope.PrivateKey) {
	for _, a := range accounts {
		keys = append(keys, permfile.ThrowawayKey(a+"-active"))
	}
	return keys
}

func (w world) send(delay uint32, action antelope.Action, signers ...string) {
	trx := w.Transaction(action)
	trx.DelaySec = delay
	testkit.Must(w.Send(trx, activeKeys(signers...)...))
}

// signed returns a transaction as a user would paste it.
func (w world) signed(action antelope.Action, signers ...string) string {
	trx := w.Transaction(action)
	if err := trx.Sign(w.ID(), activeKeys(signers...)...); err != nil {
		w.t.Fatal(err)
	}
	return string(testkit.Must(json.MarshalIndent(trx, "", "  ")))
}

type site struct {
	t    *testing.T
	root string
}

// A reply is where a request ended, after any redirects.
type reply struct {
	t      *testing.T
	status int
	header http.Header
	url    string
	body   string
}

func (s site) read(r *http.Response) reply {
	defer r.Body.Close()
	return reply{s.t, r.StatusCode, r.Header, r.Request.URL.RequestURI(), string(testkit.Must(io.ReadAll(r.Body)))}
}

func (s site) get(path string) reply { return s.read(testkit.Must(http.Get(s.root + path))) } //nolint:bodyclose // read does

// post takes names and values in turn.
func (s site) post(path string, fields ...string) reply {
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Add(fields[i], fields[i+1])
	}
	return s.read(testkit.Must(http.PostForm(s.root+path, form))) //nolint:bodyclose // read does
}

var (
	inlineTag = regexp.MustCompile(`</?(code|a|strong)\b[^>]*>`)
	anyTag    = regexp.MustCompile(`<[^>]*>`)
)

// text is the page as it reads.
func (r reply) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(anyTag.ReplaceAllString(inlineTag.ReplaceAllString(r.body, ""), " "))), " ")
}

// want checks the status and phrases of the text. A phrase that starts with ! must be absent.
func (r reply) want(status int, phrases ...string) reply {
	r.t.Helper()
	text, failed := r.text(), r.status != status
	for _, p := range phrases {
		if phrase, absent := strings.CutPrefix(p, "!"); strings.Contains(text, phrase) == absent {
			r.t.Errorf("%s: want %q", r.url, p)
			failed = true
		}
	}
	if failed {
		r.t.Errorf("%s: status %d, want %d: %.2500s", r.url, r.status, status, text)
	}
	return r
}

func (r reply) at(address string) reply {
	r.t.Helper()
	if r.url != address {
		r.t.Errorf("ended at %s, want %s", r.url, address)
	}
	return r
}

func (r reply) find(pattern string) string {
	r.t.Helper()
	m := regexp.MustCompile(pattern).FindStringSubmatch(r.body)
	if m == nil {
		r.t.Fatalf("%s: nothing matches %s in: %.2500s", r.url, pattern, r.text())
	}
	return html.UnescapeString(m[1])
}

func (r reply) file() string   { return r.find(`(?s)<textarea[^>]*>\n(.*)</textarea>`) }
func (r reply) digest() string { return r.find(`name="download" value="(\w+)"`) }

// lockedOut makes the treasury's owner depend on itself alone.
const lockedOut = `version: 1
accounts:
  treasury:
    owner: {signers: [treasury@owner]}
    active: {threshold: 2, signers: [alice@active, bob@active]}
`

// council is a file with a quorum of 15 of 21, one of which has two keys, and with a cycle.
func council() string {
	var members []string
	file := "version: 1\nkeys: {duo1: , duo2: , spare: }\naccounts:\n"
	for letter := 'a'; letter < 'u'; letter++ {
		members, file = append(members, fmt.Sprintf("bp%c@active", letter)), file+fmt.Sprintf("  bp%c:\n", letter)
	}
	return file + fmt.Sprintf(`  duo: {owner: spare, active: {threshold: 2, signers: [duo1, duo2]}}
  council: {owner: council@active, active: {threshold: 15, signers: [duo@active, %s]}}
  loop: {owner: spare, active: {threshold: 1, signers: [pool@active, spare]}}
  pool: {owner: spare, active: {threshold: 2, signers: [loop@active, duo@active]}}
`, strings.Join(members, ", "))
}
