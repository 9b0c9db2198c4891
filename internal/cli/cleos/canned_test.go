package cleos_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

// canned starts a chain behind a proxy that gives the replies which answer has, and
// returns a function that runs a command and gives its standard output.
func canned(t *testing.T, answer func(endpoint, body string) string) func(args ...string) string {
	t.Setenv("TOPI_HOME", t.TempDir())
	proxy := testkit.Proxy(topitest.New(t).URL())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := string(testkit.Must(io.ReadAll(r.Body)))
		if reply := answer(path.Base(r.URL.Path), body); reply != "" {
			fmt.Fprint(w, reply)
			return
		}
		r.Body = io.NopCloser(strings.NewReader(body))
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return func(args ...string) string {
		t.Helper()
		var out, problems strings.Builder
		if code := cli.Run(append([]string{"-u", server.URL}, args...), strings.NewReader(""), &out, &problems); code != 0 {
			t.Fatalf("%s: exit %d: %s", args, code, &problems)
		}
		return out.String()
	}
}

func TestTheTokenAIsVaultas(t *testing.T) {
	const seller = `core.vaulta:{"version":"eosio::abi/1.2","structs":[
		{"name":"t","fields":[{"name":"from","type":"name"},{"name":"to","type":"name"},{"name":"quantity","type":"asset"},{"name":"memo","type":"string"}]},
		{"name":"b","fields":[{"name":"payer","type":"name"},{"name":"receiver","type":"name"},{"name":"quant","type":"asset"}]}],
		"actions":[{"name":"transfer","type":"t"},{"name":"buyram","type":"b"}]}`
	var holders []string
	run := canned(t, func(endpoint, body string) string {
		for _, holder := range holders {
			if endpoint == "get_currency_stats" && strings.Contains(body, holder) {
				return `{"A":{"supply":"1.0000 A","max_supply":"9.0000 A","issuer":"eosio"}}`
			}
		}
		return ""
	})
	for _, c := range []struct{ holders, command, want string }{
		{"core.vaulta", "transfer", "core.vaulta"},
		{"core.vaulta", "system buyram", "core.vaulta"},
		{"eosio.token", "transfer", "eosio.token"},
		{"core.vaulta eosio.token", "transfer", "eosio.token"},
	} {
		holders = strings.Fields(c.holders)
		out := run(append(strings.Fields(c.command), "ann", "ben", "1 A", "-s", "-d", "--abi-file", seller)...)
		if got := testkit.Must(antelope.UnmarshalTransaction([]byte(out), nil)).Actions[0].Account; got.String() != c.want {
			t.Errorf("%s with A in %s goes to %s", c.command, c.holders, got)
		}
	}
}

func TestProducersInCleossColumns(t *testing.T) {
	run := canned(t, func(endpoint, _ string) string {
		return map[string]string{
			"get_producers": `{"rows":[{"owner":"ann","producer_key":"KEY","url":"\u001b[2J","total_votes":"25.0"}],
				"total_producer_vote_weight":"100.0","more":"ben"}`,
			"get_producer_schedule": `{"active":{"version":7,"producers":[{"producer_name":"ann","block_signing_key":"KEY"}]},"pending":null}`,
		}[endpoint]
	})
	lines := strings.Split(run("system", "listproducers"), "\n")
	if row := lines[1]; !strings.HasPrefix(row, "ann           KEY ") || row[132:] != "0.2500" || strings.Contains(row, "\x1b") || lines[2] != "-L ben for more" {
		t.Errorf("%q", lines)
	}
	if out := run("get", "schedule"); !strings.Contains(out, "version 7") || !strings.Contains(out, "    ann           KEY\n\npending schedule empty") {
		t.Error(out)
	}
}

func TestProducersBeforeAnyVote(t *testing.T) {
	run := canned(t, func(string, string) string {
		return `{"rows":[{"owner":"eosio","producer_key":"KEY","url":"","total_votes":"0.0"}],"total_producer_vote_weight":"-nan","more":""}`
	})
	if out := run("system", "listproducers"); !strings.Contains(out, "eosio ") || !strings.HasSuffix(out, " 0.0000\n") {
		t.Error(out)
	}
}
