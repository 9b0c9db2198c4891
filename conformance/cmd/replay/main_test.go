package main

import (
	"os"
	"strings"
	"testing"

	"github.com/topi-auth/topi/topitest"
)

// replayed runs the command against a chain, and returns all that it prints.
func replayed(t *testing.T, chain *topitest.Chain, o options) (printed string, passed bool) {
	t.Helper()
	var out strings.Builder
	o.url = chain.URL()
	err := o.run(t.Context(), &out)
	if err != nil {
		return out.String() + err.Error(), false
	}
	return out.String(), true
}

func TestAWrongAnswerFails(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = `{"case":"right"}
{"call":"get_account","body":{"account_name":"eosio"},"want":{"http":200,"reply":{"privileged":true}}}
{"case":"wrong"}
{"call":"get_info","body":{},"want":{"http":200}}
{"note":"a lie","call":"get_account","body":{"account_name":"eosio"},"want":{"http":200,"reply":{"privileged":false}}}`
	err := os.WriteFile("f.jsonl", []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	chain := topitest.New(t)
	for _, c := range []struct {
		options options
		passes  bool
		prints  string
	}{
		{options{}, false, "wrong: f.jsonl:5: a lie: reply.privileged is true, want false"},
		{options{}, false, "1 passed, 1 failed; 2 of 3 steps matched"},
		{options{pattern: "right"}, true, "1 passed, 0 failed"},
		{options{pattern: "neither"}, false, "no case to play"},
		{options{pattern: "("}, false, "-run: "},
		{options{part: "second"}, false, "-part is first or rest"},
	} {
		c.options.files = []string{"f.jsonl"}
		printed, passed := replayed(t, chain, c.options)
		if passed != c.passes || !strings.Contains(printed, c.prints) {
			t.Errorf("%+v: passed is %v, after\n%s\nwant %q", c.options, passed, printed, c.prints)
		}
	}
}

func TestTheRestFollowsTheFirstPart(t *testing.T) {
	chain := topitest.New(t)
	for _, turn := range []struct {
		part   string
		passes bool
	}{{"rest", false}, {"first", true}, {"rest", true}} {
		o := options{part: turn.part, pattern: "^examples/multisig$", files: []string{"../../cases/examples.jsonl"}}
		printed, passed := replayed(t, chain, o)
		if passed != turn.passes {
			t.Fatalf("-part %s: passed is %v, after\n%s", turn.part, passed, printed)
		}
	}
}
