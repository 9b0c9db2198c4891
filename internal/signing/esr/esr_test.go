package esr

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"errors"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/testkit"
)

var (
	eos         = testkit.Must(publicchain.ParseID("eos"))
	jungle      = testkit.Must(publicchain.ParseID("jungle4"))
	alice       = antelope.MustLevel("alice@pay")
	placeholder = antelope.Level{Actor: signerAccount, Permission: signerPermission}
)

func call(level antelope.Level, data []byte) antelope.Action {
	return antelope.Action{Account: antelope.MustName("app"), Name: antelope.MustName("go"), Authorization: []antelope.Level{level}, Data: data}
}

func plainLink(version byte, payload []byte) string {
	return "esr:" + base64.RawURLEncoding.EncodeToString(append([]byte{version}, payload...))
}

func TestPastedLinks(t *testing.T) {
	request := ForAction(jungle, call(alice, bytes.Repeat([]byte("\xfb\xff\xfe some data"), 9)))
	for _, clean := range []string{request.Link(), plainLink(2, request.appendPayload(nil))} {
		digits := strings.TrimPrefix(clean, "esr:")
		wide := []byte{0xff, 0xfe}
		for _, unit := range utf16.Encode([]rune(clean + "\r\n")) {
			wide = append(wide, byte(unit), byte(unit>>8))
		}
		for _, text := range []string{
			clean, "esr://" + digits, "ESR://" + digits + "/", "web+esr:" + digits + "==", "proton:" + digits, "proton-dev://" + digits,
			"https://eosio.to/" + digits, "https://wallet.example/sign?uri=" + url.QueryEscape("esr://"+digits) + "&x=1",
			"\ufeff " + clean + " \r\n\r\n", string(wide), `"esr:\/\/` + digits + `"`, "“" + clean + "”", "<" + clean + ">", "[" + clean + "](" + clean + ")",
			"```\n" + clean + "\n```", "Please sign " + clean + ".", "Please sign:\n" + clean + "\nThanks\nAnn",
			clean[:30] + "\r\n" + clean[30:60] + "\r\n" + clean[60:], "> " + clean[:41] + "\n> " + clean[41:], clean[:20] + "\u200b" + clean[20:],
			strings.ReplaceAll(clean, "_", `\_`), `{"request": "` + clean + `", "transaction_id": "00"}`,
		} {
			got, err := Parse([]byte(text))
			if err != nil || !In([]byte(text)) || got.Link() != request.Link() {
				t.Errorf("%q: %v", text, err)
			}
		}
	}
}

// A link in a memo must never be taken for the transaction that holds it.
func TestJSONIsNoRequest(t *testing.T) {
	link := ForAction(eos, call(alice, nil)).Link()
	for _, text := range []string{
		`{"actions": [{"data": {"memo": "` + link + `"}}]}`, `{actions: [{data: {memo: ` + link + `}}]`,
		`{"request": "` + link + `", "actions": []}`, `{"request": "` + link + `", "packed_trx": "00"}`, "pay.esr", "proton/upgrade",
	} {
		if In([]byte(text)) {
			t.Errorf("%s counts as a request", text)
		}
	}
}

func TestBadLinks(t *testing.T) {
	request := ForAction(eos, call(alice, make([]byte, 200)))
	payload := request.appendPayload(nil)
	var bomb bytes.Buffer
	w := testkit.Must(flate.NewWriter(&bomb, flate.BestSpeed))
	testkit.Must(w.Write(make([]byte, limits.SigningRequestBytes+1)))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		request.Link()[:30]:                 "cut short",
		plainLink(2, payload[:40]):          "cut short",
		request.Link() + "AAAA":             "follows its end",
		plainLink(1, payload):               "version 1",
		plainLink(2|deflated, bomb.Bytes()): "larger than the limit",
		plainLink(2, []byte{2, 1}):          "names its chain",
		plainLink(2, []byte{0, 1, 4}):       "a kind of thing, 4",
		plainLink(2, []byte{0, 1, byte(login), 0, broadcastFlag, 0, 0}):       "login that asks to be broadcast",
		request.Link() + " and " + ForAction(jungle, call(alice, nil)).Link(): "several",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: %v, want %q", text, err, want)
		}
	}
}

