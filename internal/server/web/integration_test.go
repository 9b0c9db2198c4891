//go:build integration

package web_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/server/web"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

func TestIntegrationWhatIfInABrowser(t *testing.T) {
	s, b := serveSaved(t, treasurySource()), newBrowser(t)
	b.desktop()
	b.open(s.root)
	b.inspect("home")
	b.keys(".hero input", "Treasury\r")
	b.shows("needs weight 9 of 15")
	b.inspect("account")
	b.click(`#p-owner .title-row a`)
	b.shows("0 of 9")

	// By keyboard, with the focus staying where it is.
	b.eval(`window.samePage = true`)
	b.keys(`[value=recovery]`, " ")
	b.shows("4 of 9")
	b.until(`document.activeElement.value === "recovery"`)
	b.click(`[value=carol-active]`)
	b.shows("7 of 9")
	b.until(`document.querySelector(".gauge .fill").getAttribute("width") === "77.78%"`)
	b.eval(`document.activeElement.blur()`)
	b.inspect("what-if")
	b.keys("#delay", "7d")
	b.shows("Authorized")
	b.until(`window.samePage`)
	b.inspect("what-if-authorized")

	// A co-signer who opens the link sees the same.
	link := b.eval("location.href")
	if want := s.root + "/what-if?delay=7d&key=recovery&key=carol-active&permission=treasury@owner"; link != want {
		t.Errorf("the link is %s, want %s", link, want)
	}
	b.open(link)
	b.shows("Authorized")
	b.until(`document.querySelectorAll("[type=checkbox]:checked").length === 2`)

	// A pasted public key becomes a tick, and a private one is dropped.
	b.paste("#other-key", testkit.Key("stranger").Public().String())
	b.shows("irrelevant")
	b.until(`document.querySelectorAll("[type=checkbox]:checked").length === 3 && !document.querySelector("#other-key").value`)
	b.paste("#other-key", testkit.Key("stranger").Secret())
	b.shows("That held a private key")
	b.until(`!location.href.includes("PVT") && !document.querySelector("#other-key").value`)

	// A large quorum is folded, and a fold that was opened stays open.
	large := serveText(t, council())
	b.open(large.root + "/what-if?permission=council&key=bpa-active,bpb-active,duo1")
	b.shows("18 members do not count yet")
	b.inspect("what-if-large")
	b.click(".fold summary")
	b.click(`[value=bpc-active]`)
	b.shows("17 members do not count yet")
	b.until(`document.querySelector(".fold").open`)
	b.open(large.root + "/account/council")
	b.inspect("account-large")

	// A what-if works without script.
	testkit.Must(chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}))
	b.open(s.root + "/what-if?permission=treasury@hot")
	b.click(`[value=payroll-server]`)
	b.click(`#question button`)
	b.shows("Authorized")
	b.until(`!document.body.dataset.answer && location.search.includes("key=payroll-server")`)
}

func TestIntegrationAnAnswerThatCannotBeRenewedIsHidden(t *testing.T) {
	src := treasurySource()
	s := httptest.NewServer(web.Handler(func(*http.Request) (web.Site, func(), error) { return web.Site{Source: src}, func() {}, nil }))
	defer s.Close()
	b := newBrowser(t)
	b.open(s.URL + "/what-if?permission=treasury@hot&key=payroll-server")
	b.shows("Authorized")
	s.Close()
	b.expectError("net::ERR_")
	b.click(`[value=payroll-server]`)
	b.shows("There is no answer")
	b.until(`!document.body.innerText.includes("Authorized")`)
}

