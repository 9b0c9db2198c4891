package web_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/server/web"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

func savedTreasury(t *testing.T) site { return serveSaved(t, treasurySource()) }

func TestAccount(t *testing.T) {
	s := savedTreasury(t)
	s.get("/account/treasury").want(200, "owner needs weight 9 of 15", "+4 recovery", "+2 wait 7d", "active needs 2 of these 3",
		"May send payroll::run", "any 2 of these 3: alice-active bob-active carol-active", "None of the saved accounts", "!Resources").find(`(<svg[^>]*topi-graph)`)
	s.get("/account/bob").want(200, "treasury@owner active weighs 3 of 9", "treasury@active active weighs 1 of 2")

	w := newWorld(t)
	w.get("/account/treasury").want(200, "Resources", "RAM", "No other account names it")
	w.get("/account/nobody").want(404, "There is no account nobody")
	w.get("/account/UPPER").want(400)

	serveText(t, "version: 1\naccounts:\n  a: {owner: {signers: [a@active]}, active: {signers: [b@active]}}\n  b: {owner: {signers: [b@active]}, active: {signers: [c@active]}}\n  c:\n").
		get("/account/c").want(200, "b@active active weighs 1 of 1", "Through those: a")
	serveText(t, lockedOut+"  alice:\n  bob:\n").get("/account/treasury").want(200, "Nobody can sign", "error treasury@owner", "!Nothing to report")
}

func TestResourcesOfASavedReply(t *testing.T) {
	saved := `{"account_name": "alice", "ram_quota": "8192", "ram_usage": 2048, "core_liquid_balance": "1.5000 EOS",
		"net_limit": {"used": -1, "max": -1}, "cpu_limit": {"used": 250, "max": 1500},
		"permissions": [{"perm_name": "owner", "required_auth": {"threshold": 1, "waits": [{"wait_sec": 1, "weight": 1}]}},
			{"perm_name": "active", "parent": "owner", "required_auth": {"threshold": 1}}]}`
	page := serveSaved(t, testkit.Must(source.Open(t.Context(), source.Options{Files: []string{"-"}, Stdin: strings.NewReader(saved)}))).get("/account/alice")
	page.want(200, "Balance 1.5000 EOS", "RAM 2.0 KiB of 8.0 KiB", "NET no limit", "CPU 250 µs of 1.5 ms", "the source omits them").find(`(width="25%")`)
}

func TestWhatIsUnknownNeverLooksSafe(t *testing.T) {
	s := serveText(t, "version: 1\nkeys: {mine: }\naccounts:\n  vault: {owner: {signers: [mine]}, active: {signers: [ghost@active]}}\n")
	s.get("/account/ghost").want(422, "Nothing is known about ghost", "it may well exist")
	s.get("/account/vault").want(200, "Audited only in part", "Who can sign is unknown", "!Nothing to report", "!Nobody can sign")
	s.get("/what-if?permission=vault").want(200, "Unknown", "ghost could not be read", "!Authorized", "!Refused")
	s.get("/what-if?permission=ghost&key=mine").want(200, "Unknown", "!Authorized")
	s.get("/edit?account=ghost").want(422)
	s.post("/edit?account=vault", "file", "version: 1\naccounts:\n  vault:\n    owner: {signers: [ghost@active]}\n    active: {signers: [ghost@active]}\n").
		want(200, "A lock-out cannot be ruled out")

	down := httptest.NewServer(web.Handler(func(*http.Request) (web.Site, func(), error) {
		return web.Site{}, nil, errors.New("the store is closed")
	}))
	defer down.Close()
	site{t, down.URL}.get("/what-if?permission=vault").want(503, "the store is closed")
}

func TestSearch(t *testing.T) {
	s := savedTreasury(t)
	k := permfile.ThrowawayKey("recovery").Public()
	for query, address := range map[string]string{
		"treasury": "/account/treasury", ` "Treasury@hot", `: "/account/treasury", "ca": "/?prefix=ca", "zed": "/account/zed", "": "/",
		"recovery": "/key/" + k.String(), k.String(): "/key/" + k.String(), antelope.EOSIO.FormatKey(k): "/key/" + k.String(),
	} {
		s.post("/search", "q", query).at(address)
	}
	s.get("/?prefix=ca").want(200, "carol", "!alice")
	s.post("/search", "q", k.String()[:40]).want(400, "not a public key")
	s.get("/key/payroll-server").want(200, "Alone it can sign for treasury@hot may send payroll::run")
	s.get("/key/recovery").want(200, "With others it can sign for treasury@owner for example with")
}

