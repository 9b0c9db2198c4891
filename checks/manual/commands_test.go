package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark/ast"

	"github.com/topi-auth/topi/internal/testkit"
)

// The tutorial starts from nothing, so it gets an empty folder.
func TestTutorial(t *testing.T) { followPage(t, "docs/tutorial.md", t.TempDir()) }
func TestReadme(t *testing.T)   { followPage(t, "README.md", withExamples(t)) }
func TestConcepts(t *testing.T) { followPage(t, "docs/concepts.md", withExamples(t)) }

func withExamples(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(testkit.Root(t), "examples"))); err != nil {
		t.Fatal(err)
	}
	return dir
}

var titled = regexp.MustCompile(`title="(.+)"`)

// followPage does what a reader would with each block of a page, in one shell:
//
//	sh                  run each line, which must succeed
//	console             run each line after "$ ", and compare what it prints
//	yaml title="NAME"   save it under that name
func followPage(t *testing.T, name, dir string) {
	t.Parallel()
	p := readPage(t, name)
	sh := newShell(t, dir)
	compared := 0
	for _, block := range nodes[*ast.FencedCodeBlock](p.tree) {
		if block.Info == nil {
			continue
		}
		body, line := string(block.Lines().Value(p.source)), p.lineAt(block.Info.Segment.Start)
		switch language := string(block.Language(p.source)); language {
		case "sh":
			for command := range strings.Lines(body) {
				if printed, err := sh.run(command); err != nil {
					t.Fatalf("%s:%d: %s%v\n%s", name, line, command, err, printed)
				}
			}
		case "console":
			for _, exchange := range strings.Split("\n"+body, "\n$ ")[1:] {
				command, shown, _ := strings.Cut(exchange, "\n")
				printed, err := sh.run(command)
				if !shows(shown, printed) || (err != nil) != refusal.MatchString(shown) {
					t.Fatalf("%s:%d: %s\nended with %v, and printed\n%s\nbut the page shows\n%s", name, line, command, err, printed, shown)
				}
				compared++
			}
		default:
			if title := titled.FindSubmatch(block.Info.Value(p.source)); title != nil {
				sh.save(string(title[1]), body)
			}
		}
	}
	if compared == 0 {
		t.Errorf("%s has lost its examples", name)
	}
}

// A command must fail if, and only if, the page shows it saying no.
var refusal = regexp.MustCompile(`(?m)^(✗ Refused|topi:|error:|  FAIL )`)

// shows reports whether a page's text stands for what was printed. An ellipsis
// stands for any text within its line or, alone on a line, for any lines.
func shows(shown, printed string) bool {
	var pattern strings.Builder
	for line := range strings.SplitSeq(strings.TrimRight(shown, "\n"), "\n") {
		if strings.TrimSpace(line) == "…" {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*") + `\n`)
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(strings.TrimRight(printed, "\n") + "\n")
}

func TestShows(t *testing.T) {
	const printed = "sent: 1f2e (3 bytes)\n\ndone\n"
	for shown, want := range map[string]bool{
		printed: true, "sent: … (3 bytes)\n\ndone": true, "…\ndone": true, "sent: …\n  …": true,
		"": false, "done": false, "sent: …": false, "…\nsent": false, "sent: .... (3 bytes)\n…": false, printed + "more": false,
	} {
		if shows(shown, printed) != want {
			t.Errorf("shows(%q) is %v", shown, !want)
		}
	}
}
