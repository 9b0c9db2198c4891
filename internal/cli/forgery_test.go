package cli_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/testkit"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
	"github.com/topi-auth/topi/topitest"
)

// forged tries every way to start a line, and is long enough to be wrapped.
var forged = strings.Join([]string{"FORGED", "\n", "\r", "\v", "\f", "\u0085", "\u2028", "\u2029", "\x1b[1G", "\u009b1G", "\" ", ") "}, "FORGED ") +
	strings.Repeat("FORGED ", 30)

// forgedLine also knows the line ends within a workflow command.
var forgedLine = regexp.MustCompile(`(?m)(^|%0A)[ │]*FORGED .*`)

// A forger stands before a node, and changes what it says.
type forger struct {
	node string

	mu      sync.Mutex
	seen    map[string]bool // endpoints, and strings such as "get_info.chain_id"
	refuses string          // an endpoint
	forges  map[string]bool // strings
}

func (f *forger) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	reply, err := http.Post(f.node+r.URL.Path, "application/json", r.Body)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	defer reply.Body.Close()
	var body any
	decoder := json.NewDecoder(reply.Body)
	decoder.UseNumber()
	_ = decoder.Decode(&body)

	f.mu.Lock()
	defer f.mu.Unlock()
	endpoint := path.Base(r.URL.Path)
	f.seen[endpoint] = true
	if endpoint == f.refuses {
		refusal := fault.AssertMessage.Reply(http.StatusBadRequest, forged, fault.Detail{Message: forged}, fault.Detail{Message: forged})
		refusal.Error.Name, refusal.Error.What = forged, forged
		body, reply.StatusCode = refusal, refusal.Status
	}
	out.WriteHeader(reply.StatusCode)
	_ = json.NewEncoder(out).Encode(f.forge(endpoint, body))
}

func (f *forger) forge(place string, value any) any {
	switch value := value.(type) {
	case map[string]any:
		for name, member := range value {
			value[name] = f.forge(place+"."+name, member)
		}
	case []any:
		for i, item := range value {
			value[i] = f.forge(place, item)
		}
	case string:
		f.seen[place] = true
		if f.forges[place] {
			return forged
		}
	}
	return value
}

// set says what to change from now on, and returns what was asked for since the last call.
func (f *forger) set(refuses string, forges map[string]bool) []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	seen := slices.Sorted(maps.Keys(f.seen))
	f.seen, f.refuses, f.forges = map[string]bool{}, refuses, maps.Clone(forges)
	return seen
}

// A forgery is a chain on which the contract app says, and is sent, nothing but forged lines.
type forgery struct {
	*forger
	t *testing.T
}