func TestHome(t *testing.T) {
	for _, d := range []antelope.Dialect{antelope.EOSIO, antelope.Wire} {
		chain := topitest.New(t, topitest.WithDialect(d))
		s := serveNode(t, chain)
		page := s.get("/").want(200, "no accounts of yours yet", "TOPI_URL="+s.root)
		s.post("/edit?account=treasury", "file", page.find(`(?s)>(version: 1.*?)</pre>`)).want(200, "treasury@active is created", "Download it unsigned")
		chain.CreateAccount("eosiofan")
		s.get("/").want(200, "eosiofan", "known-key, and", "!no accounts of yours yet")
	}

	savedTreasury(t).get("/").want(200, "Audit of these accounts")
	serveText(t, lockedOut+"  alice:\n  bob:\n").get("/").want(200, "error treasury@owner locked", "!Nothing to report")

	var many []*authz.Account
	for i := range limits.PageNames + 1 {
		many = append(many, &authz.Account{Name: name(fmt.Sprintf("user%c%c", 'a'+i/26, 'a'+i%26))})
	}
	s, last := serveSaved(t, source.Of(context.Background(), authz.Rules{}, many...)), many[limits.PageNames].Name.String()
	s.get(s.get("/").want(200, "useraa", "!"+last).find(`href="([^"]*)">More accounts`)).want(200, last, "!useraa", "!More accounts")
}

func TestWhatIf(t *testing.T) {
	s := savedTreasury(t)
	for query, phrases := range map[string][]string{
		"treasury@owner&key=recovery&key=carol-active":             {"Not enough yet", "7 of 9", "To make it pass"},
		"treasury@owner&key=recovery&key=carol-active&delay=6d":    {"Not enough yet", "the delay is only 6d"},
		"treasury@owner&key=recovery,carol-active&delay=7d":        {"Authorized", "9 of 9"},
		"treasury&approved=alice&approved=bob@active":              {"Authorized"},
		"treasury@hot&key=payroll-server&action=payroll::run":      {"Authorized"},
		"treasury@hot&key=payroll-server&action=eosio.token::burn": {"Refused", "irrelevant_auth_exception"},
		"treasury@hot&key=payroll-server&delay=soon":               {"a delay is a number", "!Authorized"},
		"treasury@hot&key=payroll-server&key=nonsense":             {"not a public key", "!Authorized"},
		"treasury@active&key=alice-active&key=recovery":            {"Refused", "!Not enough yet"},
		"treasury@gone": {"!Authorized"},
		"NOT A NAME":    {"!Authorized"},
	} {
		s.get("/what-if?permission="+strings.ReplaceAll(query, " ", "+")).want(200, phrases...)
	}
	page := s.post("/what-if", "permission", " treasury@active ", "action", "", "key", "bob-active", "key", "", "key", "bob-active", "other", "x").
		at("/what-if?key=bob-active&permission=treasury@active")
	if ticked := page.find(`value="([^"]*)" checked`); ticked != "bob-active" || strings.Count(page.body, " checked") != 1 {
		t.Errorf("%s is ticked, among %d", ticked, strings.Count(page.body, " checked"))
	}
}

func TestTransaction(t *testing.T) {
	w := newWorld(t)
	paste := func(text string) reply { return w.post("/transaction", "transaction", text) }
	paste(w.signed(w.pay("rent"), "alice")).want(200, "Waiting for signatures", "!Refused", "quantity 1200.0000 EOS memo rent", "counts for alice@active",
		"Who still must", "bob@active", "it runs. It takes 1200.0000 EOS from treasury", "bob +1200.0000 EOS", "no permission, link, contract or privilege changes")
	paste("\ufeff"+w.signed(w.pay("rent"), "alice", "bob")+"\r\n").want(200, "Authorized", "!Who still must")
	paste(w.signed(w.rewrite("active", "owner", 1, "alice"))).want(200, "Nobody yet", "auth threshold 1 +1 alice@active", "threshold 2 → 1", "Gains control")
	paste(w.signed(w.pay("rent"), "alice", "payroll")).want(200, "Refused", "!Waiting for")
	lowered := paste(w.signed(w.rewrite("active", "owner", 1, "alice", "bob", "carol"))).want(200, "!eosio.code").inOrder("threshold 2 → 1", "Warning.")
	if n := strings.Count(lowered.text(), "Warning."); n != 1 {
		t.Errorf("lowering a threshold gives %d warnings", n)
	}
	paste("{\n  \"actions\": [,]}").want(200, "line 2", "!Authorized")

	page := paste(w.signed(w.pay(hostileMemo), "alice")).want(200, `<script>document.title="broken"</script>`, `\u202e`)
	if strings.Contains(page.body, "<script>") || strings.Contains(page.body, "<img src=x") {
		t.Error("a memo became markup")
	}
	if page := paste("</textarea><b>"); strings.Contains(page.body, "<b>") || page.file() != "</textarea><b>" {
		t.Error("pasted text was lost, or became markup")
	}

	savedTreasury(t).post("/transaction", "transaction", w.signed(w.pay("rent"), "alice", "bob"), "chain", w.ID().String()).
		want(200, "Authorized", "memo rent", "the standard contract")

	late := w.signed(w.pay("rent"), "alice")
	w.Advance(2 * time.Hour)
	paste(late).want(200, "Refused", "!Waiting for")
}