func TestIntegrationACoSignerApprovesFromAPhone(t *testing.T) {
	w, b := newWorld(t), newBrowser(t)
	w.propose("bob/lock", directors, w.lockOut())
	b.open(w.root + "/pending")
	b.keys("#for", "Carol\r")
	b.shows("2 proposals await carol")
	b.inspect("awaiting")
	b.click(`a.button[href^="/proposal/bob/dropcarol"]`)
	b.shows("To approve it as carol@active")
	b.inspect("proposal")

	var link string
	for _, scheme := range []string{"light", "dark"} {
		b.look(360, 760, scheme)
		link = b.scan()
		if tapped := b.eval(`document.querySelector(".request a").href`); link != tapped {
			t.Errorf("%s: the code holds %s, and the link is %s", scheme, link, tapped)
		}
	}
	b.until(`document.querySelector("#actions").getBoundingClientRect().bottom < document.querySelector("#approve").getBoundingClientRect().top`)
	trx := w.resolve(link)
	call := testkit.Must(proposals.ReadCall(antelope.EOSIO, trx.Actions[0]))
	if len(trx.Actions) != 1 || call.Pinned == nil || *call.Pinned != w.proposal("bob/dropcarol").Hash {
		t.Fatalf("the code does not approve just the proposal's hash: %+v", trx.Actions)
	}
	testkit.Must(w.Send(trx, activeKeys("carol")...))
	if provided := w.proposal("bob/dropcarol").Provided; !slices.Contains(provided, active("carol")) {
		t.Errorf("it is approved by %v", provided)
	}

	// The code of a lock-out is not on the screen until it is asked for.
	b.open(w.root + "/proposal/bob/lock?as=carol")
	b.until(`!document.querySelector(".code").checkVisibility()`)
	b.click(".guard summary")
	b.until(`document.querySelector(".code").checkVisibility()`)
	b.inspect("proposal-lockout")
}

func TestIntegrationANodeInABrowser(t *testing.T) {
	w, b := newWorld(t), newBrowser(t)
	b.desktop()
	b.open(serveNode(t, topitest.New(t)).root)
	b.shows("has no accounts of yours yet")
	b.inspect("empty")

	b.open(w.root + "/account/bob")
	b.inspect("account-on-a-node")
	b.click("#p-active .factors a")
	b.shows("Its thief could take over")
	b.inspect("key")

	b.open(w.root + "/pending")
	b.inspect("pending")

	b.open(w.root + "/transaction")
	b.paste("#transaction", w.signed(w.pay(hostileMemo), "alice"))
	b.shows("<script>document.title")
	b.until(`!document.querySelector("main script, main img") && document.title.startsWith("Transaction")`)
	b.paste("#transaction", w.signed(w.pay("Office rent, March"), "alice"))
	b.shows("Office rent")
	b.inspect("transaction")

	b.open(w.root + "/edit?account=treasury")
	file := b.eval(`document.querySelector("#file").value`)
	b.paste("#file", strings.Replace(file, "threshold: 9", "threshold: 99", 1))
	b.shows("below the threshold of 99")
	b.paste("#file", lockedOut)
	b.shows("Lock-out.")
	b.inspect("edit-lockout")
	b.paste("#file", strings.Replace(file, "threshold: 2", "threshold: 3", 1))
	b.shows("Loses control")
	b.inspect("edit")
	b.click(`[name=request]`)
	b.shows("Anchor refuses")
	if scanned := b.scan(); scanned != b.eval(`document.querySelector(".request a").href`) {
		t.Errorf("the code of the edit holds %s", scanned)
	}
	b.inspect("edit-request")

	folder := t.TempDir()
	testkit.Must(chromedp.CallBrowser(b.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder}))
	b.click(`[name=download]`)
	var trx antelope.SignedTransaction
	for {
		if text, _ := os.ReadFile(filepath.Join(folder, "transaction-1.json")); json.Unmarshal(text, &trx) == nil {
			break
		} else if b.ctx.Err() != nil {
			t.Fatal("nothing was downloaded")
		}
		time.Sleep(20 * time.Millisecond)
	}
	testkit.Must(w.Send(&trx, activeKeys("alice", "bob")...))
	b.open(w.root + "/account/treasury")
	b.shows("needs 3 of these 3")
}