func TestChains(t *testing.T) {
	listing := func(chains ...chain) []pair { return []pair{{chainsKey, appendList(nil, chains, chain.append)}} }
	for name, c := range map[string]struct {
		request Request
		want    []antelope.Checksum256
		fails   bool
	}{
		"an alias":               {request: Request{Version: 2, chain: chain{alias: 1}}, want: []antelope.Checksum256{eos}},
		"the disputed alias":     {request: Request{Version: 2, chain: chain{alias: 3}}, fails: true},
		"alias 0 in version 2":   {request: Request{Version: 2}, fails: true},
		"any":                    {request: Request{Version: 3}},
		"a list":                 {request: Request{Version: 3, info: listing(chain{alias: 99}, chainOf(jungle), chainOf(eos))}, want: []antelope.Checksum256{jungle, eos}},
		"a list of none we know": {request: Request{Version: 3, info: listing(chain{alias: 99})}, fails: true},
		"an empty list":          {request: Request{Version: 3, info: listing()}, fails: true},
	} {
		if got, err := c.request.Chains(); (err != nil) != c.fails || !c.fails && !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	if chainOf(eos).full || !chainOf(jungle).full {
		t.Error("EOS has an alias, and Jungle 4 has none")
	}
}

func TestOnlyNamesAreFilledIn(t *testing.T) {
	one, two := signerAccount.Append(nil), signerPermission.Append(nil)
	request := ForAction(eos, call(placeholder, slices.Concat(one, one, two)))
	wallet := Wallet{Signer: alice, Header: antelope.Transaction{Expiration: 7}, Names: func(antelope.Action) ([]int, error) { return []int{0, 16}, nil }}
	got, err := request.Resolve(wallet)
	want := antelope.Transaction{Expiration: 7, Actions: []antelope.Action{call(alice, slices.Concat(alice.Actor.Append(nil), one, alice.Permission.Append(nil)))}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
	if _, err := request.Resolve(Wallet{Names: wallet.Names}); !errors.Is(err, ErrNoSigner) {
		t.Errorf("with no signer: %v", err)
	}
	noABI := errors.New("no ABI")
	wallet.Names = func(antelope.Action) ([]int, error) { return nil, noABI }
	if _, err := request.Resolve(wallet); !errors.Is(err, noABI) {
		t.Errorf("with no ABI: %v", err)
	}
}

func TestWholeTransactionIsKept(t *testing.T) {
	trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{Expiration: 9, RefBlockPrefix: 8, DelaySec: 3, Actions: []antelope.Action{call(alice, []byte{5})}}}
	if err := trx.Sign(jungle, testkit.Key("a"), testkit.Key("b")); err != nil {
		t.Fatal(err)
	}
	read := testkit.Must(Parse([]byte(testkit.Must(ForTransaction(jungle, trx)).Link())))
	resolved := testkit.Must(read.Resolve(Wallet{Header: antelope.Transaction{Expiration: 1}}))
	if resolved.ID() != trx.ID() || !slices.Equal(testkit.Must(read.Cosignatures()), trx.Signatures) || read.lookup(unmodifiedKey) == nil {
		t.Errorf("%+v", read)
	}
	trx.ContextFreeData = []antelope.Bytes{{1}}
	if _, err := ForTransaction(jungle, trx); err == nil {
		t.Error("context-free data was dropped")
	}
}

// What is read is written again as the same request.
func FuzzParse(f *testing.F) {
	f.Add([]byte("Sign this:\n<"+ForAction(eos, call(placeholder, []byte{1})).Link()+">"), ForAction(jungle, call(placeholder, signerAccount.Append(nil))).appendPayload(nil))
	f.Add([]byte(`{"request":"esr:AgABAwACAAA"}`), []byte{0, 0, byte(login), 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, text, payload []byte) {
		for _, text := range [][]byte{text, []byte(plainLink(2, payload)), []byte(plainLink(3, payload))} {
			r, err := Parse(text)
			if err != nil {
				continue
			}
			again, err := Parse([]byte(r.Link()))
			if err != nil || again.Link() != r.Link() || again.Maker != r.Maker {
				t.Fatalf("%s: %v", r.Link(), err)
			}
			_, _ = r.Chains()
			_, _ = r.Cosignatures()
			_, _ = r.Resolve(Wallet{Signer: alice, Names: func(antelope.Action) ([]int, error) { return []int{0}, nil }})
		}
	})
}