func TestWaysThatAreNotAWholeQuorumAreListed(t *testing.T) {
	s := serveText(t, `version: 1
keys: {a: , b: , c: , d: , e: }
accounts:
  five: {owner: a, active: {threshold: 3, signers: [a, b, c, d, e]}}
  chair: {owner: a, active: {threshold: 3, weights: {a: 2}, signers: [b, c, d]}}
`)
	s.get("/account/five").want(200, "any 3 of these 5")
	s.get("/account/chair").want(200, "Who can sign a + ", "!any ")
}

func TestNoFieldEchoesAControlCharacter(t *testing.T) {
	w, typed := newWorld(t), "x\x1b[2J\u202e\x07"
	replies := []reply{w.get("/?prefix=" + url.QueryEscape(typed)), w.post("/transaction", "signer", typed, "chain", typed), w.post("/pending", "for", typed)}
	for _, field := range []string{"permission", "action", "key", "approved", "code", "delay"} {
		replies = append(replies, w.post("/what-if", field, typed, "permission", "bob").want(200, "!Authorized"))
	}
	for _, r := range replies {
		if strings.ContainsAny(r.body, typed[1:2]+"\u202e\x07") {
			t.Errorf("%s echoes it", r.url)
		}
	}
}

func TestEdit(t *testing.T) {
	w := newWorld(t)
	const path = "/edit?account=treasury"
	file := strings.Replace(w.get(path).want(200, "No changes").file(), "threshold: 2", "threshold: 3", 1)
	digest := w.post(path, "file", strings.ReplaceAll(file, "\n", "\r\n")).want(200, "threshold 2 → 3", "Loses control", "!Lock-out").digest()
	if saved := w.post(path, "file", file, "save", "1"); saved.body != file {
		t.Errorf("saved %q", saved.body)
	}
	w.post(path, "file", strings.Replace(file, "threshold: 3", "threshold: 1", 1), "download", digest).want(200, "no longer the one that you saw")
	w.post(path, "file", "version: 1\naccounts:\n  treasury: {owner: {sigers: []}}\n").want(200, "line 3", "!Download")
	w.post(path, "file", "version: 1\ndialect: wire\naccounts:\n  treasury:\n").want(200, "wire dialect", "!Download")
	w.post(path, "file", file+strings.Repeat("#", limits.PageFile)).want(200, "over the page's limit")

	locking := w.post(path, "file", lockedOut).want(200, "Lock-out.").digest()
	w.post(path, "file", lockedOut, "download", locking).want(200, "The lock-out guard stopped it")
	w.post(path, "file", lockedOut, "download", locking, "allow-lockout", digest).want(200, "The lock-out guard stopped it")
	consent := w.post(path, "file", lockedOut).find(`name="allow-lockout" value="(\w+)"`)
	w.post(path, "file", lockedOut, "download", locking, "allow-lockout", consent).want(200, `"updateauth"`, "!Lock-out")

	w.post(path, "file", lockedOut).want(200, "--allow owner-locked:treasury")
	tested := file + "tests: [{as: treasury@active, expect: authorized}]\n"
	w.post(path, "file", tested, "download", digest).want(200, "tests or invariants stopped it", "--allow failing-test:treasury")

	var trx antelope.SignedTransaction
	if err := json.Unmarshal([]byte(w.post(path, "file", file, "download", digest).body), &trx); err != nil || len(trx.Signatures) > 0 {
		t.Fatal(err, trx.Signatures)
	}
	testkit.Must(w.Send(&trx, activeKeys("alice", "bob")...))
	w.post(path, "file", file).want(200, "No changes")
}

func TestANewKeyDoesNotPassForItsPermission(t *testing.T) {
	w, key := newWorld(t), antelope.EOSIO.FormatKey(testkit.Key("thief").Public())
	swap := w.Action("eosio::updateauth", `["bob", "active", "owner", {"threshold": 1, "keys": [{"key": "`+key+`", "weight": 1}], "accounts": [], "waits": []}]`, "bob@active")
	w.post("/transaction", "transaction", w.signed(swap)).want(200, key, "treasury@active changes too", key[len(key)-4:]+" bob@active")
}

func TestAnEditDoesNotRenameOthersKeys(t *testing.T) {
	s := savedTreasury(t)
	s.post("/edit?account=alice", "file", "version: 1\nkeys:\n  recovery: "+testkit.Key("thief").Public().String()+"\naccounts:\n  alice: {owner: {signers: [recovery]}, active: {signers: [recovery]}}\n").
		want(200, "Gains control recovery")
	s.post("/search", "q", "recovery").at("/key/" + permfile.ThrowawayKey("recovery").Public().String())
}