func newForgery(t *testing.T) forgery {
	f := forgery{&forger{node: topitest.New(t).URL(), seen: map[string]bool{}}, t}
	front := httptest.NewServer(f.forger)
	t.Cleanup(front.Close)
	t.Chdir(t.TempDir())
	t.Setenv("TOPI_URL", front.URL)
	t.Setenv("TOPI_HOME", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", t.TempDir())

	const prints, returns, asserts = 0, 1, 2
	returned := abiString(forged[:200]) // the chain takes no more
	contract := w.Module{
		Imports: []w.Function{{Name: "prints", Signature: "i"}, {Name: "set_action_return_value", Signature: "ii"}, {Name: "eosio_assert", Signature: "ii"}},
		Pages:   1, Data: append([]byte(forged+"\x00"), returned...),
		Apply: w.Seq(
			w.Call(prints, w.I32(0)),
			w.Call(returns, w.I32(int32(len(forged)+1)), w.I32(int32(len(returned)))),
			w.If(w.Seq(w.Local(2), w.I64(int64(antelope.MustName("fail"))), w.Equal64), w.Call(asserts, w.I32(0), w.I32(0)))),
	}
	def := abi.Def{
		Version:          "eosio::abi/1.2",
		Structs:          []abi.Struct{{Name: forged, Fields: []abi.Field{{Name: forged, Type: "string"}, {Name: "", Type: "string"}}}},
		RicardianClauses: []abi.Clause{{ID: forged, Body: forged}},
		ActionResults:    []abi.ActionResult{{Name: antelope.MustName("say"), ResultType: "string"}},
	}
	for name, typ := range map[string]string{"say": forged, "fail": forged, "bare": "string"} {
		def.Actions = append(def.Actions, abi.Action{Name: antelope.MustName(name), Type: typ, RicardianContract: forged})
	}
	for name, contents := range map[string][]byte{
		"app.wasm":  contract.Bytes(),
		"app.abi":   testkit.Must(json.Marshal(def)),
		"data.json": testkit.Must(json.Marshal([]string{forged, forged})),
	} {
		if err := os.WriteFile(name, contents, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range []string{
		"create account eosio app eosio@active",
		"set contract app . app.wasm app.abi",
		"push action app say data.json -p app -s -d -x 3600 --json-file say.json",
		"push action app fail data.json -p app -s -d -x 3600 --json-file fail.json",
		fmt.Sprintf("push action app bare %x -p app -s -d -x 3600 --json-file bare.json", abiString(forged)),
		"set account permission app active eosio@owner -s -d -x 3600 --json-file edit.json",
		"multisig propose_trx fail auto fail.json eosio",
		"export app -o app.yaml",
	} {
		if code, printed := f.run(line); code != 0 {
			t.Fatalf("%s:\n%s", line, printed)
		}
	}
	return f
}

func abiString(text string) []byte {
	return append(binary.AppendUvarint(nil, uint64(len(text))), text...)
}

// run fails the test if a command prints a forged line or a hidden character.
func (f forgery) run(line string) (code int, printed string) {
	var out lockedBuffer
	code = cli.Run(strings.Fields(line), strings.NewReader(""), &out, &out)
	printed = out.text.String()
	if found := forgedLine.FindString(printed); found != "" || strings.ContainsFunc(strings.ReplaceAll(printed, "\n", ""), oneline.Hidden) {
		f.t.Errorf("topi %.60s, with %q refused and %v forged, printed %.80q in:\n%.1500s", line, f.refuses, slices.Collect(maps.Keys(f.forges)), found, printed)
	}
	return code, printed
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

var forgeryCommands = []string{
	"get info", "get account app", "get block 1", "get abi app", "get code app", "get schedule", "get scope eosio.msig",
	"get table eosio.msig eosio proposal", "get currency balance eosio.token eosio", "system listproducers",
	"convert unpack_action_data app say 05",
	"push action app say data.json -p app -f", "push action app fail data.json -p app", "push action app say [] -p app",
	"push action app say data.json -p app --dry-run", "push action app fail data.json -p app --use-old-rpc",
	"push action app fail data.json -p app -j", "push action app say data.json -p app -d --unpack-action-data",
	"set account permission app active eosio@owner -d",
	"sign say.json", "simulate fail.json", "simulate bare.json", "simulate edit.json", "multisig review eosio fail",
	"multisig list --for app", "check say.json", "who app@active", "graph app --format dot", "audit app", "audit app --format github", "audit app --format markdown",
	"export app", "plan app.yaml", "plan app.yaml --format github", "watch app.yaml --once --state watch.json",
}

func TestNoLineIsForged(t *testing.T) {
	f := newForgery(t)
	// Each string is forged alone, for the first command that reads it. Those that do not stop
	// that command are then forged together for every command.
	tried, accepted := map[string]bool{}, map[string]bool{}
	for _, line := range forgeryCommands {
		f.set("", nil)
		usual, _ := f.run(line)
		for _, place := range f.set("", nil) {
			if !strings.Contains(place, ".") {
				f.set(place, nil)
				f.run(line)
			} else if !tried[place] {
				tried[place] = true
				f.set("", map[string]bool{place: true})
				if code, _ := f.run(line); code == usual {
					accepted[place] = true
				}
			}
		}
	}
	for _, line := range forgeryCommands {
		f.set("", accepted)
		f.run(line)
	}
	if !accepted["get_info.server_version_string"] || !accepted["send_transaction2.processed.receipt.status"] {
		t.Errorf("too little was forged: %q", slices.Sorted(maps.Keys(accepted)))
	}
}

func TestForgedTextIsShownAndStaysExactInJSON(t *testing.T) {
	f := newForgery(t)
	for _, line := range []string{"push action app fail data.json -p app", "push action app say data.json -p app", "simulate fail.json", "simulate bare.json"} {
		if _, printed := f.run(line); strings.Count(printed, "FORGED") < 20 {
			t.Errorf("topi %s hides it:\n%s", line, printed)
		}
	}
	var report struct{ Error string }
	var sent struct {
		Processed struct {
			Actions []struct{ Console string } `json:"action_traces"`
		}
	}
	for line, result := range map[string]any{"simulate fail.json --json": &report, "push action app say data.json -p app -x 99 -j": &sent} {
		var out bytes.Buffer
		cli.Run(strings.Fields(line), strings.NewReader(""), &out, io.Discard)
		if err := json.Unmarshal(out.Bytes(), result); err != nil {
			t.Fatal(line, err)
		}
	}
	if !strings.Contains(report.Error, forged) || sent.Processed.Actions[0].Console != forged {
		t.Errorf("got %q and %q", report, sent)
	}
}
