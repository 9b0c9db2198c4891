package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
)

const qrCode = `<svg class="code"`

func (r reply) link() string { return r.find(`href="(esr:[^"]*)"`) }

// inOrder checks that the phrases come one after the other, as a phone shows them.
func (r reply) inOrder(phrases ...string) reply {
	r.t.Helper()
	text := r.text()
	for _, p := range phrases {
		var found bool
		if _, text, found = strings.Cut(text, p); !found {
			r.t.Errorf("%s: %q is not in its place in: %.2500s", r.url, p, r.text())
		}
	}
	return r
}

func (r reply) lacksCode() reply {
	r.t.Helper()
	if strings.Contains(r.body, qrCode) || strings.Contains(r.body, `"esr:`) {
		r.t.Errorf("%s offers a request", r.url)
	}
	return r
}

// resolve makes a transaction of a link, as a wallet app does.
func (w world) resolve(link string) *antelope.SignedTransaction {
	w.t.Helper()
	r := testkit.Must(esr.Parse([]byte(link)))
	if chains := testkit.Must(r.Chains()); !slices.Equal(chains, []antelope.Checksum256{w.ID()}) {
		w.t.Fatalf("the request is for the chains %v", chains)
	}
	noSigner := func(antelope.Action) ([]int, error) { return nil, nil }
	return &antelope.SignedTransaction{Transaction: testkit.Must(r.Resolve(esr.Wallet{Header: w.Transaction().Transaction, Names: noSigner}))}
}

func TestPending(t *testing.T) {
	w := newWorld(t)
	w.get("/pending").want(200, "2 proposals are pending", "rent by alice Ready to execute", "dropcarol by bob Waiting for approvals",
		"treasury@active 1 of 2", "It changes who controls treasury", "Runs in 3h", "treasury@hot changes").inOrder("dropcarol", "rent by")
	w.post("/pending", "proposer", " Bob", "for", "").at("/pending?proposer=bob").want(200, "1 proposal by bob is pending", "dropcarol", "!rent by")
	w.post("/pending", "for", "Carol ").at("/pending?for=carol").want(200, "1 proposal awaits carol", "dropcarol", "Asks carol@active", "!rent by", "!Runs in")
	w.get("/pending?for=payroll").want(200, "No proposal awaits payroll")
	w.get("/pending?for=carl").want(400, "there is no account carl", "!No proposal")
	w.get("/pending?skip=1").want(200, "rent by", "!dropcarol", "!Runs in")
	w.get(fmt.Sprintf("/pending?skip=%d", limits.PageSkip+1)).want(400)
	w.get("/proposal/alice/rent").want(200, "it runs", "topi multisig exec").lacksCode()
	w.send(0, w.Action("eosio.token::transfer", `["treasury", "bob", "4000.0000 EOS", ""]`, "treasury@active"), "alice", "bob")
	w.get("/proposal/alice/rent").want(200, "Approved, but it would fail", "overdrawn balance", "was not examined", "!topi multisig exec")
	w.get("/proposal/bob/other").want(404, "executed or cancelled")
	w.Advance(100 * time.Hour)
	w.get("/pending").want(200, "No proposal is pending", "2 expired proposals alice/rent bob/dropcarol", "No transaction is waiting")
	w.get("/proposal/bob/dropcarol?as=carol").want(200, "Expired", "!To approve it").lacksCode()
	savedTreasury(t).get("/pending").want(200, "live on a node")
}

func TestASearchThatFailedIsNotAnEmptyList(t *testing.T) {
	w := newWorld(t)
	proxy := testkit.Proxy(w.URL())
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "get_table_by_scope") {
			http.Error(w, "refused", http.StatusForbidden)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	defer node.Close()
	s := serveClient(t, testkit.Must(client.New(node.URL)))
	s.get("/pending?for=carol").want(200, "Whether a proposal awaits carol is unknown", "There may be proposals that are not shown", "!No pending proposal")
	s.get("/account/carol").want(200, "There may be proposals that are not shown", "!No pending proposal")
	s.get("/pending?for=carol&proposer=bob").want(200, "1 proposal by bob awaits carol")
}