func TestAPrivateKeyIsNeverRepeated(t *testing.T) {
	w := newWorld(t)
	k := testkit.Key("careless")
	for _, secret := range []string{k.Secret(), k.WIF()} {
		replies := []reply{
			w.post("/search", "q", secret), w.post("/search", "q", secret[:20]), w.get("/search?q=" + secret),
			w.get("/key/" + secret), w.get("/account/" + secret), w.get("/?" + secret), w.get("/what-if?permission=bob&key=" + secret),
			w.post("/edit", "account", secret), w.post("/pending", "proposer", secret),
			w.post("/transaction", "transaction", `{"key": "`+secret+`"}`),
			w.post("/edit?account=bob", "file", "keys:\n  mine: "+secret+"\n", "save", "1").want(200, "mine: (private key withheld)"),
		}
		for _, field := range []string{"permission", "action", "key", "approved", "code", "delay"} {
			replies = append(replies, w.post("/what-if", field, secret, "permission", "bob"))
		}
		for i, r := range replies {
			r.want(200, "That held a private key")
			if strings.Contains(r.url+r.body, secret[7:20]) {
				t.Errorf("request %d repeats the key", i)
			}
		}
		w.post("/transaction", "transaction", w.signed(w.pay(secret))).want(200, "memo (private key withheld)")
	}
}

func TestEveryPageIsSelfContained(t *testing.T) {
	w := newWorld(t)
	inline := regexp.MustCompile(`(?i)<style|<script>|<[^>]*\s(style|on\w+)=|(src|href|action)="(\w+:|//)|ZgotmplZ`)
	link := regexp.MustCompile(`(?:src|href)="(/[^"#]*)`)
	seen, queue := map[string]bool{"/": true}, []string{"/"}
	for ; len(queue) > 0; queue = queue[1:] {
		page := w.get(queue[0]).want(200)
		if policy := page.header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s has the policy %q", page.url, policy)
		}
		if found := inline.FindString(strings.ReplaceAll(page.body, `href="esr:`, "")); found != "" && !strings.HasPrefix(page.url, "/static/") {
			t.Errorf("%s holds %s", page.url, found)
		}
		for _, m := range link.FindAllStringSubmatch(page.body, -1) {
			if address := strings.ReplaceAll(m[1], "&amp;", "&"); !seen[address] {
				seen[address], queue = true, append(queue, address)
			}
		}
	}
	if !seen["/proposal/alice/rent?hash="+w.proposal("alice/rent").Hash.String()] || !seen["/static/live.js"] {
		t.Errorf("the links reach only %v", seen)
	}
}

func FuzzForms(f *testing.F) {
	f.Add("/what-if", "permission=treasury@owner&key=recovery&delay=7d&approved=bob&code=payroll")
	f.Add("/search", "q=tre")
	f.Add("/search", "q=https://bloks.io/msig/a/b")
	f.Add("/transaction", `transaction={"actions":[{"account":"eosio.token","name":"transfer","authorization":[],"data":"00"}]}`)
	f.Add("/edit", "account=treasury&file="+url.QueryEscape(lockedOut))
	src := treasurySource()
	handler := web.Handler(func(*http.Request) (web.Site, func(), error) { return web.Site{Source: src}, func() {}, nil })
	f.Fuzz(func(t *testing.T, path, form string) {
		for _, method := range []string{http.MethodGet, http.MethodPost} {
			reply, request := httptest.NewRecorder(), httptest.NewRequest(method, "/", nil)
			request.URL = &url.URL{Path: path, RawQuery: form}
			handler.ServeHTTP(reply, request)
			if to := reply.Header().Get("Location"); reply.Code == http.StatusInternalServerError || strings.HasPrefix(to, "//") {
				t.Errorf("%s: status %d, to %q", method, reply.Code, to)
			}
		}
	})
}

// Finding who signs for this top@active takes many times the work that a request may do.
func TestTheEditorKeepsToOneRequestsWork(t *testing.T) {
	keys := make([]string, 30)
	for i := range keys {
		keys[i] = fmt.Sprint("k", i)
	}
	file := fmt.Sprintf(`version: 1
keys: {%s}
accounts:
  sss:
  xxx: {owner: k0, active: {threshold: 2, signers: [sss@active, sss@gone]}}
  top:
    owner: k0
    active: {threshold: 115, weights: {xxx@active: 101, sss@active: 100}, signers: [%[1]s]}
`, strings.Join(keys, ", "))
	serveText(t, file).post("/edit?account=top", "file", file+"    more: k1\n").want(200, "Who signs for top@active Unknown")
}
