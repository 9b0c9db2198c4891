package cases

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

const (
	header  = `{"case":"a"}` + "\n"
	want    = `"want":{"http":200}`
	example = header + `{"push":[{"account":"app","name":"go","authorization":["ann@active"],"hex":"01"}],"sign":["ann"],"as":"one",` + want + `}
{"sleep":1.5}
{"push":[{"account":"app","name":"undo","authorization":[],"hex":"ff{one}"}],"sign":[],"want":{"refused":true}}
{"resend":"one","compress":true,` + want + `}
{"case":"b"}
{"note":"why","call":"get_info","body":{},"want":{"http":200,"reply":{"x":[1]}}}
`
)

// mistakes are files, and how the complaint about each must begin.
var mistakes = []struct{ text, complaint string }{
	{"", "f: the file is empty"},
	{header, "f:1: the case has no steps"},
	{`{"sleep":1}`, "f:1: a step comes before"},
	{`{"case":"a","sleep":1}`, "f:1: a line that starts a case"},
	{header + "\n", "f:2: the line is blank"},
	{header + `{"sleep":`, "f:2: unexpected EOF"},
	{header + `{"sleep":1}{"sleep":2}`, `f:2: "{\"sleep\":2}" follows`},
	{header + `{"slept":1}`, `f:2: json: unknown field "slept"`},
	{header + `{"push":[],"want":{"http":200,"replay":{}}}`, `f:2: json: unknown field "replay"`},
	{header + `{"push":[{"auth":[]}],` + want + `}`, `f:2: json: unknown field "auth"`},
	{header + `{` + want + `}`, "f:2: a step is one of"},
	{header + `{"sleep":1,"push":[],` + want + `}`, "f:2: a step is one of"},
	{header + `{"call":"x","body":{},"sign":[],` + want + `}`, "f:2: a step is one of"},
	{header + `{"sleep":-1}`, "f:2: sleep is -1"},
	{header + `{"sleep":601}`, "f:2: sleep is 601"},
	{header + `{"sleep":1,` + want + `}`, "f:2: a sleep has no answer"},
	{header + `{"call":"x",` + want + `}`, "f:2: call and body"},
	{header + `{"push":[]}`, "f:2: want must give"},
	{header + `{"push":[],"want":{"reply":{}}}`, "f:2: want must give"},
	{header + `{"push":[],"want":{"http":200,"refused":true}}`, "f:2: want must give"},
	{header + `{"sign":[],` + want + `}`, "f:2: a transaction needs push"},
	{header + `{"push":[],"spoil":"all",` + want + `}`, `f:2: spoil is "all"`},
	{header + `{"push":[],"sign":["ed:ann"],` + want + `}`, `f:2: "ed:ann" is not a key label`},
	{header + `{"push":[],"sign":[null],` + want + `}`, "f:2: sign holds a null"},
	{header + `{"push":[{"account":"App"}],` + want + `}`, `f:2: "App" is not a name`},
	{header + `{"push":[{"authorization":["ann"]}],` + want + `}`, `f:2: "ann" is not actor@permission`},
	{header + `{"push":[{"hex":"0"}],` + want + `}`, "f:2: the hex of action 1"},
	{example + `{"push":[{"hex":"{one}"}],` + want + `}`, "f:8: the hex of action 1"},
	{example + `{"resend":"one",` + want + `}`, `f:8: no earlier transaction has the label "one"`},
	{header + `{"resend":"one","delay_sec":1,` + want + `}`, "f:2: a transaction that is sent again"},
}

func TestParse(t *testing.T) {
	parsed, err := parse("f", []byte(example))
	if err != nil || len(parsed) != 2 || len(parsed[0].Steps) != 4 {
		t.Fatalf("got %+v, %v", parsed, err)
	}
	call := parsed[1].Steps[0]
	if parsed[1].Name != "b" || call.Place.String() != "f:7" || call.Call != "get_info" || call.Transaction != nil {
		t.Errorf("the second case is %+v", parsed[1])
	}

	id := [32]byte{7}
	actions, err := Labelled{"one": {ID: id}}.Resolve(parsed[0].Steps[2].Actions)
	if err != nil || actions[0].Name != wire.MustName("undo") || !slices.Equal(actions[0].Data, append([]byte{0xff}, id[:]...)) {
		t.Errorf("the action with a label is %+v, %v", actions, err)
	}
}

func TestParseNamesEachMistakeAndItsLine(t *testing.T) {
	for _, m := range mistakes {
		_, err := parse("f", []byte(m.text))
		if err == nil || !strings.HasPrefix(err.Error(), m.complaint) {
			t.Errorf("%s\n got %v\nwant %s", m.text, err, m.complaint)
		}
	}
}

func TestLoadNamesTheFileAtFault(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"one.jsonl", "two.jsonl", "plain.jsonl.gz"} {
		err := os.WriteFile(name, []byte(example), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	}
	for second, complaint := range map[string]string{
		"two.jsonl":      "two.jsonl:1: there is already a case a, at one.jsonl:1",
		"plain.jsonl.gz": "plain.jsonl.gz: gzip: invalid header",
	} {
		_, err := Load("one.jsonl", second)
		if err == nil || err.Error() != complaint {
			t.Errorf("got %v, want %s", err, complaint)
		}
	}
}

// A chain saved after the first part must meet the same rest in every later run.
func TestSplitIsPinned(t *testing.T) {
	first, rest := Case{Name: "worlds/0", Steps: make([]Step, 100)}.Split()
	if len(first.Steps) != 52 || len(rest.Steps) != 48 {
		t.Errorf("cut into %d and %d steps", len(first.Steps), len(rest.Steps))
	}
}

// Whatever is accepted loses no line and can be played; whatever is not names the file.
func FuzzParse(f *testing.F) {
	f.Add(example)
	for _, m := range mistakes {
		f.Add(m.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := parse("f", []byte(text))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") {
				t.Fatalf("the error names no place: %v", err)
			}
			return
		}
		lines := 0
		for _, c := range parsed {
			first, rest := c.Split()
			lines += 1 + len(first.Steps) + len(rest.Steps)
			for _, s := range c.Steps {
				if (s.Sleep > 0) == (s.Want != nil) {
					t.Errorf("%v must either pause or want something", s.Place)
				}
				if s.Transaction != nil && slices.ContainsFunc(s.Keys, wire.Key.IsZero) {
					t.Errorf("%v has a key that cannot sign", s.Place)
				}
			}
		}
		written := len(slices.Collect(strings.Lines(text)))
		if lines != written {
			t.Errorf("%d lines were read as %d", written, lines)
		}
	})
}