func TestFromWhatAwaitsMeToTheApproval(t *testing.T) {
	w := newWorld(t)
	review := w.get("/pending?for=carol").find(`href="([^"]*)" aria-label="Review`)
	page := w.get(review).want(200, "Approved bob@active", "alice@active has not approved", "Not yet alice@active, carol@active",
		"topi multisig approve bob dropcarol carol@active "+w.proposal("bob/dropcarol").Hash.String(), "!want the code anyway")
	page.inOrder("It changes who controls treasury", "Loses control", "eosio::updateauth", "To approve it as carol@active", "It changes who controls treasury", "Open in a wallet app")
	page.find(`(class="card decision grave")`)
	if strings.Contains(page.body, `class="mark no"`) {
		t.Error("an approval that is not yet given is drawn as a failure")
	}
	w.get("/proposal/bob/dropcarol").want(200, "Whose approval will you give? alice@active carol@active").lacksCode()
	w.get("/proposal/bob/dropcarol?as=bob").want(200, "bob@active has approved it").lacksCode()
	w.get("/proposal/bob/dropcarol?as=payroll").want(200, "It does not ask payroll@active").lacksCode()

	// Another transaction under the name gets neither the old approval nor, by the old link, a new one.
	original := w.Save()
	w.send(0, as("bob").Cancel(w.proposal("bob/dropcarol").ID, name("bob")), "bob")
	w.propose("bob/dropcarol", directors, w.rewrite("active", "owner", 1, "bob"))
	if _, err := w.Send(w.resolve(page.link()), activeKeys("carol")...); err == nil || !strings.Contains(err.Error(), "hash") {
		t.Errorf("the approval of a replaced proposal gives %v", err)
	}
	w.get(review).want(200, "This is not the proposal that your link was for", "!To approve it").lacksCode()

	w.Revert(original)
	testkit.Must(w.Send(w.resolve(page.link()), activeKeys("carol")...))
	w.get(review).want(200, "Ready to execute", "To execute it").find(`(class="badge grave")`)
}

func TestAnInvalidatedApprovalIsGivenAgain(t *testing.T) {
	w := newWorld(t)
	w.send(0, as("carol").Invalidate(name("carol")), "carol")
	w.Advance(time.Second)
	page := w.get("/proposal/alice/rent?as=carol").want(200, "Invalidated carol@active", "first withdraws", "topi multisig unapprove alice rent carol@active")
	testkit.Must(w.Send(w.resolve(page.link()), activeKeys("carol")...))
	w.get("/proposal/alice/rent").want(200, "Ready to execute")
}

func TestALevelThatNoOneKeyCanApproveGetsNoCode(t *testing.T) {
	w := newWorld(t)
	w.propose("bob/whole", []antelope.Level{active("treasury")}, w.pay("bonus"))
	review := w.get("/pending?for=carol").want(200, "Asks treasury@active").find(`href="(/proposal/bob/whole[^"]*)"`)
	w.get(review).want(200, "no one key can give this approval", "any 2 of these 3", "--json-file approval.json").lacksCode()
}

func TestADangerStandsBesideTheCode(t *testing.T) {
	w := newWorld(t)
	w.propose("bob/lock", directors, w.lockOut())
	w.propose("bob/overdraw", directors, w.Action("eosio.token::transfer", `["treasury", "bob", "9000.0000 EOS", ""]`, "treasury@active"))
	for proposal, danger := range map[string]string{"lock": "is a lock-out of treasury", "overdraw": "overdrawn balance"} {
		page := w.get("/proposal/bob/" + proposal + "?as=carol")
		page.inOrder("To approve it", danger, "want the code anyway", "Open in a wallet app").find(`(?s)class="card decision no".*<details class="guard">.*(` + qrCode + `)`)
	}
	for _, director := range directors {
		w.send(0, as(director.Actor.String()).Approve(w.proposal("bob/lock"), director), director.Actor.String())
	}
	w.get("/proposal/bob/lock").want(200, "Ready to execute, and dangerous").find(`(class="badge no")`)
}

func TestActionsThatAreNotShownStandBesideTheCode(t *testing.T) {
	w := newWorld(t)
	cent := w.Action("eosio.token::transfer", `["treasury", "bob", "0.0100 EOS", ""]`, "treasury@active")
	trx := w.Transaction(slices.Repeat([]antelope.Action{cent}, limits.PageActions+1)...).Transaction
	w.send(0, as("bob").Propose(proposals.ID{Proposer: name("bob"), Name: name("many")}, directors, trx), "bob")
	w.get("/pending?for=carol").want(200, "eosio.token::transfer × 101")
	w.get("/proposal/bob/many?as=carol").inOrder("To approve it", "leaves out 1 of its actions", "want the code anyway").find(`(class="card decision unknown")`)
}

