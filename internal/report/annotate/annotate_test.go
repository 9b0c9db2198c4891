package annotate

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/topi-auth/topi/internal/limits"
)

func written(t *testing.T, write func(io.Writer, *Document) error, d *Document) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out, d); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func sample() *Document {
	d := &Document{
		Command: "topi plan", Verdict: "1 problem", Notes: []string{"It trusts ##[x]."},
		Sections: []Section{{Title: "Differences", Text: "+ key\n", Diff: true}, {Title: "More", Text: "x", Folded: true}},
	}
	d.Add(Annotation{Rule: "cycle", Severity: Note, Title: "b@owner", Message: "It is {odd}."})
	d.Add(Annotation{Rule: "locked", Title: "a@owner", Message: "100% (of a@owner).", Details: "1. step\n", File: "my dir/a,b:c.yaml", Line: 7})
	return d
}

func TestGitHub(t *testing.T) {
	want := `::error file=my dir/a%2Cb%3Ac.yaml,line=7,title=topi plan%3A locked::a@owner%0A100%25 (of a@owner).%0A1. step
::notice title=topi plan%3A cycle::b@owner%0AIt is {odd}.
topi plan: 1 problem
topi plan: It trusts ## [x].
`
	if got := written(t, GitHub, sample()); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestMarkdown(t *testing.T) {
	want := strings.NewReplacer("'", "`", "$", "  ").Replace(`## ❌ topi plan: 1 problem

**error** ('locked' at 'my dir/a,b:c.yaml:7'): 'a@owner'$
↳ '100%' (of 'a@owner').

'''text
1. step
'''

**note** ('cycle'): 'b@owner'$
↳ It is '{odd}'.

### Differences

'''diff
+ key
'''

<details><summary>More</summary>

'''text
x
'''

</details>

> Note: It trusts '##[x]'.

`)
	if got := written(t, Markdown, sample()); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestWhatIsIncompleteIsNotMarkedGood(t *testing.T) {
	d := &Document{Command: "topi audit", Incomplete: true}
	if got := written(t, Markdown, d); !strings.HasPrefix(got, "## ❓") {
		t.Error(got)
	}
	if got := written(t, SARIF, d); !strings.Contains(got, `"executionSuccessful": false`) || !strings.Contains(got, `"results": []`) {
		t.Error(got)
	}
}

func TestSARIF(t *testing.T) {
	var log sarifLog
	if err := json.Unmarshal([]byte(written(t, SARIF, sample())), &log); err != nil {
		t.Fatal(err)
	}
	var got []string
	for i, r := range log.Runs[0].Results {
		at := r.Locations[0].Physical
		got = append(got, r.Level, r.Message.Text, at.Artifact.URI)
		if log.Runs[0].Tool.Driver.Rules[i].ID != r.RuleID || at.Region.StartLine != []int{7, 1}[i] || len(r.Fingerprints) != i {
			t.Errorf("result %d is %+v", i, r)
		}
	}
	want := []string{"error", "a@owner\n100% (of a@owner).\n1. step", "my%20dir/a,b:c.yaml", "note", "b@owner\nIt is {{odd}}.", noFile}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestLesserFindingsDoNotCrowdOutAnError(t *testing.T) {
	d := &Document{Command: "topi audit"}
	for range limits.Annotations + 2 {
		d.Add(Annotation{Severity: Note})
	}
	d.Add(Annotation{Severity: Error})
	got := written(t, GitHub, d)
	if !strings.HasPrefix(got, "::error ") || strings.Count(got, "::notice ") != limits.Annotations || !strings.Contains(got, "leaves out 2 findings") {
		t.Errorf("%.100s … %s", got, got[len(got)-100:])
	}
}

// structure lists the nodes of some Markdown but for its text and code, and the text that GitHub would look into.
func structure(markdown string) (kinds []ast.NodeKind, bare string) {
	source := []byte(markdown)
	tree := goldmark.New(goldmark.WithExtensions(extension.GFM)).Parser().Parse(text.NewReader(source))
	_ = ast.Walk(tree, func(n ast.Node, entering bool) (ast.WalkStatus, error) {
		switch plain, isText := n.(*ast.Text); {
		case n.Kind() == ast.KindCodeSpan || !entering:
			return ast.WalkSkipChildren, nil
		case isText:
			bare += string(plain.Value(source))
		default:
			kinds = append(kinds, n.Kind())
		}
		return ast.WalkContinue, nil
	})
	return kinds, bare
}

func FuzzTextStaysText(f *testing.F) {
	for _, seed := range []string{
		"a\n::error::b", "a\r::stop-commands::b", "##[error]x", "###[[", "\x1b[2J", "```\n# x", "`", "`` ` ``` a", "<img src=x> <!--", "![a](b) [c]: d",
		"@team #1 www.example.com https://example.com", "**a** _b_ ~~c~~ &amp; $x$", "a | b\n-|-", "\\", "-", "1. a", "\xff", "a\u2028b",
	} {
		f.Add(seed)
	}
	with := func(text string) *Document {
		d := &Document{Command: "topi test", Verdict: text, Notes: []string{text}, Sections: []Section{{Title: "S", Text: text}}}
		d.Add(Annotation{Rule: "r", Title: text, Message: text, Details: text, File: text, Line: 1})
		return d
	}
	f.Fuzz(func(t *testing.T, text string) {
		if text == "" {
			return
		}
		want, _ := structure(written(t, Markdown, with("a")))
		markdown := written(t, Markdown, with(text))
		if got, bare := structure(markdown); !slices.Equal(got, want) || strings.ContainsAny(bare, "@#`<[$&\x1b") {
			t.Errorf("it became markup:\n%s", markdown)
		}
		commands := written(t, GitHub, with(text))
		first, rest, _ := strings.Cut(commands, "\n")
		properties, _, _ := strings.Cut(strings.TrimPrefix(first, "::error "), "::")
		if strings.Count(commands, "\n") != 3 || strings.Count(commands, "\ntopi test: ") != 2 || strings.Count(properties, ",") != 2 ||
			strings.Contains(rest, "##[") || strings.ContainsAny(commands, "\r\x1b") {
			t.Errorf("it became a command:\n%s", commands)
		}
	})
}
