package cleos_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/cleos"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

// behind starts a chain behind a proxy, which answers with a status of its own
// whenever refuse gives one, and returns a function that runs a command line.
func behind(t *testing.T, refuse func(path, body string) int) func(line string) (int, string) {
	t.Setenv("TOPI_HOME", t.TempDir())
	proxy := testkit.Proxy(topitest.New(t).URL())
	proxy.ModifyResponse = func(r *http.Response) error {
		body, err := io.ReadAll(r.Body)
		body = regexp.MustCompile(`,"\w*linked_actions":\[[^]]*]`).ReplaceAll(body, nil) // as before EOSIO 2.1
		r.Header.Del("Content-Length")
		r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
		return err
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		if status := refuse(r.URL.Path, string(body)); status != 0 {
			w.WriteHeader(status)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return func(line string) (int, string) {
		var out strings.Builder
		root := &cobra.Command{Use: "topi", SilenceErrors: true, SilenceUsage: true}
		root.AddCommand(cleos.Commands()...)
		root.SetArgs(append([]string{"-u", server.URL}, strings.Fields(line)...))
		root.SetOut(&out)
		root.SetErr(&out)
		code, err := term.Status(root.Execute())
		if err != nil {
			out.WriteString(err.Error())
		}
		return code, out.String()
	}
}

func expecting(t *testing.T, run func(string) (int, string)) func(string, int, string) {
	return func(line string, code int, text string) {
		t.Helper()
		line = strings.ReplaceAll(line, "DEV", antelope.DevelopmentKey().Public().String())
		if got, out := run(line); got != code || !strings.Contains(out, text) {
			t.Fatalf("%s: exit %d, want %d with %q:\n%s", line, got, code, text, out)
		}
	}
}

func TestAnOldNode(t *testing.T) {
	expect := expecting(t, behind(t, func(path, _ string) int {
		if strings.HasPrefix(path, "/v1/topi") || strings.Contains(path, "send_transaction") || strings.Contains(path, "authorizers") {
			return http.StatusNotFound
		}
		return 0
	}))
	expect("create account eosio alice DEV", 0, "executed transaction")
	expect("set account permission alice ops DEV", 0, "executed transaction")
	expect("set action permission alice alice hi ops", 0, "executed transaction")
	expect("get account alice", 0, "does not report links")
	expect("push action alice hi 00 -p alice@ops", 0, "executed transaction")
	expect("set action permission alice alice hi NULL", 1, "omits the links")
	expect("set action permission alice alice hi NULL --allow-lockout", 0, "executed transaction")
	expect("set account permission alice owner alice@owner -p alice@owner", 1, "lock-out guard")
	expect("get accounts DEV", 2, "does not offer")
}

func TestTheGuardStopsAtAnAccountItCannotRead(t *testing.T) {
	hidden := ""
	expect := expecting(t, behind(t, func(path, body string) int {
		if path == "/v1/chain/get_account" && hidden != "" && strings.Contains(body, hidden) {
			return http.StatusForbidden
		}
		return 0
	}))
	expect("create account eosio alice DEV", 0, "")
	expect("create account eosio bob DEV", 0, "")
	hidden = `"bob"`
	expect("set account permission alice owner bob@active -p alice@owner", 1, "bob cannot be read")
	expect("set account permission alice owner bob@active -p alice@owner --allow-lockout", 0, "executed transaction")
}

func TestALostReplyIsNotARefusal(t *testing.T) {
	sent := 0
	expect := expecting(t, behind(t, func(path, _ string) int {
		if strings.Contains(path, "_transaction") {
			sent++
			return http.StatusBadGateway
		}
		return 0
	}))
	expect("push action eosio.null hi 00 -p eosio --wait none", 2, "may have been accepted")
	if sent != 1 {
		t.Errorf("it was sent %d times", sent)
	}
}

// Every example in --help must be one that its command takes.
func TestExamples(t *testing.T) {
	word := regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !cmd.HasSubCommands() && !cmd.Hidden && cmd.Example == "" {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for line := range strings.Lines(cmd.Example) {
			root := &cobra.Command{Use: "topi"}
			root.AddCommand(cleos.Commands()...)
			found, args, err := root.Find(word.FindAllString(regexp.MustCompile(" [<>] .*").ReplaceAllString(line, ""), -1)[1:])
			if err == nil {
				err = found.ParseFlags(args)
			}
			if err == nil {
				err = found.ValidateArgs(found.Flags().Args())
			}
			if err != nil || found.HasSubCommands() {
				t.Errorf("%s: %v", line, err)
			}
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	for _, cmd := range cleos.Commands() {
		visit(cmd)
	}
}