func TestAProposalIsFoundByItsLink(t *testing.T) {
	w := newWorld(t)
	for _, text := range []string{"Bob/dropcarol ", "https://unicove.com/en/vaulta/msig/bob/dropcarol/actions"} {
		w.post("/search", "q", text).at("/proposal/bob/dropcarol")
		w.post("/transaction", "transaction", strings.ToLower(text)+"\r\n").want(200, "That names a proposal. Review bob/dropcarol")
	}
	w.post("/search", "q", "https://explorer.telos.net/proposal/dropcarol").want(400, "does not name both")
	w.post("/transaction", "transaction", "https://bloks.io/account/bob").want(200, "does not name both", "!Review")
}

func TestAnAccountShowsItsProposalsAndControllers(t *testing.T) {
	w := newWorld(t)
	w.get("/account/treasury").want(200, "bob/dropcarol Waiting for approvals", "alice/rent Ready to execute", "!to review").
		inOrder("Who ultimately controls it", "treasury@owner can be had with 2 keys", "treasury@active can be had with 2 keys", "as alice@owner, replace the authority of alice@active")
	w.get("/account/carol").want(200, "1 proposal to review", "It asks for the approval of carol@active")
	w.get("/account/payroll").want(200, "No pending proposal")
}

func TestASigningRequestIsRead(t *testing.T) {
	w := newWorld(t)
	open := w.Action("eosio.token::transfer", `["............1", "bob", "7.0000 EOS", "tip"]`, "............1@............2")
	link := esr.ForAction(w.ID(), open).Link()
	verdicts := []string{"!Authorized", "!Refused", "!Waiting for", "!it runs", "!What it would change"}
	w.post("/transaction", "transaction", "Please sign <"+link+">").want(200, append(verdicts, "Fill in the signer", "quantity 7.0000 EOS")...)
	w.post("/transaction", "transaction", link, "signer", "Treasury").want(200, "Waiting for signatures", "It takes 7.0000 EOS from treasury", "any 2 of these 3")
	w.post("/transaction", "transaction", esr.ForAction(antelope.Checksum256{1}, open).Link(), "signer", "treasury").
		want(200, append(verdicts, "the request is for the chain 01", "quantity 7.0000 EOS")...)
}

func TestAnEditIsOfferedAsARequest(t *testing.T) {
	w := newWorld(t)
	ask := func(account, file string, fields ...string) reply {
		path := "/edit?account=" + account
		return w.post(path, append(fields, "file", file, "request", w.post(path, "file", file).lacksCode().digest())...)
	}
	sends := func(page reply) bool { return testkit.Must(esr.Parse([]byte(page.link()))).Broadcast }

	ask("treasury", lockedOut).want(200, "The lock-out guard stopped it").lacksCode()
	consent := w.post("/edit?account=treasury", "file", lockedOut).find(`name="allow-lockout" value="(\w+)"`)
	ask("treasury", lockedOut, "allow-lockout", consent).inOrder("Sign it in a wallet app", "Lock-out.", "Open in a wallet app")

	file := strings.Replace(w.get("/edit?account=treasury").file(), "threshold: 2", "threshold: 3", 1)
	page := ask("treasury", file).want(200, "Anchor refuses a request with updateauth", "sends nothing", "topi push transaction esr:")
	if sends(page) {
		t.Error("a wallet is asked to send what its one key cannot authorize")
	}
	testkit.Must(w.Send(w.resolve(page.link()), activeKeys("alice", "bob")...))
	w.post("/edit?account=treasury", "file", file).want(200, "No changes")

	if page := ask("bob", w.get("/edit?account=bob").file()+"    spare: {signers: [carol@active]}\n").want(200, "signs it and sends it"); !sends(page) {
		t.Error("a wallet is not asked to send what its one key authorizes")
	}
}

var visibleStep = regexp.MustCompile(`<div class="step`)

func TestALargeQuorumIsFolded(t *testing.T) {
	s := serveText(t, council())
	page := s.get("/what-if?permission=council&key=bpa-active,bpb-active,bpc-active,bpd-active,bpe-active,duo1")
	page.want(200, "Not enough yet", "5 of 15", "5 members count", "15 members do not count yet")
	unfolded, _, _ := strings.Cut(page.body, `<details class="fold">`)
	if n := len(visibleStep.FindAllString(unfolded, -1)); n != 4 {
		t.Errorf("%d lines show, want the council, and the one member that has begun with its two keys", n)
	}
	account := s.get("/account/council").want(200, "needs 15 of these 21", "members not drawn", "There are many ways")
	if height := account.find(`topi-graph[^>]* height="(\d+)`); len(height) > len("999") {
		t.Errorf("the diagram is %s pixels high", height)
	}
	s.get("/what-if?permission=loop").want(200, "a cycle: counts for nothing").find(`(class="mark cycle")`)
}
